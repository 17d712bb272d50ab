//! Programs written against release 0.1.0, which name every public item of its library and of the
//! code that it generates.
//!
//! Never edit this folder to suit a change: if it fails, users' programs fail too. It shares no
//! code or fixture with other tests, so that they are free to change.
#![allow(clippy::unwrap_used, clippy::type_complexity)]

mod generated;
mod library;

use std::path::{Path, PathBuf};

fn here() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")
}

fn model_file(name: &str) -> PathBuf {
    here().join("models").join(name)
}

/// An empty folder for one test.
fn scratch(test: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("released").join(test);
    if folder.exists() {
        std::fs::remove_dir_all(&folder).unwrap();
    }
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
