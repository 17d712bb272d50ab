//! Rust source compiled in a temporary folder, and run.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

use crate::write::File;

/// Only wrong code comes near this, and it never decides that code is right.
const PATIENCE: Duration = Duration::from_secs(120);

/// It compiles just where the compiler works, and is as new as generated code needs.
const PROBE: &str = "fn main() { let _ = [0; 2].as_chunks::<1>(); }";

/// A compiled program. Its folder is removed with it.
pub(crate) struct Executable(TempDir);

/// What a run printed, and whether it ended well.
#[derive(PartialEq)]
pub(crate) struct Transcript {
    pub output: Vec<u8>,
    pub is_success: bool,
}

impl Executable {
    /// Compiles the `src/main.rs` of `files` with `$RUSTC`, or else `rustc`. The inner error is the
    /// compiler's first objection to the code, and the outer one says why it could not be asked.
    pub fn build(files: &[File]) -> io::Result<Result<Self, String>> {
        let folder = tempfile::Builder::new().prefix("devsmith").tempdir()?;
        for file in files {
            super::write(&folder.path().join(file.path()), file.text())?;
        }

        let Err(objection) = compile(folder.path(), "src/main.rs")? else {
            return Ok(Ok(Self(folder)));
        };
        fs::write(folder.path().join("probe.rs"), PROBE)?;
        match compile(folder.path(), "probe.rs")? {
            Ok(()) => Ok(Err(objection)),
            Err(cause) => Err(io::Error::other(format!(
                "the Rust compiler does not work, or is older than 1.88: {cause}"
            ))),
        }
    }

    /// Runs it on `input`. It is stopped, and has then failed, once it prints over `most` bytes.
    pub fn run(&self, arguments: &[String], input: &[u8], most: usize) -> io::Result<Transcript> {
        let folder = self.0.path();
        fs::write(folder.join("input"), input)?;
        let mut child = Command::new(folder.join(program_name()))
            .args(arguments)
            .stdin(fs::File::open(folder.join("input"))?)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;

        // The pipe is read on a thread of its own, so that the wait for it can end.
        let (sender, receiver) = mpsc::channel();
        let pipe = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let reader = thread::Builder::new().spawn(move || {
            let mut output = Vec::new();
            let read = pipe.take(most as u64 + 1).read_to_end(&mut output);
            drop(sender.send(read.map(|_| output)));
        });
        let output = reader.and_then(|_| {
            let too_slow = |_| io::Error::other("it did not end within two minutes");
            receiver.recv_timeout(PATIENCE).map_err(too_slow)?
        });

        if !output.as_ref().is_ok_and(|output| output.len() <= most) {
            child.kill()?;
        }
        let is_success = child.wait()?.success();
        Ok(Transcript { output: output?, is_success })
    }
}

fn program_name() -> String {
    format!("program{}", env::consts::EXE_SUFFIX)
}

fn compile(folder: &Path, source: &str) -> io::Result<Result<(), String>> {
    // It starts in the user's folder, where rustup finds the toolchain that their project pins.
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| OsString::from("rustc"));
    let output = Command::new(&rustc)
        .args(["--edition=2021", "--error-format=short", "--cap-lints=allow", "-o"])
        .args([folder.join(program_name()), folder.join(source)])
        .stdin(Stdio::null())
        .output()
        .map_err(|error| {
            io::Error::other(format!("cannot run the compiler `{}`: {error}", rustc.display()))
        })?;
    if output.status.success() {
        return Ok(Ok(()));
    }

    // The folder's name changes with every run, and so must not reach a report.
    let messages = String::from_utf8_lossy(&output.stderr);
    let first = messages.lines().next().unwrap_or("it gave no reason");
    Ok(Err(first.replace(&*folder.join("").to_string_lossy(), "")))
}
