//! Runs every `.case` file under `tests/cases`. The README there gives their format.
#![allow(clippy::unwrap_used)]

mod case;
mod codes;
mod run;
mod self_tests;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use walkdir::WalkDir;

use crate::run::{OnMismatch, UPDATE, check};

const CASES: &str = "tests/cases";

fn main() -> ExitCode {
    let on_mismatch = match std::env::var(UPDATE).as_deref() {
        Ok("1") => OnMismatch::Update,
        _ => OnMismatch::Fail,
    };

    let mut trials = self_tests::all();
    trials.push(Trial::test("every_code_has_a_case", codes::every_code_has_a_case));
    for path in case_files() {
        let name = path.strip_prefix(root().join(CASES)).unwrap().display().to_string();
        trials.push(Trial::test(name, move || check(&path, on_mismatch)));
    }

    // The commands need a POSIX shell.
    let trials = trials.into_iter().map(|trial| trial.with_ignored_flag(!cfg!(unix))).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn case_files() -> Vec<PathBuf> {
    let mut files = files_below(&root().join(CASES));
    files.retain(|path| path.extension().is_some_and(|extension| extension == "case"));
    files
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
    entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect()
}
