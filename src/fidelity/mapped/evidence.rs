//! What the trials of a net have shown, and the verdict that this bears.

use super::graph::Graph;
use super::orders::Script;
use crate::fidelity::{Conclusion, Verification};
use crate::model::net::Net;

/// What a verification has covered.
pub(super) struct Evidence {
    pub result: Verification,
    is_fired: Vec<bool>,
    pub doubts: Doubts,
    /// The orders that lead to the failure, if an experiment found it.
    pub script: Option<Script>,
}

/// Why a model that has not failed is not proved.
#[derive(Default)]
pub(super) struct Doubts {
    pub unchecked: Vec<String>,
    /// Whether a law was compared by samples, and not draw for draw.
    pub is_sampled: bool,
}

impl Evidence {
    pub fn new(Graph { net, space, .. }: &Graph<'_>, unchecked: Vec<String>) -> Self {
        Self {
            result: Verification { limit: space.why_stopped(net), ..Verification::default() },
            is_fired: vec![false; net.transitions.len()],
            doubts: Doubts { unchecked, is_sampled: false },
            script: None,
        }
    }

    /// Counts a marking in which all went well.
    pub fn count(&mut self, enabled: &[usize]) {
        self.result.states += 1;
        self.result.edges += enabled.len() as u64;
        enabled.iter().for_each(|&transition| self.is_fired[transition] = true);
    }

    pub fn conclude(self, net: &Net, is_fresh: bool) -> Verification {
        let Self { mut result, is_fired, doubts, .. } = self;
        result.faithful = result.failure.is_none();
        result.complete = result.faithful && result.limit.is_none();

        let idle = net.transitions.iter().zip(&is_fired).filter(|(_, is_fired)| !**is_fired);
        let idle: Vec<_> = idle.map(|(transition, _)| transition.id.to_string()).collect();
        result.rules = net.transitions.len();
        result.rules_reached = result.rules - idle.len();
        if result.complete {
            result.unreachable = idle;
        } else if result.faithful {
            result.unreached = idle;
        }

        // Each firing was compared on the port of its transition.
        result.values += result.edges;
        result.verdict = if !result.faithful {
            Conclusion::Failed
        } else if !result.complete || !doubts.unchecked.is_empty() {
            Conclusion::Inconclusive
        } else if is_fresh && !doubts.is_sampled {
            Conclusion::Proved
        } else {
            Conclusion::Tested
        };
        Verification {
            unchecked: if result.faithful { doubts.unchecked } else { Vec::new() },
            ..result
        }
    }
}

impl Doubts {
    pub fn note(&mut self, unchecked: impl Into<String>) {
        const MOST: usize = 10;
        let unchecked = unchecked.into();
        if self.unchecked.len() < MOST && !self.unchecked.contains(&unchecked) {
            self.unchecked.push(unchecked);
        }
    }
}
