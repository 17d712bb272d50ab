//! Other tools' files. The expected orders were worked out from each file's states and transitions.

use devsmith::{Format, Model, Options, Run};

use crate::common::{codes, converted, files_in, shared, trace};
use crate::{uml, xmi};

/// The outputs, by the time at which they come, for signals that come at 1, 2, 3 and so on.
/// Those of one time have spaces between them, and times `|`.
#[track_caller]
fn react(model: &Model, signals: &str) -> String {
    let mut events = "time,port,value\n".to_owned();
    for (time, signal) in (1..).zip(signals.split_whitespace()) {
        events += &format!("{time},{signal},\n");
    }
    let end = signals.split_whitespace().count();
    let outputs = trace(model, &Run::new().events("events.csv", events).until(end as f64));

    let mut steps = vec![Vec::new(); end + 1];
    for line in outputs.lines().skip(1) {
        let [time, port, ""] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        steps[time.parse::<usize>().unwrap()].push(port);
    }
    steps.iter().map(|step| step.join(" ")).collect::<Vec<_>>().join("|")
}

/// A file of the corpus, in which these guards hold.
fn corpus(name: &str, guards: &[&str]) -> Model {
    let options = guards.iter().fold(Options::new(), |options, guard| options.set(*guard, "true"));
    options.load(shared("corpus/uml").join(name)).unwrap()
}

/// The same file with an entry `inX` and an exit `outX` in each state `X`, to show their order.
fn watched(name: &str) -> Model {
    let bytes = std::fs::read(shared("corpus/uml").join(name)).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    let tags = text.split('<').map(|tag| with_actions(tag).unwrap_or_else(|| tag.to_owned()));
    Model::parse(name, tags.collect::<Vec<_>>().join("<")).unwrap()
}

/// The text from one `<` to the next with the two actions added, if it starts a named state.
fn with_actions(tag: &str) -> Option<String> {
    let (start, rest) = tag.split_once('>')?;
    if !start.starts_with("subvertex ") || !start.contains("uml:State\"") {
        return None;
    }

    let name = start.split(" name").nth(1)?.split('"').nth(1)?;
    let actions = format!("<entry name='in{name}'/><exit name='out{name}'/>");
    Some(match start.strip_suffix('/') {
        Some(start) => format!("{start}>{actions}</subvertex>{rest}"),
        None => format!("{start}>{actions}{rest}"),
    })
}

#[test]
#[ignore = "needs ../shared"]
fn every_uml_2_file_becomes_a_model_that_checks_and_runs() {
    let mut read = 0;
    let mut refused = 0;
    for path in files_in(&shared("corpus/uml"), &["uml", "xmi", "xml"]) {
        match Model::load(&path) {
            Ok(model) => {
                let model = Model::parse("saved.devs", converted(&model, Format::Devs)).unwrap();
                assert_eq!(
                    (codes(model.warnings()), codes(&model.check().unwrap())),
                    (vec![], vec![]),
                    "{}",
                    path.display()
                );
                model.simulate(&Run::new().until(100.0), Vec::new()).unwrap();
                read += 1;
            }
            Err(error) => {
                assert_eq!(codes(error.diagnostics()), ["E0501"], "{}", path.display());
                refused += 1;
            }
        }
    }
    assert_eq!((read, refused), (28, 2));
}

#[test]
#[ignore = "needs ../shared"]
fn papyrus() {
    assert_eq!(
        react(&watched("papyrus/ShowcaseMachine.uml"), "G I F D E"),
        "fooAction inS0 inS1 inS11|outS11 outS1 inS2 inS21 inS211|outS211 inS212|outS212 outS21 outS2 inS1 inS11\
         |outS11 outS1 outS0 inS0 inS1 inS11|outS11 outS1 outS0 inS0 inS2 inS21 inS211"
    );
    assert_eq!(
        react(&watched("papyrus/simple-forkjoin.uml"), "E1 E3 E2"),
        "inSI|outSI inS2 inS20 inS30|outS30 inS31|outS20 inS21 outS21 outS31 outS2"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn staruml() {
    assert_eq!(
        react(&corpus("staruml/dhcp_client_fsm.xmi", &["dhcp_check"]), "READY DHCPACK T2"),
        "dhcp_disable_socket dhcp_enable_broadcast dhcp_reset|dhcp_bcast_request\
         |dhcp_disable_broadcast dhcp_enable_socket dhcp_set_timers dhcp_display_result\
         |dhcp_stop_timers dhcp_disable_socket dhcp_enable_broadcast dhcp_bcast_request"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn three_ovens() {
    assert_eq!(
        react(&corpus("altova-umodel/oven.xmi", &["timer_preset_gt_0"]), "evDoorClosed evInc"),
        "testResult_selftest ovenOff|timer_start ovenOn|timer_inc ovenOff"
    );
    assert_eq!(
        react(&watched("modelio/oven.xmi"), "evInc"),
        "hwStatus_selftest inSuper inIdle|outIdle outSuper timer_inc inSuper inIdle"
    );
    assert_eq!(
        react(&watched("enterprise-architect/oven.xml"), "_1 evPwrHigh"),
        "inInactive|outInactive inActive inLowPower inLightOn inRadiatorOff|outLowPower ovenSetPwr_PWR_HIGH inHighPower"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_telephone_of_the_specification() {
    assert_eq!(
        react(
            &watched("eclipse-uml2/15.41.State-machine-diagram-representing-a-state-machine.uml"),
            "Lift_Receiver Caller_Hangs_Up"
        ),
        "inIdle|outIdle get_dial_tone inActive inDialTone play_dial_tone|outDialTone outActive disconnect inIdle"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_interchange_test_case() {
    assert_eq!(
        react(&watched("omg-miwg/uml241-tc7.xmi"), ""),
        "instate1 outstate1 incompositeState instate2 instate4 outstate2 instate3 outstate4 instate5 \
         outstate3 outstate5 outcompositeState instate6 outstate6"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn capsules_are_coupled_by_their_protocol() {
    let text = converted(&corpus("papyrus-rt/PingPong.uml", &[]), Format::Devs);
    assert!(
        text.contains("pinger.pinger_ping -> ponger.ponger_ping")
            && text.contains("ponger.ponger_pong -> pinger.pinger_pong"),
        "{text}"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn every_pntalk_file_converts_and_reads_back() {
    let files = files_in(&shared("corpus/pntalk"), &["pntalk", "txt"]);
    assert_eq!(files.len(), 21);
    for path in files {
        let model = Options::new().from(Format::PnTalk).load(&path).unwrap();
        let classes = converted(&model, Format::PnTalk).matches(" is_a ").count();

        let text = xmi(&model);
        let svg = model.convert(Format::Svg).unwrap();
        assert_eq!(text.matches("xmi:type=\"uml:Class\"").count(), classes);
        assert_eq!(svg.text().matches("\">class ").count(), classes);
        assert!(svg.warnings().is_empty(), "{}", path.display());
        assert!(converted(&uml(&text), Format::Devs).contains("extern atomic"));
    }
}
