//! The markings in which a translation is tried.

use super::harness::Misbehaviour;
use crate::analysis::{Firing, FiringRule, GspnRule, Limits, StateSpace, explore, explore_gspn};
use crate::model::net::{Count, Net, Priority};

/// The markings of a net.
pub(super) struct Graph<'a> {
    pub net: &'a Net,
    pub rule: FiringRule,
    pub space: StateSpace,
}

impl<'a> Graph<'a> {
    pub fn new(net: &'a Net, max_states: usize) -> Self {
        let limits = Limits { states: max_states, ..Limits::default() };
        let mut space = explore(net, limits);

        // Time may keep a GSPN to fewer markings, and then those are all that it has.
        if space.stop.is_some()
            && let Some(rule) = GspnRule::of(net).filter(|rule| !rule.is_trivial())
            && (net.policy.priority == Priority::Global || !net.global_priority_matters())
        {
            let timed = explore_gspn(net, &rule, limits);
            space = if timed.stop.is_none() { timed } else { space };
        }
        Self { net, rule: FiringRule::new(net), space }
    }

    /// The transitions that a marking enables. There is no answer if a firing would overflow a count
    /// or a formula has no value; the search has reported that as a limit.
    pub fn enabled(&self, marking: &[Count]) -> Option<Vec<usize>> {
        let mut enabled = Vec::new();
        let mut buffer = Vec::new();
        for transition in 0..self.net.transitions.len() {
            match self.rule.changes(transition, |place| marking[place], &mut buffer) {
                Firing::Disabled => {}
                Firing::Gives(_) => enabled.push(transition),
                Firing::Overflows { .. } | Firing::Undefined(_) => return None,
            }
        }
        Some(enabled)
    }

    /// A misbehaviour, with its marking and a way there.
    pub fn locate(&self, state: usize, cause: &str) -> Misbehaviour {
        let route = match ids(self.net, &self.space.path_to(state)).as_str() {
            "" => "the initial one".to_owned(),
            path => format!("reached by {path}"),
        };
        let marked = self.net.places.iter().zip(self.space.marking(state)).filter(|it| it.1 > 0);
        let counts: Vec<_> =
            marked.map(|(place, tokens)| format!("{}: {tokens}", place.id)).collect();
        format!("in the marking {{{}}} ({route}): {cause}", counts.join(", "))
    }
}

pub(super) fn ids(net: &Net, transitions: &[usize]) -> String {
    let quoted = |&at: &usize| format!("`{}`", net.transitions[at].id);
    transitions.iter().map(quoted).collect::<Vec<_>>().join(", ")
}
