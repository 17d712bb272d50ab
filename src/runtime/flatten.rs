//! The hierarchy, resolved once: routes straight from atomic to atomic, and one `select` order.

use super::atomic::Port;
use super::builder::{Endpoint, MOST_LINKS, within_limit};
use super::error::Fault;
use super::mail::NONE;
use super::structure::{Structure, TOP};

/// Where a value ends up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    /// The receiver, or [`NONE`] for an output of the whole model.
    pub(super) atomic: u32,
    pub(super) port: Port,
}

/// For each port that values start from, where they end up.
#[derive(Debug)]
pub(super) struct Routes {
    /// The targets of each port's first pin, which for most ports is the only one.
    heads: Vec<Span>,
    /// The targets of the other pins, by pin number. Empty if no port has a second pin.
    tails: Vec<Span>,
    targets: Vec<Target>,
}

/// A range of [`Routes::targets`].
#[derive(Clone, Copy, Debug)]
struct Span(u32, u32);

/// The head of an array with no elements: it is no range at all.
const NO_PIN: Span = Span(1, 0);

impl Routes {
    /// Follows the couplings from each atomic's outputs and from the top model's inputs.
    ///
    /// Couplings lead up, across and then down, never from an input straight to an output, so
    /// every path ends.
    pub(super) fn new(
        structure: &Structure,
        mut edges: Vec<(u32, Endpoint)>,
    ) -> Result<Self, Fault> {
        edges.sort_unstable_by_key(|&(pin, to)| (pin, to.node, to.port));
        let pins: usize = structure.first_pins.last().map_or(0, |&pins| pins as usize);
        let mut first_edges: Vec<u32> = vec![0; pins + 1];
        edges.iter().for_each(|&(pin, _)| first_edges[pin as usize + 1] += 1);
        (0..pins).for_each(|pin| first_edges[pin + 1] += first_edges[pin]);

        let mut heads: Vec<Span> = vec![NO_PIN; structure.first_pins.len() - 1];
        let mut tails: Vec<Span> = Vec::new();
        let mut targets: Vec<Target> = Vec::with_capacity(edges.len());
        let mut pending: Vec<Endpoint> = Vec::new();
        let mut visits: usize = 0;
        for endpoint in endpoints(structure) {
            let start: u32 = targets.len() as u32;
            pending.extend(Some(endpoint).filter(|&endpoint| is_source(structure, endpoint)));
            while let Some(Endpoint { node, port }) = pending.pop() {
                let atomic: u32 = structure.nodes[node as usize].atomic;
                match structure.port_kind(node, port).is_input {
                    true if atomic != NONE => targets.push(Target { atomic, port }),
                    false if node == TOP => targets.push(Target { atomic: NONE, port }),
                    _ => {
                        let pin: usize =
                            (structure.pins(node, port.id).start + port.index) as usize;
                        let onward =
                            &edges[first_edges[pin] as usize..first_edges[pin + 1] as usize];
                        pending.extend(onward.iter().rev().map(|&(_, to)| to));
                    }
                }
                // Paths can multiply at each level and still lead nowhere, so steps count too.
                visits += 1;
                within_limit(targets.len().max(visits / 20), MOST_LINKS, "routes")?;
            }
            let span: Span = Span(start, targets.len() as u32);
            if endpoint.port.index == 0 {
                heads[structure.port_number(endpoint.node, endpoint.port.id)] = span;
            } else {
                tails.resize(pins, NO_PIN);
                tails[(structure.pins(endpoint.node, endpoint.port.id).start + endpoint.port.index)
                    as usize] = span;
            }
        }
        Ok(Self { heads, tails, targets })
    }

    /// Drops the targets that are not `wanted`.
    pub(super) fn retain(&mut self, wanted: impl Fn(&Target) -> bool) {
        let all: Vec<Target> = std::mem::take(&mut self.targets);
        for span in self.heads.iter_mut().chain(&mut self.tails) {
            if let Some(targets) = all.get(span.0 as usize..span.1 as usize) {
                let start: u32 = self.targets.len() as u32;
                self.targets.extend(targets.iter().filter(|target| wanted(target)));
                *span = Span(start, self.targets.len() as u32);
            }
        }
    }

    /// The targets of an element of the port with this number, unless it has no such element.
    #[inline]
    pub(super) fn targets(
        &self,
        structure: &Structure,
        port: usize,
        index: u32,
    ) -> Option<&[Target]> {
        let Span(start, end) = if index == 0 {
            *self.heads.get(port)?
        } else {
            let (first, end): (u32, u32) =
                (structure.first_pins[port], structure.first_pins[port + 1]);
            *self.tails.get(first as usize..end as usize)?.get(index as usize)?
        };
        self.targets.get(start as usize..end as usize)
    }
}

/// Every pin, in order.
fn endpoints(structure: &Structure) -> impl Iterator<Item = Endpoint> + '_ {
    (0..structure.nodes.len() as u32).flat_map(move |node| {
        (0..structure.kind(node).ports.len() as u32).flat_map(move |id| {
            let size: u32 = structure.pins(node, id).len() as u32;
            (0..size).map(move |index| Endpoint { node, port: Port { id, index } })
        })
    })
}

fn is_source(structure: &Structure, Endpoint { node, port }: Endpoint) -> bool {
    if structure.port_kind(node, port).is_input {
        node == TOP
    } else {
        structure.nodes[node as usize].atomic != NONE
    }
}

/// Each atomic's place in the tie-breaking order of Classic DEVS.
///
/// At every level the parts in `selected` come first, in that order, and the rest as listed.
pub(super) fn select_ranks(structure: &Structure, selected: &[u32]) -> Vec<u32> {
    let nodes: usize = structure.nodes.len();
    let mut children: Vec<Vec<u32>> = vec![Vec::new(); nodes];
    let mut placed: Vec<bool> = vec![false; nodes];
    for node in selected.iter().copied().chain(1..nodes as u32) {
        if !std::mem::replace(&mut placed[node as usize], true) {
            children[structure.nodes[node as usize].parent as usize].push(node);
        }
    }
    let mut ranks: Vec<u32> = vec![0; structure.atomics.len()];
    let mut pending: Vec<u32> = vec![TOP];
    let mut rank: u32 = 0;
    while let Some(node) = pending.pop() {
        pending.extend(children[node as usize].iter().rev());
        if let Some(slot) = ranks.get_mut(structure.nodes[node as usize].atomic as usize) {
            *slot = rank;
            rank += 1;
        }
    }
    ranks
}
