//! Inputs past a limit are refused by name, in little memory, and the limits can be moved.

use std::process::Command;

use devsmith::{Limit, Options};

use crate::common::{codes, run};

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
fn each_limit_refuses_with_its_flag_and_can_be_raised() {
    for (flag, low, high, name, text) in [
        ("file-size", 20, 2_000, "a.devs", parts(1)),
        ("nesting", 10, 100, "a.pnml", nested_xml(20)),
        ("nesting", 10, 100, "a.devs", brackets(20)),
        ("instances", 50, 200, "a.devs", parts(10)),
        ("levels", 10, 100, "a.devs", levels(20)),
        ("unfolding", 50, 200, "a.pnml", colours(100)),
        ("expansion", 100, 100_000, "a.pnml", laughs(3)),
        ("imports", 0, 1, "a.devs", "import \"b.devs\" coupled Top { part b: B }".to_owned()),
    ] {
        let limit = Limit::ALL.iter().find(|row| row.0 == flag).unwrap().1;
        let check = |value| {
            let options = Options::new().limit(limit, value);
            let read = |path: &std::path::Path| {
                Ok(if path.ends_with(name) { text.clone().into() } else { b"atomic B {}".to_vec() })
            };
            options.load_with(name, read).and_then(|model| model.check())
        };
        let refusal = check(low).expect_err(flag);
        assert_eq!(codes(refusal.diagnostics()), ["E0005"], "{flag}: {refusal}");
        assert!(refusal.to_string().contains(&format!("--limit {flag}=N")), "{refusal}");
        check(high).unwrap();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn bombs_are_refused_under_a_memory_cap_of_1_gb() {
    let folder = tempfile::tempdir().unwrap();
    let macros = format!("#BeginMacro(m)\n{}#EndMacro\n", "ha ha ha\n".repeat(20_000));
    let uses = "#Macro(m)\n".repeat(20_000);
    std::fs::write(folder.path().join("laughs.inc"), macros).unwrap();
    std::fs::File::create(folder.path().join("huge.pnml")).unwrap().set_len(3 << 30).unwrap();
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
        text.iter().for_each(|text| std::fs::write(folder.path().join(name), text).unwrap());
        let script = r#"ulimit -v 1000000 && exec "$0" check "$1""#;
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_devsmith"), name]).current_dir(&folder);
        let ran = run(&mut shell);
        assert!(ran.status == 1 && ran.err.contains("E0005"), "{name}: {ran:?}");
    }
}

#[test]
fn an_external_entity_is_never_opened() {
    let folder = tempfile::tempdir().unwrap();
    let (secret, net) = (folder.path().join("secret.txt"), folder.path().join("net.pnml"));
    std::fs::write(&secret, "classified").unwrap();
    let head = format!(r#"<!DOCTYPE pnml [<!ENTITY x SYSTEM "{}">]>"#, secret.display());
    std::fs::write(&net, net_with(&head, "&x;")).unwrap();
    let refusal = Options::new().load(&net).unwrap_err().to_string();
    assert!(!refusal.contains("classified") && refusal.contains("entit"), "{refusal}");
}
