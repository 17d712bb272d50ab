//! Pseudostates whose kind the producer left out, though they cannot be initial ones.

use std::collections::HashMap;

use crate::model::uml::{Guard, Machine, VertexKind};

/// Gives each of the `unmarked` vertices the kind that its place and its transitions show. Gives
/// those that it changed. A connection point starts as an entry point.
pub(super) fn settle(machine: &mut Machine, unmarked: &[usize]) -> Vec<usize> {
    let outgoing = machine.outgoing();
    let mut sources = vec![Vec::new(); machine.vertices.len()];
    machine
        .transitions
        .iter()
        .for_each(|transition| sources[transition.target].push(transition.source));
    let mut initials = HashMap::new();
    for vertex in machine.vertices.iter().filter(|vertex| vertex.kind == VertexKind::Initial) {
        *initials.entry(vertex.region).or_default() += 1;
    }
    let region = |vertex: usize| machine.vertices[vertex].region;
    let owner = |vertex: &usize| machine.regions[region(*vertex)].state;
    let are_apart = |vertices: &[usize]| {
        vertices.len() > 1 && vertices.windows(2).all(|pair| region(pair[0]) != region(pair[1]))
    };
    let kind = |&at: &usize| {
        let targets: Vec<usize> = outgoing[at].iter().map(|transition| transition.target).collect();
        let border_of = machine.vertices[at].border_of;
        let is_inside = |target: &usize| {
            border_of.is_none_or(|state| {
                std::iter::successors(owner(target), owner).any(|outer| outer == state)
            })
        };
        Some((
            at,
            match machine.vertices[at].kind {
                VertexKind::EntryPoint if targets.iter().any(is_inside) => VertexKind::EntryPoint,
                VertexKind::EntryPoint => VertexKind::ExitPoint,
                _ if sources[at].is_empty() || initials.get(&region(at)) == Some(&1) => {
                    return None;
                }
                _ if are_apart(&targets)
                    && outgoing[at].iter().all(|way| way.guard == Guard::Always) =>
                {
                    VertexKind::Fork
                }
                _ if are_apart(&sources[at])
                    && sources[at]
                        .iter()
                        .all(|source| machine.vertices[*source].kind.is_state()) =>
                {
                    VertexKind::Join
                }
                _ => VertexKind::Junction,
            },
        ))
    };
    let settled: Vec<(usize, VertexKind)> = unmarked.iter().filter_map(kind).collect();
    settled.iter().for_each(|(at, kind)| machine.vertices[*at].kind = *kind);
    settled.into_iter().map(|(at, _)| at).collect()
}
