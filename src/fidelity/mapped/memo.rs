//! A kernel for very many short runs from like states.
//!
//! It makes the steps of [`Kernel`](crate::runtime::kernel::Kernel) on the same atomics and routes.
//! But it numbers every state of an atomic and every value, so that a run can be undone and a
//! transition that was made before is looked up. An input reaches only those that can react to it.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::diagnostic::{Outcome, Report};
use crate::model::Semantics;
use crate::program::{Program, Value};
use crate::runtime::error::Fault;
use crate::runtime::kernel::atomic::{Atomic, Clock, Port};
use crate::runtime::kernel::flatten::{INPUT_ROUTES, Route};
use crate::runtime::kernel::messages::{Inbox, Inboxes, NONE, Outbox, Sent};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::values::random::{Random, derive_seed};
use crate::simulate::{self, Interpreted, RuleAtomic};

/// With this many transitions and words of state remembered, no more are.
const MOST_REMEMBERED: usize = 20_000_000;

/// Where the draws of the atomics come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Draws {
    /// Whenever an atomic acts, its stream starts anew as [`stream`] gives it for this seed.
    Repeated(u32),
    /// All are independent, so nothing new is worth remembering.
    Independent,
}

pub(super) fn stream(seed: u32, atomic: u32) -> Random {
    Random::new(derive_seed(u64::from(seed), "", Some(atomic)))
}

/// A value, by its number, on its way to a port of an atomic, or with [`NONE`] out of the model.
#[derive(Clone, Copy)]
struct Delivery {
    atomic: u32,
    port: Port,
    value: u32,
}

/// A value for an input of the model, with the atomics that can react to it.
#[derive(Clone)]
pub(super) struct Input(Range<usize>);

struct State {
    model: RuleAtomic,
    last: f64,
    next: f64,
}

/// All that a [`MemoKernel`] must have to go back.
pub(super) struct Checkpoint {
    now: f64,
    changes: usize,
    scheduled: Vec<u32>,
    /// The numbers of states, values and deliveries, if none of the later ones is remembered.
    sizes: Option<[usize; 3]>,
}

pub(super) struct MemoKernel {
    /// The model at time 0, for its structure and routes.
    pub original: Simulation<Interpreted>,
    pub is_classic: bool,
    /// Each atomic's place in the `select` order.
    pub ranks: Vec<usize>,
    /// The atomics whose deadlines do not count.
    pub held: Vec<bool>,
    draws: Draws,
    pub now: f64,
    /// What the model put out in the latest step.
    outputs: Vec<Delivery>,

    /// The state of each atomic, and those that it replaced since the first checkpoint.
    current: Vec<u32>,
    changes: Vec<(u32, u32)>,
    /// The atomics that have deadlines.
    scheduled: Vec<u32>,
    independent: Random,

    /// The first are the atomics' initial states.
    states: Vec<State>,
    values: Vec<Value>,
    deliveries: Vec<Delivery>,
    /// By the words that spell them.
    state_numbers: HashMap<Box<[u64]>, u32>,
    value_numbers: HashMap<Box<[u64]>, u32>,
    /// By state, seed and time: the state that the output function leaves, and what it sends.
    sendings: HashMap<[u64; 2], (u32, Range<usize>)>,
    /// By state, seed, time, imminence and input.
    transitions: HashMap<Box<[u64]>, u32>,
    remembered: usize,
    is_remembering: bool,

    /// Buffers of one step.
    imminent: Vec<u32>,
    mail: Vec<Delivery>,
    key: Vec<u64>,
}

impl MemoKernel {
    /// The main model of `program` at time 0, or `None` if it has an atomic that is not rules.
    pub fn new(program: &Arc<Program>, report: &mut Report) -> Outcome<Option<Self>> {
        let original = simulate::start(program, 0, report)?;
        let kernel = original.kernel();
        let atomics = kernel.structure().atomics();

        let mut states = Vec::new();
        for atomic in 0..atomics {
            let Interpreted::Rules(model) = kernel.model(atomic) else { return Ok(None) };
            states.push(State { model: model.clone(), last: 0.0, next: kernel.deadline(atomic) });
        }

        Ok(Some(Self {
            is_classic: program.semantics == Semantics::Classic,
            ranks: select_ranks(program, report)?,
            held: vec![false; atomics as usize],
            draws: Draws::Repeated(0),
            now: 0.0,
            outputs: Vec::new(),
            current: (0..atomics).collect(),
            changes: Vec::new(),
            scheduled: (0..atomics).filter(|&it| kernel.deadline(it).is_finite()).collect(),
            independent: Random::new(0),
            states,
            values: Vec::new(),
            deliveries: Vec::new(),
            state_numbers: HashMap::new(),
            value_numbers: HashMap::new(),
            sendings: HashMap::new(),
            transitions: HashMap::new(),
            remembered: 0,
            is_remembering: true,
            imminent: Vec::new(),
            mail: Vec::new(),
            key: Vec::new(),
            original,
        }))
    }

    pub fn model(&self, atomic: u32) -> &RuleAtomic {
        &self.state(atomic).model
    }

    pub fn deadline(&self, atomic: u32) -> f64 {
        self.state(atomic).next
    }

    /// Equal numbers are equal states.
    pub fn state_number(&self, atomic: u32) -> u32 {
        self.current[atomic as usize]
    }

    /// The atomics that have acted since a checkpoint, with repeats.
    pub fn active_since(&self, checkpoint: &Checkpoint) -> Vec<u32> {
        self.changes[checkpoint.changes..].iter().map(|&(atomic, _)| atomic).collect()
    }

    /// The number of different states that atomics have been in.
    pub fn states_seen(&self) -> usize {
        self.state_numbers.len()
    }

    pub fn outputs(&self) -> impl Iterator<Item = (Port, &Value)> {
        self.outputs.iter().map(|output| (output.port, &self.values[output.value as usize]))
    }

    /// Each output of the model with each atomic that sends to it.
    pub fn senders(&self) -> Vec<(Port, u32)> {
        let kernel = self.original.kernel();
        let mut senders = Vec::new();
        for (atomic, processor) in (0..).zip(&kernel.processors) {
            let ports = kernel.structure().ports(kernel.structure().node_of(atomic), false);
            for route in ports.flat_map(|port| kernel.routes.from(processor.routes, port)).flatten()
            {
                if let Route::To(NONE, output) = *route {
                    senders.push((output, atomic));
                }
            }
        }
        senders
    }

    /// Whether what is made now outlives a [`restore`](Self::restore), as an [`Input`] may need to.
    pub fn is_remembering(&self) -> bool {
        self.is_remembering
    }

    pub fn input(&mut self, port: Port, message: Value) -> Input {
        let value = self.number_value(message);
        let start = self.deliveries.len();
        for route in self.original.kernel().routes.from(INPUT_ROUTES, port).unwrap_or_default() {
            if let Route::To(atomic, port) = *route
                && !self.states[atomic as usize]
                    .model
                    .is_deaf_to(port, &self.values[value as usize])
            {
                self.deliveries.push(Delivery { atomic, port, value });
            }
        }
        Input(start..self.deliveries.len())
    }

    /// Starts a run that will be undone.
    pub fn checkpoint(&mut self, draws: Draws) -> Checkpoint {
        let forgets = draws == Draws::Independent || self.remembered > MOST_REMEMBERED;
        let sizes = [self.states.len(), self.values.len(), self.deliveries.len()];
        let sizes = (forgets && self.is_remembering).then_some(sizes);
        self.is_remembering &= !forgets;
        self.draws = draws;

        let scheduled = self.scheduled.clone();
        Checkpoint { now: self.now, changes: self.changes.len(), scheduled, sizes }
    }

    pub fn restore(&mut self, Checkpoint { now, changes, scheduled, sizes }: Checkpoint) {
        for (atomic, state) in self.changes.drain(changes..).rev() {
            self.current[atomic as usize] = state;
        }
        self.now = now;
        self.scheduled = scheduled;
        self.draws = Draws::Repeated(0);

        if let Some([states, values, deliveries]) = sizes {
            self.states.truncate(states);
            self.values.truncate(values);
            self.deliveries.truncate(deliveries);
            self.is_remembering = true;
        }
    }

    /// When the next atomic that is not held is due, or infinity.
    pub fn next_time(&self) -> f64 {
        let mut next = f64::INFINITY;
        for &atomic in &self.scheduled {
            if !self.held[atomic as usize] {
                next = next.min(self.deadline(atomic));
            }
        }
        next
    }

    /// Makes one step at `time`, which is no later than [`next_time`](Self::next_time).
    pub fn step(&mut self, time: f64, inputs: &[Input]) -> Result<(), String> {
        self.now = time;
        let mut imminent = std::mem::take(&mut self.imminent);
        imminent.clear();
        for &atomic in &self.scheduled {
            if self.deadline(atomic) == time && !self.held[atomic as usize] {
                imminent.push(atomic);
            }
        }

        // A classic step has one cause, and input goes first.
        if self.is_classic {
            imminent.sort_unstable_by_key(|&atomic| self.ranks[atomic as usize]);
            imminent.truncate(usize::from(inputs.is_empty()));
        }
        imminent.sort_unstable();

        let result = self.step_of(&imminent, inputs);
        self.imminent = imminent;
        result
    }

    /// Makes a step now in which these atomics, in listing order, act as if they were due.
    pub fn step_of(&mut self, imminent: &[u32], inputs: &[Input]) -> Result<(), String> {
        let mut mail = std::mem::take(&mut self.mail);
        mail.clear();
        for Input(deliveries) in inputs {
            mail.extend_from_slice(&self.deliveries[deliveries.clone()]);
        }
        for &atomic in imminent {
            let sent = self.output(atomic).map_err(|fault| self.blame(atomic, fault))?;
            mail.extend_from_slice(&self.deliveries[sent]);
        }

        // The sort is stable, so a bag is by port and then by sender. The outputs come last.
        mail.sort_by_key(|delivery| (delivery.atomic, delivery.port));
        let (mut rest, mut imminent) = (mail.as_slice(), imminent);
        loop {
            let receiver = rest.first().map_or(NONE, |delivery| delivery.atomic);
            let atomic = receiver.min(imminent.first().copied().unwrap_or(NONE));
            if atomic == NONE {
                break;
            }

            let is_imminent = imminent.first() == Some(&atomic);
            imminent = &imminent[usize::from(is_imminent)..];
            let bag;
            (bag, rest) = rest.split_at(rest.iter().take_while(|it| it.atomic == atomic).count());
            self.transition(atomic, is_imminent, bag).map_err(|fault| self.blame(atomic, fault))?;
        }

        self.outputs.clear();
        self.outputs.extend_from_slice(rest);
        self.mail = mail;

        let Self { scheduled, states, current, .. } = self;
        scheduled.retain(|&atomic| states[current[atomic as usize] as usize].next.is_finite());
        Ok(())
    }

    /// Runs an atomic's output function, and gives the deliveries that it causes.
    fn output(&mut self, atomic: u32) -> Result<Range<usize>, Fault> {
        let [plain, seeded] = self.state_keys(atomic).map(|state| [state, self.now.to_bits()]);
        let known = self.sendings.get(&plain).or_else(|| self.sendings.get(&seeded));
        if let Some((state, sent)) = known.cloned() {
            self.set(atomic, state);
            return Ok(sent);
        }

        let (mut model, clock) = self.load(atomic);
        let first_draw = model.next_draw();
        let mut outbox = Outbox::new();
        model.output(&clock, &mut outbox)?;

        let start = self.deliveries.len();
        for Sent { port, value, .. } in outbox.sent {
            let value = self.number_value(value);
            let kernel = self.original.kernel();
            let routes = kernel.routes.from(kernel.processors[atomic as usize].routes, port);
            for route in routes.ok_or_else(|| Fault::new("it sends on a port that it lacks"))? {
                if let Route::To(atomic, port) = *route {
                    self.deliveries.push(Delivery { atomic, port, value });
                }
            }
        }

        let sent = start..self.deliveries.len();
        let key = if model.next_draw() == first_draw { plain } else { seeded };
        let state = self.store(atomic, model, clock);
        if self.is_remembering {
            self.remembered += sent.len() + 4;
            self.sendings.insert(key, (state, sent.clone()));
        }
        Ok(sent)
    }

    fn transition(
        &mut self,
        atomic: u32,
        is_imminent: bool,
        bag: &[Delivery],
    ) -> Result<(), Fault> {
        let [plain, seeded] = self.state_keys(atomic);
        self.key.clear();
        self.key.extend_from_slice(&[plain, self.now.to_bits(), u64::from(is_imminent)]);
        for Delivery { port, value, .. } in bag {
            self.key.push(u64::from(port.id) << 32 | u64::from(port.index));
            self.key.push(u64::from(*value));
        }
        for first_word in [plain, seeded] {
            self.key[0] = first_word;
            if let Some(&state) = self.transitions.get(&*self.key) {
                self.set(atomic, state);
                return Ok(());
            }
        }

        let mut inboxes = Inboxes::default();
        let mut inbox = Inbox::AWAKE;
        for (at, delivery) in bag.iter().enumerate().rev() {
            inboxes.deliver(&mut inbox, delivery.port, at as u32);
        }
        let sent = |&Delivery { port, value, .. }: &Delivery| Sent {
            sender: NONE,
            port,
            value: self.values[value as usize].clone(),
        };
        let sent: Vec<_> = bag.iter().map(sent).collect();

        let (mut model, mut clock) = self.load(atomic);
        let first_draw = model.next_draw();
        model.transition(&mut clock, is_imminent, inboxes.open(inbox, &sent))?;

        self.key[0] = if model.next_draw() == first_draw { plain } else { seeded };
        let state = self.store(atomic, model, clock);
        if self.is_remembering {
            self.remembered += self.key.len() + 4;
            self.transitions.insert(self.key.as_slice().into(), state);
        }
        Ok(())
    }

    /// An atomic's state as a key: for an act that draws nothing, and for one that draws.
    fn state_keys(&self, atomic: u32) -> [u64; 2] {
        let state = u64::from(self.current[atomic as usize]) << 32;
        match self.draws {
            Draws::Repeated(seed) => [state, state | u64::from(seed + 1)],
            Draws::Independent => [state, state | u64::from(u32::MAX)],
        }
    }

    fn state(&self, atomic: u32) -> &State {
        &self.states[self.current[atomic as usize] as usize]
    }

    fn load(&self, atomic: u32) -> (RuleAtomic, Clock) {
        let random = match self.draws {
            Draws::Repeated(seed) => stream(seed, atomic),
            Draws::Independent => Random::new(self.independent.bits()),
        };
        let State { model, last, next } = self.state(atomic);
        (model.drawing_from(random), Clock { now: self.now, last: *last, next: *next })
    }

    /// Makes this the atomic's state, and gives its number.
    fn store(&mut self, atomic: u32, model: RuleAtomic, Clock { last, next, .. }: Clock) -> u32 {
        let mut number = self.states.len() as u32;
        if self.is_remembering {
            let mut words = vec![u64::from(atomic), last.to_bits(), next.to_bits()];
            model.state_variables().for_each(|(_, value)| spell(value, &mut words));
            let size = words.len();
            let known = *self.state_numbers.entry(words.into()).or_insert(number);
            self.remembered += if known == number { 3 * size + 50 } else { 0 };
            number = known;
        }

        if number as usize == self.states.len() {
            self.states.push(State { model, last, next });
        }
        self.set(atomic, number);
        number
    }

    fn set(&mut self, atomic: u32, state: u32) {
        let old = std::mem::replace(&mut self.current[atomic as usize], state);
        self.changes.push((atomic, old));

        // An imminent atomic keeps its deadline until its transition, so none is listed twice.
        let has_deadline = |state: u32| self.states[state as usize].next.is_finite();
        if has_deadline(state) && !has_deadline(old) {
            self.scheduled.push(atomic);
        }
    }

    fn number_value(&mut self, value: Value) -> u32 {
        let mut number = self.values.len() as u32;
        if self.is_remembering {
            let mut words = Vec::new();
            spell(&value, &mut words);
            number = *self.value_numbers.entry(words.into()).or_insert(number);
        }

        if number as usize == self.values.len() {
            self.values.push(value);
        }
        number
    }

    fn blame(&self, atomic: u32, fault: Fault) -> String {
        let structure = self.original.kernel().structure();
        let error = fault.within(|| structure.path(structure.node_of(atomic))).at(Some(self.now));
        format!("the model fails {}", error.message)
    }
}

/// Adds words that no other value has, and that are not the start of another's.
fn spell(value: &Value, words: &mut Vec<u64>) {
    match value {
        Value::Unit => words.push(0),
        Value::Bool(value) => words.push(1 + u64::from(*value)),
        Value::Int(value) => words.extend([3, *value as u64]),
        Value::Real(value) => words.extend([4, value.to_bits()]),
        Value::Variant(value) => words.extend([5, *value as u64]),
        Value::String(text) => {
            words.extend([6, text.len() as u64].into_iter().chain(text.bytes().map(u64::from)));
        }
        Value::Items(items) => {
            words.extend([7, items.len() as u64]);
            items.iter().for_each(|item| spell(item, words));
        }
    }
}

fn select_ranks(program: &Arc<Program>, report: &mut Report) -> Outcome<Vec<usize>> {
    // Instances and atomics are both numbered depth first.
    let leaves = simulate::instance_tree(program, report)?.leaves(program);
    let mut ranks: Vec<_> = (0..leaves.len()).collect();
    ranks.sort_unstable_by_key(|&rank| leaves[rank]);
    Ok(ranks)
}
