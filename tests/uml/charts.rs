//! A state machine in generated code. What charts mean is shown in `tests/cases/uml/charts`.

use devsmith::{Format, Run};

use crate::common::{Compiled, converted, fixture, run, trace};
use crate::load;

#[test]
fn the_rules_of_a_chart_compile_to_rust_that_agrees() {
    let model = load("uml/gate.uml");
    assert!(converted(&model, Format::Devs).contains("coupled Gate"));

    let events = fixture("uml/gate.events.csv");
    let compiled = run(Compiled::simulator(&model).command().arg("--events").arg(&events)).ok();
    assert_eq!(compiled, trace(&model, &Run::new().events_file(events)));
    assert!(compiled.contains("passed,8"));
}
