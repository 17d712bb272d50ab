//! The cells on the xdevs crate. Its ports are read and written in `unsafe` blocks.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::rc::Rc;

use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};
use xdevs::simulation::Simulator;

use crate::cells::{Bag, Cell, History, Message, Spec, part_path};

/// A message as the one word that the ports carry. A cell's values fit in 16 bits.
fn pack(Message { sender, number, value }: Message) -> u64 {
    (sender as u64) << 32 | (number as u64) << 16 | value as u64
}

fn unpack(word: u64) -> Message {
    Message {
        sender: (word >> 32) as usize,
        number: (word >> 16) as u16 as usize,
        value: i64::from(word as u16),
    }
}

/// A cell as an atomic of xdevs.
struct Adapter {
    component: Component,
    inputs: [InPort<u64>; 2],
    outputs: [OutPort<u64>; 2],
    cell: Cell,
    history: Rc<RefCell<History>>,
}

impl Adapter {
    fn bag(&self) -> Bag {
        let mut bag = Bag::new();
        for (port, input) in self.inputs.iter().enumerate() {
            // SAFETY: called only from this model's own transition functions.
            let messages = unsafe { input.get_values() };
            bag.extend(messages.iter().map(|&word| (port, unpack(word))));
        }
        bag
    }

    fn record(&self, time: f64, function: &str) {
        self.cell.record(time, function, &mut self.history.borrow_mut());
    }
}

impl Atomic for Adapter {
    fn get_component(&self) -> &Component {
        &self.component
    }

    fn get_component_mut(&mut self) -> &mut Component {
        &mut self.component
    }

    fn lambda(&self) {
        for (port, message) in self.cell.lambda() {
            // SAFETY: this is the model's own output function.
            unsafe { self.outputs[port].add_value(pack(message)) };
        }
    }

    fn delta_int(&mut self) {
        self.cell.delta_int();
        self.record(self.component.get_t_next(), "internal");
    }

    fn delta_ext(&mut self, elapsed: f64) {
        self.cell.delta_ext(elapsed, self.bag());
        self.record(self.component.get_t_last() + elapsed, "external");
    }

    fn delta_conf(&mut self) {
        self.cell.delta_con(self.bag());
        self.record(self.component.get_t_next(), "confluent");
    }

    fn ta(&self) -> f64 {
        self.cell.sigma
    }
}

fn build(spec: &Spec, path: &str, senders: &mut usize, history: &Rc<RefCell<History>>) -> Coupled {
    let Spec::Coupled { parts, couplings, .. } = spec else { panic!("the top model is coupled") };
    let mut coupled = Coupled::new(path);
    for port in 0..2 {
        coupled.add_in_port::<u64>(&format!("in{port}"));
        coupled.add_out_port::<u64>(&format!("out{port}"));
    }

    for (at, part) in parts.iter().enumerate() {
        let path = part_path(path, at);
        let Spec::Cell(spec) = part else {
            coupled.add_component(Box::new(build(part, &path, senders, history)));
            continue;
        };

        *senders += 1;
        let mut component = Component::new(&path);
        let inputs = ["in0", "in1"].map(|name| component.add_in_port(name));
        let outputs = ["out0", "out1"].map(|name| component.add_out_port(name));
        let cell = Cell::new(spec, &path, *senders);
        coupled.add_component(Box::new(Adapter {
            component,
            inputs,
            outputs,
            cell,
            history: Rc::clone(history),
        }));
    }

    for &((from, from_port), (to, to_port)) in couplings {
        let name = |part| part_path(path, part);
        match (from.map(name), to.map(name)) {
            (None, Some(to)) => {
                coupled.add_eic(&format!("in{from_port}"), &to, &format!("in{to_port}"))
            }
            (Some(from), Some(to)) => {
                coupled.add_ic(&from, &format!("out{from_port}"), &to, &format!("in{to_port}"))
            }
            (from, None) => coupled.add_eoc(
                &from.unwrap(),
                &format!("out{from_port}"),
                &format!("out{to_port}"),
            ),
        }
    }
    coupled
}

/// The transitions of a run with no input. The top model's outputs are not recorded.
pub fn simulate(spec: &Spec) -> History {
    let history = Rc::default();
    let mut top = build(spec, "", &mut 0, &history);
    let mut time = top.start(0.0);
    while time < f64::INFINITY {
        top.collection(time);
        time = top.transition(time);
    }
    history.take()
}
