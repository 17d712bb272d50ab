//! The simulation step over flattened atomics: output, routing, transition.
//!
//! A step touches only the imminent atomics and those that receive something.

use super::atomic::{Atomic, Clock, Port};
use super::builder::{Builder, MOST_LINKS};
use super::error::{Error, Fault};
use super::flatten::{Routes, select_ranks};
use super::mail::{Inbox, NONE, Outbox, Post, Sent};
use super::schedule::Schedule;
use super::structure::{Structure, TOP};

/// How events at one instant are ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// All imminent atomics act at once.
    Parallel,
    /// One at a time, by `select` order; input events come before any of them.
    Classic,
}

/// Which of its functions an atomic applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    /// It was imminent and had no input.
    Internal,
    /// It had input and was not imminent.
    External,
    /// It was imminent and had input.
    Confluent,
}

/// How many transitions have been made. A confluent one counts in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Transitions of imminent atomics.
    pub internal: u64,
    /// Transitions of atomics with input.
    pub external: u64,
}

/// What the kernel keeps for each atomic: 32 bytes.
#[derive(Clone, Copy, Debug)]
struct Slot {
    last: f64,
    next: f64,
    inbox: Inbox,
    /// Set from its output to its transition.
    imminent: bool,
    /// Whether its latest transition had input.
    had_input: bool,
    /// Whether it has an entry in the schedule.
    scheduled: bool,
}

/// A model in motion.
#[derive(Debug)]
pub struct Kernel<A: Atomic> {
    structure: Structure,
    routes: Routes,
    /// Under classic semantics, each atomic's place in the `select` order.
    ranks: Option<Vec<u32>>,
    models: Vec<A>,
    slots: Vec<Slot>,
    now: f64,
    counts: Counts,
    schedule: Schedule,
    /// Under parallel semantics, the atomics that are due again at this instant. They skip the heap.
    ready: Vec<u32>,
    imminent: Vec<u32>,
    /// The receivers of this step that are not imminent.
    woken: Vec<u32>,
    outbox: Outbox<A::Message>,
    post: Post,
    /// The top model's outputs of this step, each with its place in the outbox.
    outputs: Vec<(Port, u32)>,
}

impl<A: Atomic> Kernel<A> {
    /// Flattens what was built and starts every atomic at time 0.
    pub fn new(builder: Builder<A>, semantics: Semantics) -> Result<Self, Error> {
        let Builder { structure, models, edges, selected, .. } = builder;
        let idle: Slot = Slot {
            last: 0.0,
            next: f64::INFINITY,
            inbox: Inbox::EMPTY,
            imminent: false,
            had_input: false,
            scheduled: false,
        };
        let mut kernel: Self = Self {
            routes: Routes::new(&structure, edges)?,
            ranks: (semantics == Semantics::Classic).then(|| select_ranks(&structure, &selected)),
            slots: vec![idle; models.len()],
            schedule: Schedule::new(models.len()),
            structure,
            models,
            now: 0.0,
            counts: Counts::default(),
            ready: Vec::new(),
            imminent: Vec::new(),
            woken: Vec::new(),
            outbox: Outbox::new(),
            post: Post::default(),
            outputs: Vec::new(),
        };
        for atomic in 0..kernel.structure.atomics() {
            let mut clock: Clock = kernel.clock(atomic);
            let started: Result<(), Fault> = kernel.models[atomic as usize].start(&mut clock);
            started.map_err(|fault| kernel.blame(atomic, fault))?;
            kernel.reschedule(atomic, clock);
        }
        Ok(kernel)
    }

    /// When the next internal event is due, or infinity.
    #[inline]
    pub fn next_time(&self) -> f64 {
        if self.ready.is_empty() { self.schedule.next_time() } else { self.now }
    }

    /// Makes one step at `time`, from now up to [`next_time`](Self::next_time), with these values
    /// on the top model's input ports. After an error the kernel must not be stepped again.
    #[inline]
    pub fn step(
        &mut self,
        time: f64,
        inputs: impl IntoIterator<Item = (Port, A::Message)>,
    ) -> Result<(), Error> {
        debug_assert!(self.now <= time && time <= self.next_time());
        self.now = time;
        self.outbox.sent.clear();
        self.outbox.sender = NONE;
        inputs.into_iter().for_each(|(port, value)| self.outbox.emit(port, value));
        self.choose_imminent();
        self.collect_outputs()?;
        self.route()?;
        for at in 0..self.imminent.len() {
            self.transition(self.imminent[at])?;
        }
        for at in 0..self.woken.len() {
            self.transition(self.woken[at])?;
        }
        self.counts.internal += self.imminent.len() as u64;
        Ok(())
    }

    #[inline]
    fn choose_imminent(&mut self) {
        self.imminent.clear();
        if self.ranks.is_none() {
            std::mem::swap(&mut self.imminent, &mut self.ready);
            while let Some(atomic) = self.schedule.pop_due(self.now) {
                self.slots[atomic as usize].scheduled = false;
                self.imminent.push(atomic);
            }
            // Outputs are collected in listing order, which gives every bag its order of senders.
            self.imminent.sort_unstable();
        } else if self.outbox.sent.is_empty() {
            let selected: Option<u32> = self.schedule.pop_due(self.now);
            selected.inspect(|&atomic| self.slots[atomic as usize].scheduled = false);
            self.imminent.extend(selected);
        }
    }

    #[inline]
    fn collect_outputs(&mut self) -> Result<(), Error> {
        for &atomic in &self.imminent {
            let slot: &mut Slot = &mut self.slots[atomic as usize];
            slot.imminent = true;
            let clock: Clock = Clock { now: self.now, last: slot.last, next: slot.next };
            self.outbox.sender = atomic;
            if let Err(fault) = self.models[atomic as usize].output(&clock, &mut self.outbox) {
                return Err(self.blame(atomic, fault));
            }
        }
        Ok(())
    }

    #[inline]
    fn route(&mut self) -> Result<(), Error> {
        self.post.clear();
        self.woken.clear();
        self.outputs.clear();
        for (number, &Sent { sender, port, .. }) in (0..).zip(&self.outbox.sent) {
            let node: u32 = self.structure.atomics.get(sender as usize).copied().unwrap_or(TOP);
            let pin: u32 = match self.structure.pin(node, port) {
                Ok(pin) if self.post.deliveries() <= MOST_LINKS => pin,
                Ok(_) => return Err(self.flooded(sender)),
                Err(cause) => return Err(self.blame(sender, Fault::new(cause))),
            };
            for target in self.routes.targets(pin) {
                let Some(slot) = self.slots.get_mut(target.atomic as usize) else {
                    self.outputs.push((target.port, number));
                    continue;
                };
                if slot.inbox.is_empty() && !slot.imminent {
                    self.woken.push(target.atomic);
                }
                self.post.deliver(&mut slot.inbox, target.port, number);
            }
        }
        self.outputs.sort_unstable();
        Ok(())
    }

    #[inline]
    fn transition(&mut self, atomic: u32) -> Result<(), Error> {
        let mut clock: Clock = self.clock(atomic);
        let slot: &mut Slot = &mut self.slots[atomic as usize];
        let inbox: Inbox = std::mem::replace(&mut slot.inbox, Inbox::EMPTY);
        let imminent: bool = std::mem::take(&mut slot.imminent);
        slot.had_input = !inbox.is_empty();
        self.counts.external += u64::from(slot.had_input);
        let bag = self.post.open(inbox, &self.outbox.sent);
        if let Err(fault) = self.models[atomic as usize].transition(&mut clock, imminent, bag) {
            return Err(self.blame(atomic, fault));
        }
        self.reschedule(atomic, clock);
        Ok(())
    }

    #[inline]
    fn clock(&self, atomic: u32) -> Clock {
        let Slot { last, next, .. } = self.slots[atomic as usize];
        Clock { now: self.now, last, next }
    }

    #[inline]
    fn reschedule(&mut self, atomic: u32, Clock { now, last, next }: Clock) {
        let slot: &mut Slot = &mut self.slots[atomic as usize];
        let is_ready: bool = next == now && self.ranks.is_none();
        if is_ready || next == f64::INFINITY {
            if std::mem::take(&mut slot.scheduled) {
                self.schedule.cancel(atomic);
            }
            if is_ready {
                self.ready.push(atomic);
            }
        } else if !slot.scheduled || next != slot.next {
            let rank: u32 = self.ranks.as_ref().map_or(atomic, |ranks| ranks[atomic as usize]);
            self.schedule.set(atomic, rank, next);
            slot.scheduled = true;
        }
        (slot.last, slot.next) = (last, next);
    }

    #[cold]
    fn blame(&self, atomic: u32, fault: Fault) -> Error {
        let node: u32 = self.structure.atomics.get(atomic as usize).copied().unwrap_or(TOP);
        fault.within(|| self.structure.path(node)).at(Some(self.now))
    }

    #[cold]
    fn flooded(&self, sender: u32) -> Error {
        let cause: String = format!("one step delivers more than {MOST_LINKS} values");
        self.blame(sender, Fault::new(cause))
    }

    /// The instance tree.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The time of the latest step.
    pub fn now(&self) -> f64 {
        self.now
    }

    /// The transitions made so far.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// An atomic's model.
    pub fn model(&self, atomic: u32) -> &A {
        &self.models[atomic as usize]
    }

    /// When an atomic's next internal event is due.
    pub fn deadline(&self, atomic: u32) -> f64 {
        self.slots[atomic as usize].next
    }

    /// The top model's outputs in the latest step: by port, then by sender.
    pub fn outputs(&self) -> impl Iterator<Item = (Port, &A::Message)> {
        self.outputs.iter().map(|&(port, sent)| (port, &self.outbox.sent[sent as usize].value))
    }

    /// All that was put on a port in the latest step: the top model's inputs, then by sender.
    pub fn sent(&self) -> &[Sent<A::Message>] {
        &self.outbox.sent
    }

    /// The transitions of the latest step, in listing order.
    pub fn transitions(&self) -> Vec<(u32, Transition)> {
        let imminent = self.imminent.iter().map(|&atomic| {
            let collided: bool = self.slots[atomic as usize].had_input;
            (atomic, if collided { Transition::Confluent } else { Transition::Internal })
        });
        let woken = self.woken.iter().map(|&atomic| (atomic, Transition::External));
        let mut transitions: Vec<(u32, Transition)> = imminent.chain(woken).collect();
        transitions.sort_unstable_by_key(|&(atomic, _)| atomic);
        transitions
    }
}
