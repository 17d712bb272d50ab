//! Runs every `.case` file under `tests/cases`. The README there gives their format.
#![allow(clippy::unwrap_used)]

mod case;
mod run;
mod self_tests;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use walkdir::WalkDir;

use crate::run::{OnMismatch, UPDATE, check};

fn main() -> ExitCode {
    let on_mismatch = match std::env::var(UPDATE).as_deref() {
        Ok("1") => OnMismatch::Update,
        _ => OnMismatch::Fail,
    };

    let folder = root().join("tests/cases");
    let mut cases = files_below(&folder);
    cases.retain(|path| path.extension().is_some_and(|extension| extension == "case"));

    let mut trials = self_tests::all();
    for path in cases {
        let name = path.strip_prefix(&folder).unwrap().display().to_string();
        trials.push(Trial::test(name, move || check(&path, on_mismatch)));
    }

    // The commands need a POSIX shell.
    let trials = trials.into_iter().map(|trial| trial.with_ignored_flag(!cfg!(unix))).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
    entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect()
}
