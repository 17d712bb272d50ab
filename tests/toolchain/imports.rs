//! Models made of several files.

use std::io;

use devsmith::{Error, Format, Model, Options, Run};

use crate::common::{codes, converted, devs, fixture, trace};

/// Reads the first of these files.
fn load(files: &[(&str, &str)]) -> Result<Model, Error> {
    Options::new().load_with(files[0].0, |path| {
        let found = files.iter().find(|(name, _)| path == std::path::Path::new(name));
        found.map(|(_, text)| text.as_bytes().to_vec()).ok_or(io::ErrorKind::NotFound.into())
    })
}

#[test]
fn a_net_is_a_part_that_its_parent_can_set_pause_and_stop() {
    let top = "
        import \"nets/mill.net\" as Mill
        coupled Top {
            in set: NetMarking
            in order: NetCommand
            out ground: int
            part mill: Mill(delay = NetDelay(a = 1))
            set -> mill.InitP
            order -> mill.InitT
            mill.Outgrind -> ground
        }";
    let model =
        load(&[("top.devs", top), ("nets/mill.net", "pl grain (2)\ntr grind grain -> flour\n")])
            .unwrap();
    let events = r#"time;port;value
        4;set;{"place": "grain", "tokens": 100}
        5.5;order;{"order": "pause", "transitions": ["grind"]}
        7;order;{"order": "release"}
        7.5;order;{"order": "pause", "transitions": ["another"]}
        8.5;order;{"order": "stop"}
        10;order;{"order": "release"}
        12;order;{"order": "initialise"}"#;
    let run = Run::new().events("events.csv", events).until(13.0);
    let expected = "time,port,value\n1,ground,1\n2,ground,2\n5,ground,3\n8,ground,4\n13,ground,1\n";
    assert_eq!(trace(&model, &run), expected);
    assert_eq!(trace(&devs(&converted(&model, Format::Devs)), &run), expected);
}

#[test]
fn equal_definitions_are_shared_and_others_kept_apart() {
    let beeper = |word: &str| {
        format!(
            "import \"types.devs\"
             fn word() -> string {{ \"{word}\" }}
             atomic Beeper {{ out beep: Note\n after 1 {{ emit beep(Note(word())); }} }}
             coupled Main {{ out beep: Note\n part inner: Beeper\n inner.beep -> beep }}"
        )
    };
    let top = "import \"a.devs\" as A\n import \"b.devs\" as B
        coupled Main { out beep: Note\n part a: A\n part b: B\n a.beep -> beep\n b.beep -> beep }";
    let files = [
        ("top.devs", top),
        ("a.devs", &beeper("low")),
        ("b.devs", &beeper("high")),
        ("types.devs", "record Note { text: string }"),
    ];
    let out = trace(&load(&files).unwrap(), &Run::new().until(1.0)).replace('"', "");
    assert_eq!(out, "time,port,value\n1,beep,{text:low}\n1,beep,{text:high}\n");
}

#[test]
fn a_bad_import_is_reported_where_it_is_written() {
    for (other, code, file) in [
        (("elsewhere.devs", ""), "E0001", "top.devs"),
        (("other.devs", "\nimport \"./top.devs\""), "E0108", "other.devs"),
        (("other.devs", "enum Lonely { one }"), "E0109", "top.devs"),
        (("other.devs", "\natomic A { after nope { } }"), "E0101", "other.devs"),
    ] {
        let error = load(&[("top.devs", "\nimport \"other.devs\" as Other"), other]).unwrap_err();
        let location = error.diagnostics()[0].location().unwrap();
        assert_eq!(
            (error.diagnostics()[0].code(), location.file.as_str(), location.line),
            (code, file, 2),
            "{error}"
        );
    }
}

#[test]
fn a_model_in_memory_opens_no_file() {
    let text = format!("import {:?} as Shop", fixture("shop.devs"));
    assert_eq!(codes(Model::parse("top.devs", text).unwrap_err().diagnostics()), ["E0001"]);
}

#[test]
fn an_import_for_other_semantics_is_warned_of() {
    let files = [
        ("top.devs", "import \"old.devs\" as Old\ncoupled Top { part old: Old }"),
        ("old.devs", "atomic A {}\nsemantics classic"),
    ];
    assert_eq!(codes(load(&files).unwrap().warnings()), ["W0102"]);
}
