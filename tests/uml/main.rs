//! UML in both directions, and pictures.
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;

mod charts;
mod corpus;
mod generated;
mod ids;
mod peers;
mod pictures;
mod round_trips;
mod templates;

use std::path::PathBuf;

use devsmith::{Format, Model};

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
