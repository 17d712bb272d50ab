//! TINA's partial order on transitions.

use indexmap::IndexSet;
use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::net::BAD_TIMING;
use crate::diagnostic::{Diagnostic, Limit};
use crate::model::Name;
use crate::model::net::Transition;
use crate::model::unique::OrderedMap;

/// For each `pr` declaration, its lower and its higher transitions.
#[derive(Default)]
pub(super) struct PriorityOrder {
    declarations: Vec<[Vec<Name>; 2]>,
}

impl PriorityOrder {
    pub fn add(&mut self, lower_and_higher: [Vec<Name>; 2]) {
        self.declarations.push(lower_and_higher);
    }

    /// Each higher transition with each lower one that is declared, if there are no more than `most`.
    pub fn pairs(
        &self,
        transitions: &OrderedMap<String, Transition>,
        most: usize,
    ) -> Result<Vec<(Name, Name)>, Diagnostic> {
        self.check(transitions)?;

        let mut pairs = IndexSet::new();
        let mut count = 0_usize;
        for [lower, higher] in &self.declarations {
            count = count.saturating_add(lower.len().saturating_mul(higher.len()));
            if count > most {
                let message = format!("the priorities rank more than {most} pairs of transitions");
                return Err(Diagnostic::new(LIMIT, message)
                    .at(&lower[0].span)
                    .help(Limit::Unfolding.hint()));
            }
            pairs.extend(higher.iter().flat_map(|higher| lower.iter().map(move |it| (higher, it))));
        }
        Ok(pairs.into_iter().map(|(higher, lower)| (higher.clone(), lower.clone())).collect())
    }

    /// Refuses an unknown transition, and a cycle.
    fn check(&self, transitions: &OrderedMap<String, Transition>) -> Result<(), Diagnostic> {
        // Edges rise through a node for each declaration, which keeps their number linear.
        let mut graph = DiGraph::new();
        let nodes: Vec<_> = transitions.iter().map(|_| graph.add_node(())).collect();
        let node = |name: &Name| {
            transitions.get_index_of(name.as_str()).map(|at| nodes[at]).ok_or_else(|| {
                Diagnostic::new(BAD_TIMING, format!("the net has no transition `{name}` to rank"))
                    .at(&name.span)
                    .suggest(name.as_str(), transitions.keys().map(String::as_str))
            })
        };

        for [lower, higher] in &self.declarations {
            let between = graph.add_node(());
            for name in lower {
                graph.add_edge(node(name)?, between, ());
            }
            for name in higher {
                graph.add_edge(between, node(name)?, ());
            }
        }

        toposort(&graph, None).map(drop).map_err(|cycle| {
            let at = cycle.node_id().index();
            let near = match at.checked_sub(nodes.len()) {
                Some(declaration) => &self.declarations[declaration][0][0],
                None => &transitions[at].id,
            };
            Diagnostic::new(BAD_TIMING, "the priorities form a cycle").at(&near.span)
        })
    }
}
