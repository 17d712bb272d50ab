//! Loops of completion transitions, which would run for ever at one instant.
//!
//! UML does not say how long a step takes, so the states of such a loop wait for a parameter.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::tree::StateTree;
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::uml::ILL_FORMED;
use crate::model::expr::{Expr, Type};
use crate::model::uml::{Class, Event, Guard, Machine, Opaque, TimeKind, VertexKind};
use crate::transform::uml::to_devs::interface::Interface;

/// The machine with a timer on each completion transition of a simple state in an endless loop.
pub(super) fn paced(
    class: &Class,
    machine: &Machine,
    interface: &mut Interface,
    remarks: &mut Remarks,
) -> Machine {
    let is_looping = looping_states(machine);
    let mut paced = machine.clone();
    let mut parameter = None;

    for transition in &mut paced.transitions {
        if !is_looping[transition.source] || !transition.triggers.is_empty() {
            continue;
        }

        let time = parameter.get_or_insert_with(|| {
            let doc = "How long each state in an endless loop of completion transitions lasts.";
            let default = Some(Expr::real(1.0));
            interface.add_parameter("step_time", Type::named("real"), default, Some(doc.to_owned()))
        });
        let when = Opaque::Devs(Expr::name(time.as_str()));
        transition.triggers.push(Event::Time { when, kind: TimeKind::Relative });

        let state = &machine.vertices[transition.source].name;
        let cause = "transitions with no trigger form an endless loop, so each of its states lasts \
                     for the parameter `step_time`";
        remarks.add(ILL_FORMED, cause, &format!("{}.{state}", class.name), &state.span);
    }
    paced
}

/// For each vertex, whether it is a simple state in an endless loop.
fn looping_states(machine: &Machine) -> Vec<bool> {
    let tree = StateTree::new(machine);
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    let nodes: Vec<_> = machine.vertices.iter().map(|_| graph.add_node(())).collect();
    for (vertex, &node) in nodes.iter().enumerate() {
        for next in certain_successors(machine, &tree, vertex) {
            graph.add_edge(node, nodes[next], ());
        }
    }

    let mut is_looping = vec![false; nodes.len()];
    for group in kosaraju_scc(&graph) {
        if group.len() == 1 && !graph.contains_edge(group[0], group[0]) {
            continue;
        }
        for at in group.into_iter().map(NodeIndex::index) {
            let is_simple = tree.regions_of(Some(at)).is_empty();
            is_looping[at] = machine.vertices[at].kind == VertexKind::State && is_simple;
        }
    }
    is_looping
}

/// Where the machine goes from a vertex with no event, while foreign guards are false as they are
/// by default. Here a composite state stands for its completion, and its initial pseudostates for
/// its entry.
fn certain_successors(machine: &Machine, tree: &StateTree<'_>, at: usize) -> Vec<usize> {
    let vertex = &machine.vertices[at];
    let mut taken = tree.outgoing[at].clone();
    taken.retain(|transition| transition.triggers.is_empty());

    // A `devs` guard may be what ends the loop.
    if taken.iter().any(|transition| transition.has_devs_guard()) {
        taken.clear();
    }
    taken.retain(|transition| !matches!(transition.guard, Guard::When(_)));
    if vertex.kind != VertexKind::Fork {
        taken.truncate(1);
    }

    let mut successors = Vec::new();
    for transition in taken {
        let regions = tree.regions_of(Some(transition.target));
        if regions.is_empty() {
            successors.push(transition.target);
        }
        successors
            .extend(regions.iter().filter_map(|&region| tree.find(region, VertexKind::Initial)));
    }
    if vertex.kind == VertexKind::Final {
        successors.extend(machine.regions[vertex.region].state);
    }
    successors
}
