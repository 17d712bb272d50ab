//! DEVS to XMI and back.

use devsmith::{Format, Model, Run, TraceKind};

use crate::common::{converted, shared, trace};
use crate::{fixtures, uml, xmi};

fn without_annotations(text: &str) -> String {
    let kept =
        text.lines().filter(|line| !line.contains("eAnnotations") && !line.contains("<details "));
    kept.collect::<Vec<_>>().join("\n")
}

#[test]
fn every_fixture_keeps_its_trace() {
    let mut compared = 0;
    for (path, original) in fixtures() {
        // A net's own trace is of markings, so its mapped model is what is compared.
        let model = Model::parse("mapped.devs", converted(&original, Format::Devs)).unwrap();
        let back = Model::parse("back.uml", xmi(&original))
            .unwrap_or_else(|error| panic!("{}: {error}", path.display()));

        let events = path.with_extension("events.csv");
        let run = Run::new().until(40.0).seed(3);
        let run = if events.exists() { run.events_file(events) } else { run };
        if model.simulate(&run, Vec::new()).is_err() {
            continue;
        }

        // A closed CD++ net is run as a net, with outputs added to watch it. It has none of its own.
        if trace(&model, &run).starts_with("time,port,value") {
            let run = run.clone().trace(TraceKind::Outputs);
            assert_eq!(trace(&back, &run), trace(&model, &run), "{}", path.display());
        }
        assert_eq!(totals(&back, &run), totals(&model, &run), "{}", path.display());
        compared += 1;
    }
    assert!(compared >= 12, "{compared}");
}

/// The time at which a run ends, and its numbers of internal and external transitions.
fn totals(model: &Model, run: &Run) -> [f64; 3] {
    let summary = trace(model, &run.clone().trace(TraceKind::Summary));
    let summary: serde_json::Value = serde_json::from_str(&summary).unwrap();
    ["time", "internal", "external"].map(|key| summary[key].as_f64().unwrap())
}

#[test]
#[ignore = "needs ../shared"]
fn the_reference_shop_gives_its_outputs_without_annotations() {
    let bare = without_annotations(&xmi(&Model::load(shared("examples/shop.devs")).unwrap()));
    let run = Run::new().events_file(shared("examples/shop.events.csv"));
    let expected = std::fs::read_to_string(shared("examples/shop.outputs.csv")).unwrap();
    assert_eq!(trace(&uml(&bare), &run), expected);
    assert_ne!(trace(&uml(&bare.replace("value=\"2.5\"", "value=\"3.5\"")), &run), expected);
}
