//! Generated C++, compiled against a stand-in for CD++ and compared with the interpreter.

use std::fs;
use std::path::Path;
use std::process::Command;

use devsmith::{Format, Mapping, Model, Options, Run, TraceKind};

use crate::common::{fixture, root, run, trace};

/// Builds `program` in `folder`, from the model's C++ and the stand-in.
#[track_caller]
fn compile(model: &Model, folder: &Path) {
    model.convert(Format::Ma).unwrap().save_in(folder).unwrap();

    // The stand-in is one header, which answers to the name of each of CD++'s.
    let headers = "atomic except message msgbag parsimu real tuple_value pmodeladm register";
    for header in headers.split(' ') {
        fs::write(folder.join(format!("{header}.h")), "#include \"double.h\"\n").unwrap();
    }

    let double = root().join("tests/cdpp/double");
    let mut compiler = Command::new("g++");
    compiler.args(["-std=c++11", "-I.", "-o", "program", "-I"]).arg(&double);
    run(compiler.arg(double.join("main.cpp")).current_dir(folder)).ok();
}

/// Compares 30 seconds of both runs. An event is a time in milliseconds, a port and a value.
#[track_caller]
fn agrees(model: &Model, events: &[(u32, &str, i64)]) {
    let folder = tempfile::tempdir().unwrap();
    compile(model, folder.path());

    let mut program = Command::new(folder.path().join("program"));
    program.arg("30000").stdin(fs::File::open(folder.path().join("model.ma")).unwrap());
    let mut event_file = String::new();
    for (ms, port, value) in events {
        program.args([ms.to_string(), port.to_string(), value.to_string()]);
        event_file += &format!("0:0:0:{ms} {port} {value}\n");
    }
    let compiled = run(&mut program).ok();

    // CD++ has its names in lower case.
    let same_run = Run::new().until(30.0).trace(TraceKind::Outputs).events("e.ev", event_file);
    let interpreted = trace(model, &same_run).to_lowercase();
    assert!(interpreted.lines().count() > 3);
    let expected: Vec<_> = interpreted.lines().skip(1).map(output).collect();
    assert_eq!(Vec::from_iter(compiled.lines().map(output)), expected);
}

/// Time, port and value. They are compared as numbers, since a double can have two shortest forms.
fn output(line: &str) -> (f64, &str, f64) {
    let fields: Vec<_> = line.split(',').collect();
    (fields[0].parse().unwrap(), fields[1], fields[2].parse().unwrap())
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
#[ignore = "needs g++"]
fn decimal_times_dates_and_the_time_left_tie_as_interpreted() {
    let model = Model::parse("model.devs", fs::read(fixture("timetable.devs")).unwrap()).unwrap();
    agrees(&model, &[(300, "ask", 1), (700, "ask", 1), (1100, "ask", 1), (29_900, "ask", 1)]);
}

/// `elapsed` is 0 here, and makes the arithmetic that of times.
#[test]
#[ignore = "needs g++"]
fn arithmetic_on_times_of_any_size_is_as_interpreted() {
    let text = "
        fn number(count: int, places: int) -> real { count / pow(10, places) }
        atomic Sums {
            out sum: real
            state rounds: int = 0
            after 0.0 when rounds < 2000 {
                let places = uniform_int(0, 18);
                let a = number(uniform_int(0, int(pow(10, uniform_int(1, 16)))), places);
                let b = number(uniform_int(0, int(pow(10, uniform_int(1, 7)))), uniform_int(0, places));
                emit sum(elapsed + a + b);
                emit sum(elapsed + a + b - a);
                emit sum(elapsed + a + 3 * b);
                rounds += 1;
            }
        }
        coupled Top { out sum: real  part sums: Sums  sums.sum -> sum }";
    agrees(&Model::parse("model.devs", text).unwrap(), &[]);
}

/// The delays are whole milliseconds, as CD++ rounds any other.
#[test]
#[ignore = "needs g++"]
fn a_net_with_an_arbiter_runs_as_interpreted() {
    let net = "
        net Mill(sacks: int = 5, time: real = 0.3, priority = global, choice = routing, loops = restart) {
            place grain(tokens = sacks) place flour(capacity = sacks) place sorted place lamp(tokens = 1)
            transition grind(delay = mixture(1, time * 2, 2, 0.25), servers = 2)
            transition sift(delay = time, weight = 1 + tokens(grain))
            transition skip(delay = 0.1, guard = tokens(sorted) < 3)
            transition ship(delay = 1.1)
            transition blink(delay = 0.7, priority = 1)
            grain -> grind  grind -> flour  flour -> sift  sift -> sorted  flour -> skip  skip -> sorted
            ship -> grain (weight = tokens(sorted))  sorted -> ship (weight = max(tokens(sorted), 1))
            lamp -> ship (kind = read)  lamp -> blink  blink -> lamp  sorted -> blink (kind = inhibitor, weight = 4)
        }";
    agrees(&Options::new().mapping(Mapping::Reservation).parse("model.devs", net).unwrap(), &[]);
}
