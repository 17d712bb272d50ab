//! The command line's contract: what goes where, and the exit status.

use std::fs;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::common::{Ran, devsmith, fixture, run};

pub fn command(line: &str) -> Ran {
    run(devsmith().args(line.split(' ')))
}

fn json_of(line: &str) -> Value {
    serde_json::from_str(&command(line).ok()).unwrap()
}

#[test]
fn info_and_verify_print_the_contracts_fields() {
    let net = json!({"kind": "net", "name": "Mutex", "places": 5, "transitions": 4, "arcs": 12, "tokens": 3,
                     "states": 3, "edges": 4, "dead": 0, "path_to_dead": null});
    assert_eq!(json_of("info fixtures/nets/mutex.pnml --json --states"), net);
    let shop = json!({"kind": "devs", "name": "Shop", "components": 4, "atomics": 4, "eic": 1, "ic": 3, "eoc": 1});
    assert_eq!(json_of("info fixtures/shop.devs --json --set counters=3"), shop);
    let verified = json!({"faithful": true, "complete": true, "states": 3, "edges": 4, "failure": null, "limit": null});
    assert_eq!(json_of("verify fixtures/nets/mutex.pnml --json"), verified);
    assert!(
        command("verify fixtures/nets/mutex.pnml --max-states 2").ok().starts_with("CUT SHORT")
    );
    assert!(
        command("info fixtures/nets/kiln.devs --states")
            .ok()
            .contains("path to dead  shape, shape, ")
    );
}

#[test]
fn the_status_tells_bad_input_from_bad_usage() {
    for (line, status) in [
        ("check fixtures/shop.devs fixtures/nets/mutex.pnml fixtures/devstone/stone.devs", 0),
        ("check fixtures/shop.devs fixtures/errors/names.devs", 1),
        ("check fixtures/nowhere.devs", 1),
        ("check Cargo.toml", 1),
        ("convert fixtures/shop.devs --to pnml -o -", 1),
        ("convert fixtures/nets/kiln.devs --to devs -o - --deny-warnings", 1),
        ("verify fixtures/nets/mutex.pnml --against fixtures/shop.devs --message-format json", 1),
        ("convert fixtures/shop.devs --to cobol -o -", 2),
        ("convert fixtures/shop.devs --to json", 2),
        ("convert fixtures/shop.devs --to json,devs -o x", 2),
        ("simulate fixtures/shop.devs --firings 3", 2),
        ("simulate fixtures/shop.devs --set tills=2", 2),
        ("simulate fixtures/nets/mutex.pnml --delay -1", 2),
    ] {
        let ran = command(line);
        assert_eq!(ran.status, status, "{line}: {ran:?}");
        assert!(ran.out.is_empty() || line.starts_with("verify"), "{line}: {ran:?}");
    }
}

#[test]
fn messages_can_be_json_lines() {
    let ran = command("check fixtures/errors/cycle.devs --message-format json");
    let message: Value = serde_json::from_str(&ran.err).unwrap();
    assert_eq!(
        [&message["severity"], &message["code"], &message["file"]],
        ["error", "E0108", "fixtures/errors/cycle.devs"]
    );
    assert_eq!([&message["line"], &message["column"]], [1, 4]);
}

#[test]
fn a_dash_is_standard_input_and_the_content_tells_the_format() {
    for name in [
        "nets/mutex.pnml",
        "nets/oven.net",
        "nets/lock.lola",
        "nets/kiln.devs",
        "stored/1/kiln.json",
    ] {
        let piped = run(devsmith()
            .args(["info", "-", "--json"])
            .stdin(fs::File::open(fixture(name)).unwrap()))
        .ok();
        assert!(piped.starts_with("{\"kind\":\"net\""), "{name}");
    }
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

#[test]
fn every_command_has_examples_and_completions() {
    let completions = command("completions bash").ok();
    for name in ["convert", "simulate", "info", "check", "verify"] {
        assert!(
            command(&format!("{name} --help"))
                .ok()
                .contains(&format!("Examples:\n  devsmith {name} "))
        );
        assert!(completions.contains(name));
    }
}
