//! The kinds of trace, and what they have in common.

pub mod cadmium;
pub mod cdpp;
pub mod jsonl;
pub mod outputs;
pub mod vcd;

use std::fmt;
use std::str::FromStr;

use self::cadmium::Cadmium;
use self::cdpp::Cdpp;
use self::jsonl::Jsonl;
use self::outputs::{Outputs, Summary};
use self::vcd::Vcd;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::Transition;
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::messages::NONE;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::values::data::Data;

/// What a run prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceKind {
    /// CSV `time,port,value` of the top model's output ports.
    Outputs,
    /// For nets: the marking after each firing, for people to read.
    Markings,
    /// For nets: CSV `time,transition`, in an order that is a legal firing sequence.
    Firings,
    /// One JSON object of totals, with mean tokens and throughputs for a net.
    Summary,
    /// Every output and transition of every atomic, one JSON object a line.
    Jsonl,
    /// The same as a value change dump, for waveform viewers.
    Vcd,
    /// The same as a Cadmium v2 log.
    Cadmium,
    /// The same as a message log of classic CD++.
    Cdpp,
}

impl TraceKind {
    /// Every kind, with its name on the command line.
    pub const ALL: &'static [(&'static str, TraceKind)] = &[
        ("outputs", Self::Outputs),
        ("markings", Self::Markings),
        ("firings", Self::Firings),
        ("summary", Self::Summary),
        ("jsonl", Self::Jsonl),
        ("vcd", Self::Vcd),
        ("cadmium", Self::Cadmium),
        ("cdpp", Self::Cdpp),
    ];

    /// Whether it shows what every atomic does, and not only the top model's outputs.
    pub(crate) fn shows_atomics(self) -> bool {
        !matches!(self, Self::Outputs | Self::Markings | Self::Firings | Self::Summary)
    }
}

impl FromStr for TraceKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let names: Vec<_> = Self::ALL.iter().map(|&(name, _)| name).collect();
        Ok(Self::ALL[Data::text(name).to_variant(&names)?].1)
    }
}

/// Text on its way out.
#[derive(Debug, Default)]
pub struct TraceBuffer(pub String);

impl TraceBuffer {
    /// Adds a line.
    pub fn line(&mut self, line: impl fmt::Display) {
        // Writing to a string cannot fail.
        let _ = fmt::Write::write_fmt(&mut self.0, format_args!("{line}\n"));
    }
}

/// Watches a run and writes what it sees.
pub trait Trace<A: Atomic> {
    /// Called before the first step.
    fn start(&mut self, _simulation: &Simulation<A>, _page: &mut TraceBuffer) {}

    /// Called after each step. `fired` has the transitions of a net that fired in it.
    fn step(&mut self, _simulation: &Simulation<A>, _fired: &[usize], _page: &mut TraceBuffer) {}

    /// Called last, with the time up to which the model has been run.
    fn finish(&mut self, _simulation: &Simulation<A>, _time: f64, _page: &mut TraceBuffer) {}
}

/// What a run needs of the net behind a mapped model. It is a trait so that the code for any
/// other model can do without the traces of nets.
pub trait MappedNet: Sync {
    /// The trace of this kind, if a net has one of its own.
    fn trace<A: Atomic>(&self, kind: TraceKind) -> Option<Box<dyn Trace<A> + '_>>;

    /// The transition whose firings an output of the top model reports, if any.
    fn transition_of(&self, port: Port) -> Option<usize>;
}

/// The type of the net that a model has not.
pub enum NoNet {}

impl MappedNet for NoNet {
    fn trace<A: Atomic>(&self, _: TraceKind) -> Option<Box<dyn Trace<A> + '_>> {
        match *self {}
    }

    fn transition_of(&self, _: Port) -> Option<usize> {
        match *self {}
    }
}

/// The trace of this kind, or the default one. `net` is given for a mapped net.
pub fn choose<A: Atomic>(
    kind: Option<TraceKind>,
    net: Option<&impl MappedNet>,
) -> Result<Box<dyn Trace<A> + '_>, Error> {
    let kind = kind.unwrap_or(if net.is_some() { TraceKind::Markings } else { TraceKind::Outputs });
    if let Some(trace) = net.and_then(|net| net.trace(kind)) {
        return Ok(trace);
    }

    Ok(match kind {
        TraceKind::Outputs => Box::new(Outputs),
        TraceKind::Summary => Box::new(Summary),
        TraceKind::Jsonl => Box::new(Jsonl),
        TraceKind::Vcd => Box::new(Vcd::default()),
        TraceKind::Cadmium => Box::new(Cadmium),
        TraceKind::Cdpp => Box::new(Cdpp { hides_outputs: net.is_some() }),
        TraceKind::Markings | TraceKind::Firings => {
            let message = "the markings and firings traces are for Petri nets";
            return Err(Error::new(ErrorKind::Usage, message).help("use --trace outputs"));
        }
    })
}

/// What one atomic did in a step.
struct Activity {
    atomic: u32,
    outputs: Vec<(Port, Data)>,
    transition: Transition,
}

/// What each active atomic did in the latest step, in listing order.
fn activities<A: Atomic>(simulation: &Simulation<A>) -> Vec<Activity> {
    let kernel = simulation.kernel();

    // The values are in listing order too, so one pass pairs them with their senders.
    let mut values = kernel.sent().iter().filter(|sent| sent.sender != NONE).peekable();
    let activity = |(atomic, transition)| {
        let node = kernel.structure().node_of(atomic);
        let mut outputs = Vec::new();
        while let Some(sent) = values.next_if(|sent| sent.sender == atomic) {
            outputs.push((sent.port, simulation.encode(node, sent.port, &sent.value)));
        }
        Activity { atomic, outputs, transition }
    };
    kernel.transitions().into_iter().map(activity).collect()
}
