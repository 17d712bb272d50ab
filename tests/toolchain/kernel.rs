//! The kernel against two independent simulators, and its guards.

use devsmith::{Error, Run, TraceKind};
use proptest::prelude::*;

use crate::cells::{events, observe, spec};
use crate::common::{codes, devs, seeded, trace};
use crate::{abstract_simulator, xdevs_oracle};

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn parallel_runs_agree_with_the_abstract_simulator(spec in spec(true), events in events()) {
        prop_assert_eq!(observe(&spec.to_devs(), &events), abstract_simulator::simulate(&spec, &events, false));
    }

    #[test]
    fn classic_runs_agree_with_the_abstract_simulator(spec in spec(false), events in events()) {
        let text = spec.to_devs() + "semantics classic";
        prop_assert_eq!(observe(&text, &events), abstract_simulator::simulate(&spec, &events, true));
    }

    #[test]
    fn parallel_runs_agree_with_xdevs(spec in spec(true)) {
        prop_assert_eq!(observe(&spec.to_devs(), &[]).cells, xdevs_oracle::simulate(&spec).cells);
    }
}

fn failure(text: &str, run: &Run) -> (Error, String) {
    let mut out = Vec::new();
    (devs(text).simulate(run, &mut out).unwrap_err(), String::from_utf8(out).unwrap())
}

const ECHOES: &str = "
    atomic Echo(armed: bool = false) {
        in hear
        out say
        state owes: bool = armed
        on hear { owes = true; }
        after 0.0 when owes { emit say; owes = false; }
    }
    coupled Canyon {
        out heard
        part left: Echo(armed = true)
        part right: Echo
        part bystander: Echo
        left.say -> right.hear
        right.say -> left.hear
        right.say -> heard
    }";

#[test]
fn a_zero_time_loop_is_stopped_and_its_models_are_named() {
    for run in [Run::new(), Run::new().until(5.0)] {
        let (error, _) = failure(ECHOES, &run.max_steps(50_000));
        assert_eq!(codes(error.diagnostics()), ["E0202"]);
        assert!(error.diagnostics()[0].message().ends_with("among `left`, `right`"), "{error}");
    }
}

#[test]
fn a_cascade_as_long_as_the_model_is_no_loop() {
    let chain = ECHOES.split("coupled").next().unwrap().to_owned()
        + "coupled Chain {
               out heard
               part links[i in 0..500]: Echo(armed = i == 0)
               for i in 1..500 { links[i - 1].say -> links[i].hear }
               links[499].say -> heard
           }";
    assert_eq!(trace(&devs(&chain), &Run::new().max_steps(10)), "time,port,value\n0,heard,\n");
}

#[test]
fn an_endless_run_with_no_bound_is_cut_with_a_warning() {
    let clock = devs("atomic Clock { out tick\n after 1.0 { emit tick; } }");
    for (run, lines) in [(Run::new(), 10_001), (Run::new().on_terminal(true), 101)] {
        let mut out = Vec::new();
        assert_eq!(codes(&clock.simulate(&run, &mut out).unwrap()), ["W0201"]);
        assert_eq!(out.iter().filter(|&&byte| byte == b'\n').count(), lines);
    }
    assert_eq!(trace(&clock, &Run::new().until(20_000.0)).lines().count(), 20_001);
    let silent = trace(&clock, &Run::new().trace(TraceKind::Summary));
    assert_eq!(silent, "{\"time\":2000000,\"internal\":2000000,\"external\":0}\n");
}

#[test]
fn a_fault_names_the_model_the_time_and_the_line() {
    for (rule, cause) in [
        ("after 2.0 - n { n += 3; }", "time 2: the time advance is -1"),
        ("after 1.0 / (1 - n) * (1 - n) { n = 1; }", "time 1: the time advance is NaN"),
        ("after 1.0 { n = 1 / n; }", "time 1: 1 / 0 divides by zero"),
        (
            "after 1.0 { n += 9223372036854775807; }",
            "time 2: 9223372036854775807 + 9223372036854775807 overflows",
        ),
        ("after 1.0 { n = [1][n]; }", "time 2: index 1 is out of range for a length of 1"),
        ("after 1.0 { n = int(1e19); }", "time 1: 1e19 does not fit"),
        ("after 1.0 { assert n > 0, \"n is \" + string(n); }", "time 1: n is 0"),
        ("after exponential(n) { }", "time 0: exponential(0) needs"),
    ] {
        let text = format!(
            "atomic A {{ state n: int = 0\n{rule} }}\ncoupled B {{ part a[1]: A }} coupled C {{ part b: B }}"
        );
        let (error, _) = failure(&text, &Run::new());
        let fault = &error.diagnostics()[0];
        assert_eq!((fault.code(), fault.location().unwrap().line), ("E0201", 2), "{error}");
        assert!(fault.message().starts_with(&format!("in `b.a[0]` at {cause}")), "{error}");
    }
}

#[test]
fn the_trace_up_to_a_fault_is_written() {
    let text = "atomic A { out o[2]\n state n: int = 0\n after 1.0 { emit o[n]; n += 1; } }";
    let (error, out) = failure(text, &Run::new());
    assert!(error.to_string().contains("`A` has no port `o[2]`: the array's size is 2"), "{error}");
    assert_eq!(out, "time,port,value\n1,o[0],\n2,o[1],\n");
}

#[test]
fn a_model_that_cannot_be_built_is_refused() {
    for (members, cause) in [
        ("part a[2]: A\n a[2].o -> a[0].i", "there is no part `a[2]`"),
        ("part a[-1]: A", "has the size -1"),
        ("part a[50000000]: A", "from 0 to 20000000"),
        ("part again: Top", "nested more than 2000 levels"),
    ] {
        let model =
            devs(&format!("atomic A {{ in i\n out o }} coupled Top {{ {members} }} main Top"));
        let error = model.check().unwrap_err();
        assert!(error.diagnostics()[0].message().contains(cause), "{error}");
        assert!(error.diagnostics()[0].location().is_some());
    }
}

#[test]
fn a_random_stream_depends_on_the_seed_and_the_path_alone() {
    let draws = |parts: &str, seed| {
        let text = format!(
            "atomic Die {{ out face: int\n after 1.0 {{ emit face(uniform_int(0, 1000000)); }} }}
             coupled Top {{ out face: int\n {parts}\n watched.face -> face }}"
        );
        trace(&devs(&text), &Run::new().seed(seed).until(3.0))
    };
    let alone = draws("part watched: Die", 1);
    assert_eq!(alone, draws("part others[3]: Die\n part watched: Die", 1));
    assert_ne!(alone, draws("part watched: Die", 2));
}

#[test]
fn an_extern_atomic_is_refused_by_name_and_still_counted() {
    let model =
        devs("extern atomic Sensor { out level: real } coupled Tank { part sensor: Sensor }");
    let error = model.simulate(&Run::new(), Vec::new()).unwrap_err();
    assert_eq!(codes(error.diagnostics()), ["E0205"]);
    assert!(error.to_string().contains("`Sensor`"));
    assert!(matches!(model.info().unwrap(), devsmith::Info::Devs(info) if info.atomics == 1));
}
