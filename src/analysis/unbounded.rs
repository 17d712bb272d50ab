//! A quick, incomplete search for a proof that a place is unbounded.
//!
//! A firing sequence that leaves no place with fewer tokens can be repeated for ever, unless the
//! tokens that it gains can stand in its way.

use super::rule::places_in_conditions;
use super::{FiringRule, GspnRule, StateSpace};
use crate::model::net::{Link, Net};

/// About how many counts are compared before giving up.
const BUDGET: usize = 20_000_000;
const SAMPLES: usize = 64;

/// Where more tokens are sure to change nothing.
pub(super) struct Monotony {
    /// The places that have no capacity, and in a GSPN cannot enable an immediate.
    may_grow: Vec<bool>,
    /// For each transition, the places that inhibit it, that it resets, or that its formulas read.
    sensitive: Vec<Vec<usize>>,
}

impl Monotony {
    pub fn of(net: &Net, rule: &FiringRule, gspn: Option<&GspnRule>) -> Self {
        let mut may_grow: Vec<_> = rule.capacities.iter().map(Option::is_none).collect();
        let mut sensitive = places_in_conditions(net);

        for (transition, (links, sensitive)) in rule.links.iter().zip(&mut sensitive).enumerate() {
            let bars = |link: &&Link| link.inhibit.is_some() || link.reset;
            sensitive.extend(links.iter().filter(bars).map(|link| link.place));

            let Some(gspn) = gspn else { continue };
            sensitive.extend(&gspn.reads[transition]);
            if gspn.is_immediate(transition) {
                let inputs = links.iter().filter(|link| link.take.max(link.read) > 0);
                for place in inputs.map(|link| link.place).chain(sensitive.iter().copied()) {
                    may_grow[place] = false;
                }
            }
        }
        Self { may_grow, sensitive }
    }

    /// Looks for such a sequence on the way to each of a sample of the markings found.
    pub fn unbounded_place(&self, space: &StateSpace) -> Option<usize> {
        let longest = (BUDGET / SAMPLES / self.may_grow.len().max(1)).max(4);
        let mut samples = (0..space.states()).rev().step_by(space.states().div_ceil(SAMPLES));
        samples.find_map(|state| self.growing_place(space, state, longest))
    }

    /// A place that gains over a repeatable sequence of at most `longest` firings that ends in `state`.
    fn growing_place(&self, space: &StateSpace, state: usize, longest: usize) -> Option<usize> {
        let end = space.marking(state);
        let mut may_grow = self.may_grow.clone();

        space.steps_back(state).take(longest).find_map(|(before, transition)| {
            for &place in &self.sensitive[transition] {
                may_grow[place] = false;
            }

            let start = space.marking(before);
            let mut changed = (0..end.len()).filter(|&place| start[place] != end[place]);
            let first = changed.clone().next();
            first.filter(|_| changed.all(|place| may_grow[place] && start[place] < end[place]))
        })
    }
}
