//! What a search drives: one model, or two that get the same inputs and must send the same.

use std::sync::Arc;

use super::machine::{Emission, Machine, Observed, Snapshot};
use crate::diagnostic::{Outcome, Report, Settings};
use crate::program::{Program, Type};
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::Port;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::values::data::{Data, Real};

/// A model to search, with what messages call it.
#[derive(Clone, Copy)]
pub(crate) struct Candidate<'a> {
    pub name: &'a str,
    pub program: &'a Arc<Program>,
    /// Whether it is our own translation of the other, untouched. Its rules then need not all run:
    /// a translation repeats a rule for each state, also for those that nothing reaches.
    pub is_derived: bool,
}

impl<'a> Candidate<'a> {
    pub fn new(name: &'a str, program: &'a Arc<Program>) -> Self {
        Self { name, program, is_derived: false }
    }
}

/// A value for the input with this position in [`System::inputs`].
pub(super) type Stimulus = (usize, Data);

/// An input port that every model of the system has.
pub(super) struct Input {
    pub name: String,
    /// In each model.
    pub ports: Vec<Port>,
}

/// Why a run cannot go on.
#[derive(Clone, Debug)]
pub(super) enum Halt {
    /// The model failed, or both did. The error is that of the first.
    Fault(Error),
    /// The two models parted, as this says.
    Difference(String),
    /// The two have other ports, as this says, so there is no run to make.
    Mismatch(String),
}

pub(super) struct System<'a> {
    pub candidates: &'a [Candidate<'a>],
    pub machines: Vec<Machine>,
    pub inputs: Vec<Input>,
    /// The time of the latest instant. There is none at the start, when input can still come at 0.
    pub now: Option<f64>,
    /// The effort so far, in units of about one statement.
    pub work: u64,
    pub instants: u64,
    /// The values that were sent, or compared.
    pub values: u64,
    observed: Observed,
    settings: Arc<Settings>,
}

/// The state of a system between two instants.
#[derive(Clone)]
pub(super) struct Checkpoint {
    pub now: Option<f64>,
    pub snapshots: Vec<Snapshot>,
}

impl<'a> System<'a> {
    /// The models before their first instant, unless they cannot start or differ in their ports.
    pub fn start(
        candidates: &'a [Candidate<'a>],
        observed: Observed,
        seed: u64,
        report: &mut Report,
    ) -> Outcome<Result<Self, Halt>> {
        let mut started = Vec::new();
        for candidate in candidates {
            started.push(Machine::start(candidate.program, seed, Arc::default(), report)?);
        }

        Ok(settle(candidates, started).and_then(|machines| {
            Ok(Self {
                candidates,
                inputs: shared_inputs(candidates, &machines)?,
                machines,
                now: None,
                work: 0,
                instants: 0,
                values: 0,
                observed,
                settings: Arc::clone(&report.settings),
            })
        }))
    }

    /// Goes back to before the first instant, with another seed.
    pub fn restart(&mut self, seed: u64) -> Result<(), Halt> {
        let mut started = Vec::new();
        for Machine { program, journal, .. } in &self.machines {
            // They have been built once, so only a draw in an initial value can fail now.
            let built = Report::collect(|report| {
                report.settings = Arc::clone(&self.settings);
                Machine::start(program, seed, Arc::clone(journal), report)
            });
            started.push(match built {
                Ok((machine, _)) => machine,
                Err(error) => Err(Error::new(ErrorKind::Fault, error.first_message())),
            });
        }

        self.work += 20 * self.size();
        self.machines = settle(self.candidates, started)?;
        self.now = None;
        Ok(())
    }

    /// The atomics of all models.
    pub fn size(&self) -> u64 {
        self.machines.iter().map(|machine| u64::from(machine.atomics())).sum()
    }

    /// When the next internal event of any model is due.
    pub fn deadline(&self) -> f64 {
        self.machines.iter().map(|machine| machine.kernel.next_time()).fold(f64::INFINITY, f64::min)
    }

    /// The type of an input, in the model with this position.
    pub fn input_type(&self, input: usize, side: usize) -> &Type {
        let Machine { program, kernel, .. } = &self.machines[side];
        let port = kernel.structure().port_spec(TOP, self.inputs[input].ports[side]);
        &program.message_types[port.type_id]
    }

    /// Runs the instant `time`, which is after the latest and not after the [deadline](Self::deadline).
    pub fn instant(&mut self, time: f64, bag: &[Stimulus]) -> Result<(), Halt> {
        self.now = Some(time);
        self.instants += 1;

        let mut results = Vec::new();
        for side in 0..self.machines.len() {
            let mut inputs = Vec::new();
            for (input, data) in bag {
                let Input { name, ports } = &self.inputs[*input];
                let decoded =
                    self.machines[side].program.decode(self.input_type(*input, side), data);
                let value = decoded.map_err(|cause| {
                    let model = self.candidates[side].name;
                    Halt::Difference(format!("{model} does not take this for `{name}`: {cause}"))
                })?;
                inputs.push((ports[side], value));
            }

            let machine = &mut self.machines[side];
            let before = machine.kernel.counts().internal;
            results.push(machine.instant(time, inputs, self.observed));

            // An OOPN has no rules to watch, and is paid for by its transitions.
            let is_opaque = !machine.is_transparent();
            let transitions = if is_opaque { machine.kernel.counts().internal - before } else { 0 };
            self.work += 10 + machine.seen.count + machine.sent + 10 * transitions;
        }
        settle(self.candidates, results)?;

        if let [first, second] = &self.machines[..] {
            self.compare(time, &first.emissions, &second.emissions)?;
        }
        self.values += self.machines[0].sent;
        Ok(())
    }

    fn compare(&self, time: f64, first: &[Emission], second: &[Emission]) -> Result<(), Halt> {
        let agree = |at: &usize| match (first.get(*at), second.get(*at)) {
            (Some((port, value)), Some((other_port, other))) => {
                port == other_port && is_same(value, other)
            }
            _ => false,
        };
        let Some(at) = (0..first.len().max(second.len())).find(|at| !agree(at)) else {
            return Ok(());
        };

        let [ours, theirs] = [first, second].map(|emissions| match emissions.get(at) {
            Some((port, Data::Unit)) => format!("`{port}`"),
            Some((port, value)) => format!("`{port}({value})`"),
            None if at == 0 => "nothing".to_owned(),
            None => "nothing more".to_owned(),
        });
        let [a, b] = [0, 1].map(|side| self.candidates[side].name);
        let time = Real(time);
        Err(Halt::Difference(format!("at time {time}, {a} sends {ours} and {b} sends {theirs}")))
    }

    /// `None` if a model has a part whose state cannot be copied.
    pub fn save(&mut self) -> Option<Checkpoint> {
        self.work += 2 * self.size();
        let snapshots = self.machines.iter().map(Machine::save).collect::<Option<_>>()?;
        Some(Checkpoint { now: self.now, snapshots })
    }

    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        self.work += 2 * self.size();
        self.now = checkpoint.now;
        for (machine, snapshot) in self.machines.iter_mut().zip(&checkpoint.snapshots) {
            machine.restore(checkpoint.now.unwrap_or(0.0), snapshot);
        }
    }
}

/// The results of all models. If just one of two has failed, that is a difference.
fn settle<T>(candidates: &[Candidate<'_>], results: Vec<Result<T, Error>>) -> Result<Vec<T>, Halt> {
    let is_shared = results.iter().all(Result::is_err);
    let halt = |side: usize, error: Error| match is_shared {
        true => Halt::Fault(error),
        false => {
            Halt::Difference(format!("only {} fails: {}", candidates[side].name, error.message))
        }
    };
    (0..).zip(results).map(|(side, result)| result.map_err(|error| halt(side, error))).collect()
}

/// The inputs of the first model, if all have the same ports.
fn shared_inputs(candidates: &[Candidate<'_>], machines: &[Machine]) -> Result<Vec<Input>, Halt> {
    let ports = |machine: &Machine, are_inputs: bool| -> indexmap::IndexMap<String, Port> {
        let structure = machine.kernel.structure();
        structure
            .ports(TOP, are_inputs)
            .map(|port| (structure.port_name(TOP, port), port))
            .collect()
    };

    for (are_inputs, word) in [(true, "input"), (false, "output")] {
        let sides: Vec<_> = machines.iter().map(|machine| ports(machine, are_inputs)).collect();
        for (candidate, own) in candidates.iter().zip(&sides) {
            let is_lone = |name: &&String| sides.iter().any(|other| !other.contains_key(*name));
            if let Some(name) = own.keys().find(is_lone) {
                return Err(Halt::Mismatch(format!(
                    "only {} has the {word} `{name}`",
                    candidate.name
                )));
            }
        }
    }

    let sides: Vec<_> = machines.iter().map(|machine| ports(machine, true)).collect();
    let input = |name: &String| Input {
        name: name.clone(),
        ports: sides.iter().map(|side| side[name]).collect(),
    };
    Ok(sides[0].keys().map(input).collect())
}

/// Whether two values read the same in a trace, but for the order of a record's fields.
fn is_same(first: &Data, second: &Data) -> bool {
    match (first, second) {
        (Data::List(ours), Data::List(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| is_same(a, b))
        }
        (Data::Record(ours), Data::Record(theirs)) => {
            let has = |(name, value): &(String, Data)| {
                theirs.iter().any(|(other, theirs)| name == other && is_same(value, theirs))
            };
            ours.len() == theirs.len() && ours.iter().all(has)
        }
        // NaN equals nothing, and an int may have become a real.
        _ => first == second || first.to_string() == second.to_string(),
    }
}
