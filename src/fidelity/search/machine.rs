//! One model on the kernel, run an instant at a time, and put back to any state that it has been in.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use crate::diagnostic::{Outcome, Report};
use crate::program::watch::{Journal, lock};
use crate::program::{Body, Program, Value};
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::Kernel;
use crate::runtime::kernel::atomic::{Clock, Port};
use crate::runtime::kernel::messages::NONE;
use crate::runtime::kernel::simulation::DEFAULT_MAX_STEPS;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::values::data::{Data, Real};
use crate::simulate::{self, Interpreted, RuleAtomic};

/// A value on a port, which has its sender's path before it unless it is the top model's.
pub(super) type Emission = (Rc<str>, Data);

/// Which of the values that a model sends are kept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Observed {
    /// None: they are only counted.
    Nothing,
    Outputs,
    /// The outputs, and all that any atomic sends.
    Everything,
}

pub(super) struct Machine {
    pub program: Arc<Program>,
    pub kernel: Kernel<Interpreted>,
    /// A snapshot writes to the journal that it was made with, so a new start must keep that.
    pub journal: Arc<Mutex<Journal>>,
    /// What the rules did in the latest instant, or at the start.
    pub seen: Journal,
    /// What was sent in the latest instant.
    pub emissions: Vec<Emission>,
    /// How many values that was, kept or not.
    pub sent: u64,
    port_names: HashMap<(u32, Port), Rc<str>>,
}

/// The state of a machine between two instants.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub atomics: Vec<RuleAtomic>,
    pub clocks: Vec<Clock>,
}

impl Machine {
    /// The model before its first instant, or the fault of starting it. Extern atomics stay idle.
    pub fn start(
        program: &Arc<Program>,
        seed: u64,
        journal: Arc<Mutex<Journal>>,
        report: &mut Report,
    ) -> Outcome<Result<Self, Error>> {
        let kernel = simulate::start_watched(program, seed, &journal, report)?;
        let seen = std::mem::take(&mut *lock(&journal));
        Ok(kernel.map(|kernel| Self {
            program: Arc::clone(program),
            kernel,
            journal,
            seen,
            emissions: Vec::new(),
            sent: 0,
            port_names: HashMap::new(),
        }))
    }

    pub fn atomics(&self) -> u32 {
        self.kernel.structure().atomics()
    }

    pub fn note_receptions(&mut self, wanted: bool) {
        lock(&self.journal).wants_receptions = wanted;
    }

    /// Makes every step at `time`. The inputs join the first, as those of an event file do.
    pub fn instant(
        &mut self,
        time: f64,
        inputs: Vec<(Port, Value)>,
        observed: Observed,
    ) -> Result<(), Error> {
        self.emissions.clear();
        self.sent = 0;
        let result = self.cascade(time, inputs, observed);

        let mut journal = lock(&self.journal);
        self.seen.entries.clear();
        std::mem::swap(&mut self.seen.entries, &mut journal.entries);
        self.seen.count = std::mem::take(&mut journal.count);
        result
    }

    fn cascade(
        &mut self,
        time: f64,
        mut inputs: Vec<(Port, Value)>,
        observed: Observed,
    ) -> Result<(), Error> {
        let internal_before = self.kernel.counts().internal;
        let mut steps: u64 = 0;
        let mut landmark = None;

        while !inputs.is_empty() || self.kernel.next_time() == time {
            self.kernel.step(time, inputs.drain(..))?;
            self.collect(observed);
            steps += 1;

            // A state that comes again is a sure loop, and is found long before the guard of a run
            // would give up. By Brent's method, states are compared with one at a power of two.
            let surplus = steps.saturating_sub(self.atomics().into());
            let mut is_looping = false;
            if (16..4096).contains(&surplus) && self.atomics() <= 1000 {
                let here = self.fingerprint();
                is_looping = here.is_some() && here == landmark;
                if surplus.is_power_of_two() {
                    landmark = here;
                }
            }

            let internal = self.kernel.counts().internal - internal_before;
            is_looping |= surplus > DEFAULT_MAX_STEPS
                || surplus > DEFAULT_MAX_STEPS / 100 && internal / 10 > DEFAULT_MAX_STEPS;
            if is_looping {
                let message = format!("zero-time loop at time {}", Real(time));
                return Err(Error::new(ErrorKind::ZeroTimeLoop, message));
            }
        }
        Ok(())
    }

    /// Takes note of what the latest step sent.
    fn collect(&mut self, observed: Observed) {
        let Self { kernel, program, port_names, emissions, .. } = self;
        let structure = kernel.structure();
        let mut emission = |node: u32, port: Port, value: &Value| {
            let name = port_names.entry((node, port)).or_insert_with(|| {
                let sender = if node == TOP { String::new() } else { structure.path(node) + "." };
                (sender + &structure.port_name(node, port)).into()
            });
            let ty = &program.message_types[structure.port_spec(node, port).type_id];
            (Rc::clone(name), Program::encode(program, ty, value))
        };

        let by_atomics = kernel.sent().iter().filter(|sent| sent.sender != NONE);
        if observed == Observed::Nothing {
            self.sent += by_atomics.count() as u64;
            return;
        }

        let start = emissions.len();
        if observed == Observed::Everything {
            // A top model that is itself an atomic has its outputs taken below.
            for sent in by_atomics.filter(|sent| structure.node_of(sent.sender) != TOP) {
                emissions.push(emission(structure.node_of(sent.sender), sent.port, &sent.value));
            }
        }
        emissions.extend(kernel.outputs().map(|(port, value)| emission(TOP, port, value)));

        // Within a step, only the order on one port means anything.
        emissions[start..].sort_by(|a, b| a.0.cmp(&b.0));
        self.sent += (emissions.len() - start) as u64;
    }

    /// The atomics that are written as rules, with their numbers.
    pub fn rule_atomics(&self) -> impl Iterator<Item = (u32, &RuleAtomic)> {
        (0..self.atomics()).filter_map(|at| Some((at, self.kernel.model(at).as_rules()?)))
    }

    /// Whether its state can be copied and compared, which that of an OOPN cannot.
    pub fn is_transparent(&self) -> bool {
        !self.program.components.iter().any(|component| matches!(component.body, Body::Oopn(_)))
    }

    /// A hash of all that its future depends on.
    fn fingerprint(&self) -> Option<u64> {
        let mut bytes = Vec::new();
        for at in 0..self.atomics() {
            let atomic = self.kernel.model(at).as_rules()?;
            atomic.values().for_each(|value| pack(value, &mut bytes));
            let Clock { last, next, .. } = self.kernel.clock(at);
            for word in [last.to_bits(), next.to_bits(), atomic.next_draw()] {
                bytes.extend(word.to_le_bytes());
            }
        }
        Some(hash(bytes))
    }

    pub fn save(&self) -> Option<Snapshot> {
        let atomics = (0..self.atomics()).map(|at| self.kernel.model(at).as_rules().cloned());
        let clocks = (0..self.atomics()).map(|at| self.kernel.clock(at)).collect();
        Some(Snapshot { atomics: atomics.collect::<Option<_>>()?, clocks })
    }

    pub fn restore(&mut self, now: f64, snapshot: &Snapshot) {
        let atomics = snapshot.atomics.iter().cloned().map(Interpreted::Rules);
        self.kernel.reset(now, atomics.zip(snapshot.clocks.iter().copied()));
    }
}

/// Adds bytes that are equal for two values of one type just if the values are.
pub(super) fn pack(value: &Value, bytes: &mut Vec<u8>) {
    match value {
        Value::Unit => {}
        Value::Bool(value) => bytes.push(u8::from(*value)),
        Value::Int(value) => bytes.extend(value.to_le_bytes()),
        Value::Real(value) => bytes.extend(value.to_bits().to_le_bytes()),
        Value::Variant(at) => bytes.extend((*at as u32).to_le_bytes()),
        Value::String(text) => {
            bytes.extend((text.len() as u32).to_le_bytes());
            bytes.extend(text.as_bytes());
        }
        Value::Items(items) => {
            bytes.extend((items.len() as u32).to_le_bytes());
            items.iter().for_each(|item| pack(item, bytes));
        }
    }
}

/// The same on every run. It only steers a search, or is checked by a replay.
pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
