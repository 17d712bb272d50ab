//! Generated Rust is compiled with warnings denied, run, and held against the interpreter.

use devsmith::{Format, Model, Options, Run, Semantics, TraceKind};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::cells::{Spec, spec};
use crate::common::{Compiled, converted, devs, fixture, run, seeded, shared, trace};

/// Compares every kind of trace that the model has, for two seeds.
fn assert_same_bytes(model: &Model, until: f64) -> Compiled {
    let program = Compiled::simulator(model);
    let is_net = matches!(model.info().unwrap(), devsmith::Info::Net(_));
    for &(name, kind) in
        TraceKind::ALL.iter().filter(|(name, _)| is_net || !["markings", "firings"].contains(name))
    {
        for seed in [0, 7] {
            let generated = run(program.command().args([
                "--trace",
                name,
                "--seed",
                &seed.to_string(),
                &format!("--until={until}"),
            ]))
            .ok();
            assert!(
                generated == trace(model, &Run::new().trace(kind).seed(seed).until(until)),
                "{name}, seed {seed}"
            );
        }
    }
    program
}

#[test]
fn the_whole_language() {
    let model = Model::load(fixture("tour.devs")).unwrap();
    let program = assert_same_bytes(&model, 100.0);
    let options =
        Options::new().set("lanes", "3").set("names", "[\"x\"]").semantics(Semantics::Classic);
    let generated = run(program.command().args([
        "--set",
        "lanes=3",
        "--set",
        "names=[\"x\"]",
        "--semantics",
        "classic",
    ]))
    .ok();
    assert_eq!(generated, trace(&model.with_options(&options).unwrap(), &Run::new()));
    assert!(generated.contains("delivered[2]"));

    for (arguments, status, words) in [
        (&["--set", "lanes=0"][..], 1, "in `the hub` at time"),
        (&["--set", "lane=1"], 2, "expected one of lanes"),
        (&["--until"], 2, "needs a value"),
        (
            &["--events", "fixtures/shop.events.csv"],
            1,
            "shop.events.csv:2: the model has no input port `order`",
        ),
        (&["--delay", "1", "--deny-warnings"], 1, "no effect"),
    ] {
        let ran = run(program.command().args(arguments));
        assert!(ran.status == status && ran.err.contains(words), "{ran:?}");
    }
}

#[test]
fn names_that_rust_would_choke_on() {
    let model = Model::load(fixture("names.devs")).unwrap();
    assert_same_bytes(&model, 20.0);
    assert!(!converted(&model, Format::Rust).contains("```"));
}

#[test]
fn a_net_with_every_kind_of_arc() {
    assert_same_bytes(&Model::load(fixture("nets/kiln.devs")).unwrap(), 50.0);
}

#[test]
fn a_net_with_every_feature_takes_its_parameters_when_it_runs() {
    let model = Model::load(fixture("nets/everything.devs")).unwrap();
    let program = assert_same_bytes(&model, 20.0);

    let settings = ["--set", "people=9", "--set", "batch=3", "--set", "rate=0.25", "--until", "20"];
    let options = Options::new().set("people", "9").set("batch", "3").set("rate", "0.25");
    let generated = run(program.command().args(settings)).ok();
    assert_eq!(generated, trace(&model.with_options(&options).unwrap(), &Run::new().until(20.0)));
    assert!(generated.contains("well: 9"));

    for (arguments, words) in [
        (&["--set", "people=-1"][..], "the marking of `well` is -1, below 0"),
        (&["--delay", "1", "--until", "1", "--deny-warnings"], "no effect"),
    ] {
        let ran = run(program.command().args(arguments));
        assert!(ran.status == 1 && ran.err.contains(words), "{ran:?}");
    }
}

/// A ring of `size` places, with ids that could end a raw string.
fn ring(size: usize) -> Model {
    let node = |at| {
        format!(
            "place `\"#{at}`(tokens = {}) transition t{at} `\"#{at}` -> t{at} t{at} -> `\"#{}`\n",
            at % 2,
            (at + 1) % size
        )
    };
    devs(&format!("net Ring {{ {} }}", (0..size).map(node).collect::<String>()))
}

#[test]
fn a_large_net_is_data_and_takes_its_delay_when_it_runs() {
    let program = assert_same_bytes(&ring(20), 3.0);
    let generated =
        run(program.command().args(["--delay", "uniform(1, 2)", "--firings", "30"])).ok();
    assert_eq!(
        generated,
        trace(
            &ring(20).with_options(&Options::new().delay("uniform(1, 2)")).unwrap(),
            &Run::new().firings(30)
        )
    );

    let code = |size| {
        converted(&ring(size), Format::Rust)
            .lines()
            .filter(|line| !line.starts_with("[\""))
            .collect::<String>()
    };
    assert_eq!(code(20), code(200));
}

#[test]
fn a_large_net_with_parameters_is_data_too() {
    let ring = |size: usize| {
        let node = |at| {
            format!(
                "place p{at}(tokens = {}) p{at} -> t{at} t{at} -> p{}
                 transition t{at}(delay = exponential(rate * {}), servers = inf, guard = runs)\n",
                if at == 0 { "jobs" } else { "0" },
                (at + 1) % size,
                1 + at % 2
            )
        };
        let nodes: String = (0..size).map(node).collect();
        devs(&format!("net Ring(jobs: int = 3, rate: real = 2, runs: bool = true) {{ {nodes} }}"))
    };

    let program = Compiled::simulator(&ring(20));
    let generated =
        run(program.command().args(["--set", "jobs=5", "--set", "rate=3", "--until", "5"]));
    let options = Options::new().set("jobs", "5").set("rate", "3");
    assert_eq!(
        generated.ok(),
        trace(&ring(20).with_options(&options).unwrap(), &Run::new().until(5.0))
    );

    let lines = |size| {
        converted(&ring(size), Format::Rust).lines().filter(|it| !it.starts_with("[\"")).count()
    };
    assert_eq!(lines(20), lines(200));
}

#[test]
fn random_models() {
    let mut runner = TestRunner::new(seeded(1));
    let parts: Vec<Spec> =
        (0..12).map(|_| spec(true).new_tree(&mut runner).unwrap().current()).collect();
    let couplings = (0..parts.len()).map(|part| ((Some(part), 0), (None, part % 2))).collect();
    assert_same_bytes(
        &devs(&Spec::Coupled { parts, couplings, select: Vec::new() }.to_devs()),
        100.0,
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_contest_nets_and_the_reference_shop() {
    for name in ["Philosophers-PT-000005.pnml", "FMS-PT-00002.pnml"] {
        assert_same_bytes(&Model::load(shared("corpus/nets/mcc").join(name)).unwrap(), 30.0);
    }
    let shop = Compiled::simulator(&Model::load(shared("examples/shop.devs")).unwrap());
    let out = run(shop.command().arg("--events").arg(shared("examples/shop.events.csv"))).ok();
    assert_eq!(out, std::fs::read_to_string(shared("examples/shop.outputs.csv")).unwrap());
}

#[test]
fn host_code_drives_typed_modules_and_steady_runs_do_not_allocate() {
    let load = |name: &str| Model::load(fixture(name)).unwrap();
    let modules = [
        ("shop", load("shop.devs")),
        ("mutex", load("nets/mutex.pnml")),
        ("unused", devs("coupled Nothing {}")),
        ("pump", devs("extern atomic Valve(taps: int) { in open[taps]\n out flow[taps]: real }
                       coupled Pump { in open\n out flow: real\n part valve: Valve(2)\n open -> valve.open[1]\n valve.flow[1] -> flow }")),
    ];
    let main = include_str!("programs/host.rs");
    let program = Compiled::program(main, &modules.each_ref().map(|(name, model)| (*name, model)));
    let expected = "\
[(4.5, Served(1)), (6.5, Served(2))]
an event's time is 1; it must be finite, from 6.5 on
[(3.5, Flow(3.0))]
0 allocations in 100000 steps
a_takes and b_takes both fired
";
    assert_eq!(run(&mut program.command()).ok(), expected);
}

#[test]
fn a_package_with_an_extern_builds_says_what_is_missing_and_keeps_the_users_file() {
    let model =
        devs("extern atomic Sensor { out level: real } coupled Tank { part sensor: Sensor }");
    let ran = run(&mut Compiled::simulator(&model).command());
    assert!(
        ran.status == 1 && ran.err.contains("implement `SensorBehaviour` in src/externs.rs"),
        "{ran:?}"
    );

    let (folder, package) = (tempfile::tempdir().unwrap(), model.rust_package().unwrap());
    package.save_in(&folder).unwrap();
    std::fs::write(folder.path().join("src/externs.rs"), "mine").unwrap();
    package.save_in(&folder).unwrap();
    assert_eq!(std::fs::read_to_string(folder.path().join("src/externs.rs")).unwrap(), "mine");
}
