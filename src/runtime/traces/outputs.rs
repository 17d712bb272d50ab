//! The traces that look at the top model alone.

use super::{Trace, TraceBuffer};
use crate::runtime::kernel::Kernel;
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::values::csv;
use crate::runtime::values::data::{Data, Real};

/// The `outputs` trace.
pub(super) struct Outputs;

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

/// The `summary` trace of a model that is not a net.
pub(super) struct Summary;

impl<A: Atomic> Trace<A> for Summary {
    fn finish(&mut self, simulation: &Simulation<A>, time: f64, buffer: &mut TraceBuffer) {
        buffer.line(Data::record(totals(simulation.kernel(), time)));
    }
}

/// The fields that every summary starts with.
pub fn totals<A: Atomic>(kernel: &Kernel<A>, time: f64) -> Vec<(&'static str, Data)> {
    vec![
        ("time", Data::Real(time)),
        ("internal", Data::Int(kernel.counts().internal as i64)),
        ("external", Data::Int(kernel.counts().external as i64)),
    ]
}
