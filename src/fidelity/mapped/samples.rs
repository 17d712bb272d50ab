//! Whether two samples of first rounds have one law.

use std::collections::BTreeSet;

use super::harness::Round;
use crate::model::net::Net;
use crate::runtime::values::data::Real;

/// The size of each sample.
pub(super) const RUNS: usize = 1_000;

/// The most by which a share, or a distribution function, may differ between the two. By the
/// inequalities of Hoeffding and of Dvoretzky, Kiefer and Wolfowitz, samples of one law differ by
/// more less than once in a hundred million times.
const TOLERANCE: f64 = 0.14;

/// Whether two delays are equal but for rounding, which grows with the time `now` that ends them.
pub(super) fn is_same_delay(one: f64, other: f64, now: f64) -> bool {
    one == other || (one - other).abs() <= 1e-14 * now
}

/// How what a model was `seen` to do differs from what its net is `meant` to, if it surely does.
pub(super) fn difference(net: &Net, seen: &[Round], meant: &[Round]) -> Option<String> {
    let share = |rounds: &[Round], transition: usize| {
        rounds.iter().filter(|round| round.fired.contains(&transition)).count() as f64 / RUNS as f64
    };
    let fired: BTreeSet<_> = seen.iter().chain(meant).flat_map(|round| &round.fired).collect();
    for &transition in fired {
        let [seen, meant] = [seen, meant].map(|rounds| share(rounds, transition));
        if (seen - meant).abs() > TOLERANCE {
            let id = &net.transitions[transition].id;
            let [seen, meant] = [seen, meant].map(|share| (100.0 * share).round());
            return Some(format!(
                "`{id}` fires first in {seen} % of {RUNS} runs, and by the net's delays, priorities \
                and weights it should in {meant} %"
            ));
        }
    }

    let [seen, meant] = [seen, meant].map(|rounds| {
        let mut delays: Vec<_> = rounds.iter().map(|round| round.delay).collect();
        delays.sort_by(f64::total_cmp);
        delays
    });
    let share_by = |delays: &[f64], time: f64| {
        let has_passed = |&delay: &f64| delay <= time || is_same_delay(delay, time, time);
        delays.partition_point(has_passed) as f64 / RUNS as f64
    };
    let gap = |time: f64| (share_by(&seen, time) - share_by(&meant, time)).abs();
    let worst = seen.iter().chain(&meant).copied().max_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;

    (gap(worst) > TOLERANCE).then(|| match [&seen, &meant].map(|it| it[0] == it[RUNS - 1]) {
        [true, true] => format!("the delay is {}, and should be {}", Real(seen[0]), Real(meant[0])),
        _ => {
            let [seen, meant] = [&seen, &meant].map(|it| (100.0 * share_by(it, worst)).round());
            format!(
                "the delay is at most {worst:.3} in {seen} % of {RUNS} runs, and should be in {meant} %"
            )
        }
    })
}
