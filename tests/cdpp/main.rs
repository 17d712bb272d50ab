//! CD++, in and out.
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;
mod generated;
mod models;
mod nets;
mod published;

use devsmith::{Format, Model};

/// The model read back from its own `.ma`.
fn through_ma(model: &Model) -> Model {
    let folder = tempfile::tempdir().unwrap();
    let output = model.convert(Format::Ma).unwrap();
    output.save_in(folder.path()).unwrap();
    Model::load(folder.path().join(output.files()[0].path())).unwrap()
}

/// What `markings` makes of a log.
fn markings(model: &Model, log: &str) -> Result<String, devsmith::Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), log).unwrap();
    model.markings(file.path())
}
