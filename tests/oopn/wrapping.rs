//! An OOPN as a DEVS component: simulated, generated, called and paced.

use std::time::Instant;

use devsmith::{Format, Model, Run, TraceKind};

use crate::common::{self, Compiled, converted, trace};
use crate::{fixture, model, state};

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
        let d1 = state(session.state("d1"));
        let d2 = state(session.state("d2"));
        assert_eq!(["p1", "inp", "outp", "@firings", "@event"].map(|key| &d1[key]), marking);
        assert_eq!(d2["x"].as_i64().filter(|_| d2["busy"] == true), x);
        assert_eq!((session.now(), session.next_time()), (time, next));
        assert_eq!(session.take_outputs().first().map(|sent| sent.2.as_str()), output);
    }
    assert!(!session.step().unwrap());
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
    let laundry = fixture("laundry.pntalk");
    let events = common::fixture("oopn/laundry.events.csv");
    let compiled = Compiled::simulator(&laundry);

    for (name, kind) in [("outputs", TraceKind::Outputs), ("jsonl", TraceKind::Jsonl)] {
        let expected = trace(&laundry, &Run::new().seed(5).trace(kind).events_file(&events));
        assert!(expected.contains("washed 6"));

        let mut command = compiled.command();
        command.args(["--seed=5", "--trace", name, "--events"]).arg(&events);
        assert_eq!(common::run(&mut command).ok(), expected);
    }

    let shop = Model::load(common::fixture("shop.devs")).unwrap();
    assert!(!converted(&shop, Format::Rust).contains("mod oopn"));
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
    let started = Instant::now();
    let mut out = Vec::new();
    fixture("delay.pntalk")
        .simulate_realtime(&Run::new(), 400.0, &b"inp,3\n"[..], &mut out)
        .unwrap();
    assert!(started.elapsed().as_secs_f64() >= 20.0 / 400.0);

    let out = String::from_utf8(out).unwrap();
    let live = out.lines().find_map(|row| row.strip_suffix(",outp,3")).unwrap();
    assert!(out.contains("\n20,outp,10\n") && live.parse::<f64>().unwrap() >= 20.0, "{out}");
}
