//! What the test programs share. Each uses a part of it.
#![allow(dead_code, clippy::unwrap_used)]

use std::path::{Path, PathBuf};
use std::process::Command;

use devsmith::{Diagnostic, Format, Model, Run};
use proptest::test_runner::{Config, RngSeed};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn fixture(name: &str) -> PathBuf {
    root().join("fixtures").join(name)
}

/// A file of the reference material beside the checkout. Only ignored tests may ask for one.
pub fn shared(name: &str) -> PathBuf {
    let path = root().join("../shared").join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// The files below `folder` with one of these extensions, or all if there are none, in order.
pub fn files_in(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if path.is_dir() {
            files.extend(files_in(&path, extensions));
        } else if extensions.is_empty() || extensions.contains(&extension.as_str()) {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2026), failure_persistence: None, ..Config::default() }
}

/// The model in a `.devs` text.
#[track_caller]
pub fn devs(text: &str) -> Model {
    Model::parse("test.devs", text).unwrap()
}

/// The text of the main file that `model` converts to.
#[track_caller]
pub fn converted(model: &Model, format: Format) -> String {
    model.convert(format).unwrap().text().to_owned()
}

/// What a run prints.
#[track_caller]
pub fn trace(model: &Model, run: &Run) -> String {
    let mut out = Vec::new();
    model.simulate(run, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

pub fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(Diagnostic::code).collect()
}

/// How a process ended, and what it printed.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// The standard output of a process that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.out, self.err);
        self.out
    }
}

#[track_caller]
pub fn run(command: &mut Command) -> Ran {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: output.status.code().unwrap_or(-1),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

/// The command under test, started in the project's root.
#[cfg(feature = "cli")]
pub fn devsmith() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_devsmith"));
    command.current_dir(root());
    command
}

/// A program built from generated code by `rustc`, with warnings denied.
pub struct Compiled(tempfile::TempDir);

impl Compiled {
    /// The simulator of a generated package.
    #[track_caller]
    pub fn simulator(model: &Model) -> Self {
        let folder = tempfile::tempdir().unwrap();
        model.rust_package().unwrap().save_in(folder.path()).unwrap();
        Self::build(folder, "2021")
    }

    /// `main`, which can say `mod name;` for each of `modules`.
    #[track_caller]
    pub fn program(main: &str, modules: &[(&str, &Model)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, model) in modules {
            model
                .convert(Format::Rust)
                .unwrap()
                .save_as(folder.path().join(format!("src/{name}.rs")))
                .unwrap();
        }
        std::fs::write(folder.path().join("src/main.rs"), main).unwrap();
        Self::build(folder, "2024")
    }

    #[track_caller]
    fn build(folder: tempfile::TempDir, edition: &str) -> Self {
        let arguments = ["src/main.rs", "--edition", edition, "-D", "warnings", "-o", "program"];
        run(Command::new("rustc").args(arguments).current_dir(folder.path())).ok();
        Self(folder)
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(self.0.path().join("program"));
        command.current_dir(root());
        command
    }
}
