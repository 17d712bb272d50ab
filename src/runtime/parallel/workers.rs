//! The output and the transition phase, shared among threads when a step is worth it.
//!
//! The atomics of a phase are dealt out in their order and their results are taken back in that
//! order, so a run is the same whichever steps are shared.

use std::time::Instant;

use super::pool::{Job, Pool};
use crate::runtime::error::Fault;
use crate::runtime::kernel::atomic::{Atomic, Clock};
use crate::runtime::kernel::messages::{Inbox, Inboxes, Outbox};

/// The two phases of a step that call the atomics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Output,
    Transition,
}

/// When to share a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// When the measured cost of its functions outweighs that of handing them over.
    WhenWorthwhile,
    /// Whenever it has two atomics or more. This is for checking the hand-over.
    Always,
}

/// One atomic, away from the kernel.
pub(crate) struct Task<A> {
    pub(crate) atomic: u32,
    pub(crate) model: A,
    pub(crate) clock: Clock,
    pub(crate) imminent: bool,
    pub(crate) inbox: Inbox,
}

/// One thread's share of a phase.
pub(crate) struct Batch<A: Atomic> {
    phase: Phase,
    pub(crate) tasks: Vec<Task<A>>,
    /// What the tasks send, or copies of what they receive.
    pub(crate) outbox: Outbox<A::Message>,
    pub(crate) inboxes: Inboxes,
    /// The first fault. Later tasks are not run.
    pub(crate) fault: Option<(u32, Fault)>,
    seconds: f64,
}

impl<A: Atomic> Job for Batch<A> {
    fn work(&mut self) {
        let start = Instant::now();
        self.fault = self.run_tasks().err();
        self.seconds = start.elapsed().as_secs_f64();
    }
}

impl<A: Atomic> Batch<A> {
    fn run_tasks(&mut self) -> Result<(), (u32, Fault)> {
        for Task { atomic, model, clock, imminent, inbox } in &mut self.tasks {
            self.outbox.sender = *atomic;
            let done = match self.phase {
                Phase::Output => model.output(clock, &mut self.outbox),
                Phase::Transition => {
                    let bag = self.inboxes.open(*inbox, &self.outbox.sent);
                    model.transition(clock, *imminent, bag)
                }
            };
            done.map_err(|fault| (*atomic, fault))?;
        }
        Ok(())
    }
}

/// What is known of the cost of one phase.
#[derive(Clone, Copy, Debug, Default)]
struct PhaseCost {
    seconds_each: f64,
    /// The atomics to be run alone before a phase is timed again.
    unmeasured: usize,
}

/// How to run a phase.
pub(crate) enum Plan {
    Alone,
    /// Alone, and then [`Workers::measured`] is to be told.
    Timed(Instant),
    Shared,
}

/// The threads of one kernel.
pub(crate) struct Workers<A: Atomic> {
    pool: Pool<Batch<A>>,
    pub(crate) batches: Vec<Batch<A>>,
    sharing: Sharing,
    costs: [PhaseCost; 2],
}

/// Moving an atomic out and back takes some tens of nanoseconds, on the calling thread.
const LEAST_SECONDS_EACH: f64 = 0.5e-6;
/// Waking a thread and being woken by it takes some tens of microseconds.
const LEAST_SECONDS: f64 = 100e-6;
/// Reading the clock costs as much as a few empty transitions.
const TIMED_ONE_IN: usize = 256;

impl<A: Atomic> Workers<A> {
    pub(crate) fn new(threads: usize, sharing: Sharing) -> Self {
        let batch = |_| Batch {
            phase: Phase::Output,
            tasks: Vec::new(),
            outbox: Outbox::new(),
            inboxes: Inboxes::default(),
            fault: None,
            seconds: 0.0,
        };

        // The calling thread takes the first batch.
        Self {
            pool: Pool::new(threads - 1),
            batches: (0..threads).map(batch).collect(),
            sharing,
            costs: [PhaseCost::default(); 2],
        }
    }

    /// How to run a phase of so many `atomics`, going by what it cost when it was last timed.
    #[inline]
    pub(crate) fn plan(&mut self, phase: Phase, atomics: usize) -> Plan {
        if atomics < 2 {
            return Plan::Alone;
        }

        let PhaseCost { seconds_each, unmeasured } = &mut self.costs[phase as usize];
        let is_worthwhile =
            *seconds_each >= LEAST_SECONDS_EACH && *seconds_each * atomics as f64 >= LEAST_SECONDS;
        if is_worthwhile || self.sharing == Sharing::Always {
            return Plan::Shared;
        }

        *unmeasured = unmeasured.saturating_sub(atomics);
        if *unmeasured > 0 { Plan::Alone } else { Plan::Timed(Instant::now()) }
    }

    /// Notes what a phase took, summed over all threads.
    pub(crate) fn measured(&mut self, phase: Phase, atomics: usize, seconds: f64) {
        self.costs[phase as usize] =
            PhaseCost { seconds_each: seconds / atomics as f64, unmeasured: TIMED_ONE_IN };
    }

    /// Runs a phase of so many `atomics`. `task` gives the one at a position, and may fill the
    /// batch's inboxes. The results are left in `batches`.
    pub(crate) fn share(
        &mut self,
        phase: Phase,
        atomics: usize,
        mut task: impl FnMut(usize, &mut Batch<A>) -> Task<A>,
    ) {
        let threads = self.batches.len();
        for (number, batch) in self.batches.iter_mut().enumerate() {
            batch.phase = phase;
            batch.outbox.sent.clear();
            batch.inboxes.clear();

            let start = (atomics * number).div_ceil(threads);
            let end = (atomics * (number + 1)).div_ceil(threads);
            for position in start..end {
                let task = task(position, batch);
                batch.tasks.push(task);
            }
        }

        self.pool.run(&mut self.batches);
        self.measured(phase, atomics, self.batches.iter().map(|batch| batch.seconds).sum());
    }
}
