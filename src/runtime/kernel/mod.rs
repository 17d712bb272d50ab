//! The simulation step over flattened atomics: output, routing, transition.
//!
//! A step touches only the imminent atomics and those that receive something.

pub mod agenda;
pub mod atomic;
pub mod builder;
pub mod flatten;
pub mod messages;
pub mod parts;
pub mod phases;
pub mod rules;
pub mod schedule;
pub mod simulation;
pub mod structure;
pub mod table;

use std::collections::HashMap;

use self::agenda::{Agenda, Processor};
use self::atomic::{Atomic, Clock, Port};
use self::builder::Builder;
use self::flatten::{Routes, select_ranks};
use self::messages::{Inbox, Inboxes, NONE, Outbox, Sent};
use self::phases::{AtomicFault, Routed, open, present};
use self::structure::Structure;
use crate::runtime::error::Error;
use crate::runtime::parallel::workers::{Phase, Plan, Sharing, Task, Workers};
use crate::runtime::values::data::Data;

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

/// A model in motion.
pub struct Kernel<A: Atomic> {
    structure: Structure,
    pub(crate) routes: Routes,
    /// A model is missing only while a worker has it.
    models: Vec<Option<A>>,
    pub(crate) processors: Vec<Processor>,
    pub(crate) agenda: Agenda,
    now: f64,
    pub(crate) counts: Counts,
    imminent: Vec<u32>,
    pub(crate) outbox: Outbox<A::Message>,
    inboxes: Inboxes,
    routed: Routed,
    workers: Option<Box<Workers<A>>>,
    /// What other processes have told of their atomics: states, and this step's transitions.
    pub(crate) foreign_states: HashMap<u32, Data>,
    pub(crate) foreign_transitions: Vec<(u32, Transition)>,
}

impl<A: Atomic> Kernel<A> {
    /// Flattens what was built and starts every atomic at time 0.
    pub fn new(builder: Builder<A>, semantics: Semantics) -> Result<Self, Error> {
        let Builder { structure, models, edges, selected, .. } = builder;
        let ranks = (semantics == Semantics::Classic).then(|| select_ranks(&structure, &selected));
        let (routes, blocks) = Routes::new(&structure, edges)?;

        let mut kernel = Self {
            routes,
            processors: blocks.into_iter().map(Processor::new).collect(),
            agenda: Agenda::new(models.len(), ranks),
            models: models.into_iter().map(Some).collect(),
            structure,
            now: 0.0,
            counts: Counts::default(),
            imminent: Vec::new(),
            outbox: Outbox::new(),
            inboxes: Inboxes::default(),
            routed: Routed::default(),
            workers: None,
            foreign_states: HashMap::new(),
            foreign_transitions: Vec::new(),
        };
        kernel.start().map_err(|fault| kernel.blame(fault))?;
        Ok(kernel)
    }

    fn start(&mut self) -> Result<(), AtomicFault> {
        let atomics = self.models.iter_mut().flatten().zip(&mut self.processors);
        for (atomic, (model, processor)) in (0..).zip(atomics) {
            let mut clock = processor.clock(0.0);
            model.start(&mut clock).map_err(|fault| (atomic, fault))?;
            self.agenda.update(atomic, processor, clock);
        }
        Ok(())
    }

    /// Uses this many threads from now on, the calling one among them.
    pub fn set_threads(&mut self, threads: usize, sharing: Sharing) {
        self.workers = (threads > 1).then(|| Box::new(Workers::new(threads, sharing)));
    }

    /// When the next internal event is due, or infinity.
    #[inline]
    pub fn next_time(&self) -> f64 {
        let (own, _) = self.agenda.first_own(self.now);
        let (elsewhere, _) = self.agenda.elsewhere;
        if elsewhere < own { elsewhere } else { own }
    }

    /// Makes one step at `time`, from now up to [`next_time`](Self::next_time), with these values
    /// on the top model's input ports. After an error the kernel must not be stepped again.
    #[inline]
    pub fn step(
        &mut self,
        time: f64,
        inputs: impl IntoIterator<Item = (Port, A::Message)>,
    ) -> Result<(), Error> {
        self.begin_step(time, inputs)?;
        self.end_step()
    }

    /// The first half of a step, which fills the outbox.
    #[inline]
    pub(crate) fn begin_step(
        &mut self,
        time: f64,
        inputs: impl IntoIterator<Item = (Port, A::Message)>,
    ) -> Result<(), Error> {
        debug_assert!(self.now <= time && time <= self.next_time());
        self.now = time;

        self.outbox.sent.clear();
        self.outbox.sender = NONE;
        for (port, value) in inputs {
            self.outbox.emit(port, value);
        }

        let has_input = !self.outbox.sent.is_empty();
        self.agenda.take_due(time, has_input, &mut self.processors, &mut self.imminent);
        self.counts.internal += self.imminent.len() as u64;

        self.phase(Phase::Output, self.imminent.len(), Self::collect_outputs)
            .map_err(|fault| self.blame(fault))
    }

    /// The second half of a step, which delivers what is in the outbox.
    #[inline]
    pub(crate) fn end_step(&mut self) -> Result<(), Error> {
        let Self { outbox, structure, routes, processors, inboxes, routed, .. } = self;
        phases::route(&outbox.sent, structure, routes, processors, inboxes, routed)
            .map_err(|fault| self.blame(fault))?;

        let atomics = self.imminent.len() + self.routed.woken.len();
        self.phase(Phase::Transition, atomics, Self::make_transitions)
            .map_err(|fault| self.blame(fault))
    }

    /// Runs a phase of so many `atomics`: on the workers if that pays, and otherwise `alone`.
    #[inline(always)]
    fn phase(
        &mut self,
        phase: Phase,
        atomics: usize,
        alone: impl FnOnce(&mut Self) -> Result<(), AtomicFault>,
    ) -> Result<(), AtomicFault> {
        let plan =
            self.workers.as_mut().map_or(Plan::Alone, |workers| workers.plan(phase, atomics));
        if let Plan::Shared = plan {
            return self.share(phase, atomics);
        }

        alone(self)?;
        if let (Plan::Timed(start), Some(workers)) = (plan, &mut self.workers) {
            workers.measured(phase, atomics, start.elapsed().as_secs_f64());
        }
        Ok(())
    }

    #[inline]
    fn collect_outputs(&mut self) -> Result<(), AtomicFault> {
        phases::collect_outputs(
            self.now,
            &self.imminent,
            &mut self.models,
            &mut self.processors,
            &mut self.outbox,
        )
    }

    #[inline]
    fn make_transitions(&mut self) -> Result<(), AtomicFault> {
        let Self { now, imminent, routed, models, processors, inboxes, outbox, agenda, .. } = self;
        let sent = &outbox.sent;

        self.counts.external += phases::make_transitions::<A, true>(
            *now, imminent, models, processors, inboxes, sent, agenda,
        )?;
        self.counts.external += phases::make_transitions::<A, false>(
            *now,
            &routed.woken,
            models,
            processors,
            inboxes,
            sent,
            agenda,
        )?;
        Ok(())
    }

    /// Has the workers do what `collect_outputs` or `make_transitions` does.
    #[inline(never)]
    fn share(&mut self, phase: Phase, atomics: usize) -> Result<(), AtomicFault> {
        let Some(workers) = &mut self.workers else { unreachable!("only workers plan to share") };

        workers.share(phase, atomics, |position, batch| {
            let imminent = position < self.imminent.len();
            let atomic = if imminent {
                self.imminent[position]
            } else {
                self.routed.woken[position - self.imminent.len()]
            };

            let processor = &mut self.processors[atomic as usize];
            let inbox = if phase == Phase::Output {
                std::mem::replace(&mut processor.inbox, Inbox::AWAKE)
            } else {
                // A batch owns all that it needs, so it gets copies of its atomics' input.
                let bag = open(processor, &mut self.inboxes, &self.outbox.sent);
                self.counts.external += u64::from(processor.had_input);
                batch.inboxes.copy(bag, &mut batch.outbox.sent)
            };

            let model = present(self.models[atomic as usize].take());
            Task { atomic, model, clock: processor.clock(self.now), imminent, inbox }
        });

        // Every model comes back, even after a fault, and in the order in which it left.
        for batch in &mut workers.batches {
            for Task { atomic, model, clock, .. } in batch.tasks.drain(..) {
                self.models[atomic as usize] = Some(model);
                if phase == Phase::Transition {
                    self.agenda.update(atomic, &mut self.processors[atomic as usize], clock);
                }
            }
            if phase == Phase::Output {
                self.outbox.sent.append(&mut batch.outbox.sent);
            }
        }

        workers.batches.iter_mut().find_map(|batch| batch.fault.take()).map_or(Ok(()), Err)
    }

    #[cold]
    fn blame(&self, (atomic, fault): AtomicFault) -> Error {
        fault.within(|| self.structure.path(self.structure.sender_node(atomic))).at(Some(self.now))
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
        present(self.models[atomic as usize].as_ref())
    }

    /// An atomic's state variables, as a record.
    pub fn state(&self, atomic: u32) -> Data {
        self.foreign_states.get(&atomic).cloned().unwrap_or_else(|| self.model(atomic).state())
    }

    /// When an atomic's next internal event is due.
    pub fn deadline(&self, atomic: u32) -> f64 {
        self.processors[atomic as usize].next
    }

    /// An atomic's times.
    pub(crate) fn clock(&self, atomic: u32) -> Clock {
        self.processors[atomic as usize].clock(self.now)
    }

    /// Puts every atomic in another state, at another time, as a search does. This also undoes an error.
    pub(crate) fn reset(&mut self, now: f64, states: impl Iterator<Item = (A, Clock)>) {
        self.now = now;
        self.agenda.retain(&mut self.processors, |_| false);
        for (atomic, (model, clock)) in (0..).zip(states) {
            let processor = &mut self.processors[atomic as usize];
            processor.inbox = Inbox::ASLEEP;
            self.agenda.update(atomic, processor, Clock { now, ..clock });
            self.models[atomic as usize] = Some(model);
        }
    }

    /// The top model's outputs in the latest step: by port, then by sender.
    pub fn outputs(&self) -> impl Iterator<Item = (Port, &A::Message)> {
        self.routed
            .outputs
            .iter()
            .map(|&(port, sent)| (port, &self.outbox.sent[sent as usize].value))
    }

    /// All that was put on a port in the latest step: the top model's inputs, then by sender.
    pub fn sent(&self) -> &[Sent<A::Message>] {
        &self.outbox.sent
    }

    /// The transitions of the latest step, in listing order.
    pub fn transitions(&self) -> Vec<(u32, Transition)> {
        let imminent = self.imminent.iter().map(|&atomic| {
            let collided = self.processors[atomic as usize].had_input;
            (atomic, if collided { Transition::Confluent } else { Transition::Internal })
        });
        let woken = self.routed.woken.iter().map(|&atomic| (atomic, Transition::External));
        let foreign = self.foreign_transitions.iter().copied();

        let mut transitions: Vec<_> = imminent.chain(woken).chain(foreign).collect();
        transitions.sort_unstable_by_key(|&(atomic, _)| atomic);
        transitions
    }
}
