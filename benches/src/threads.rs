//! One thread against two, on a ring in which every atomic acts at every tick.

use crate::Outcome;
use crate::measure::{Case, Sample, compare, header, timed};
use crate::models::workers;

const WORKERS: usize = 64;

pub fn report() -> Outcome<()> {
    header(&["Work in a transition", "One thread, µs each", "Two threads, µs each", "Speed-up"]);

    // A trial finds the rounds of arithmetic that take 20 µs on this machine.
    let probe = 2_000;
    let [calibration] = compare([Case::new("threads", "1", "ring", probe)])?;
    let rounds = (probe as f64 * 20e-6 / calibration.seconds) as usize;

    for (work, rounds) in [("20 µs", rounds), ("none", 0)] {
        let [one, two] =
            compare(["1", "2"].map(|threads| Case::new("threads", threads, "ring", rounds)))?;
        println!(
            "| {work} | {:.3} | {:.3} | {:.2} |",
            one.seconds * 1e6,
            two.seconds * 1e6,
            one.seconds / two.seconds
        );
    }
    Ok(())
}

/// The subject is the number of threads, and the size the rounds of arithmetic.
pub fn case(Case { subject, size, .. }: &Case) -> Outcome<Sample> {
    let steps = 2_000_000 / (size + 5);
    let parameters = workers::Parameters { size: WORKERS as i64, rounds: *size as i64 };
    let mut simulator = workers::Simulator::new(parameters, 0)?;
    simulator.set_threads(subject.parse()?);
    Ok(timed(|| Ok((0..steps).try_for_each(|_| simulator.step())?))?.per((steps * WORKERS) as f64))
}
