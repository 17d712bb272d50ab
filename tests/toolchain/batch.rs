//! Batches that are cut off, and their reports as another program reads them.

use std::fs;
use std::process::{Command, Stdio};

use quick_xml::events::Event;
use serde_json::Value;
use tempfile::TempDir;

use crate::common::{devsmith, files_in, fixture, run};

/// A temporary folder with an empty folder `in`.
fn workspace() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("in")).unwrap();
    folder
}

fn command(folder: &TempDir, line: &str) -> Command {
    let mut command = devsmith();
    command.current_dir(folder).args(line.split(' '));
    command
}

#[test]
fn a_killed_batch_leaves_no_partial_file_and_a_rerun_completes_it() {
    const MODELS: usize = 24;
    let folder = workspace();
    for number in 0..MODELS {
        let copy = folder.path().join(format!("in/m{number:02}.devs"));
        fs::copy(fixture("tour.devs"), copy).unwrap();
    }

    let out = folder.path().join("out");
    let mut convert = command(&folder, "convert in --to rust --out-dir out --json");
    let mut child = convert.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !out.join("m02.rs").exists() && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();

    // The models are equal and their names equally long, so a file of another size is a partial one.
    let left = files_in(&out, &[]);
    let size = |path| fs::metadata(path).unwrap().len();
    assert!(left.iter().all(|path| size(path) == size(&left[0])), "{left:?}");

    let kept = files_in(&out, &["rs"]).len();
    let rerun = run(convert.stdout(Stdio::piped()).stderr(Stdio::piped())).ok();
    let summary: Value = serde_json::from_str(&rerun).unwrap();
    assert_eq!([&summary["unchanged"], &summary["written"]], [kept, MODELS - kept]);
}

#[test]
fn an_xml_parser_reads_the_junit_report() {
    let folder = workspace();
    let inputs = folder.path().join("in");
    fs::copy(fixture("nets/mutex.pnml"), inputs.join("a<b.pnml")).unwrap();
    fs::copy(fixture("nets/queue-pipe.xml"), inputs.join("queue.xml")).unwrap();
    fs::copy(fixture("shop.devs"), inputs.join("shop.devs")).unwrap();
    fs::write(inputs.join("z.lola"), "PLACE").unwrap();
    let junit = run(&mut command(&folder, "roundtrip in --via lola --report junit")).out;

    let mut reader = quick_xml::Reader::from_str(&junit);
    let mut tags = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                tags.push(tag.split(' ').next().unwrap().to_owned());
            }
            Event::Eof => break,
            _ => {}
        }
    }

    assert_eq!(
        tags.join(" "),
        "testsuites testsuite testcase system-out testcase failure testcase skipped testcase error"
    );
}

#[test]
#[cfg(unix)]
fn the_recipe_for_ci_passes_and_then_fails_for_each_slip() {
    let blocks = include_str!("../../docs/ci.md").split("```sh\n").skip(1);
    let blocks: Vec<_> = blocks.map(|block| block.split_once("```").unwrap().0).collect();
    let [recipe, update] = blocks[..] else { panic!("{blocks:?}") };

    let folder = tempfile::tempdir().unwrap();
    let shell = |script: &str| {
        let script = format!("devsmith() {{ \"$DEVSMITH\" \"$@\"; }}\n{script}");
        let mut shell = Command::new("sh");
        run(shell
            .args(["-c", &script])
            .env("DEVSMITH", devsmith().get_program())
            .current_dir(&folder))
    };

    // UML has no place for the spare model, which is the loss to accept.
    let model = "atomic Spare {} atomic Once { out y  state on: bool = true \
                 after 1 when on { emit y; on = false; } } main Once";
    shell(&format!("mkdir models; echo '{model}' >models/once.devs; echo Hi >models/README.md"))
        .ok();
    shell(update).ok();
    shell(recipe).ok();

    for (slip, repair, sign) in [
        (": >models/lost.json", "rm models/lost.json", "lost.json is no model"),
        (": >generated/old.rs", "rm generated/old.rs", "its model is gone"),
        (": >losses.tsv", "", "<failure message=\"lossy\">the main model does not use"),
    ] {
        shell(slip).ok();
        let ran = shell(recipe);
        let said = ran.err + &fs::read_to_string(folder.path().join("roundtrip.xml")).unwrap();
        assert!(ran.status == 1 && said.contains(sign), "{slip}: {said}");
        shell(repair).ok();
    }
}
