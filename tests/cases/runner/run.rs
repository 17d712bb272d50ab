//! Running a case in a folder of its own, and comparing what it did with what it expects.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use libtest_mimic::Failed;
use similar::TextDiff;
use tempfile::TempDir;

use crate::case::{Case, Step, transcript};
use crate::{files_below, root};

/// The variable that asks for [`OnMismatch::Update`].
pub const UPDATE: &str = "UPDATE_CASES";

/// What becomes of a case whose commands do something else than it expects.
#[derive(Clone, Copy)]
pub enum OnMismatch {
    Fail,
    Update,
}

pub fn check(path: &Path, on_mismatch: OnMismatch) -> Result<(), Failed> {
    let expected = fs::read_to_string(path)?;
    let actual = replay(&expected)?;
    if actual == expected {
        return Ok(());
    }

    match on_mismatch {
        OnMismatch::Update => Ok(fs::write(path, actual)?),
        OnMismatch::Fail => {
            let diff = TextDiff::from_lines(&expected, &actual);
            let diff = diff.unified_diff().header("expected", "actual").to_string();
            Err(format!("{diff}\nIf the change is right, run again with {UPDATE}=1.").into())
        }
    }
}

/// The text of a case, with what each command does now below that command.
fn replay(text: &str) -> Result<String, Failed> {
    let mut case = Case::parse(text)?;

    // A copy and not a link, so that no case can change a fixture.
    let folder = CaseFolder(TempDir::new()?);
    if text.contains("fixtures") {
        folder.copy_fixtures()?;
    }

    for step in &mut case.steps {
        match step {
            Step::Comment(_) => {}
            Step::File { name, text } => folder.write(name, without_trailing_blank_lines(text))?,
            Step::Command { script, transcript } => *transcript = folder.run(script)?,
        }
    }
    Ok(case.to_string())
}

fn without_trailing_blank_lines(text: &str) -> String {
    match text.trim_end_matches('\n') {
        "" => String::new(),
        lines => format!("{lines}\n"),
    }
}

/// The working directory of one case.
struct CaseFolder(TempDir);

impl CaseFolder {
    fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> io::Result<()> {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap())?;
        fs::write(path, content)
    }

    fn copy_fixtures(&self) -> io::Result<()> {
        for path in files_below(&root().join("fixtures")) {
            self.write(path.strip_prefix(root()).unwrap(), fs::read(&path)?)?;
        }
        Ok(())
    }

    /// Gives `script` to the shell, and returns its transcript.
    fn run(&self, script: &str) -> Result<String, Failed> {
        let folder = self.0.path().canonicalize()?;
        let output = Command::new("sh")
            .args(["-c", script])
            .current_dir(&folder)
            .env_clear()
            .env("PATH", env::join_paths(search_path())?)
            .env("LC_ALL", "C")
            .output()?;

        let text = |bytes| String::from_utf8_lossy(bytes).replace(folder.to_str().unwrap(), "$PWD");
        let stdout = text(&output.stdout);
        let stderr = text(&output.stderr);

        // No update may turn a crash or a mistyped command into an expectation.
        match output.status.code() {
            Some(status @ 0..=100) if !stderr.contains("panicked at") => {
                Ok(transcript(&stdout, &stderr, status))
            }
            _ => Err(format!("`{script}` ended with {}\n{stderr}", output.status).into()),
        }
    }
}

/// The folder of the program under test, and then those of the shell's tools.
fn search_path() -> Vec<PathBuf> {
    let program = env::var_os("DEVSMITH_BINARY").unwrap_or(env!("CARGO_BIN_EXE_devsmith").into());
    let program = Path::new(&program).canonicalize().expect("the program under test");
    assert!(program.ends_with("devsmith"), "{} is not called devsmith", program.display());

    let mut folders = vec![program.parent().unwrap().to_owned()];
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
    folders
}
