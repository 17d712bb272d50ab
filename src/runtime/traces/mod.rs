//! The kinds of trace, and those that suit any model.

pub mod cdpp;
pub mod vcd;

use std::fmt;
use std::str::FromStr;

use self::cdpp::Cdpp;
use self::vcd::Vcd;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::messages::{NONE, Sent};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::kernel::{Kernel, Transition};
use crate::runtime::nets::traces::{Firings, Markings, NetSummary};
use crate::runtime::nets::view::NetView;
use crate::runtime::values::csv;
use crate::runtime::values::data::{Data, Real};
use crate::runtime::values::json::Json;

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
        let names: Vec<&str> = Self::ALL.iter().map(|&(name, _)| name).collect();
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

/// The trace of this kind, or the default one. `net` is given for a mapped net.
pub fn choose<'a, A: Atomic>(
    kind: Option<TraceKind>,
    net: Option<&'a NetView>,
) -> Result<Box<dyn Trace<A> + 'a>, Error> {
    Ok(match (kind, net) {
        (Some(TraceKind::Outputs), _) | (None, None) => Box::new(Outputs),
        (Some(TraceKind::Markings) | None, Some(net)) => Box::new(Markings::new(net)),
        (Some(TraceKind::Firings), Some(net)) => Box::new(Firings(net)),
        (Some(TraceKind::Summary), Some(net)) => Box::new(NetSummary::new(net)),
        (Some(TraceKind::Summary), None) => Box::new(Summary),
        (Some(TraceKind::Jsonl), _) => Box::new(Jsonl),
        (Some(TraceKind::Vcd), _) => Box::new(Vcd::default()),
        (Some(TraceKind::Cadmium), _) => Box::new(Cadmium),
        (Some(TraceKind::Cdpp), _) => Box::new(Cdpp { hides_outputs: net.is_some() }),
        (Some(TraceKind::Markings | TraceKind::Firings), None) => {
            let message = "the markings and firings traces are for Petri nets";
            return Err(Error::new(ErrorKind::Usage, message).help("use --trace outputs"));
        }
    })
}

/// What one atomic did in a step.
#[derive(Debug)]
pub struct Activity {
    /// Its number among the atomics.
    pub atomic: u32,
    /// What it sent.
    pub outputs: Vec<(Port, Data)>,
    /// The function that it applied.
    pub transition: Transition,
}

/// What each active atomic did in the latest step, in listing order.
pub fn activities<A: Atomic>(simulation: &Simulation<A>) -> Vec<Activity> {
    let kernel = simulation.kernel();
    let mut sent = kernel.sent().iter().filter(|sent| sent.sender != NONE).peekable();
    let activity = |(atomic, transition): (u32, Transition)| {
        let node = kernel.structure().node_of(atomic);
        let outputs: Vec<(Port, Data)> =
            std::iter::from_fn(|| sent.next_if(|sent| sent.sender == atomic))
                .map(|Sent { port, value, .. }| (*port, simulation.encode(node, *port, value)))
                .collect();
        Activity { atomic, outputs, transition }
    };
    kernel.transitions().into_iter().map(activity).collect()
}

/// [`TraceKind::Outputs`].
#[derive(Debug)]
pub struct Outputs;

impl<A: Atomic> Trace<A> for Outputs {
    fn start(&mut self, _: &Simulation<A>, buffer: &mut TraceBuffer) {
        buffer.line("time,port,value");
    }

    fn step(&mut self, simulation: &Simulation<A>, _: &[usize], buffer: &mut TraceBuffer) {
        let kernel = simulation.kernel();
        for (port, message) in kernel.outputs() {
            let name = kernel.structure().port_name(TOP, port);
            let value = csv::value(&simulation.encode(TOP, port, message), ',');
            buffer.line(format_args!("{},{},{value}", Real(kernel.now()), csv::text(&name, ',')));
        }
    }
}

/// [`TraceKind::Summary`] of a model that is not a net.
#[derive(Debug)]
pub struct Summary;

/// The fields that every summary starts with.
pub fn totals<A: Atomic>(kernel: &Kernel<A>, time: f64) -> Vec<(&'static str, Data)> {
    vec![
        ("time", Data::Real(time)),
        ("internal", Data::Int(kernel.counts().internal as i64)),
        ("external", Data::Int(kernel.counts().external as i64)),
    ]
}

impl<A: Atomic> Trace<A> for Summary {
    fn finish(&mut self, simulation: &Simulation<A>, time: f64, buffer: &mut TraceBuffer) {
        buffer.line(Data::record(totals(simulation.kernel(), time)));
    }
}

/// [`TraceKind::Jsonl`].
#[derive(Debug)]
pub struct Jsonl;

impl Jsonl {
    fn write<A: Atomic>(
        kernel: &Kernel<A>,
        atomic: u32,
        event: &str,
        rest: [(&str, Data); 2],
        buffer: &mut TraceBuffer,
    ) {
        let model = kernel.structure().path(kernel.structure().node_of(atomic));
        let head = [
            ("time", Data::Real(kernel.now())),
            ("model", Data::Text(model)),
            ("event", Data::text(event)),
        ];
        buffer.line(Json(&Data::record(head.into_iter().chain(rest))));
    }

    fn write_state<A: Atomic>(
        kernel: &Kernel<A>,
        atomic: u32,
        event: &str,
        buffer: &mut TraceBuffer,
    ) {
        let deadline = kernel.deadline(atomic);
        let next = if deadline.is_finite() { Data::Real(deadline) } else { Data::Unit };
        Self::write(
            kernel,
            atomic,
            event,
            [("state", kernel.state(atomic)), ("next", next)],
            buffer,
        );
    }
}

impl<A: Atomic> Trace<A> for Jsonl {
    fn start(&mut self, simulation: &Simulation<A>, buffer: &mut TraceBuffer) {
        for atomic in 0..simulation.kernel().structure().atomics() {
            Self::write_state(simulation.kernel(), atomic, "start", buffer);
        }
    }

    fn step(&mut self, simulation: &Simulation<A>, _: &[usize], buffer: &mut TraceBuffer) {
        let kernel = simulation.kernel();
        for Activity { atomic, outputs, transition } in activities(simulation) {
            for (port, value) in outputs {
                let name = kernel.structure().port_name(kernel.structure().node_of(atomic), port);
                Self::write(
                    kernel,
                    atomic,
                    "output",
                    [("port", Data::Text(name)), ("value", value)],
                    buffer,
                );
            }
            let event = match transition {
                Transition::Internal => "internal",
                Transition::External => "external",
                Transition::Confluent => "confluent",
            };
            Self::write_state(kernel, atomic, event, buffer);
        }
    }
}

/// [`TraceKind::Cadmium`].
#[derive(Debug)]
pub struct Cadmium;

impl Cadmium {
    /// An output row, or with no port a state row.
    fn write<A: Atomic>(
        kernel: &Kernel<A>,
        atomic: u32,
        port: Option<Port>,
        data: &Data,
        buffer: &mut TraceBuffer,
    ) {
        let structure = kernel.structure();
        let node = structure.node_of(atomic);
        let model = structure.name(node);
        let port = port.map(|port| structure.port_name(node, port)).unwrap_or_default();
        let (model, port, data) =
            (csv::text(&model, ';'), csv::text(&port, ';'), csv::value(data, ';'));
        buffer.line(format_args!("{};{node};{model};{port};{data}", Real(kernel.now())));
    }

    fn write_states<A: Atomic>(kernel: &Kernel<A>, buffer: &mut TraceBuffer) {
        for atomic in 0..kernel.structure().atomics() {
            Self::write(kernel, atomic, None, &kernel.state(atomic), buffer);
        }
    }
}

impl<A: Atomic> Trace<A> for Cadmium {
    fn start(&mut self, simulation: &Simulation<A>, buffer: &mut TraceBuffer) {
        buffer.line("time;model_id;model_name;port_name;data");
        Self::write_states(simulation.kernel(), buffer);
    }

    fn step(&mut self, simulation: &Simulation<A>, _: &[usize], buffer: &mut TraceBuffer) {
        let kernel = simulation.kernel();
        for Activity { atomic, outputs, .. } in activities(simulation) {
            for (port, value) in outputs {
                Self::write(kernel, atomic, Some(port), &value, buffer);
            }
            Self::write(kernel, atomic, None, &kernel.state(atomic), buffer);
        }
    }

    fn finish(&mut self, simulation: &Simulation<A>, _: f64, buffer: &mut TraceBuffer) {
        Self::write_states(simulation.kernel(), buffer);
    }
}
