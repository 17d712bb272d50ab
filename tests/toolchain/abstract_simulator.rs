//! The abstract simulator of chapter 2 of Eli-Ake, "Formal and Operational Study of P-DEVS":
//! a simulator for each atomic and a coordinator for each coupled model, which asks every child at every step.

use crate::cells::{Bag, Cell, End, Event, History, Message, Spec, part_path};

enum Processor {
    Simulator {
        cell: Cell,
        /// The time of the last transition.
        last: f64,
    },
    Coordinator {
        children: Vec<Processor>,
        couplings: Vec<(End, End)>,
        select: Vec<usize>,
        /// For each child, the input that is on its way to it.
        mail: Vec<Bag>,
    },
}

impl Processor {
    fn new(spec: &Spec, path: &str, senders: &mut usize) -> Self {
        match spec {
            Spec::Cell(spec) => {
                *senders += 1;
                Self::Simulator { cell: Cell::new(spec, path, *senders), last: 0.0 }
            }
            Spec::Coupled { parts, couplings, select } => Self::Coordinator {
                children: parts
                    .iter()
                    .enumerate()
                    .map(|(at, part)| Self::new(part, &part_path(path, at), senders))
                    .collect(),
                couplings: couplings.clone(),
                // The parts that `select` leaves out follow in the order of their listing.
                select: select.iter().copied().chain(0..parts.len()).collect(),
                mail: vec![Bag::new(); parts.len()],
            },
        }
    }

    fn next_time(&self) -> f64 {
        match self {
            Self::Simulator { cell, last } => last + cell.sigma,
            Self::Coordinator { children, .. } => {
                children.iter().map(Self::next_time).fold(f64::INFINITY, f64::min)
            }
        }
    }

    /// Parallel DEVS, first half: the outputs of all imminent children.
    fn get_out(&mut self, time: f64) -> Bag {
        match self {
            Self::Simulator { cell, last } => {
                if *last + cell.sigma == time {
                    cell.lambda()
                } else {
                    Bag::new()
                }
            }
            Self::Coordinator { children, couplings, mail, .. } => {
                let mut leaving = Bag::new();
                for (at, child) in children.iter_mut().enumerate() {
                    leaving.extend(route(couplings, Some(at), child.get_out(time), mail));
                }
                leaving
            }
        }
    }

    /// Parallel DEVS, second half: each child applies the function that its case calls for.
    fn apply_delta(&mut self, time: f64, bag: Bag, history: &mut History) {
        match self {
            Self::Simulator { cell, last } if *last + cell.sigma == time => {
                *last = time;
                if bag.is_empty() {
                    cell.delta_int();
                    cell.record(time, "internal", history);
                } else {
                    cell.delta_con(bag);
                    cell.record(time, "confluent", history);
                }
            }
            Self::Simulator { .. } => self.x_message(time, bag, history),
            Self::Coordinator { children, couplings, mail, .. } => {
                route(couplings, None, bag, mail);
                for (child, bag) in children.iter_mut().zip(mail) {
                    child.apply_delta(time, std::mem::take(bag), history);
                }
            }
        }
    }

    /// Classic DEVS: the selected imminent child outputs and makes its internal transition. Its
    /// outputs wait in the mail, so that a receiver gets all that one step sends it together.
    fn star_message(&mut self, time: f64, history: &mut History) -> Bag {
        match self {
            Self::Simulator { cell, .. } => {
                let output = cell.lambda();
                self.apply_delta(time, Bag::new(), history);
                output
            }
            Self::Coordinator { children, couplings, select, mail } => {
                let chosen =
                    *select.iter().find(|&&child| children[child].next_time() == time).unwrap();
                route(couplings, Some(chosen), children[chosen].star_message(time, history), mail)
            }
        }
    }

    /// Classic DEVS: input, and the mail that is waiting, go down to the atomics.
    fn x_message(&mut self, time: f64, bag: Bag, history: &mut History) {
        match self {
            Self::Simulator { .. } if bag.is_empty() => {}
            Self::Simulator { cell, last } => {
                cell.delta_ext(time - *last, bag);
                *last = time;
                cell.record(time, "external", history);
            }
            Self::Coordinator { children, couplings, mail, .. } => {
                route(couplings, None, bag, mail);
                for (child, bag) in children.iter_mut().zip(mail) {
                    child.x_message(time, std::mem::take(bag), history);
                }
            }
        }
    }
}

/// Puts what `source` sends in the children's mail, and gives what leaves the coupled model.
fn route(couplings: &[(End, End)], source: Option<usize>, bag: Bag, mail: &mut [Bag]) -> Bag {
    let mut leaving = Bag::new();
    for (port, message) in bag {
        for &(_, (part, port)) in couplings.iter().filter(|(from, _)| *from == (source, port)) {
            part.map_or(&mut leaving, |part| &mut mail[part]).push((port, message));
        }
    }
    leaving
}

/// The root coordinator.
pub fn simulate(spec: &Spec, events: &[Event], is_classic: bool) -> History {
    let mut root = Processor::new(spec, "", &mut 0);
    let mut history = History::default();
    let mut events = events.to_vec();

    loop {
        let time = events.iter().map(|event| event.0).fold(root.next_time(), f64::min);
        if time == f64::INFINITY {
            return history;
        }

        let due = events.extract_if(.., |event| event.0 == time).enumerate();
        let input: Bag = due
            .map(|(number, (_, port, value))| (port, Message { sender: 0, number, value }))
            .collect();

        let mut output = Bag::new();
        if is_classic {
            // Input from outside takes a step of its own, before the imminent models.
            if input.is_empty() {
                output = root.star_message(time, &mut history);
            }
            root.x_message(time, input, &mut history);
        } else {
            output = root.get_out(time);
            root.apply_delta(time, input, &mut history);
        }

        output.sort();
        for (port, message) in output {
            history.outputs.push((time, port, message.value));
        }
    }
}
