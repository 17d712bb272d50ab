//! Inputs past a limit are refused in little memory.

use std::fs;
use std::process::Command;

use crate::common::run;

fn net_with(head: &str, name: &str) -> String {
    format!(
        r#"{head}<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
           <place id="p"><name><text>{name}</text></name></place></page></net></pnml>"#
    )
}

/// Each of `levels` entities is ten of the one before.
fn laughs(levels: usize) -> String {
    let entities: String = (1..=levels)
        .map(|level| format!(r#"<!ENTITY e{level} "{}">"#, format!("&e{};", level - 1).repeat(10)))
        .collect();
    net_with(&format!(r#"<!DOCTYPE pnml [<!ENTITY e0 "ha">{entities}]>"#), &format!("&e{levels};"))
}

fn nested_xml(depth: usize) -> String {
    let pages: String = (0..depth).map(|at| format!(r#"<page id="g{at}">"#)).collect();
    format!(r#"<pnml><net id="n">{pages}<place id="p"/>{}</net></pnml>"#, "</page>".repeat(depth))
}

fn brackets(depth: usize) -> String {
    format!("atomic A {{ state x: int = {}1{} }}", "-(".repeat(depth), ")".repeat(depth))
}

fn parts(count: usize) -> String {
    format!(
        "atomic A {{}} coupled Row {{ part a[{count}]: A }} coupled Top {{ part rows[{count}]: Row }}"
    )
}

fn levels(depth: usize) -> String {
    format!("coupled C(n: int = {depth}) {{ if n > 0 {{ part inner: C(n - 1) }} }} main C")
}

fn colours(count: usize) -> String {
    format!(
        r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/symmetricnet"><page id="g">
           <place id="p"><type><structure><finiteintrange start="1" end="{count}"/></structure></type></place>
           </page></net></pnml>"#
    )
}

#[test]
fn bombs_are_refused_under_a_memory_cap_of_1_gb() {
    let folder = tempfile::tempdir().unwrap();
    let macros = format!("#BeginMacro(m)\n{}#EndMacro\n", "ha ha ha\n".repeat(20_000));
    let uses = "#Macro(m)\n".repeat(20_000);
    fs::write(folder.path().join("laughs.inc"), macros).unwrap();

    // A sparse file, which takes no room on the disk.
    fs::File::create(folder.path().join("huge.pnml")).unwrap().set_len(3 << 30).unwrap();

    for (name, text) in [
        ("huge.pnml", None),
        ("laughs.pnml", Some(laughs(12))),
        ("deep.pnml", Some(nested_xml(200_000))),
        ("colours.pnml", Some(colours(2_000_000_000))),
        ("deep.devs", Some(brackets(200_000))),
        ("parts.devs", Some(parts(100_000))),
        ("levels.devs", Some(levels(1_000_000_000))),
        (
            "laughs.ma",
            Some(format!("#include(laughs.inc)\n[top]\ncomponents : a@A\n[a]\nx : {uses}")),
        ),
    ] {
        if let Some(text) = text {
            fs::write(folder.path().join(name), text).unwrap();
        }

        let script = r#"ulimit -v 1000000 && exec "$0" check "$1""#;
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_devsmith"), name]).current_dir(&folder);
        let ran = run(&mut shell);
        assert!(ran.status == 1 && ran.err.contains("E0005"), "{name}: {ran:?}");
    }
}
