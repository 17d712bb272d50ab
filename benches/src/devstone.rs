//! Dense models: DEVStone, generated and interpreted, against the xdevs crate's own.

use devsmith::{Options, Run, TraceKind};
use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::modeling::Coupled;
use xdevs::simulation::Simulator;

use crate::Outcome;
use crate::measure::{Case, Sample, compare, header, timed};
use crate::models::{hi, ho, homod, li};

pub fn report() -> Outcome<()> {
    header(&[
        "Model",
        "devsmith, s",
        "xdevs, s",
        "Rate ratio",
        "devsmith, MiB",
        "xdevs, MiB",
        "Memory ratio",
    ]);

    let generated = [("li", 400), ("hi", 400), ("ho", 400), ("homod", 50)]
        .map(|(load, size)| ("generated", load, size));
    for (subject, load, size) in generated.into_iter().chain([("simulate", "hi", 200)]) {
        let [ours, theirs] =
            compare([subject, "xdevs"].map(|subject| Case::new("devstone", subject, load, size)))?;
        println!(
            "| {} {size}, {subject} | {:.4} | {:.3} | {:.1} | {:.0} | {:.0} | 1/{:.1} |",
            load.to_uppercase(),
            ours.seconds,
            theirs.seconds,
            theirs.seconds / ours.seconds,
            ours.peak_mib,
            theirs.peak_mib,
            theirs.peak_mib / ours.peak_mib,
        );
    }
    Ok(())
}

pub fn case(Case { subject, load, size, .. }: &Case) -> Outcome<Sample> {
    macro_rules! run {
        ($model:ident) => {{
            let parameters = $model::Parameters { width: *size as i64, depth: *size as i64 };
            let mut simulator = $model::Simulator::new(parameters, 0)?;
            timed(|| Ok(simulator.run_until(f64::INFINITY)?))
        }};
    }

    match (subject.as_str(), load.as_str()) {
        ("generated", "li") => run!(li),
        ("generated", "hi") => run!(hi),
        ("generated", "ho") => run!(ho),
        ("generated", _) => run!(homod),
        ("simulate", _) => interpreted(load, *size),
        (_, "li") => run_xdevs(LI::create(*size, *size, 0, 0), usize::MAX),
        (_, "hi") => run_xdevs(HI::create(*size, *size, 0, 0), usize::MAX),
        (_, "ho") => run_xdevs(HO::create(*size, *size, 0, 0), usize::MAX),
        _ => run_xdevs(HOmod::create(*size, *size, 0, 0), usize::MAX),
    }
}

/// Unlike the others, this time includes building the model.
fn interpreted(load: &str, size: usize) -> Outcome<Sample> {
    let options = Options::new().set("width", size.to_string()).set("depth", size.to_string());
    let model =
        options.load(format!("{}/../fixtures/devstone/{load}.devs", env!("CARGO_MANIFEST_DIR")))?;
    timed(|| Ok(model.simulate(&Run::new().trace(TraceKind::Summary), std::io::sink())?))
}

/// Times up to `steps` steps, after the start.
pub fn run_xdevs(mut model: Coupled, steps: usize) -> Outcome<Sample> {
    let mut time = model.start(0.0);
    timed(|| {
        for _ in 0..steps {
            if time == f64::INFINITY {
                break;
            }
            model.collection(time);
            time = model.transition(time);
        }
        Ok(time)
    })
}
