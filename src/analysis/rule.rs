//! The firing rule on whole markings. Places and transitions go by their indices in the net.

use crate::model::net::{Count, Link, Net};

/// The firing rule of one net.
pub(crate) struct FiringRule {
    pub(super) links: Vec<Vec<Link>>,
    pub(super) capacities: Vec<Option<Count>>,
}

/// What comes of trying to fire a transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Firing<T = Vec<Count>> {
    Disabled,
    Gives(T),
    /// The transition is enabled, but `place` would hold more than a [`Count`] can.
    Overflows {
        place: usize,
    },
}

impl FiringRule {
    /// The net must have passed `check::net`.
    pub fn new(net: &Net) -> Self {
        let capacities = net.places.iter().map(|place| place.capacity).collect();
        Self { links: net.links(), capacities }
    }

    pub fn is_enabled(&self, transition: usize, marking: &[Count]) -> bool {
        let allows =
            |link: &Link| link.fire(marking[link.place], self.capacities[link.place]).is_some();
        self.links[transition].iter().all(allows)
    }

    pub fn fire(&self, transition: usize, marking: &[Count]) -> Firing {
        match self.changes(transition, |place| marking[place], &mut Vec::new()) {
            Firing::Disabled => Firing::Disabled,
            Firing::Overflows { place } => Firing::Overflows { place },
            Firing::Gives(changes) => {
                let mut successor = marking.to_vec();
                for &(place, tokens) in changes {
                    successor[place] = tokens;
                }
                Firing::Gives(successor)
            }
        }
    }

    /// Lists in `buffer` the places that a firing changes, each with its new count.
    pub(super) fn changes<'b>(
        &self,
        transition: usize,
        tokens: impl Fn(usize) -> Count,
        buffer: &'b mut Vec<(usize, Count)>,
    ) -> Firing<&'b [(usize, Count)]> {
        let mut overflow = None;
        buffer.clear();
        for link in &self.links[transition] {
            let before = tokens(link.place);
            match link.fire(before, self.capacities[link.place]).map(Count::try_from) {
                None => return Firing::Disabled,
                Some(Ok(after)) if after == before => {}
                Some(Ok(after)) => buffer.push((link.place, after)),
                // A later link may still disable the transition.
                Some(Err(_)) => overflow = Some(link.place),
            }
        }

        overflow.map_or(Firing::Gives(buffer), |place| Firing::Overflows { place })
    }
}
