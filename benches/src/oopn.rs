//! The cost of an OOPN's firings as it grows, deep recursion, and memory under churn.

use devsmith::{Error, Model, Run};

use crate::Outcome;
use crate::measure::{Case, Sample, compare, header, timed};

const FIRINGS: usize = 2_000_000;

pub fn report() -> Outcome<()> {
    header(&["Model", "Objects or calls", "µs a firing or call", "MiB"]);
    let sizes = [
        ("live objects", [100, 10_000]),
        ("dropped objects", [10_000, 1_000_000]),
        ("dropped cycles", [10_000, 1_000_000]),
        ("recursion", [1_000, 100_000]),
    ];

    for (load, sizes) in sizes {
        let samples = compare(sizes.map(|size| Case::new("oopn", "simulate", load, size)))?;
        for (size, Sample { seconds, peak_mib }) in sizes.into_iter().zip(samples) {
            println!("| {load} | {size} | {:.2} | {peak_mib:.0} |", seconds * 1e6);
        }
    }
    Ok(())
}

pub fn case(Case { load, size, .. }: &Case) -> Outcome<Sample> {
    let run = |model: Model, until: usize| -> Outcome<Sample> {
        timed(|| Ok(model.simulate(&Run::new().until(until as f64), std::io::sink())?))
    };

    match load.as_str() {
        "live objects" => Ok(run(crowd(*size)?, FIRINGS / size)?.per(FIRINGS as f64)),
        "dropped objects" => Ok(run(churn("#e")?, *size)?.per(*size as f64)),
        "dropped cycles" => Ok(run(churn("self")?, *size)?.per(*size as f64)),
        _ => {
            let maths =
                Model::parse("maths.pntalk", include_str!("../../fixtures/oopn/maths.pntalk"))?;
            let sum = || -> Outcome<String> {
                Ok(maths.start(&Run::new())?.call(&format!("sumTo: {size}"))?)
            };
            Ok(timed(sum)?.per(*size as f64))
        }
    }
}

/// Objects that each fire once in a unit of time.
fn crowd(objects: usize) -> Result<Model, Error> {
    let text = format!(
        "main Crowd class Crowd is_a PN object place unborn({objects}`#e) place all()
           trans make precond unborn(#e) action {{ o := Ticker new }} postcond all(o)
         class Ticker is_a PN object place count(0)
           trans tick precond count(n) action {{ self hold: 1. m := n + 1 }} postcond count(m)"
    );
    Model::parse("crowd.pntalk", text)
}

/// One object in each unit of time, which holds `kept` and replaces the one before.
fn churn(kept: &str) -> Result<Model, Error> {
    let text = format!(
        "main Churn class Churn is_a PN object place latest(nil)
           trans next precond latest(old) action {{ self hold: 1. o := Item new }} postcond latest(o)
         class Item is_a PN object place kept({kept})"
    );
    Model::parse("churn.pntalk", text)
}
