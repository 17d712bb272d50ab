//! The command line beside other processes: a reader that goes away, and Cargo.

use std::fs;
use std::process::Stdio;

use crate::common::{Ran, devsmith, run};

/// Runs `devsmith` with the words of `line`.
pub fn command(line: &str) -> Ran {
    run(devsmith().args(line.split(' ')))
}

#[test]
fn a_closed_pipe_is_no_error() {
    let arguments = ["simulate", "fixtures/nets/mutex.pnml", "--until", "inf"];
    let mut child =
        devsmith().args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());

    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn a_package_runs_under_cargo_and_replaces_no_file_of_the_users() {
    let folder = tempfile::tempdir().unwrap();
    let generate = || {
        run(devsmith()
            .args(["convert", "fixtures/nets/mutex.pnml", "--to", "rust", "-o"])
            .arg(folder.path()))
    };
    generate().ok();

    let mut cargo = std::process::Command::new(env!("CARGO"));
    let ran = run(cargo
        .args(["run", "-q", "--", "--firings", "9"])
        .current_dir(&folder)
        .env_remove("CARGO_TARGET_DIR"));
    assert_eq!(ran, command("simulate fixtures/nets/mutex.pnml --firings 9"));

    fs::write(folder.path().join("src/main.rs"), "mine").unwrap();
    assert_eq!(generate().status, 1);
    assert_eq!(fs::read_to_string(folder.path().join("src/main.rs")).unwrap(), "mine");
}
