//! Pseudostates whose kind the producer left out, though they cannot be initial ones.

use std::collections::HashMap;

use crate::model::uml::{Guard, Machine, VertexKind};

/// Gives each of the `unmarked` vertices the kind that its place and its transitions show. Gives
/// those that it changed. A connection point starts as an entry point.
pub(super) fn settle(machine: &mut Machine, unmarked: &[usize]) -> Vec<usize> {
    let outgoing = machine.outgoing();
    let mut sources = vec![Vec::new(); machine.vertices.len()];
    for transition in &machine.transitions {
        sources[transition.target].push(transition.source);
    }

    let mut initials_by_region = HashMap::new();
    for vertex in machine.vertices.iter().filter(|vertex| vertex.kind == VertexKind::Initial) {
        *initials_by_region.entry(vertex.region).or_default() += 1;
    }

    // All kinds are worked out before any changes, so that their order does not matter.
    let mut settled = Vec::new();
    for &at in unmarked {
        let vertex = &machine.vertices[at];
        let targets: Vec<_> = outgoing[at].iter().map(|transition| transition.target).collect();
        let is_unguarded = outgoing[at].iter().all(|transition| transition.guard == Guard::Always);
        let follows_states = sources[at].iter().all(|&at| machine.vertices[at].kind.is_state());

        let kind = if vertex.kind == VertexKind::EntryPoint {
            let leads_in =
                targets.iter().any(|&target| is_inside(machine, target, vertex.border_of));
            if leads_in { VertexKind::EntryPoint } else { VertexKind::ExitPoint }
        } else if sources[at].is_empty() || initials_by_region.get(&vertex.region) == Some(&1) {
            // It can be the initial one, which is what UML takes a missing kind for.
            continue;
        } else if is_unguarded && are_apart(machine, &targets) {
            VertexKind::Fork
        } else if follows_states && are_apart(machine, &sources[at]) {
            VertexKind::Join
        } else {
            VertexKind::Junction
        };
        settled.push((at, kind));
    }

    for &(at, kind) in &settled {
        machine.vertices[at].kind = kind;
    }
    settled.into_iter().map(|(at, _)| at).collect()
}

/// Whether `vertex` lies within `state` at any depth. No state stands for the whole machine.
fn is_inside(machine: &Machine, vertex: usize, state: Option<usize>) -> bool {
    let owner = |&vertex: &usize| machine.regions[machine.vertices[vertex].region].state;
    state.is_none_or(|state| {
        std::iter::successors(owner(&vertex), owner).any(|outer| outer == state)
    })
}

/// Whether there are several vertices, each in another region than the one before it.
fn are_apart(machine: &Machine, vertices: &[usize]) -> bool {
    let region = |vertex: usize| machine.vertices[vertex].region;
    vertices.len() > 1 && vertices.windows(2).all(|pair| region(pair[0]) != region(pair[1]))
}
