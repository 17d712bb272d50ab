//! The order of exits, effects and entries, as section 14.2.3 of UML 2.5.1 lays it down.

use devsmith::{Format, Model, Options, Run};

use crate::common::{Compiled, codes, converted, fixture, run, trace};
use crate::sketch::{class, file, machine, pseudo, region, state, states, ways};
use crate::{load, react, uml};

fn chart(first: &str, inside: &[String]) -> Model {
    uml(&class(first, inside))
}

fn set(model: &Model, name: &str, value: &str) -> Model {
    model.clone().with_options(&Options::new().set(name, value)).unwrap()
}

#[test]
fn states_are_left_from_the_inside_and_entered_from_the_outside() {
    let model = chart(
        "A",
        &[
            state("A", &region("A1", &[states("A1 A2")])),
            state("B", &region("B1", &[states("B1 B2")])),
            ways(
                "A1 B2 on across do effect\nB A on back\nA A on again\nA A2 on down kind local\nA A on stay kind internal do kept",
            ),
        ],
    );
    assert_eq!(
        react(&model, "across back"),
        "inA inA1|outA1 outA effect inB inB2|outB2 outB inA inA1"
    );
    assert_eq!(react(&model, "down stay again"), "inA inA1|outA1 inA2|kept|outA2 outA inA inA1");
}

#[test]
fn the_inner_transition_wins_if_its_guard_holds() {
    let model = chart(
        "A",
        &[
            state("A", &region("A1", &[states("A1 A2")])),
            states("B"),
            ways("A B on go\nA1 A2 on go if ready()"),
        ],
    );
    assert_eq!(react(&model, "go"), "inA inA1|outA1 outA inB");
    assert_eq!(react(&set(&model, "ready", "true"), "go go"), "inA inA1|outA1 inA2|outA2 outA inB");
    assert_eq!(codes(model.warnings()), ["W0503", "W0503"]);
}

#[test]
fn each_orthogonal_region_takes_the_event_once() {
    let regions = region("L1", &[states("L1 L2")]) + &region("R1", &[states("R1 R2")]);
    let model = chart(
        "P",
        &[
            state("P", &regions),
            states("Q"),
            ways("L1 L2 on go\nR1 R2 on go\nP Q on go\nL1 P on reset\nR1 R2 on reset"),
        ],
    );
    assert_eq!(react(&model, "go go"), "inP inL1 inR1|outL1 inL2 outR1 inR2|outL2 outR2 outP inQ");
    assert_eq!(react(&model, "reset"), "inP inL1 inR1|outL1 outR1 outP inP inL1 inR1");
}

#[test]
fn a_fork_splits_and_a_join_waits_for_all() {
    let regions = region("L1", &[states("L1 L2")])
        + &region("R1", &[states("R1 R2")])
        + &region("M", &[states("M")]);
    let transitions = ways(
        "S F on go do first\nF L2 do left\nF R1 do right\nR1 R2 on go\nL2 J do l\nR2 J do r\nJ S do last",
    );
    let model = chart(
        "S",
        &[states("S"), pseudo("fork", "F"), pseudo("join", "J"), state("P", &regions), transitions],
    );
    assert_eq!(
        react(&model, "go go"),
        "inS|outS first left right inP inL2 inR1 inM|outR1 inR2 outL2 outR2 outM outP l r last inS"
    );
}

#[test]
fn a_choice_sees_the_effect_before_it_and_a_junction_does_not() {
    let through = |kind| {
        let transitions = ways("S X on go do $n += 1\nX B if else\nX A if $n > 0");
        react(&chart("S", &[states("S A B"), pseudo(kind, "X"), transitions]), "go")
    };
    assert_eq!([through("choice"), through("junction")], ["inS|outS inA", "inS|outS inB"]);
}

#[test]
fn a_junction_with_no_way_on_disables_its_transition_and_such_a_choice_is_a_fault() {
    let model =
        |kind| chart("S", &[states("S A"), pseudo(kind, "X"), ways("S X on go\nX A if $n > 0")]);
    assert_eq!(react(&model("junction"), "go"), "inS|");
    let error = model("choice")
        .simulate(&Run::new().events("e.csv", "time,port,value\n1,go,\n"), Vec::new())
        .unwrap_err();
    assert!(error.to_string().contains("no guard holds at the choice `X`"), "{error}");
}

#[test]
fn history_restores_one_level_or_all() {
    let through = |kind, inputs| {
        let inner = [states("A1"), state("A2", &region("X", &[states("X Y")])), pseudo(kind, "H")];
        let transitions = ways("S H on resume\nA1 Y on dive\nA S on pause");
        react(&chart("S", &[states("S"), state("A", &region("A1", &inner)), transitions]), inputs)
    };
    let before = "inS|outS inA inA1|outA1 inA2 inY|outY outA2 outA inS|outS inA inA2";
    assert_eq!(through("shallowHistory", "resume dive pause resume"), format!("{before} inX"));
    assert_eq!(through("deepHistory", "resume dive pause resume"), format!("{before} inY"));
}

#[test]
fn entry_and_exit_points_put_effects_inside_the_state() {
    let inside =
        region("A1", &[states("A1 A2")]) + &pseudo("entryPoint", "N") + &pseudo("exitPoint", "X");
    let model = chart(
        "S",
        &[
            states("S"),
            state("A", &inside),
            ways("S N on go do a\nN A2 do b\nA2 X on go do c\nX S do d"),
        ],
    );
    assert_eq!(react(&model, "go go"), "inS|outS a inA b inA2|outA2 c outA d inS");
}

#[test]
fn each_submachine_state_has_its_own_copy() {
    let inner = region("X", &[states("X Y"), ways("N Y\nX Y on go\nY E on go")])
        + &pseudo("entryPoint", "N")
        + &pseudo("exitPoint", "E");
    let user = |name: &str| {
        state(
            name,
            &format!(
                r#"<submachine xmi:idref="Sub"/><connection xmi:id="{name}n" entry="N"/><connection xmi:id="{name}e" exit="E"/>"#
            ),
        )
    };
    let outer = region("A", &[user("A"), user("B"), ways("Ae Bn\nBe A")]);
    let model = uml(&file(&(machine("Sub", &inner) + &machine("Top", &outer))));
    assert_eq!(react(&model, "go go go"), "inA inX|outX inY|outY outA inB inY|outY outB inA inX");
    assert!(
        model
            .warnings()
            .iter()
            .any(|warning| warning.code() == "W0505" && warning.message().contains("`Top`"))
    );
    let chosen = Options::new()
        .main("Sub")
        .parse("test.uml", file(&(machine("Sub", &inner) + &machine("Top", &outer))))
        .unwrap();
    assert_eq!(
        (react(&chosen, "go").as_str(), codes(chosen.warnings())),
        ("inX|outX inY", vec!["W0503"])
    );
}

#[test]
fn a_composite_state_completes_when_all_its_regions_have() {
    let regions = region("L", &[states("L"), pseudo("final", "LF")])
        + &region("R", &[states("R"), pseudo("final", "RF")]);
    let model = chart(
        "P",
        &[state("P", &regions), states("Q Z"), ways("L LF on left\nR RF on right\nP Q\nQ Z")],
    );
    assert_eq!(react(&model, "right left"), "inP inL inR|outR|outL outP inQ outQ inZ");
}

#[test]
fn deferred_events_wait_in_order_until_a_state_takes_them() {
    let defer = r#"<deferrableTrigger name="a"/><deferrableTrigger name="b"/>"#;
    let model = chart(
        "S",
        &[
            state("S", defer),
            states("T U V"),
            ways("S T on go\nT U on b\nU V on a\nT V on a do early"),
        ],
    );
    assert_eq!(react(&model, "b a go"), "inS|||outS inT outT inU outU inV");
}

#[test]
fn timers_run_from_entry_and_side_by_side() {
    let transitions = ways(
        "A B after 5\nA1 A2 after 2\nA2 A1 after 2\nA A on poke kind internal\nB C at 7\nC A at 1",
    );
    let model =
        chart("A", &[state("A", &region("A1", &[states("A1 A2")])), states("B C"), transitions]);
    assert_eq!(
        react(&model, "poke - poke - - - - -"),
        "inA inA1||outA1 inA2||outA2 inA1|outA1 outA inB||outB inC|"
    );
}

#[test]
fn a_time_with_a_unit_is_not_guessed() {
    let model = chart("A", &[states("A B"), ways("A B after two seconds")]);
    assert_eq!(react(&model, "- - -"), "inA|||");
    assert_eq!(react(&set(&model, "two_seconds", "2"), "- - -"), "inA||outA inB|");
}

#[test]
fn terminating_runs_no_exit() {
    let model = chart(
        "A",
        &[states("A B"), pseudo("terminate", "T"), ways("A T on stop do last\nA B after 2")],
    );
    assert_eq!(react(&model, "stop - -"), "inA|last||");
}

#[test]
fn an_endless_loop_of_completions_is_paced() {
    let model = chart("A", &[states("A B"), ways("A B\nB A")]);
    assert_eq!(react(&model, "- -"), "inA|outA inB|outB inA");
    assert!(codes(model.warnings()).contains(&"W0504"));
}

#[test]
fn signals_pass_through_ports_and_connectors() {
    let model = load("uml/gate.uml");
    assert_eq!(
        react(&model, "entry=7 entry=8 entry=9 barrier_unlock -"),
        "barrier_lock_motor||||barrier_raise_arm passed=7 passed=8 passed=9|"
    );
}

#[test]
fn the_rules_of_a_chart_compile_to_rust_that_agrees() {
    let model = load("uml/gate.uml");
    let events = fixture("uml/gate.events.csv");
    let compiled = run(Compiled::simulator(&model).command().arg("--events").arg(&events)).ok();
    assert_eq!(compiled, trace(&model, &Run::new().events_file(events)));
    assert!(
        compiled.contains("passed,8") && converted(&model, Format::Devs).contains("coupled Gate")
    );
}
