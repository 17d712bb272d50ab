//! Generated code. `program/main.rs` is built as a crate with a build script would be.

use std::process::Command;

use devsmith::build_script::Config;

use crate::{here, model_file, scratch};

#[track_caller]
fn stdout(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_program_around_a_devs_model_a_net_and_an_oopn_builds_and_runs() {
    let out = scratch("generated");
    let models = ["depot.devs", "tank.net", "twice.pntalk"].map(model_file);
    Config::new().out_dir(&out).cargo_directives(false).compile(models).unwrap();

    let program = out.join("program");
    let rustc = |options: &[&str]| {
        let mut command = Command::new("rustc");
        command.arg(here().join("program/main.rs")).args(["-D", "warnings"]).args(options);
        stdout(command.arg("--out-dir").arg(&out).arg("--crate-name=program").env("OUT_DIR", &out))
    };
    rustc(&["--edition=2024", "--emit=metadata"]);
    rustc(&["--edition=2021"]);

    // Once its assertions hold, the program is the net's command line.
    let trace = stdout(Command::new(program).args(["--delay", "2", "--trace", "firings"]));
    assert_eq!(trace, "time,transition\n2,pour\n4,pour\n");
}
