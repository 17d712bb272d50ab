//! Object Oriented Petri Nets, from text to traces.
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod semantics;
mod text;
mod wrapping;

use devsmith::{Model, Run};

/// A model whose main class `M` has these members.
#[track_caller]
fn model(members: &str) -> Model {
    Model::parse("test.pntalk", format!("main M\nclass M is_a PN\n{members}")).unwrap()
}

#[track_caller]
fn fixture(name: &str) -> Model {
    Model::load(common::fixture("oopn").join(name)).unwrap()
}

/// The rows of the outputs trace.
#[track_caller]
fn outputs(model: &Model, run: &Run) -> Vec<String> {
    common::trace(model, run).lines().skip(1).map(str::to_owned).collect()
}

#[track_caller]
fn state(json: Result<String, devsmith::Error>) -> serde_json::Value {
    serde_json::from_str(&json.unwrap()).unwrap()
}

/// The state of the initial object `M` once the run is over.
#[track_caller]
fn end_state(model: &Model, run: &Run) -> serde_json::Value {
    let mut session = model.start(run).unwrap();
    while session.step().unwrap() {}
    state(session.state("M"))
}
