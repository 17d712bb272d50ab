//! The cost of an OOPN's firings as it grows, deep recursion, and memory under churn.

use std::time::Instant;

use devsmith::{Error, Model, Run};

const FIRINGS: usize = 2_000_000;

fn main() -> Result<(), Error> {
    // Peak memory never falls, so these go first.
    for (kind, kept) in [("plain", "#e"), ("cyclic", "self")] {
        let model: Model = churn(kept)?;
        for objects in [10_000, 1_000_000] {
            seconds(&model, f64::from(objects))?;
            println!("{objects} {kind} objects made and dropped: peak memory {}", peak_memory());
        }
    }
    for objects in [100, 10_000] {
        let model: Model = crowd(objects)?;
        let spent: f64 = seconds(&model, (FIRINGS / objects) as f64)? - seconds(&model, 0.0)?;
        println!("{objects} live objects: {:.0} ns a firing", spent * 1e9 / FIRINGS as f64);
    }
    let maths: Model = Model::parse("maths.pntalk", include_str!("../fixtures/oopn/maths.pntalk"))?;
    let started: Instant = Instant::now();
    let sum: String = maths.start(&Run::new())?.call("sumTo: 100000")?;
    println!(
        "100000 calls deep gives {sum}: {:.0?}, peak memory {}",
        started.elapsed(),
        peak_memory()
    );
    Ok(())
}

/// Objects that each fire once in a unit of time.
fn crowd(objects: usize) -> Result<Model, Error> {
    let text: String = format!(
        "main Crowd class Crowd is_a PN object place unborn({objects}`#e) place all()
           trans make precond unborn(#e) action {{ o := Ticker new }} postcond all(o)
         class Ticker is_a PN object place count(0)
           trans tick precond count(n) action {{ self hold: 1. m := n + 1 }} postcond count(m)"
    );
    Model::parse("crowd.pntalk", text)
}

/// One object in each unit of time, which holds `kept` and replaces the one before.
fn churn(kept: &str) -> Result<Model, Error> {
    let text: String = format!(
        "main Churn class Churn is_a PN object place latest(nil)
           trans next precond latest(old) action {{ self hold: 1. o := Item new }} postcond latest(o)
         class Item is_a PN object place kept({kept})"
    );
    Model::parse("churn.pntalk", text)
}

fn seconds(model: &Model, until: f64) -> Result<f64, Error> {
    let started: Instant = Instant::now();
    model.simulate(&Run::new().until(until), std::io::sink())?;
    Ok(started.elapsed().as_secs_f64())
}

/// Known on Linux alone.
fn peak_memory() -> String {
    let status: String = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap_or("unknown")
        .trim()
        .to_owned()
}
