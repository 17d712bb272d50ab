//! A quick, incomplete search for a proof that a place is unbounded.
//!
//! A firing sequence that leaves no place with fewer tokens can be repeated for ever, unless a
//! place that gains has a capacity, or one of the transitions is inhibited by it or resets it.

use super::{FiringRule, StateSpace};

/// About how many counts are compared before giving up.
const BUDGET: usize = 20_000_000;
const SAMPLES: usize = 64;

/// Looks for such a sequence on the way to each of a sample of the markings found.
pub(super) fn find_place(space: &StateSpace, rule: &FiringRule) -> Option<usize> {
    let longest = (BUDGET / SAMPLES / rule.capacities.len().max(1)).max(4);
    let mut samples = (0..space.states()).rev().step_by(space.states().div_ceil(SAMPLES));
    samples.find_map(|state| growing_place(space, rule, state, longest))
}

/// A place that gains over a repeatable sequence of at most `longest` firings that ends in `state`.
fn growing_place(
    space: &StateSpace,
    rule: &FiringRule,
    state: usize,
    longest: usize,
) -> Option<usize> {
    let end = space.marking(state);
    let mut may_grow: Vec<_> = rule.capacities.iter().map(Option::is_none).collect();

    space.steps_back(state).take(longest).find_map(|(before, transition)| {
        for link in &rule.links[transition] {
            may_grow[link.place] &= link.inhibit.is_none() && !link.reset;
        }

        let start = space.marking(before);
        let mut changed = (0..end.len()).filter(|&place| start[place] != end[place]);
        let first = changed.clone().next();
        first.filter(|_| changed.all(|place| may_grow[place] && start[place] < end[place]))
    })
}
