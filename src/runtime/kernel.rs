//! The simulation step over flattened atomics: output, routing, transition.
//!
//! A step touches only the imminent atomics and those that receive something.

use std::collections::HashMap;

use super::agenda::{Agenda, Slot};
use super::atomic::{Atomic, Port};
use super::builder::Builder;
use super::crew::{Crew, Phase, Plan, Sharing, Task};
use super::data::Data;
use super::error::Error;
use super::flatten::{Routes, select_ranks};
use super::mail::{Inbox, NONE, Outbox, Post, Sent};
use super::phases::{self, Blamed, Deliveries, at_home, open};
use super::structure::Structure;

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
    pub(super) routes: Routes,
    models: Vec<Option<A>>,
    pub(super) slots: Vec<Slot>,
    pub(super) agenda: Agenda,
    now: f64,
    pub(super) counts: Counts,
    imminent: Vec<u32>,
    pub(super) outbox: Outbox<A::Message>,
    post: Post,
    delivered: Deliveries,
    crew: Option<Box<Crew<A>>>,
    /// What other processes have told of their atomics: states, and this step's transitions.
    pub(super) foreign_states: HashMap<u32, Data>,
    pub(super) foreign_transitions: Vec<(u32, Transition)>,
}

impl<A: Atomic> Kernel<A> {
    /// Flattens what was built and starts every atomic at time 0.
    pub fn new(builder: Builder<A>, semantics: Semantics) -> Result<Self, Error> {
        let Builder { structure, models, edges, selected, .. } = builder;
        let ranks = (semantics == Semantics::Classic).then(|| select_ranks(&structure, &selected));
        let (routes, blocks) = Routes::new(&structure, edges)?;
        let mut kernel = Self {
            routes,
            slots: blocks.into_iter().map(Slot::new).collect(),
            agenda: Agenda::new(models.len(), ranks),
            models: models.into_iter().map(Some).collect(),
            structure,
            now: 0.0,
            counts: Counts::default(),
            imminent: Vec::new(),
            outbox: Outbox::new(),
            post: Post::default(),
            delivered: Deliveries::default(),
            crew: None,
            foreign_states: HashMap::new(),
            foreign_transitions: Vec::new(),
        };
        kernel.start().map_err(|blamed| kernel.blame(blamed))?;
        Ok(kernel)
    }

    fn start(&mut self) -> Result<(), Blamed> {
        for (atomic, (model, slot)) in
            (0..).zip(self.models.iter_mut().flatten().zip(&mut self.slots))
        {
            let mut clock = slot.clock(0.0);
            model.start(&mut clock).map_err(|fault| (atomic, fault))?;
            self.agenda.update(atomic, slot, clock);
        }
        Ok(())
    }

    /// Uses this many threads from now on, the calling one among them.
    pub fn set_threads(&mut self, threads: usize, sharing: Sharing) {
        self.crew = (threads > 1).then(|| Box::new(Crew::new(threads, sharing)));
    }

    /// When the next internal event is due, or infinity.
    #[inline]
    pub fn next_time(&self) -> f64 {
        let (own, elsewhere) = (self.agenda.own_turn(self.now).0, self.agenda.elsewhere.0);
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
    pub(super) fn begin_step(
        &mut self,
        time: f64,
        inputs: impl IntoIterator<Item = (Port, A::Message)>,
    ) -> Result<(), Error> {
        debug_assert!(self.now <= time && time <= self.next_time());
        self.now = time;
        self.outbox.sent.clear();
        self.outbox.sender = NONE;
        inputs.into_iter().for_each(|(port, value)| self.outbox.emit(port, value));
        self.agenda.take_due(
            time,
            !self.outbox.sent.is_empty(),
            &mut self.slots,
            &mut self.imminent,
        );
        self.counts.internal += self.imminent.len() as u64;
        self.phase(Phase::Output, self.imminent.len(), Self::collect_outputs)
            .map_err(|blamed| self.blame(blamed))
    }

    /// The second half of a step, which delivers what is in the outbox.
    #[inline]
    pub(super) fn end_step(&mut self) -> Result<(), Error> {
        let Self { outbox, structure, routes, slots, post, delivered, .. } = self;
        phases::route(&outbox.sent, structure, routes, slots, post, delivered)
            .map_err(|blamed| self.blame(blamed))?;
        let atomics = self.imminent.len() + self.delivered.woken.len();
        self.phase(Phase::Transition, atomics, Self::make_transitions)
            .map_err(|blamed| self.blame(blamed))
    }

    #[inline(always)]
    fn phase(
        &mut self,
        phase: Phase,
        atomics: usize,
        alone: impl FnOnce(&mut Self) -> Result<(), Blamed>,
    ) -> Result<(), Blamed> {
        let plan = self.crew.as_mut().map_or(Plan::Alone, |crew| crew.plan(phase, atomics));
        if let Plan::Shared = plan {
            return self.share(phase, atomics);
        }
        alone(self)?;
        if let (Plan::Timed(start), Some(crew)) = (plan, &mut self.crew) {
            crew.measured(phase, atomics, start.elapsed().as_secs_f64());
        }
        Ok(())
    }

    #[inline]
    fn collect_outputs(&mut self) -> Result<(), Blamed> {
        phases::collect_outputs(
            self.now,
            &self.imminent,
            &mut self.models,
            &mut self.slots,
            &mut self.outbox,
        )
    }

    #[inline]
    fn make_transitions(&mut self) -> Result<(), Blamed> {
        let Self { now, imminent, delivered, models, slots, post, outbox, agenda, counts, .. } =
            self;
        counts.external += phases::make_transitions::<A, true>(
            *now,
            imminent,
            models,
            slots,
            post,
            &outbox.sent,
            agenda,
        )?;
        counts.external += phases::make_transitions::<A, false>(
            *now,
            &delivered.woken,
            models,
            slots,
            post,
            &outbox.sent,
            agenda,
        )?;
        Ok(())
    }

    /// Has the crew do what `collect_outputs` or `make_transitions` does.
    #[inline(never)]
    fn share(&mut self, phase: Phase, atomics: usize) -> Result<(), Blamed> {
        let Self {
            crew: Some(crew),
            slots,
            models,
            agenda,
            post,
            outbox,
            imminent,
            delivered,
            counts,
            now,
            ..
        } = self
        else {
            unreachable!("only a crew plans to share")
        };
        crew.share(phase, atomics, |position, batch| {
            let atomic = imminent
                .get(position)
                .copied()
                .unwrap_or_else(|| delivered.woken[position - imminent.len()]);
            let slot = &mut slots[atomic as usize];
            let inbox = if phase == Phase::Output {
                std::mem::replace(&mut slot.inbox, Inbox::AWAKE)
            } else {
                let copy = batch.post.copy(open(slot, post, &outbox.sent), &mut batch.outbox.sent);
                counts.external += u64::from(slot.had_input);
                copy
            };
            let model = at_home(models[atomic as usize].take());
            Task {
                atomic,
                model,
                clock: slot.clock(*now),
                imminent: position < imminent.len(),
                inbox,
            }
        });
        for batch in &mut crew.batches {
            for Task { atomic, model, clock, .. } in batch.tasks.drain(..) {
                models[atomic as usize] = Some(model);
                if phase == Phase::Transition {
                    agenda.update(atomic, &mut slots[atomic as usize], clock);
                }
            }
            if phase == Phase::Output {
                outbox.sent.append(&mut batch.outbox.sent);
            }
        }
        crew.batches.iter_mut().find_map(|batch| batch.fault.take()).map_or(Ok(()), Err)
    }

    #[cold]
    fn blame(&self, (atomic, fault): Blamed) -> Error {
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
        at_home(self.models[atomic as usize].as_ref())
    }

    /// An atomic's state variables, as a record.
    pub fn state(&self, atomic: u32) -> Data {
        self.foreign_states.get(&atomic).cloned().unwrap_or_else(|| self.model(atomic).state())
    }

    /// When an atomic's next internal event is due.
    pub fn deadline(&self, atomic: u32) -> f64 {
        self.slots[atomic as usize].next
    }

    /// The top model's outputs in the latest step: by port, then by sender.
    pub fn outputs(&self) -> impl Iterator<Item = (Port, &A::Message)> {
        self.delivered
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
            let collided = self.slots[atomic as usize].had_input;
            (atomic, if collided { Transition::Confluent } else { Transition::Internal })
        });
        let woken = self.delivered.woken.iter().map(|&atomic| (atomic, Transition::External));
        let mut transitions: Vec<(u32, Transition)> =
            imminent.chain(woken).chain(self.foreign_transitions.iter().copied()).collect();
        transitions.sort_unstable_by_key(|&(atomic, _)| atomic);
        transitions
    }
}
