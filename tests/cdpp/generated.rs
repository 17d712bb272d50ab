//! Generated C++, compiled against a stand-in for CD++ and compared with the interpreter.

use std::fs;
use std::process::Command;

use devsmith::{Format, Mapping, Model, Options, Run, TraceKind};

use crate::common::{codes, fixture, root, run, trace};

#[track_caller]
fn agrees(model: &Model, events: &[(u32, &str, i64)]) {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    model.convert(Format::Ma).unwrap().save_in(folder.path()).unwrap();
    for header in
        "atomic except message msgbag parsimu real tuple_value pmodeladm register".split(' ')
    {
        fs::write(path(&format!("{header}.h")), "#include \"double.h\"\n").unwrap();
    }
    let double = root().join("tests/cdpp/double");
    let mut compile = Command::new("g++");
    compile
        .args(["-std=c++11", "-I.", "-o", "program", "-I"])
        .arg(&double)
        .arg(double.join("main.cpp"));
    run(compile.current_dir(folder.path())).ok();

    let words = events
        .iter()
        .flat_map(|(ms, port, value)| [ms.to_string(), port.to_string(), value.to_string()]);
    let theirs = run(Command::new(path("program"))
        .arg("30000")
        .args(words)
        .stdin(fs::File::open(path("model.ma")).unwrap()))
    .ok();
    let file: String =
        events.iter().map(|(ms, port, value)| format!("0:0:0:{ms} {port} {value}\n")).collect();
    let ours = trace(model, &Run::new().until(30.0).trace(TraceKind::Outputs).events("e.ev", file))
        .to_lowercase();
    assert!(ours.lines().count() > 3);
    assert_eq!(Vec::from_iter(theirs.lines()), Vec::from_iter(ours.lines().skip(1)));
}

#[test]
#[ignore = "needs g++"]
fn the_shop_runs_as_interpreted() {
    let model = Model::parse("model.devs", fs::read(fixture("shop.devs")).unwrap()).unwrap();
    agrees(&model, &[(0, "order", 101), (250, "order", 102), (6000, "order", 103)]);
}

#[test]
#[ignore = "needs g++"]
fn rivals_of_a_mapped_net_run_as_interpreted() {
    let net = "pl lock (5)\npl a\ntr x [1,1] lock*5 -> a\ntr y [1,1] lock*5 -> a\ntr z [2,2] a -> lock*5\n";
    agrees(&Options::new().mapping(Mapping::Reservation).parse("model.net", net).unwrap(), &[]);
}

#[test]
fn fine_times_are_warned_about() {
    let model =
        Model::parse("m.devs", "atomic A { out o: int after 0.0001 { emit o(1); } }").unwrap();
    assert!(codes(model.convert(Format::Ma).unwrap().warnings()).contains(&"W0404"));
}
