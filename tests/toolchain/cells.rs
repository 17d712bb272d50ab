//! Random hierarchical models, each both as `.devs` text and as plain DEVS functions in Rust.
//!
//! Every atomic is a cell whose state is a hash of all that has happened to it, so a lost, doubled,
//! late or reordered message shows. Times are multiples of a half, which keeps them exact.

use std::collections::BTreeMap;
use std::fmt::Write;

use devsmith::{Run, TraceKind};
use proptest::prelude::*;
use serde_json::Value;

use crate::common::{devs, trace};

/// A cell's confluent function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Policy {
    InternalFirst,
    ExternalFirst,
    OwnRules,
}

#[derive(Clone, Debug)]
pub struct CellSpec {
    pub delays: [f64; 3],
    pub policy: Policy,
    /// The rules that it may run, so that every model comes to rest.
    pub budget: i64,
}

/// A part, or `None` for the coupled model itself, and one of its two ports.
pub type End = (Option<usize>, usize);

/// A model, from which both forms are made.
#[derive(Clone, Debug)]
pub enum Spec {
    Cell(CellSpec),
    Coupled { parts: Vec<Spec>, couplings: Vec<(End, End)>, select: Vec<usize> },
}

/// An input event of the top model: time, port and value.
pub type Event = (f64, usize, i64);

/// With `feedback`, a part may be coupled to itself, which Classic DEVS forbids.
pub fn spec(feedback: bool) -> impl Strategy<Value = Spec> {
    let delay = || prop::sample::select(vec![0.0, 0.0, 0.5, 1.0, 1.0, 2.0, f64::INFINITY]);
    let policy =
        prop::sample::select(vec![Policy::InternalFirst, Policy::ExternalFirst, Policy::OwnRules]);
    let cell = ([delay(), delay(), delay()], policy, 5..40_i64)
        .prop_map(|(delays, policy, budget)| Spec::Cell(CellSpec { delays, policy, budget }));

    let coupled = move |part: BoxedStrategy<Spec>| {
        prop::collection::vec(part, 1..5).prop_flat_map(move |parts| {
            let end = || (prop::option::weighted(0.75, 0..parts.len()), 0..2_usize);
            let couplings = prop::collection::btree_set((end(), end()), 2..10);
            let select = prop::collection::vec(0..parts.len(), 0..3);
            (Just(parts), couplings, select).prop_map(move |(parts, couplings, select)| {
                let is_legal =
                    |(from, to): &(End, End)| from.0 != to.0 || feedback && from.0.is_some();
                Spec::Coupled {
                    parts,
                    couplings: couplings.into_iter().filter(is_legal).collect(),
                    select,
                }
            })
        })
    };

    coupled(cell.prop_recursive(2, 8, 3, coupled).boxed())
}

pub fn events() -> impl Strategy<Value = Vec<Event>> {
    prop::collection::vec(
        ((0..8_u8).prop_map(|half| f64::from(half) / 2.0), 0..2_usize, 0..100_i64),
        0..5,
    )
}

const PORTS: &str = "in in0: int\nin in1: int\nout out0: int\nout out1: int";

/// The behaviour of a cell. [`Cell`] is the same in Rust.
const RULES: &str = "
    state hash: int = 1
    state phase: int = 0
    state left: int = budget

    on in0(v) when v % 3 != 0 {
        hash = (hash * 31 + v + int(elapsed * 2)) % 1009;
        phase = (phase + v) % 3;
        left -= 1;
    }
    on in1(v) {
        hash = (hash * 17 + v + int(elapsed * 2)) % 1009;
        phase = (phase + 1) % 3;
        left -= 1;
        resume;
    }
    after delays[phase] when left > 0 {
        emit out0(hash);
        if phase == 1 {
            emit out1(hash + 1);
            emit out0(hash + 2);
        }
        hash = (hash * 7 + 1) % 1009;
        phase = (phase + 1) % 3;
        left -= 1;
    }";

impl Spec {
    pub fn to_devs(&self) -> String {
        let own = "confluent { on in0(v) { hash = (hash + v) % 1009; left -= 1; } }";
        let mut text = String::new();
        for (name, policy) in [
            ("InternalFirst", ""),
            ("ExternalFirst", "confluent external first"),
            ("OwnRules", own),
        ] {
            writeln!(
                text,
                "atomic {name}(delays: [real], budget: int) {{\n{PORTS}{RULES}\n{policy}\n}}"
            )
            .unwrap();
        }

        self.define("Top", &mut text);
        text + "main Top\n"
    }

    /// Adds the definitions that this needs, and gives it as the model of a part.
    fn define(&self, name: &str, text: &mut String) -> String {
        let (parts, couplings, select) = match self {
            Spec::Cell(cell) => {
                return format!("{:?}({:?}, {})", cell.policy, cell.delays, cell.budget);
            }
            Spec::Coupled { parts, couplings, select } => (parts, couplings, select),
        };

        let mut body = String::new();
        for (at, part) in parts.iter().enumerate() {
            writeln!(body, "part p{at}: {}", part.define(&format!("{name}_{at}"), text)).unwrap();
        }

        let end = |&(part, port): &End, own: &str, of_part: &str| {
            part.map_or(format!("{own}{port}"), |part| format!("p{part}.{of_part}{port}"))
        };
        for (from, to) in couplings {
            writeln!(body, "{} -> {}", end(from, "in", "out"), end(to, "out", "in")).unwrap();
        }
        for part in select {
            writeln!(body, "select p{part}").unwrap();
        }

        writeln!(text, "coupled {name} {{\n{PORTS}\n{body}}}").unwrap();
        name.to_owned()
    }
}

/// A value with what orders it in a bag: its sender, from 1 and depth first, and its number there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Message {
    pub sender: usize,
    pub number: usize,
    pub value: i64,
}

/// Messages, each on one of the two ports.
pub type Bag = Vec<(usize, Message)>;

/// What a run did.
#[derive(Debug, Default, PartialEq)]
pub struct History {
    /// For each cell, each transition: time, function, and the state after it.
    pub cells: BTreeMap<String, Vec<(f64, String, [i64; 3])>>,
    /// The top model's outputs, in order.
    pub outputs: Vec<Event>,
}

/// The textbook form of a cell: a state with its `sigma`, and the five functions.
#[derive(Debug)]
pub struct Cell {
    spec: CellSpec,
    pub path: String,
    sender: usize,
    hash: i64,
    phase: i64,
    left: i64,
    pub sigma: f64,
    /// The time since a rule ran.
    quiet: f64,
}

impl Cell {
    pub fn new(spec: &CellSpec, path: &str, sender: usize) -> Self {
        Self {
            spec: spec.clone(),
            path: path.to_owned(),
            sender,
            hash: 1,
            phase: 0,
            left: spec.budget,
            sigma: spec.delays[0],
            quiet: 0.0,
        }
    }

    pub fn record(&self, time: f64, function: &str, history: &mut History) {
        let entry = (time, function.to_owned(), [self.hash, self.phase, self.left]);
        history.cells.entry(self.path.clone()).or_default().push(entry);
    }

    pub fn lambda(&self) -> Bag {
        let values = [(0, self.hash), (1, self.hash + 1), (0, self.hash + 2)];
        let count = if self.left <= 0 {
            0
        } else if self.phase == 1 {
            3
        } else {
            1
        };
        let message =
            |(number, &(port, value))| (port, Message { sender: self.sender, number, value });
        values[..count].iter().enumerate().map(message).collect()
    }

    pub fn delta_int(&mut self) {
        if self.left > 0 {
            self.act(self.hash * 7 + 1, 1);
        }
        self.restart();
    }

    pub fn delta_ext(&mut self, elapsed: f64, bag: Bag) {
        self.receive(elapsed, bag, false);
    }

    pub fn delta_con(&mut self, bag: Bag) {
        match self.spec.policy {
            Policy::InternalFirst => {
                self.delta_int();
                self.delta_ext(0.0, bag);
            }
            Policy::ExternalFirst => {
                self.delta_ext(self.sigma, bag);
                self.delta_int();
            }
            Policy::OwnRules => {
                self.receive(self.sigma, bag, true);
                self.restart();
            }
        }
    }

    /// Runs the `on` rules, or with `own_rules` those of the `confluent` block where it has one.
    fn receive(&mut self, elapsed: f64, mut bag: Bag, own_rules: bool) {
        self.sigma -= elapsed;
        self.quiet += elapsed;

        bag.sort();
        for (port, Message { value, .. }) in bag {
            let input = value + (self.quiet * 2.0) as i64;
            if port == 1 {
                self.act(self.hash * 17 + input, 1);
            } else if own_rules {
                self.act(self.hash + value, 0);
            } else if value % 3 != 0 {
                self.act(self.hash * 31 + input, value);
                self.restart();
            }
        }
    }

    /// What every rule does: it sets the hash, turns the phase, and spends from the budget.
    fn act(&mut self, hash: i64, turn: i64) {
        self.hash = hash % 1009;
        self.phase = (self.phase + turn) % 3;
        self.left -= 1;
        self.quiet = 0.0;
    }

    fn restart(&mut self) {
        self.sigma =
            if self.left > 0 { self.spec.delays[self.phase as usize] } else { f64::INFINITY };
        self.quiet = 0.0;
    }
}

pub fn part_path(parent: &str, part: usize) -> String {
    format!("{parent}.p{part}").trim_start_matches('.').to_owned()
}

/// A run with these events, until the model is at rest.
pub fn run_with(events: &[Event]) -> Run {
    let rows: String =
        events.iter().map(|(time, port, value)| format!("{time},in{port},{value}\n")).collect();
    Run::new().until(f64::INFINITY).events("events.csv", format!("time,port,value\n{rows}"))
}

/// What devsmith does with a model, read from its traces.
pub fn observe(text: &str, events: &[Event]) -> History {
    let model = devs(text);
    let mut history = History::default();

    for line in trace(&model, &run_with(events).trace(TraceKind::Jsonl)).lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let function = row["event"].as_str().unwrap();
        if function == "start" || function == "output" {
            continue;
        }

        let path = row["model"].as_str().unwrap().to_owned();
        let time = row["time"].as_f64().unwrap();
        let state = ["hash", "phase", "left"].map(|name| row["state"][name].as_i64().unwrap());
        history.cells.entry(path).or_default().push((time, function.to_owned(), state));
    }

    for line in trace(&model, &run_with(events)).lines().skip(1) {
        let [time, port, value] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let port = port.strip_prefix("out").unwrap().parse().unwrap();
        history.outputs.push((time.parse().unwrap(), port, value.parse().unwrap()));
    }
    history
}
