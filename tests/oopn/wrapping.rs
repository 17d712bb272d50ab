//! An OOPN as a DEVS component: simulated, generated, called and paced.

use std::time::Instant;

use devsmith::{Format, Model, Run, TraceKind};

use crate::common::{self, Compiled, converted, trace};
use crate::{fixture, model, outputs, state};

/// Kočí and Janoušek's Figs. 11 to 13. An output and its reception are one step of the kernel.
#[test]
fn the_papers_example_gives_its_tables() {
    const NEVER: f64 = f64::INFINITY;
    // Time; D1's p1, inp, outp, unfinished firings and event; D2's x; the next time; the output.
    let rows = [
        (0.0, ["", "", "", "@t1(x = 10)", "t1(x = 10)"], None, 20.0, None),
        (20.0, ["", "", "10", "", "@t1(x = 10)"], None, 20.0, None),
        (20.0, ["", "", "", "", ""], Some(10), 20.0, Some("10")),
        (20.0, ["", "11", "", "", ""], None, 20.0, Some("11")),
        (20.0, ["11", "", "", "", "t2(y = 11)"], None, NEVER, None),
    ];
    let mut session = fixture("pair.devs").start(&Run::new()).unwrap();
    assert_eq!(state(session.state("d1"))["p1"], "10");
    for (time, marking, x, next, output) in rows {
        assert!(session.step().unwrap());
        let (d1, d2) = (state(session.state("d1")), state(session.state("d2")));
        assert_eq!(["p1", "inp", "outp", "@firings", "@event"].map(|key| &d1[key]), marking);
        assert_eq!(d2["x"].as_i64().filter(|_| d2["busy"] == true), x);
        assert_eq!((session.now(), session.next_time()), (time, next));
        assert_eq!(session.take_outputs().first().map(|sent| sent.2.as_str()), output);
    }
    assert!(!session.step().unwrap());
}

#[test]
fn each_component_of_the_example_has_the_papers_time_advances() {
    let trace = trace(&fixture("pair.devs"), &Run::new().trace(TraceKind::Jsonl));
    let advances = |part: &str| -> Vec<Option<f64>> {
        let rows =
            trace.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        let rows = rows.filter(|row| {
            row["model"] == part && (row["event"] == "internal" || row["event"] == "external")
        });
        rows.map(|row| Some(row["next"].as_f64()? - row["time"].as_f64()?)).collect()
    };
    assert_eq!(advances("d1"), [Some(20.0), Some(0.0), None, Some(0.0), None]);
    assert_eq!(advances("d2"), [Some(0.0), None]);
}

#[test]
fn an_output_is_not_delayed_by_an_unrelated_hold() {
    let net = model(
        "object place a(#e) place b(#e) outputPlace o()
         trans long precond a(#e) action { self hold: 100 }
         trans short precond b(#e) action { self hold: 1 } postcond o(#now)",
    );
    assert_eq!(outputs(&net, &Run::new()), ["1,o,#now"]);
}

/// A coupled model that sends its input through two OOPNs, which apply `code` to `x`.
fn relay(definitions: &str, ty: &str, code: &str) -> Model {
    let folder = tempfile::tempdir().unwrap();
    let oopn = format!(
        "main R class R is_a PN object inputPlace i() outputPlace o() trans t precond i(x) action {{ y := {code} }} postcond o(y)"
    );
    std::fs::write(folder.path().join("r.pntalk"), oopn).unwrap();
    let devs = format!(
        "import \"r.pntalk\" as A\nimport \"r.pntalk\" as B\n{definitions}
         coupled Top {{\n in i{ty}\n out o{ty}\n part a: A\n part b: B\n i -> a.i\n a.o -> b.i\n b.o -> o\n }}"
    );
    std::fs::write(folder.path().join("top.devs"), devs).unwrap();
    Model::load(folder.path().join("top.devs")).unwrap()
}

#[test]
fn tokens_cross_ports_of_every_type() {
    let cases = [
        ("", ": int", "x * 2", "3", "12"),
        ("", ": real", "x / 2", "1", "0.25"),
        ("", ": bool", "x | true", "false", "true"),
        ("", ": string", "x, '!'", "7", "7!!"),
        ("", "", "x = #e ifFalse: [1 / 0]. y := x", "", ""),
        ("enum E { up, down }", ": E", "x = #up ifTrue: [#down] ifFalse: [x]", "up", "down"),
        ("", ": [int]", "Array with: x first + 1", "[5]", "[7]"),
        (
            "record P { n: int }",
            ": P",
            "Array with: x first + 1",
            "\"{\"\"n\"\":1}\"",
            "\"{\"\"n\"\":3}\"",
        ),
    ];
    for (definitions, ty, code, sent, received) in cases {
        let run = Run::new().events("events", format!("0,i,{sent}"));
        assert_eq!(
            outputs(&relay(definitions, ty, code), &run).concat().replace(' ', ""),
            format!("0,o,{received}")
        );
    }
}

#[test]
fn a_token_that_does_not_fit_its_port_is_a_fault() {
    let error =
        relay("", ": int", "x / 2").simulate(&Run::new().events("events", "4,i,1"), Vec::new());
    let message = error.unwrap_err().diagnostics()[0].message().to_owned();
    assert!(
        message.starts_with("in `b` at time 4: the token 1/4 cannot leave by port `o`"),
        "{message}"
    );
}

#[test]
fn a_model_with_no_time_in_it_runs_for_so_many_firings() {
    let counter = model(
        "object place p(0) outputPlace o() trans t precond p(x) action { y := x + 1 } postcond p(y), o(x)",
    );
    let expected = trace(&counter, &Run::new().firings(4));
    assert_eq!(expected, "time,port,value\n0,o,0\n0,o,1\n0,o,2\n");
    assert_eq!(
        common::run(Compiled::simulator(&counter).command().arg("--firings=4")).ok(),
        expected
    );
}

#[test]
fn calls_come_from_event_files_too() {
    let run = Run::new().events("events", "1,call,ackermann: 2 with: 3\n2,call,s := sumTo: 4");
    assert_eq!(outputs(&fixture("maths.pntalk"), &run), ["1,answer,9", "2,answer,s := 10"]);
}

#[test]
fn a_call_that_cannot_be_answered_says_why() {
    let mut session = fixture("maths.pntalk").start(&Run::new()).unwrap();
    assert!(session.call("sumTo: -1").unwrap_err().to_string().contains("came to rest"));
    assert!(session.call("sumTo: (").unwrap_err().to_string().contains("is not a message"));
    assert_eq!(session.call("sumTo: 3").unwrap(), "6");
    assert!(
        session.call("sum").unwrap_err().to_string().contains("class `Maths` has no method `sum`")
    );
}

#[test]
fn generated_code_prints_the_same_bytes() {
    let (laundry, events) = (fixture("laundry.pntalk"), common::fixture("oopn/laundry.events.csv"));
    let compiled = Compiled::simulator(&laundry);
    for (name, kind) in [("outputs", TraceKind::Outputs), ("jsonl", TraceKind::Jsonl)] {
        let expected = trace(&laundry, &Run::new().seed(5).trace(kind).events_file(&events));
        assert!(expected.contains("washed 6"));
        assert_eq!(
            common::run(
                compiled.command().args(["--seed=5", "--trace", name, "--events"]).arg(&events)
            )
            .ok(),
            expected
        );
    }
    assert!(
        !converted(&Model::load(common::fixture("shop.devs")).unwrap(), Format::Rust)
            .contains("mod oopn")
    );
}

#[test]
fn host_code_calls_and_steps_generated_models() {
    let main = r#"
        mod maths;
        mod pair;
        fn main() -> Result<(), Box<dyn std::error::Error>> {
            use maths::Data::Int;
            let mut maths = maths::Simulator::new(Default::default(), 0)?;
            println!("{:?}", maths.call("ackermann:with:", &[Int(2), Int(3)], f64::INFINITY)?.0);
            let mut pair = pair::Simulator::new(Default::default(), 0)?;
            println!("{:?} {}", pair.run_until(99.0)?, pair.state("d1").is_some());
            Ok(())
        }"#;
    let compiled = Compiled::program(
        main,
        &[("maths", &fixture("maths.pntalk")), ("pair", &fixture("pair.devs"))],
    );
    assert_eq!(
        common::run(&mut compiled.command()).ok(),
        "Int(9)\n[(20.0, Seen(10)), (20.0, Seen(11))] true\n"
    );
}

#[test]
fn a_paced_run_takes_live_events_and_does_not_run_ahead_of_the_clock() {
    let (started, mut out) = (Instant::now(), Vec::new());
    fixture("delay.pntalk")
        .simulate_realtime(&Run::new(), 400.0, &b"inp,3\n"[..], &mut out)
        .unwrap();
    assert!(started.elapsed().as_secs_f64() >= 20.0 / 400.0);
    let out = String::from_utf8(out).unwrap();
    let live = out.lines().find_map(|row| row.strip_suffix(",outp,3")).unwrap();
    assert!(out.contains("\n20,outp,10\n") && live.parse::<f64>().unwrap() >= 20.0, "{out}");
}

#[cfg(feature = "cli")]
#[test]
fn realtime_reads_standard_input() {
    let events = std::fs::File::open(common::fixture("oopn/laundry.events.csv")).unwrap();
    let arguments = ["simulate", "fixtures/oopn/laundry.pntalk", "--realtime", "--speed", "500"];
    assert_eq!(
        common::run(common::devsmith().args(arguments).stdin(events))
            .ok()
            .matches(",done,")
            .count(),
        4
    );
}
