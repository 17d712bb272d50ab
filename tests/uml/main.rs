//! UML in both directions, and pictures.
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;

mod charts;
mod corpus;
mod faults;
mod generated;
mod objects;
mod peers;
mod pictures;
mod round_trips;
mod sketch;
mod templates;
mod writing;

use std::path::PathBuf;

use devsmith::{Format, Model, Run};

fn load(name: &str) -> Model {
    Model::load(common::fixture(name)).unwrap()
}

fn xmi(model: &Model) -> String {
    common::converted(model, Format::Uml)
}

#[track_caller]
fn uml(text: &str) -> Model {
    Model::parse("test.uml", text).unwrap()
}

/// Every fixture that is a model whose behaviour UML can hold.
fn fixtures() -> Vec<(PathBuf, Model)> {
    let files = common::files_in(
        &common::fixture(""),
        &["devs", "pnml", "net", "lola", "xml", "uml", "ma"],
    );
    let models = files.into_iter().filter_map(|path| Some((path.clone(), Model::load(path).ok()?)));
    let has_objects = |model: &Model| xmi(model).contains("name=\"initial object\"");
    models.filter(|(_, model)| !has_objects(model)).collect()
}

/// The outputs, by the time at which they come, for inputs that come at 1, 2, 3 and so on.
/// An input is a port, or `port=value`. Those of one time have spaces between them, and times `|`.
#[track_caller]
fn react(model: &Model, inputs: &str) -> String {
    let mut events = "time,port,value\n".to_owned();
    let mut steps = vec![Vec::new(); inputs.split_whitespace().count() + 1];
    for (at, input) in inputs.split_whitespace().enumerate().filter(|(_, input)| *input != "-") {
        let (port, value) = input.split_once('=').unwrap_or((input, ""));
        events += &format!("{},{port},{value}\n", at + 1);
    }
    let trace = common::trace(
        model,
        &Run::new().events("events.csv", events).until(steps.len() as f64 - 1.0),
    );
    for line in trace.lines().skip(1) {
        let [time, port, value] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        steps[time.parse::<usize>().unwrap()].push(if value.is_empty() {
            port.to_owned()
        } else {
            format!("{port}={value}")
        });
    }
    steps.iter().map(|step| step.join(" ")).collect::<Vec<_>>().join("|")
}
