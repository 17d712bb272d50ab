//! DEVS to XMI and back, with and without edits on the way.

use devsmith::{Format, Model, Run};

use crate::common::{converted, fixture, shared, trace};
use crate::{fixtures, load, react, uml, xmi};

fn without_annotations(text: &str) -> String {
    let kept =
        text.lines().filter(|line| !line.contains("eAnnotations") && !line.contains("<details "));
    kept.collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn edited(model: &Model, old: &str, new: &str) -> Model {
    let text = xmi(model);
    assert!(text.contains(old), "{text}");
    uml(&text.replace(old, new))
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
        if model.simulate(&run, Vec::new()).is_ok() {
            // A closed CD++ net is run as a net, with outputs added to watch it. It has none of its own.
            let has_outputs = trace(&model, &run).starts_with("time,port,value");
            let observe = |model: &Model| {
                let [outputs, summary] = ["outputs", "summary"]
                    .map(|kind| trace(model, &run.clone().trace(kind.parse().unwrap())));
                let summary: serde_json::Value = serde_json::from_str(&summary).unwrap();
                (
                    has_outputs.then_some(outputs),
                    ["time", "internal", "external"].map(|key| summary[key].as_f64()),
                )
            };
            assert_eq!(observe(&back), observe(&model), "{}", path.display());
            compared += 1;
        }
    }
    assert!(compared >= 12, "{compared}");
}

#[test]
fn the_shop_needs_no_annotations_and_follows_an_edited_delay() {
    let (shop, run) = (load("shop.devs"), Run::new().events_file(fixture("shop.events.csv")));
    let bare = without_annotations(&xmi(&shop));
    assert!(!bare.contains("devsmith"));
    assert_eq!(trace(&uml(&bare), &run), trace(&shop, &run));
    let slower = uml(&bare.replace("<body>service</body>", "<body>service + 1.0</body>"));
    assert_eq!(trace(&shop, &run).lines().nth(1), Some("4.5,served,101"));
    assert_eq!(trace(&slower, &run).lines().nth(1), Some("7.5,served,101"));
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

#[test]
fn an_edited_guard_gives_the_edited_behaviour() {
    let model = crate::common::devs(
        "atomic A { in x: int out y state on: bool = false on x(n) when n > 3 { on = true; } after 0.0 when on { emit y; on = false; } }",
    );
    assert_eq!(react(&uml(&xmi(&model)), "x=2 x=5"), "||y");
    assert_eq!(react(&edited(&model, "value &gt; 3", "value &lt; 3"), "x=2 x=5"), "|y|");
}

#[test]
fn an_edited_target_and_an_added_entry_take_effect() {
    let light = edited(&load("uml/light.devs"), "value=\"10.0\"", "value=\"1.0\"");
    assert_eq!(react(&light, "button - - - -"), "||shows=amber|||shows=red");
    let skips = edited(
        &light,
        "target=\"type.Light.state.green_asked\"",
        "target=\"type.Light.state.amber_asked\"",
    );
    assert_eq!(react(&skips, "button - - -"), "||||shows=red");
    let entry = "state.green_asked\" name=\"green_asked\"><entry><language>devs</language><body>emit shows(\"wait\")</body></entry></subvertex>";
    assert_eq!(
        react(
            &edited(&light, "state.green_asked\" name=\"green_asked\"/>", entry),
            "button - - - -"
        ),
        "|shows=wait|shows=amber|||shows=red"
    );
}
