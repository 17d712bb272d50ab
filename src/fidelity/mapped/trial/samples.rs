//! Whether two samples of first rounds have one law.

use std::collections::BTreeSet;

use crate::fidelity::mapped::clocks::is_same_delay;
use crate::fidelity::mapped::harness::{Misbehaviour, Round};
use crate::model::net::Net;
use crate::runtime::values::data::Real;

/// The sizes of the samples, in turn. Most faults show in the first.
pub(super) const SIZES: [usize; 2] = [50, 1_000];

/// Fails if what a model was `seen` to do surely differs from what its net is `meant` to. The two
/// have one size.
pub(super) fn compare(net: &Net, seen: &[Round], meant: &[Round]) -> Result<(), Misbehaviour> {
    // In two samples of one law, a share or the distribution function differs by more than this
    // with a chance of about 2 exp(-20).
    let runs = seen.len();
    let tolerance = (20.0 / runs as f64).sqrt();
    let share = |count: usize| count as f64 / runs as f64;
    let percent = |share: f64| (100.0 * share).round();

    let fired: BTreeSet<_> = seen.iter().chain(meant).flat_map(|round| &round.fired).collect();
    for transition in fired {
        let [seen, meant] = [seen, meant]
            .map(|rounds| share(rounds.iter().filter(|it| it.fired.contains(transition)).count()));
        if (seen - meant).abs() > tolerance {
            let id = &net.transitions[*transition].id;
            let [seen, meant] = [seen, meant].map(percent);
            return Err(format!(
                "`{id}` fires first in {seen} % of {runs} runs, and by the net's delays, priorities \
                and weights it should in {meant} %"
            ));
        }
    }

    let samples = [seen, meant].map(|rounds| {
        let mut delays: Vec<_> = rounds.iter().map(|round| round.delay).collect();
        delays.sort_by(f64::total_cmp);
        delays
    });
    let shares_by = |time: f64| {
        let has_passed = |&delay: &f64| delay <= time || is_same_delay(delay, time, time);
        samples.each_ref().map(|delays| share(delays.partition_point(has_passed)))
    };
    let gap = |time: f64| (shares_by(time)[0] - shares_by(time)[1]).abs();
    let worst = samples.iter().flatten().copied().max_by(|&a, &b| gap(a).total_cmp(&gap(b)));
    let Some(time) = worst.filter(|&time| gap(time) > tolerance) else { return Ok(()) };

    if samples.iter().all(|delays| delays[0] == delays[runs - 1]) {
        let [seen, meant] = samples.map(|delays| Real(delays[0]));
        return Err(format!("the delay is {seen}, and should be {meant}"));
    }
    let [seen, meant] = shares_by(time).map(percent);
    Err(format!(
        "the delay is at most {time:.3} in {seen} % of {runs} runs, and should be in {meant} %"
    ))
}
