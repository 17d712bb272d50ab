//! The `jsonl` trace: every output and transition of every atomic, one JSON object a line.

use super::{Activity, Trace, TraceBuffer, activities};
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::{Kernel, Transition};
use crate::runtime::values::data::Data;

pub(super) struct Jsonl;

impl<A: Atomic> Trace<A> for Jsonl {
    fn start(&mut self, simulation: &Simulation<A>, buffer: &mut TraceBuffer) {
        let kernel = simulation.kernel();
        for atomic in 0..kernel.structure().atomics() {
            buffer.line(record(kernel, atomic, "start", state(kernel, atomic)));
        }
    }

    fn step(&mut self, simulation: &Simulation<A>, _: &[usize], buffer: &mut TraceBuffer) {
        let kernel = simulation.kernel();
        for Activity { atomic, outputs, transition } in activities(simulation) {
            for (port, value) in outputs {
                let name = kernel.structure().port_name(kernel.structure().node_of(atomic), port);
                let details = [("port", Data::Text(name)), ("value", value)];
                buffer.line(record(kernel, atomic, "output", details));
            }

            let event = match transition {
                Transition::Internal => "internal",
                Transition::External => "external",
                Transition::Confluent => "confluent",
            };
            buffer.line(record(kernel, atomic, event, state(kernel, atomic)));
        }
    }
}

type Details = [(&'static str, Data); 2];

fn record<A: Atomic>(kernel: &Kernel<A>, atomic: u32, event: &str, details: Details) -> Data {
    let model = kernel.structure().path(kernel.structure().node_of(atomic));
    let head = [
        ("time", Data::Real(kernel.now())),
        ("model", Data::Text(model)),
        ("event", Data::text(event)),
    ];
    Data::record(head.into_iter().chain(details))
}

fn state<A: Atomic>(kernel: &Kernel<A>, atomic: u32) -> Details {
    let deadline = kernel.deadline(atomic);
    let next = if deadline.is_finite() { Data::Real(deadline) } else { Data::Unit };
    [("state", kernel.state(atomic)), ("next", next)]
}
