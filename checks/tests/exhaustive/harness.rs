// Runs a model on the runtime that the including module calls `runtime`.

use std::sync::mpsc::{channel, Receiver, Sender};

use crate::models::{input_for, History, Model, Probe, INPUT, NEVER};
use crate::Mode;
use runtime::error::Fault;
use runtime::kernel::atomic::{Atomic, Clock, Port};
use runtime::kernel::builder::{Builder, Limits, Site};
use runtime::kernel::messages::{Bag, Outbox};
use runtime::kernel::simulation::{Codec, Simulation};
use runtime::kernel::structure::{ModelType, PortSpec};
use runtime::kernel::{Kernel, Semantics};
use runtime::values::data::Data;

const OUTPUT: u32 = 2;

impl Atomic for Probe {
    type Message = i64;

    fn start(&mut self, clock: &mut Clock) -> Result<(), Fault> {
        clock.schedule(self.behaviour.start)
    }

    fn output(&mut self, _: &Clock, out: &mut Outbox<i64>) -> Result<(), Fault> {
        out.emit(Port::single(OUTPUT), Probe::output(self));
        Ok(())
    }

    fn transition(
        &mut self,
        clock: &mut Clock,
        imminent: bool,
        bag: Bag<'_, i64>,
    ) -> Result<(), Fault> {
        clock.next = Probe::transition(
            self,
            clock.now,
            clock.next,
            imminent,
            bag.map(|(port, value)| (port.id, *value)).collect(),
        );
        Ok(())
    }

    fn state(&self) -> Data {
        Data::Unit
    }
}

struct Ints;

impl Codec<i64> for Ints {
    fn encode(&self, _: usize, message: &i64) -> Data {
        Data::Int(*message)
    }

    fn decode(&self, _: usize, data: &Data) -> Result<i64, String> {
        data.to_int()
    }
}

/// One of two threads that stand for processes.
struct Pipe(u32, Sender<Vec<u8>>, Receiver<Vec<u8>>);

impl runtime::parallel::ranks::Ranks for Pipe {
    fn rank(&self) -> u32 {
        self.0
    }

    fn size(&self) -> u32 {
        2
    }

    fn all_gather(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        self.1.send(bytes.to_vec()).unwrap();
        let mut all = vec![self.2.recv().unwrap()];
        all.insert(self.0 as usize, bytes.to_vec());
        all
    }

    fn partition(&self, atomics: u32, _: &[(u32, u32)]) -> Vec<u32> {
        (0..atomics).map(|atomic| atomic % 2).collect()
    }
}

fn start(model: &Model) -> Result<Simulation<Probe>, runtime::error::Error> {
    let port = |is_input| PortSpec {
        name: String::new(),
        is_input,
        is_array: false,
        type_name: String::new(),
        type_id: 0,
    };
    let model_type = ModelType { name: String::new(), ports: [true, true, false].map(port).into() };
    let mut builder = Builder::new(vec![model_type], Limits::DEFAULT);

    builder.coupled(Site::top(0), 0, &[], |builder, top| {
        let parts = top.parts("probes", model.behaviours.len() as i64, |site, number| {
            let number = number as usize;
            builder.atomic(site, 0, &[], |_| {
                Ok(Probe { number, behaviour: model.behaviours[number], log: Vec::new() })
            })
        })?;

        let parts = parts.all();
        builder.connect(top.port(0), parts[0].port(1))?;
        builder.connect(parts[parts.len() - 1].port(OUTPUT), top.port(OUTPUT))?;
        for &(from, to) in &model.couplings {
            builder.connect(parts[from].port(OUTPUT), parts[to].port(input_for(from)))?;
        }
        Ok(())
    })?;

    let semantics = if model.is_classic { Semantics::Classic } else { Semantics::Parallel };
    let mut simulation = Simulation::new(Kernel::new(builder, semantics)?, Ints);
    simulation.send(INPUT.0, Port::single(0), INPUT.1)?;
    Ok(simulation)
}

fn finish(mut simulation: Simulation<Probe>) -> History {
    let mut outputs = Vec::new();
    while simulation.next_time() < NEVER {
        simulation.step().unwrap();
        outputs.extend(
            simulation.kernel().outputs().map(|(_, &value)| (simulation.kernel().now(), value)),
        );
    }

    let kernel = simulation.kernel();
    History {
        transitions: (0..kernel.structure().atomics())
            .map(|atomic| kernel.model(atomic).log.clone())
            .collect(),
        outputs,
    }
}

pub fn run(model: &Model, mode: Mode) -> History {
    let mut simulation = start(model).unwrap();
    match mode {
        Mode::Alone => finish(simulation),
        Mode::Threads => {
            simulation.set_threads(2, runtime::parallel::workers::Sharing::Always);
            finish(simulation)
        }
        Mode::Ranks => std::thread::scope(|scope| {
            let (to_first, from_second) = channel();
            let (to_second, from_first) = channel();
            let run_as = |mut simulation: Simulation<Probe>, pipe: Pipe| {
                simulation.join(Box::new(pipe), false).unwrap();
                finish(simulation)
            };

            let second =
                scope.spawn(move || run_as(start(model).unwrap(), Pipe(1, to_first, from_first)));
            let mut history = run_as(simulation, Pipe(0, to_second, from_second));
            let second = second.join().unwrap();

            // Both see every output, and each has the logs of its own atomics.
            assert_eq!(history.outputs, second.outputs);
            for (own, other) in history.transitions.iter_mut().zip(second.transitions) {
                own.extend(other);
            }
            history
        }),
    }
}
