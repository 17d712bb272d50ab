//! The hierarchy, resolved once: routes straight from atomic to atomic, and one `select` order.

use super::atomic::Port;
use super::builder::{Endpoint, MOST_LINKS, within_limit};
use super::messages::NONE;
use super::structure::{Structure, TOP};
use crate::runtime::error::Fault;

/// A cell of the routing table.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Route {
    Nowhere,
    /// To a port of an atomic, or with [`NONE`] to an output of the whole model.
    To(u32, Port),
    /// To each of the cells in this range.
    Fork(u32, u32),
    /// A port array, with a cell for each element in this range.
    Array(u32, u32),
}

/// For each port that values start from, where they end up.
///
/// A sender's routes are one block of cells: one for each of its ports, and after them whatever
/// those refer to. Most ports have one target, which is then found with a single load.
#[derive(Debug)]
pub(crate) struct Routes(Vec<Route>);

/// The first cell of the top model's block, which has the routes of its inputs.
pub(crate) const INPUT_ROUTES: u32 = 0;

impl Routes {
    /// The table, and the first cell of each atomic's block.
    pub(super) fn new(
        structure: &Structure,
        edges: Vec<(u32, Endpoint)>,
    ) -> Result<(Self, Vec<u32>), Fault> {
        let mut tracer = Tracer::new(structure, edges);
        tracer.block(TOP, true)?;
        let blocks = structure.atomics.iter().map(|&node| tracer.block(node, false));
        let blocks = blocks.collect::<Result<_, _>>()?;
        Ok((Self(tracer.cells), blocks))
    }

    /// Drops the routes to the atomics that are not `wanted`.
    pub(crate) fn retain(&mut self, wanted: impl Fn(u32) -> bool) {
        for route in &mut self.0 {
            if matches!(*route, Route::To(atomic, _) if atomic != NONE && !wanted(atomic)) {
                *route = Route::Nowhere;
            }
        }
    }

    /// The routes from a port of the sender with this block, unless it has no such port.
    #[inline(always)]
    pub(crate) fn from(&self, block: u32, port: Port) -> Option<&[Route]> {
        let mut cell = self.0.get((block + port.id) as usize)?;
        if let Route::Array(start, end) = *cell {
            cell = self.0.get(start as usize..end as usize)?.get(port.index as usize)?;
        }
        match *cell {
            Route::Fork(start, end) => self.0.get(start as usize..end as usize),
            _ => Some(std::slice::from_ref(cell)),
        }
    }
}

/// Follows couplings. They lead up, across and then down, never from an input straight to an
/// output, so every path ends.
struct Tracer<'a> {
    structure: &'a Structure,
    /// By pin.
    edges: Vec<(u32, Endpoint)>,
    /// Where each pin's edges start, and last the number of edges.
    first_edges: Vec<u32>,
    pending: Vec<Endpoint>,
    visits: usize,
    cells: Vec<Route>,
}

impl<'a> Tracer<'a> {
    fn new(structure: &'a Structure, mut edges: Vec<(u32, Endpoint)>) -> Self {
        edges.sort_unstable_by_key(|&(pin, to)| (pin, to.node, to.port));

        // Each pin's edges are counted, and the running sums are where they start.
        let pins = structure.first_pins.last().map_or(0, |&pins| pins as usize);
        let mut first_edges = vec![0; pins + 1];
        for &(pin, _) in &edges {
            first_edges[pin as usize + 1] += 1;
        }
        for pin in 0..pins {
            first_edges[pin + 1] += first_edges[pin];
        }

        Self { structure, edges, first_edges, pending: Vec::new(), visits: 0, cells: Vec::new() }
    }

    /// Adds the block of a node's inputs, or of its outputs.
    fn block(&mut self, node: u32, inputs: bool) -> Result<u32, Fault> {
        let ports = &self.structure.model_type(node).ports;
        let block = self.reserve(ports.len());

        for (id, spec) in (0..).zip(ports).filter(|(_, spec)| spec.is_input == inputs) {
            let size = self.structure.pins(node, id).len() as u32;
            let mut first = block + id;
            if spec.is_array {
                first = self.reserve(size as usize);
                self.cells[(block + id) as usize] = Route::Array(first, first + size);
            }

            for index in 0..size {
                self.cells[(first + index) as usize] =
                    self.follow(Endpoint { node, port: Port { id, index } })?;
            }
        }
        Ok(block)
    }

    fn reserve(&mut self, cells: usize) -> u32 {
        let start = self.cells.len();
        self.cells.resize(start + cells, Route::Nowhere);
        start as u32
    }

    /// The route to every port that a value from `source` reaches.
    fn follow(&mut self, source: Endpoint) -> Result<Route, Fault> {
        let start = self.cells.len();

        self.pending.push(source);
        while let Some(Endpoint { node, port }) = self.pending.pop() {
            let atomic = self.structure.nodes[node as usize].atomic;
            match self.structure.port_spec(node, port).is_input {
                true if atomic != NONE => self.cells.push(Route::To(atomic, port)),
                false if node == TOP => self.cells.push(Route::To(NONE, port)),
                _ => {
                    let pin = (self.structure.pins(node, port.id).start + port.index) as usize;
                    let onward = self.first_edges[pin] as usize..self.first_edges[pin + 1] as usize;
                    self.pending.extend(self.edges[onward].iter().rev().map(|&(_, to)| to));
                }
            }

            // Paths can multiply at each level and still lead nowhere, so steps count too.
            self.visits += 1;
            within_limit(self.cells.len().max(self.visits / 20), MOST_LINKS, "routes")?;
        }

        Ok(match self.cells.len() - start {
            0 => Route::Nowhere,
            // A lone target moves into the port's own cell.
            1 => self.cells.swap_remove(start),
            _ => Route::Fork(start as u32, self.cells.len() as u32),
        })
    }
}

/// Each atomic's place in the tie-breaking order of Classic DEVS.
///
/// At every level the parts in `selected` come first, in that order, and the rest as listed.
pub(super) fn select_ranks(structure: &Structure, selected: &[u32]) -> Vec<u32> {
    let nodes = structure.nodes.len();
    let mut children = vec![Vec::new(); nodes];
    let mut placed = vec![false; nodes];
    for node in selected.iter().copied().chain(1..nodes as u32) {
        if !std::mem::replace(&mut placed[node as usize], true) {
            children[structure.nodes[node as usize].parent as usize].push(node);
        }
    }

    // The ranks are the order of a depth-first walk. A coupled model, at `NONE`, gets none.
    let mut ranks = vec![0; structure.atomics.len()];
    let mut pending = vec![TOP];
    let mut rank = 0;
    while let Some(node) = pending.pop() {
        pending.extend(children[node as usize].iter().rev());
        if let Some(own) = ranks.get_mut(structure.nodes[node as usize].atomic as usize) {
            *own = rank;
            rank += 1;
        }
    }
    ranks
}
