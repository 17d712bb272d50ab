//! The firing rule on whole markings. Places and transitions go by their indices in the net.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::model::net::formula::places_read;
use crate::model::net::{Checked, Conditions, Count, Link, Net, Scope, Tokens};
use crate::runtime::error::Fault;

/// The firing rule of one net.
pub(crate) struct FiringRule {
    pub(super) links: Vec<Vec<Link>>,
    pub(super) capacities: Vec<Option<Count>>,
    conditions: Vec<Option<Conditions>>,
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
    /// Its guard or the weight of an arc has no value, for this reason.
    Undefined(String),
}

impl FiringRule {
    /// The net must have passed `check::net`, and be [bound](Net::bound).
    pub fn new(net: &Net) -> Self {
        let capacities = net.places.iter().map(|place| place.capacity).collect();
        Self { links: net.links(), capacities, conditions: checked(net.conditions()) }
    }

    pub fn is_enabled(&self, transition: usize, marking: &[Count]) -> bool {
        let allows =
            |link: &Link| link.fire(marking[link.place], self.capacities[link.place]).is_some();
        let links = self.links_in(transition, &|place| marking[place]);
        links.is_ok_and(|links| links.is_some_and(|links| links.iter().all(allows)))
    }

    pub fn fire(&self, transition: usize, marking: &[Count]) -> Firing {
        match self.changes(transition, |place| marking[place], &mut Vec::new()) {
            Firing::Disabled => Firing::Disabled,
            Firing::Overflows { place } => Firing::Overflows { place },
            Firing::Undefined(cause) => Firing::Undefined(cause),
            Firing::Gives(changes) => {
                let mut successor = marking.to_vec();
                for &(place, tokens) in changes {
                    successor[place] = tokens;
                }
                Firing::Gives(successor)
            }
        }
    }

    /// Whether two transitions have arcs at one place.
    pub fn meet(&self, one: usize, other: usize) -> bool {
        self.links[one].iter().any(|link| self.links[other].iter().any(|it| it.place == link.place))
    }

    /// A transition's links with the weights that they have in a marking. They may be `None` if it
    /// is disabled there.
    pub fn links_in(
        &self,
        transition: usize,
        tokens: Tokens<'_>,
    ) -> Result<Option<Cow<'_, [Link]>>, Fault> {
        let links = &self.links[transition];
        Ok(match &self.conditions[transition] {
            None => Some(Cow::Borrowed(links)),
            Some(conditions) => conditions.resolve(links, tokens)?.map(Cow::Owned),
        })
    }

    /// Lists in `buffer` the places that a firing changes, each with its new count.
    pub fn changes<'b>(
        &self,
        transition: usize,
        tokens: impl Fn(usize) -> Count,
        buffer: &'b mut Vec<(usize, Count)>,
    ) -> Firing<&'b [(usize, Count)]> {
        let resolved;
        let mut links = &self.links[transition];
        if let Some(conditions) = &self.conditions[transition] {
            resolved = match conditions.resolve(links, &tokens) {
                Ok(Some(links)) => links,
                Ok(None) => return Firing::Disabled,
                Err(fault) => return Firing::Undefined(fault.at(None).message),
            };
            links = &resolved;
        }

        let mut overflow = None;
        buffer.clear();
        for link in links {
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

/// For each transition, the places that its formulas of enabling concern: those that its guard and
/// the weights of its arcs read, and the places of such arcs.
pub(super) fn places_in_conditions(net: &Net) -> Vec<Vec<usize>> {
    let mut places = vec![Vec::new(); net.transitions.len()];
    if !net.has_formulas() {
        return places;
    }

    let numbers: HashMap<_, usize> =
        net.transitions.iter().map(|it| it.id.as_str()).zip(0..).collect();
    let scope = checked(Scope::new(net));
    let index = |place| checked(scope.place(place));

    for (transition, own) in net.transitions.iter().zip(&mut places) {
        own.extend(transition.guard().into_iter().flat_map(places_read).map(index));
    }
    for arc in &net.arcs {
        let Some(formula) = &arc.formula else { continue };
        let concerned = places_read(formula).into_iter().chain([&arc.place]);
        places[numbers[arc.transition.as_str()]].extend(concerned.map(index));
    }
    places
}

/// What cannot fail for a net that has passed `check::net`.
pub(super) fn checked<T>(result: Checked<T>) -> T {
    result.unwrap_or_else(|_| unreachable!("the net is checked"))
}
