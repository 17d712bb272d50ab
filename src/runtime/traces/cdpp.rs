//! The message log of classic CD++.

use super::{Trace, TraceBuffer};
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::flatten::{INPUT_ROUTES, Route};
use crate::runtime::kernel::messages::NONE;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::{Structure, TOP};
use crate::runtime::kernel::{Kernel, Transition};
use crate::runtime::values::data::Data;

/// Seconds as `hh:mm:ss:mmm`, to the nearest millisecond. Infinity is `...`.
pub fn clock(seconds: f64) -> String {
    if !seconds.is_finite() {
        return "...".to_owned();
    }

    let millis = (seconds * 1000.0).round() as u64;
    let hours = millis / 3_600_000;
    let minutes = millis / 60_000 % 60;
    format!("{hours:02}:{minutes:02}:{:02}:{:03}", millis / 1000 % 60, millis % 1000)
}

/// The `cdpp` trace.
pub(super) struct Cdpp {
    /// Whether the top model's outputs are left out, as those of a mapped net are.
    pub hides_outputs: bool,
}

/// The lines of one step.
struct Log<'a, A: Atomic> {
    kernel: &'a Kernel<A>,
    structure: &'a Structure,
    buffer: &'a mut TraceBuffer,
}

/// A name as one word of the log, in lower case.
fn word(name: &str) -> String {
    name.to_ascii_lowercase().replace(|c: char| c.is_whitespace() || c.is_control(), "_")
}

impl<'a, A: Atomic> Log<'a, A> {
    fn new(simulation: &'a Simulation<A>, buffer: &'a mut TraceBuffer) -> Self {
        Self { kernel: simulation.kernel(), structure: simulation.kernel().structure(), buffer }
    }

    fn parent(&self, node: u32) -> u32 {
        self.structure.nodes[node as usize].parent
    }

    /// A node and the coupled models around it, from the inside.
    fn lineage(&self, node: u32) -> Vec<u32> {
        std::iter::successors(Some(node), |&node| (node != TOP).then(|| self.parent(node)))
            .collect()
    }

    /// One message: `I` initialises, `*` makes an internal event, `X` is input, `Y` output, and `D`
    /// says that a model is done.
    fn write(&mut self, kind: char, from: u32, detail: &str, to: u32) {
        let name = |node: u32| match node {
            NONE => "Root(00)".to_owned(),
            TOP => "top(01)".to_owned(),
            _ => format!("{}({:02})", word(&self.structure.name(node)), node + 1),
        };
        let time = clock(self.kernel.now());
        let from = name(from);
        let to = name(to);
        self.buffer.line(format_args!("Mensaje {kind} / {time} / {from}{detail} para {to}"));
    }

    /// An `X` to a node from its parent, or a `Y` from it to its parent.
    fn value(&mut self, kind: char, node: u32, port: Port, value: &Data) {
        let shown = match *value {
            Data::Real(value) => format!("{value:.5}"),
            Data::Int(value) => format!("{value}.00000"),
            Data::Bool(false) => "0.00000".to_owned(),
            Data::Bool(true) | Data::Unit => "1.00000".to_owned(),
            _ => value.to_string().replace(char::is_control, " "),
        };
        let detail = format!(" / {} / {shown:>12}", word(&self.structure.port_name(node, port)));

        let (from, to) =
            if kind == 'X' { (self.parent(node), node) } else { (node, self.parent(node)) };
        self.write(kind, from, &detail, to);
    }

    /// A `D` from a node to its parent, with the time until its next event.
    fn done(&mut self, node: u32) {
        let atomic = self.structure.nodes[node as usize].atomic;
        let next = if node == TOP {
            self.kernel.next_time()
        } else if atomic != NONE {
            self.kernel.deadline(atomic)
        } else {
            // Nodes are numbered depth first, so those within this one follow it.
            let within = self.structure.nodes[node as usize + 1..]
                .iter()
                .take_while(|inner| inner.parent >= node);
            let atomics = within.filter(|inner| inner.atomic != NONE);
            atomics.map(|inner| self.kernel.deadline(inner.atomic)).fold(f64::INFINITY, f64::min)
        };

        let detail = format!(" / {}", clock(next - self.kernel.now()));
        self.write('D', node, &detail, self.parent(node));
    }
}

impl<A: Atomic> Trace<A> for Cdpp {
    fn start(&mut self, simulation: &Simulation<A>, buffer: &mut TraceBuffer) {
        let mut log = Log::new(simulation, buffer);
        let nodes = 0..log.structure.nodes.len() as u32;
        for node in nodes.clone() {
            log.write('I', log.parent(node), "", node);
        }

        // A coupled model is done after all that is within it.
        let (coupled, atomic): (Vec<_>, Vec<_>) =
            nodes.partition(|&node| log.structure.nodes[node as usize].atomic == NONE);
        for node in atomic.into_iter().chain(coupled.into_iter().rev()) {
            log.done(node);
        }
    }

    /// The kernel has no coordinators, so the messages between them are made up from what it did.
    fn step(&mut self, simulation: &Simulation<A>, _: &[usize], buffer: &mut TraceBuffer) {
        let kernel = simulation.kernel();
        let structure = kernel.structure();
        let mut log = Log::new(simulation, buffer);

        // A `*` goes down from the root to each imminent atomic.
        let mut coupled = vec![TOP];
        let mut imminent = Vec::new();
        for (atomic, transition) in kernel.transitions() {
            let lineage = log.lineage(structure.node_of(atomic));
            if transition != Transition::External {
                for &node in lineage.iter().rev() {
                    log.write('*', log.parent(node), "", node);
                }
                imminent.push(lineage[0]);
            }
            coupled.extend(&lineage[1..]);
        }

        // Every value leaves its sender before any arrives.
        let mut deliveries = Vec::new();
        for sent in kernel.sent() {
            let node = structure.sender_node(sent.sender);
            let value = simulation.encode(node, sent.port, &sent.value);
            log.value(if sent.sender == NONE { 'X' } else { 'Y' }, node, sent.port, &value);

            let sender = kernel.processors.get(sent.sender as usize);
            let block = sender.map_or(INPUT_ROUTES, |processor| processor.routes);
            for route in kernel.routes.from(block, sent.port).unwrap_or_default() {
                let Route::To(atomic, port) = *route else { continue };
                if atomic != NONE || !self.hides_outputs {
                    deliveries.push((atomic, port, value.clone()));
                }
            }
        }
        for node in imminent.into_iter().filter(|&node| node != TOP) {
            log.done(node);
        }

        for (atomic, port, value) in &deliveries {
            let kind = if *atomic == NONE { 'Y' } else { 'X' };
            log.value(kind, structure.sender_node(*atomic), *port, value);
        }
        let receivers = deliveries.iter().map(|&(atomic, ..)| structure.sender_node(atomic));
        for node in receivers.filter(|&node| node != TOP) {
            log.done(node);
        }

        // Nodes are numbered depth first, so backwards each comes before its parent.
        coupled.sort_unstable();
        coupled.dedup();
        for node in coupled.into_iter().rev() {
            log.done(node);
        }
    }
}
