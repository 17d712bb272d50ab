//! Each kind of trace, on a run small enough to work out by hand.

use std::process::Command;

use devsmith::{Model, Options, Run, TraceKind};

use crate::common::{codes, devs, fixture, run, trace};

fn relay(kind: TraceKind) -> String {
    let model = devs(
        "atomic Once { out sent: int\n state armed: bool = true\n after 1.5 when armed { emit sent(5); armed = false; } }
         atomic Sum { in term: int\n state total: real = 0\n on term(x) { total += x; } }
         coupled Inner { in term: int\n part sum: Sum\n term -> sum.term }
         coupled Top { part once: Once\n part inner: Inner\n once.sent -> inner.term }",
    );
    trace(&model, &Run::new().trace(kind))
}

#[test]
fn jsonl() {
    let expected = r#"{"time":0,"model":"once","event":"start","state":{"armed":true},"next":1.5}
{"time":0,"model":"inner.sum","event":"start","state":{"total":0},"next":null}
{"time":1.5,"model":"once","event":"output","port":"sent","value":5}
{"time":1.5,"model":"once","event":"internal","state":{"armed":false},"next":null}
{"time":1.5,"model":"inner.sum","event":"external","state":{"total":5},"next":null}
"#;
    assert_eq!(relay(TraceKind::Jsonl), expected);
}

#[test]
fn cadmium() {
    let expected = r#"time;model_id;model_name;port_name;data
0;1;once;;{"armed":true}
0;3;sum;;{"total":0}
1.5;1;once;sent;5
1.5;1;once;;{"armed":false}
1.5;3;sum;;{"total":5}
1.5;1;once;;{"armed":false}
1.5;3;sum;;{"total":5}
"#;
    assert_eq!(relay(TraceKind::Cadmium), expected);
}

#[test]
fn vcd() {
    let expected = "\
$timescale 1 ns $end
$scope module Top $end
$scope module once $end
$var event 1 % transition $end
$var wire 1 & armed $end
$var integer 64 ' sent.out $end
$upscope $end
$scope module inner $end
$scope module sum $end
$var event 1 ( transition $end
$var real 64 ) total $end
$upscope $end
$upscope $end
$upscope $end
$enddefinitions $end
#0
$dumpvars
1&
r0 )
$end
#1500000000
b101 '
1%
0&
1(
r5 )
";
    assert_eq!(relay(TraceKind::Vcd), expected);
}

#[test]
#[ignore = "needs GTKWave"]
fn gtkwave_reads_every_signal_of_a_dump() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["tour.devs", "names.devs"] {
        let dump = trace(&Model::load(fixture(name)).unwrap(), &Run::new().trace(TraceKind::Vcd));
        std::fs::write(folder.path().join("run.vcd"), &dump).unwrap();
        run(Command::new("vcd2fst").args(["run.vcd", "run.fst"]).current_dir(&folder)).ok();
        let back = run(Command::new("fst2vcd").arg("run.fst").current_dir(&folder)).ok();
        let count =
            |text: &str, start: &str| text.lines().filter(|line| line.starts_with(start)).count();
        assert_eq!(
            [count(&back, "$var"), count(&back, "#")],
            [count(&dump, "$var"), count(&dump, "#")],
            "{name}"
        );
    }
}

#[test]
fn the_traces_of_a_net() {
    let text = "net N { place a(tokens = 3, label = \"Pile\") place b transition `=move` a -> `=move` (weight = 2) `=move` -> b }";
    let net = Options::new().delay("2").parse("net.devs", text).unwrap();
    let markings = "      time  fired      marking
    0.0000  (initial)  {Pile: 3}
    2.0000  =move      {Pile: 1, b: 1}
";
    assert_eq!(trace(&net, &Run::new()), markings);
    assert_eq!(trace(&net, &Run::new().trace(TraceKind::Firings)), "time,transition\n2,'=move\n");
    let outputs = "time,port,value\n0,Outa,3\n0,Outb,0\n2,Out=move,1\n2,Outa,1\n2,Outb,1\n";
    assert_eq!(trace(&net, &Run::new().trace(TraceKind::Outputs)), outputs);
    let summary = trace(&net, &Run::new().trace(TraceKind::Summary));
    let figures = r#""firings":1,"places":{"a":{"tokens":1,"mean_tokens":3},"b":{"tokens":1,"mean_tokens":0}},"transitions":{"=move":{"firings":1,"throughput":0.5}}}"#;
    assert!(
        summary.starts_with("{\"time\":2,") && summary.trim_end().ends_with(figures),
        "{summary}"
    );
}

#[test]
fn until_is_inclusive_and_the_summary_runs_up_to_it() {
    let clock = devs("atomic Clock { after 1 { } }");
    let summary = |until| trace(&clock, &Run::new().until(until).trace(TraceKind::Summary));
    assert_eq!(summary(3.0), "{\"time\":3,\"internal\":3,\"external\":0}\n");
    assert_eq!(summary(2.5), "{\"time\":2.5,\"internal\":2,\"external\":0}\n");
}

#[test]
fn the_options_of_nets_are_refused_for_other_models() {
    for run in
        [Run::new().firings(1), Run::new().trace(TraceKind::Markings), Run::new().until(-1.0)]
    {
        assert_eq!(
            codes(devs("atomic A {}").simulate(&run, Vec::new()).unwrap_err().diagnostics()),
            ["E0204"]
        );
    }
}
