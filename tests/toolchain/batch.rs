//! `convert` on folders of mixed files.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::common::{Ran, devsmith, files_in, fixture, run};

/// A folder `in` with these files, each a fixture's name or else its own content.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join("in").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, fs::read(fixture(content)).unwrap_or_else(|_| content.as_bytes().to_vec()))
            .unwrap();
    }
    folder
}

fn command(folder: &TempDir, line: &str) -> Command {
    let mut command = devsmith();
    command.current_dir(folder).args(line.split(' '));
    command
}

fn convert(folder: &TempDir, arguments: &str) -> Ran {
    run(&mut command(folder, &format!("convert {arguments}")))
}

fn counts<const N: usize>(ran: &Ran, names: [&str; N]) -> [u64; N] {
    let summary: Value = serde_json::from_str(&ran.out).unwrap();
    names.map(|name| summary[name].as_u64().unwrap())
}

fn listing(folder: &Path) -> Vec<String> {
    files_in(folder, &[])
        .iter()
        .map(|path| path.strip_prefix(folder).unwrap().display().to_string())
        .collect()
}

#[test]
fn a_tree_is_mirrored_bad_files_stop_nothing_and_others_are_skipped() {
    let folder = folder(&[
        ("SHOP.DEVS", "shop.devs"),
        ("deep/er/größe v1.2.xml", "nets/mutex.pnml"),
        ("deep/broken.pnml", "<pnml><net>"),
        ("deep/orders.csv", "shop.events.csv"),
        ("package.json", "{\"name\": 1}"),
        ("logo.png", "\u{89}PNG\0\0\0"),
        (".git/config.devs", "hidden"),
    ]);
    let ran = convert(&folder, "in --to devs,json --out-dir in/out --json");
    assert_eq!(
        (ran.status, counts(&ran, ["converted", "failed", "skipped", "written"])),
        (1, [2, 1, 3, 4]),
        "{ran:?}"
    );
    assert!(ran.err.contains("broken.pnml:1"), "{ran:?}");
    let out = folder.path().join("in/out");
    assert_eq!(
        listing(&out),
        ["SHOP.devs", "SHOP.json", "deep/er/größe v1.2.devs", "deep/er/größe v1.2.json"]
    );

    fs::File::options()
        .write(true)
        .open(out.join("SHOP.json"))
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    let again = convert(&folder, "in --to devs,json --out-dir in/out --json --jobs 1");
    assert_eq!(
        (counts(&again, ["converted", "written", "unchanged"]), again.err),
        ([2, 0, 4], ran.err)
    );
    assert_eq!(
        fs::metadata(out.join("SHOP.json")).unwrap().modified().unwrap(),
        std::time::UNIX_EPOCH
    );
}

#[test]
fn two_inputs_never_share_an_output() {
    let folder = folder(&[
        ("a/x.net", "nets/oven.net"),
        ("a/X.lola", "nets/lock.lola"),
        ("a/y.net", "nets/oven.net"),
        ("b/y.net", "nets/oven.net"),
    ]);
    convert(&folder, "in/a in/b/y.net in/b/y.net --to pnml --out-dir out").ok();
    assert_eq!(
        listing(&folder.path().join("out")),
        ["X.lola.pnml", "a/y.net.pnml", "b/y.net.pnml", "x.net.pnml"]
    );
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = folder(&[("tour.devs", "tour.devs")]);
    for arguments in ["in --to devs --out-dir in", "in/tour.devs --to json -o in/../in/tour.devs"] {
        let ran = convert(&folder, arguments);
        assert!(ran.status == 1 && ran.err.contains("is an input"), "{ran:?}");
    }
    assert_eq!(
        fs::read(folder.path().join("in/tour.devs")).unwrap(),
        fs::read(fixture("tour.devs")).unwrap()
    );
}

#[test]
fn check_writes_nothing_and_shows_what_is_stale() {
    let folder = folder(&[("shop.devs", "shop.devs")]);
    assert_eq!(convert(&folder, "in --to devs --out-dir out --check").status, 1);
    assert!(!folder.path().join("out").exists());
    convert(&folder, "in --to devs --out-dir out").ok();
    assert_eq!(convert(&folder, "in --to devs --out-dir out --check").ok(), "");

    let ran = convert(&folder, "in --to devs --out-dir out --check --set counters=3");
    assert!(
        ran.status == 1
            && ran.out.contains(
                "-coupled Shop(counters: int = 2) {\n+coupled Shop(counters: int = 3) {\n"
            ),
        "{ran:?}"
    );
    assert_eq!(
        fs::read(folder.path().join("out/shop.devs")).unwrap(),
        fs::read(fixture("shop.devs")).unwrap()
    );
}

#[test]
fn a_folder_with_no_model_is_an_error() {
    assert_eq!(convert(&folder(&[("notes.txt", "hello")]), "in --to devs --out-dir out").status, 1);
}

#[test]
fn a_killed_batch_leaves_no_partial_file_and_a_rerun_completes_it() {
    let names: Vec<String> = (0..24).map(|at| format!("m{at:02}.devs")).collect();
    let folder = folder(&names.iter().map(|name| (name.as_str(), "tour.devs")).collect::<Vec<_>>());
    let out = folder.path().join("out");
    let mut child = command(&folder, "convert in --to rust --out-dir out")
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while !out.join("m02.rs").exists() && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let left = files_in(&out, &[]);
    let size = |path| fs::metadata(path).unwrap().len();
    assert!(left.iter().all(|path| size(path) == size(&left[0])), "{left:?}");

    let rerun = convert(&folder, "in --to rust --out-dir out --json");
    let kept = files_in(&out, &["rs"]).iter().filter(|path| left.contains(path)).count() as u64;
    assert_eq!(counts(&rerun, ["unchanged", "written"]), [kept, 24 - kept]);
}

#[test]
fn roundtrip_reports_as_text_json_and_junit() {
    let folder = folder(&[
        ("a<b.pnml", "nets/mutex.pnml"),
        ("queue.xml", "nets/queue-pipe.xml"),
        ("shop.devs", "shop.devs"),
        ("z.lola", "PLACE"),
    ]);
    let report = |form: &str| {
        run(&mut command(&folder, &format!("roundtrip in --via lola --report {form}")))
    };
    let text = report("text");
    assert_eq!(text.status, 1);
    assert!(text.out.contains("lost: the delay of `arrive` and 1 more\n"), "{text:?}");
    assert!(
        text.out.ends_with(
            "1 identical, 0 equivalent, 1 lossy, 1 not applicable, 1 errors; 0 files skipped\n"
        ),
        "{text:?}"
    );

    let json: Value = serde_json::from_str(&report("json").out).unwrap();
    let verdicts: Vec<&Value> =
        json["trips"].as_array().unwrap().iter().map(|trip| &trip["verdict"]).collect();
    assert_eq!(verdicts, ["identical", "lossy", "not_applicable", "error"]);

    let junit = report("junit").out;
    let mut reader = quick_xml::Reader::from_str(&junit);
    let tags: Vec<String> = std::iter::from_fn(|| {
        Some(reader.read_event().unwrap()).filter(|event| *event != quick_xml::events::Event::Eof)
    })
    .filter_map(|event| match event {
        quick_xml::events::Event::Start(tag) | quick_xml::events::Event::Empty(tag) => {
            Some(tag.split(' ').next().unwrap().to_owned())
        }
        _ => None,
    })
    .collect();
    assert_eq!(
        tags.join(" "),
        "testsuites testsuite testcase system-out testcase failure testcase skipped testcase error"
    );
    assert!(
        junit.contains("in/a&lt;b.pnml")
            && junit.contains(r#"tests="4" failures="1" errors="1" skipped="1""#)
    );

    assert_eq!(
        run(&mut command(&folder, "roundtrip in/a<b.pnml in/shop.devs --via net,json")).status,
        0
    );
}

#[test]
fn diff_exits_with_1_only_for_a_difference() {
    let folder = folder(&[("a.pnml", "nets/mutex.pnml")]);
    convert(&folder, "in/a.pnml --to net -o b.net").ok();
    assert_eq!(run(&mut command(&folder, "diff in/a.pnml b.net")).ok(), "");
    let path = folder.path().join("b.net");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("pl tool (1)", "pl tool (2)"))
        .unwrap();
    let ran = run(&mut command(&folder, "diff in/a.pnml b.net"));
    assert!(ran.status == 1 && ran.out.starts_with("--- in/a.pnml\n+++ b.net\n@@"), "{ran:?}");
    assert!(
        ran.out.contains("-    place tool(tokens = 1)\n+    place tool(tokens = 2)\n"),
        "{ran:?}"
    );
}
