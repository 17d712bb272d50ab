//! The end of a search, in words.

use super::{Limits, StateSpace, Stop};
use crate::model::net::Net;

impl StateSpace {
    /// Why the search of `net` did not see every marking, if it did not.
    pub fn why_stopped(&self, net: &Net) -> Option<String> {
        let states = self.states();
        let id = |place: usize| &net.places[place].id;

        if let Some((state, cause)) = &self.undefined {
            let fired = self.path_to(*state).into_iter().map(|at| net.transitions[at].id.as_str());
            let fired = fired.collect::<Vec<_>>().join(", ");
            return Some(format!("a formula has no value after the firings [{fired}]: {cause}"));
        }

        // Whichever limit ended it, an unbounded place is the deeper cause.
        Some(match (self.stop?, self.unbounded) {
            (_, Some(place)) => format!(
                "the net is unbounded, as `{}` can grow without limit; stopped after {states} markings",
                id(place)
            ),
            (Stop::Overflow { place }, _) => {
                format!("`{}` can hold more tokens than a 64-bit count", id(place))
            }
            (Stop::Memory, _) => {
                let megabytes = Limits::default().bytes / 1_000_000;
                format!("{states} markings fill the limit of {megabytes} MB")
            }
            (Stop::States | Stop::Unbounded | Stop::Undefined, _) => {
                format!("the net has more than the limit of {states} markings")
            }
        })
    }
}
