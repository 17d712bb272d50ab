//! The `cadmium` trace: the CSV log of Cadmium v2.

use super::{Activity, Trace, TraceBuffer, activities};
use crate::runtime::kernel::Kernel;
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::values::csv;
use crate::runtime::values::data::{Data, Real};

pub(super) struct Cadmium;

impl<A: Atomic> Trace<A> for Cadmium {
    fn start(&mut self, simulation: &Simulation<A>, buffer: &mut TraceBuffer) {
        buffer.line("time;model_id;model_name;port_name;data");
        write_states(simulation.kernel(), buffer);
    }

    fn step(&mut self, simulation: &Simulation<A>, _: &[usize], buffer: &mut TraceBuffer) {
        let kernel = simulation.kernel();
        for Activity { atomic, outputs, .. } in activities(simulation) {
            for (port, value) in outputs {
                write_row(kernel, atomic, Some(port), &value, buffer);
            }
            write_row(kernel, atomic, None, &kernel.state(atomic), buffer);
        }
    }

    fn finish(&mut self, simulation: &Simulation<A>, _: f64, buffer: &mut TraceBuffer) {
        write_states(simulation.kernel(), buffer);
    }
}

/// An output row, or with no port a state row.
fn write_row<A: Atomic>(
    kernel: &Kernel<A>,
    atomic: u32,
    port: Option<Port>,
    data: &Data,
    buffer: &mut TraceBuffer,
) {
    let structure = kernel.structure();
    let node = structure.node_of(atomic);
    let port = port.map(|port| structure.port_name(node, port)).unwrap_or_default();

    buffer.line(format_args!(
        "{};{node};{};{};{}",
        Real(kernel.now()),
        csv::text(&structure.name(node), ';'),
        csv::text(&port, ';'),
        csv::value(data, ';')
    ));
}

fn write_states<A: Atomic>(kernel: &Kernel<A>, buffer: &mut TraceBuffer) {
    for atomic in 0..kernel.structure().atomics() {
        write_row(kernel, atomic, None, &kernel.state(atomic), buffer);
    }
}
