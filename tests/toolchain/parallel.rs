//! Threads, replications and MPI change no result.

use std::path::Path;
use std::process::Command;

use devsmith::{Model, Run, TraceKind};
use serde_json::Value;

use crate::common::{Compiled, Ran, devs, fixture, run, trace};

/// Busy enough for the kernel to share its steps. If asked to, `odd` fails at time 3.
const WORKERS: &str = "
    fn churn(start: int) -> int {
        let value = start;
        for round in 0..400 { value = (value * 48271 + round) % 2147483647; }
        return value;
    }
    atomic Worker(fails: bool) {
        in input: int
        out output: int
        state value: int = 1
        state ticks: int = 0
        on input(received) { value = churn(value + received); resume; }
        after 1.0 {
            ticks += 1;
            if fails && ticks == 3 { value = 1 / (ticks - 3); }
            value = churn(value + int(uniform(0.0, 100.0)));
            emit output(value);
        }
    }
    coupled Ring(fails: bool = false) {
        out sample: int
        part workers[60]: Worker(false)
        part odd: Worker(fails)
        for i in 0..60 {
            workers[i].output -> workers[(i + 1) % 60].input
            workers[i].output -> workers[(i + 7) % 60].input
            if i % 20 == 0 { workers[i].output -> sample }
        }
        odd.output -> workers[0].input
    }";

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let model = devs(WORKERS);
    let one = Run::new().until(12.0).seed(4).trace(TraceKind::Jsonl);
    let expected = trace(&model, &one);
    let compiled = Compiled::simulator(&model);
    for threads in [2, 3, 8] {
        assert_eq!(trace(&model, &one.clone().threads(threads)), expected);
        let arguments = format!("--until 12 --seed 4 --trace jsonl --threads {threads}");
        assert_eq!(run(compiled.command().args(arguments.split(' '))).ok(), expected);
    }
}

#[test]
fn a_fault_on_a_thread_is_the_fault_that_one_thread_finds() {
    let model = devs(&WORKERS.replace("= false", "= true"));
    let fault = |threads| {
        let run = Run::new().until(9.0).threads(threads);
        model.simulate(&run, std::io::sink()).unwrap_err().to_string()
    };
    assert!(fault(1).contains("odd"), "{}", fault(1));
    assert_eq!(fault(4), fault(1));
}

#[test]
fn replications_give_the_mean_and_students_interval_of_the_single_runs() {
    let net = Model::load(fixture("nets/mutex.pnml")).unwrap();
    let json = |run: Run| serde_json::from_str::<Value>(&trace(&net, &run.until(50.0))).unwrap();

    let firings: Vec<f64> = (7..17)
        .map(|seed| {
            json(Run::new().seed(seed).trace(TraceKind::Summary))["firings"].as_f64().unwrap()
        })
        .collect();
    let mean = firings.iter().sum::<f64>() / 10.0;
    let variance = firings.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 9.0;

    // The tabulated t for 9 degrees of freedom.
    let half = 2.262 * (variance / 10.0).sqrt();

    let all = json(Run::new().seed(7).replications(10).threads(1));
    let found = &all["firings"];
    for (found, expected) in
        [(&found["mean"], mean), (&found["ci95"][0], mean - half), (&found["ci95"][1], mean + half)]
    {
        assert!((found.as_f64().unwrap() - expected).abs() < 0.01, "{found} for {expected}");
    }
    assert_eq!(json(Run::new().seed(7).replications(10).threads(3)), all);
}

#[test]
fn a_package_needs_neither_a_registry_nor_mpi() {
    let folder = tempfile::tempdir().unwrap();
    let clock = devs("atomic Clock { out tick  after 1 { emit tick; } }");
    clock.rust_package().unwrap().save_in(folder.path()).unwrap();

    let cargo = |arguments: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.env("CARGO_HOME", folder.path().join("empty")).env("MPICC", "no-such-compiler");
        run(cargo.env_remove("CARGO_TARGET_DIR").args(arguments.split(' ')).current_dir(&folder))
    };
    assert_eq!(cargo("run --offline -- --until 1").ok(), "time,port,value\n1,tick,\n");

    let refusal = cargo("check --offline --features mpi").err;
    assert!(refusal.contains("needs the `mpicc` of MPICH or Open MPI"), "{refusal}");
}

fn mpirun(program: &Path, ranks: usize, arguments: &str) -> Ran {
    let mut command = Command::new("timeout");
    command.args(["300", "mpirun", "-n", &ranks.to_string()]).arg(program);
    run(command.args(arguments.split(' ')))
}

#[test]
#[ignore = "needs MPICH"]
fn two_and_three_ranks_print_what_one_process_prints() {
    let folder = tempfile::tempdir().unwrap();
    let target = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let build = |model: &Model, name: &str| {
        model.rust_package().unwrap().save_in(folder.path().join(name)).unwrap();
        let mut cargo = Command::new("cargo");
        cargo.args(["build", "--offline", "--features", "mpi", "--target-dir"]).arg(target);
        let built = run(cargo.current_dir(folder.path().join(name)));
        assert!(built.status == 0 && !built.err.contains("warning"), "{}", built.err);
        target.join("debug").join(name)
    };

    let ring = devs(WORKERS);
    let ring_program = build(&ring, "ring");
    let net = Model::load(fixture("nets/mutex.pnml")).unwrap();
    let net_program = build(&net, "mutex");

    let until = Run::new().until(5.0).seed(3);
    for ranks in [2, 3] {
        for (model, program, arguments, expected) in [
            (&ring, &ring_program, "", until.clone()),
            (&ring, &ring_program, " --trace jsonl", until.clone().trace(TraceKind::Jsonl)),
            (&ring, &ring_program, " --trace summary", until.clone().trace(TraceKind::Summary)),
            (&ring, &ring_program, " --replications 7", until.clone().replications(7)),
            (&net, &net_program, "", until.clone()),
        ] {
            let ran = mpirun(program, ranks, &format!("--until 5 --seed 3{arguments}"));
            assert_eq!(ran.ok(), trace(model, &expected), "{ranks} ranks,{arguments}");
        }

        let failed = mpirun(&ring_program, ranks, "--until 5 --set fails=true");
        assert!(failed.status != 0 && failed.err.contains("odd"), "{failed:?}");
        assert!(!failed.out.contains("sample"), "{failed:?}");
    }
}
