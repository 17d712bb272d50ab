//! Breadth-first search of the reachability graph. Edges are counted, not kept.

use super::store::MarkingStore;
use super::unbounded::Monotony;
use super::{Firing, FiringRule, GspnRule};
use crate::model::net::{Count, Link, Net};

/// With this many markings found, a search first looks for a proof that it cannot end.
const FIRST_LOOK: usize = 100_000;

/// Where a search gives up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    /// The most markings. The initial one is always kept.
    pub states: usize,
    /// The most memory for them.
    pub bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { states: 10_000_000, bytes: 600_000_000 }
    }
}

/// Why a search ended before it had seen every marking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    States,
    Memory,
    /// The search could never end: see [`StateSpace::unbounded`].
    Unbounded,
    /// A reachable marking has more tokens in `place` than a [`Count`] can hold.
    Overflow {
        place: usize,
    },
    /// A formula has no value in a reachable marking: see [`StateSpace::undefined`].
    Undefined,
}

/// The markings that a search found. If it was stopped, each figure is a lower bound.
pub(crate) struct StateSpace {
    /// One for each marking and transition enabled in it.
    pub edges: u64,
    /// The number of markings that enable nothing.
    pub dead: usize,
    /// The transitions of a shortest firing sequence to such a marking.
    pub path_to_dead: Option<Vec<usize>>,
    pub stop: Option<Stop>,
    /// After a stop, a place that is proven to grow without bound, if one was found.
    pub unbounded: Option<usize>,
    /// The marking in which a formula has no value, and why.
    pub(super) undefined: Option<(usize, String)>,
    /// In the search of a GSPN, the markings that enable an immediate.
    pub vanishing: usize,
    store: MarkingStore,
    /// For each marking but the first, the marking and the transition that led to it.
    origins: Vec<(u32, u32)>,
}

impl StateSpace {
    pub fn states(&self) -> usize {
        self.store.len()
    }

    /// The tokens of each place in one marking. Marking 0 is the initial one.
    pub fn marking(&self, state: usize) -> Vec<Count> {
        self.store.marking(state)
    }

    /// Every marking found with its number, nearest to the initial one first.
    pub fn markings(&self) -> impl Iterator<Item = (usize, Vec<Count>)> {
        (0..self.states()).map(|state| (state, self.marking(state)))
    }

    /// The transitions of a shortest firing sequence to a marking.
    pub fn path_to(&self, state: usize) -> Vec<usize> {
        let mut path: Vec<_> = self.steps_back(state).map(|(_, transition)| transition).collect();
        path.reverse();
        path
    }

    /// The last step of that sequence, for any marking but the first: the marking before it, and
    /// the transition.
    pub fn origin(&self, state: usize) -> (usize, usize) {
        let (before, transition) = self.origins[state - 1];
        (before as usize, transition as usize)
    }

    /// That sequence from its end: each transition with the marking that it fired in.
    pub(super) fn steps_back(&self, state: usize) -> impl Iterator<Item = (usize, usize)> {
        let origin = |state: usize| (state > 0).then(|| self.origin(state));
        std::iter::successors(origin(state), move |&(before, _)| origin(before))
    }

    fn search(
        &mut self,
        rule: &FiringRule,
        gspn: Option<&GspnRule>,
        monotony: &Monotony,
    ) -> Result<(), Stop> {
        let (waiting, always) = by_needed_place(rule);
        let mut candidates = Vec::new();
        let mut buffer = Vec::new();

        // Markings are numbered as they are found, so the store is also the queue.
        let mut state = 0;
        let mut next_look = FIRST_LOOK;
        while state < self.store.len() {
            if self.store.len() >= next_look {
                next_look *= 4;
                if monotony.unbounded_place(self).is_some() {
                    return Err(Stop::Unbounded);
                }
            }

            candidates.clone_from(&always);
            for place in self.store.marked(state) {
                candidates.extend(&waiting[place]);
            }
            if let Some(gspn) = gspn {
                let marking = self.marking(state);
                candidates.retain(|&it| rule.fire(it, &marking) != Firing::Disabled);
                self.vanishing += usize::from(candidates.iter().any(|&it| gspn.is_immediate(it)));
                candidates = gspn
                    .next(&candidates, &marking)
                    .map_err(|fault| self.stop_undefined(state, fault.at(None).message))?;
            }

            let edges_before = self.edges;
            for &transition in &candidates {
                let tokens = |place| self.store.tokens(state, place);
                match rule.changes(transition, tokens, &mut buffer) {
                    Firing::Disabled => continue,
                    Firing::Overflows { place } => return Err(Stop::Overflow { place }),
                    Firing::Undefined(cause) => return Err(self.stop_undefined(state, cause)),
                    // An edge from the marking to itself.
                    Firing::Gives([]) => {}
                    Firing::Gives(changes) => {
                        if self.store.insert(state, changes)? {
                            self.origins.push((state as u32, transition as u32));
                        }
                    }
                }
                self.edges += 1;
            }

            if self.edges == edges_before {
                self.dead += 1;
                if self.path_to_dead.is_none() {
                    self.path_to_dead = Some(self.path_to(state));
                }
            }
            state += 1;
        }
        Ok(())
    }

    fn stop_undefined(&mut self, state: usize, cause: String) -> Stop {
        self.undefined = Some((state, cause));
        Stop::Undefined
    }
}

/// Finds the markings of a checked and bound net. Delays and priorities are ignored.
pub(crate) fn explore(net: &Net, limits: Limits) -> StateSpace {
    explore_under(net, None, limits)
}

/// Finds the markings that a GSPN can reach in time.
pub(crate) fn explore_gspn(net: &Net, gspn: &GspnRule, limits: Limits) -> StateSpace {
    explore_under(net, Some(gspn).filter(|gspn| !gspn.is_trivial()), limits)
}

fn explore_under(net: &Net, gspn: Option<&GspnRule>, limits: Limits) -> StateSpace {
    let rule = FiringRule::new(net);
    let initial: Vec<_> = net.places.iter().map(|place| place.tokens).collect();
    let mut space = StateSpace {
        edges: 0,
        dead: 0,
        path_to_dead: None,
        stop: None,
        unbounded: None,
        undefined: None,
        vanishing: 0,
        store: MarkingStore::new(&initial, limits),
        origins: Vec::new(),
    };

    let monotony = Monotony::of(net, &rule, gspn);
    space.stop = space.search(&rule, gspn, &monotony).err();
    let is_cut = space.stop.is_some_and(|stop| stop != Stop::Undefined);
    space.unbounded = is_cut.then(|| monotony.unbounded_place(&space)).flatten();
    space
}

/// Files each transition under one place that it needs a token from, so that a marking tries few
/// transitions. Those that need none are listed apart.
fn by_needed_place(rule: &FiringRule) -> (Vec<Vec<usize>>, Vec<usize>) {
    fn needed(links: &[Link]) -> impl Iterator<Item = usize> {
        links.iter().filter(|link| link.take.max(link.read) > 0).map(|link| link.place)
    }

    let mut demand = vec![0_usize; rule.capacities.len()];
    for place in rule.links.iter().flat_map(|links| needed(links)) {
        demand[place] += 1;
    }

    // Of its places, a transition waits at the one that the fewest others need.
    let mut waiting = vec![Vec::new(); demand.len()];
    let mut always = Vec::new();
    for (transition, links) in rule.links.iter().enumerate() {
        match needed(links).min_by_key(|&place| demand[place]) {
            Some(place) => waiting[place].push(transition),
            None => always.push(transition),
        }
    }
    (waiting, always)
}
