//! Loops of completion transitions, which would run for ever at one instant.
//!
//! UML does not say how long a step takes, so the states of such a loop wait for a parameter.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::tree::Tree;
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::uml::ILL_FORMED;
use crate::model::expr::{Expr, Type};
use crate::model::uml::{Class, Event, Guard, Machine, Opaque, Transition, VertexKind};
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
    for transition in
        paced.transitions.iter_mut().filter(|way| is_looping[way.source] && way.triggers.is_empty())
    {
        let doc = "How long each state in an endless loop of completion transitions lasts.";
        let time = parameter.get_or_insert_with(|| {
            interface.add_parameter(
                "step_time",
                Type::named("real"),
                Some(Expr::real(1.0)),
                Some(doc.to_owned()),
            )
        });
        transition
            .triggers
            .push(Event::Time { when: Opaque::Devs(Expr::name(time.as_str())), is_relative: true });
        let state = &machine.vertices[transition.source].name;
        let cause = "transitions with no trigger form an endless loop, so each of its states lasts for the parameter `step_time`";
        remarks.add(ILL_FORMED, cause, &format!("{}.{state}", class.name), &state.span);
    }
    paced
}

fn looping_states(machine: &Machine) -> Vec<bool> {
    let tree = Tree::new(machine);
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    let nodes: Vec<NodeIndex> = machine.vertices.iter().map(|_| graph.add_node(())).collect();
    // Arriving at a composite state leads to its initial pseudostates; its own node is its completion.
    let arrivals = |vertex: usize| {
        let regions = tree.regions_of(Some(vertex));
        if regions.is_empty() {
            vec![vertex]
        } else {
            regions
                .into_iter()
                .filter_map(|region| tree.find(region, VertexKind::Initial))
                .collect()
        }
    };
    for (at, vertex) in machine.vertices.iter().enumerate() {
        let mut ways: Vec<&Transition> =
            tree.outgoing[at].iter().copied().filter(|way| way.triggers.is_empty()).collect();
        let can_stop = ways.iter().any(|way| matches!(way.guard, Guard::When(Opaque::Devs(_))));
        ways.retain(|way| !can_stop && !matches!(way.guard, Guard::When(_)));
        ways.truncate(if vertex.kind == VertexKind::Fork { ways.len() } else { 1 });
        let completed =
            machine.regions[vertex.region].state.filter(|_| vertex.kind == VertexKind::Final);
        let next = ways.into_iter().flat_map(|way| arrivals(way.target)).chain(completed);
        graph.extend_with_edges(next.map(|next| (nodes[at], nodes[next])));
    }
    let mut is_looping = vec![false; nodes.len()];
    let loops = kosaraju_scc(&graph)
        .into_iter()
        .filter(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]));
    for at in loops.flatten().map(NodeIndex::index) {
        is_looping[at] =
            machine.vertices[at].kind == VertexKind::State && tree.regions_of(Some(at)).is_empty();
    }
    is_looping
}
