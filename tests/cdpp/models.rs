//! Reading, running and rewriting `.ma` files.

use devsmith::{Format, Model, Run};

use crate::common::{codes, converted, fixture, trace};
use crate::through_ma;

fn load(name: &str) -> Model {
    Model::load(fixture(&format!("cdpp/{name}.ma"))).unwrap()
}

#[test]
fn the_stock_classes_run() {
    let run = trace(&load("workshop"), &Run::new().until(11.0));
    assert_eq!(run, "time,port,value\n3.5,finished,0\n7,finished,1\n10.5,finished,2\n");
}

#[test]
fn the_transducer_reports_throughput_and_load() {
    let text = "[top] components : t@Transducer in : a s out : x u
        link : a arrived@t s solved@t throughput@t x cpuusage@t u";
    let run = Run::new().until(60.0).events("e.ev", "0:0:10:0 a 7\n0:0:40:0 s 7");
    assert_eq!(
        trace(&Model::parse("t.ma", text).unwrap(), &run),
        "time,port,value\n60,x,1\n60,u,0.5\n"
    );
}

#[test]
fn a_graph_runs() {
    let run = Run::new().events("e.ev", "0:0:1:0 coin 9\n0:0:2:0 coin 4\n0:0:3:0 coin 1");
    assert_eq!(trace(&load("meter"), &run), "time,port,value\n4,paid,14\n");
}

#[test]
fn writing_and_reading_gives_the_same_model() {
    for name in ["mixer", "workshop", "meter", "moss"] {
        let model = load(name);
        assert_eq!(converted(&through_ma(&model), Format::Json), converted(&model, Format::Json));
        let saved = Model::parse(&format!("{name}.devs"), converted(&model, Format::Devs)).unwrap();
        assert_eq!(converted(&saved, Format::Ma), converted(&model, Format::Ma));
    }
}

#[test]
fn cell_spaces_are_carried_and_not_run() {
    let model = load("moss");
    assert!(
        converted(&model, Format::Ma).contains("[Spread]\nrule : { [1, 0] } 100 { (0,1) = 1 }\n")
    );
    let error = model.simulate(&Run::new(), Vec::new()).unwrap_err();
    assert_eq!(codes(error.diagnostics()), ["E0407"]);
}

#[test]
fn faults_have_a_code_and_a_line() {
    for (rest, code, line) in [
        ("link : out@q in@nobody", "E0401", 3),
        ("link : out@q\nlink : out@q in@q", "E0401", 3),
        ("\n#Macro(absent)", "E0402", 4),
        ("[q]\npreparation : 0:0:1.5:0", "E0403", 4),
        ("[q]\nnote : a\u{11}b", "E0004", 4),
        ("components : inner", "E0404", 3),
        ("components : top", "E0404", 3),
    ] {
        let error =
            Model::parse("m.ma", format!("[top]\ncomponents : q@Queue\n{rest}\n")).unwrap_err();
        let first = &error.diagnostics()[0];
        assert_eq!((first.code(), first.location().unwrap().line), (code, line), "{rest}");
    }
    let error = devsmith::Options::new().load_with("m.ma", |path| {
        let is_model = path.ends_with("m.ma");
        Ok(if is_model {
            "[top] components : g@ggad [g] source : g.cdd"
        } else {
            "state: a\nint: a b"
        }
        .into())
    });
    assert_eq!(codes(error.unwrap_err().diagnostics()), ["E0405"]);
}

#[test]
fn other_keys_of_a_graph_are_warned_of() {
    let load = |keys: &str| {
        let ma = format!("[top]\ncomponents : g@ggad\n[g]\nsource : g.cdd\n{keys}");
        let text = |path: &std::path::Path| if path.ends_with("m.ma") { &ma } else { "state: a" };
        devsmith::Options::new().load_with("m.ma", |path| Ok(text(path).into())).unwrap()
    };
    assert!(load("").warnings().is_empty());
    let model = load("speed : 3\n");
    let [warning] = model.warnings() else { panic!("{:?}", model.warnings()) };
    assert_eq!((warning.code(), warning.location().unwrap().line), ("W0401", 5));
    assert!(warning.message().ends_with("`speed`"));
}

#[test]
fn published_slips_do_not_stop_a_model() {
    let text = "[top]\ncomponents : a@X a@X\nlink : o@a i@a\n# a note\nlink : o@b i@a\n[b]\n";
    let model = Model::parse("m.ma", text).unwrap();
    assert_eq!(codes(model.warnings()), ["W0401"; 3]);
    assert!(converted(&model, Format::Ma).contains("components : a_2@x a@x\nlink : o@a i@a\n\n"));
}

#[test]
fn oddities_are_warnings() {
    let model = Model::parse("m.ma", "[TOP] Components:q@Queue //link : a b").unwrap();
    assert_eq!(codes(model.warnings()), ["W0401", "W0402"]);
}
