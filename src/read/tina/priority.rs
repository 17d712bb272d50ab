//! From TINA's partial order on transitions to numbered priorities.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::net::BAD_TIMING;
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

    /// Gives each transition the length of the longest chain below it.
    pub fn rank(&self, transitions: &mut OrderedMap<String, Transition>) -> Result<(), Diagnostic> {
        // Edges rise through a node for each declaration, which keeps their number linear.
        let mut graph = DiGraph::new();
        let nodes: Vec<_> = transitions.iter().map(|_| graph.add_node(0)).collect();
        let node = |name: &Name| {
            transitions.get_index_of(name.as_str()).map(|at| nodes[at]).ok_or_else(|| {
                Diagnostic::new(BAD_TIMING, format!("the net has no transition `{name}` to rank"))
                    .at(&name.span)
                    .suggest(name.as_str(), transitions.keys().map(String::as_str))
            })
        };

        for [lower, higher] in &self.declarations {
            let between = graph.add_node(0);
            for name in lower {
                graph.add_edge(node(name)?, between, 0);
            }
            for name in higher {
                graph.add_edge(between, node(name)?, 1);
            }
        }

        let rising = toposort(&graph, None).map_err(|cycle| {
            let at = cycle.node_id().index();
            let near = match at.checked_sub(nodes.len()) {
                Some(declaration) => &self.declarations[declaration][0][0],
                None => &transitions[at].id,
            };
            Diagnostic::new(BAD_TIMING, "the priorities form a cycle").at(&near.span)
        })?;

        // A node's weight is its rank, and an edge's is how much higher its end must rank.
        for below in rising {
            let mut edges = graph.neighbors(below).detach();
            while let Some((edge, above)) = edges.next(&graph) {
                graph[above] = graph[above].max(graph[below] + graph[edge]);
            }
        }

        for (transition, node) in transitions.values_mut().zip(nodes) {
            transition.priority = graph[node];
        }
        Ok(())
    }
}
