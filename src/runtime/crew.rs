//! The output and the transition phase, shared among threads when a step is worth it.
//!
//! The atomics of a phase are dealt out in their order and their results are taken back in that
//! order, so a run is the same whichever steps are shared.

use std::time::Instant;

use super::atomic::{Atomic, Clock};
use super::error::Fault;
use super::mail::{Inbox, Outbox, Post};
use super::pool::{Job, Pool};

/// The two phases of a step that call the atomics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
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
pub(super) struct Task<A> {
    pub(super) atomic: u32,
    pub(super) model: A,
    pub(super) clock: Clock,
    pub(super) imminent: bool,
    pub(super) inbox: Inbox,
}

/// One thread's share of a phase.
pub(super) struct Batch<A: Atomic> {
    phase: Phase,
    pub(super) tasks: Vec<Task<A>>,
    /// What the tasks send, or copies of what they receive.
    pub(super) outbox: Outbox<A::Message>,
    pub(super) post: Post,
    /// The first fault. Later tasks are not run.
    pub(super) fault: Option<(u32, Fault)>,
    seconds: f64,
}

impl<A: Atomic> Job for Batch<A> {
    fn work(&mut self) {
        let start = Instant::now();
        let Self { phase, tasks, outbox, post, .. } = self;
        self.fault = tasks.iter_mut().find_map(|Task { atomic, model, clock, imminent, inbox }| {
            outbox.sender = *atomic;
            let done = match phase {
                Phase::Output => model.output(clock, outbox),
                Phase::Transition => {
                    model.transition(clock, *imminent, post.open(*inbox, &outbox.sent))
                }
            };
            done.err().map(|fault| (*atomic, fault))
        });
        self.seconds = start.elapsed().as_secs_f64();
    }
}

/// What is known of the cost of one phase.
#[derive(Clone, Copy, Debug, Default)]
struct Gauge {
    seconds_each: f64,
    /// The atomics to be run alone before a phase is timed again.
    unmeasured: usize,
}

/// How to run a phase.
pub(super) enum Plan {
    Alone,
    /// Alone, and then [`Crew::measured`] is to be told.
    Timed(Instant),
    Shared,
}

/// The threads of one kernel.
pub(super) struct Crew<A: Atomic> {
    pool: Pool<Batch<A>>,
    pub(super) batches: Vec<Batch<A>>,
    sharing: Sharing,
    gauges: [Gauge; 2],
}

/// Moving an atomic out and back takes some tens of nanoseconds, on the calling thread.
const LEAST_SECONDS_EACH: f64 = 0.5e-6;
/// Waking a thread and being woken by it takes some tens of microseconds.
const LEAST_SECONDS: f64 = 100e-6;
/// Reading the clock costs as much as a few empty transitions.
const TIMED_ONE_IN: usize = 256;

impl<A: Atomic> Crew<A> {
    pub(super) fn new(threads: usize, sharing: Sharing) -> Self {
        let batch = |_: usize| Batch {
            phase: Phase::Output,
            tasks: Vec::new(),
            outbox: Outbox::new(),
            post: Post::default(),
            fault: None,
            seconds: 0.0,
        };
        Self {
            pool: Pool::new(threads - 1),
            batches: (0..threads).map(batch).collect(),
            sharing,
            gauges: [Gauge::default(); 2],
        }
    }

    #[inline]
    pub(super) fn plan(&mut self, phase: Phase, atomics: usize) -> Plan {
        if atomics < 2 {
            return Plan::Alone;
        }
        let Gauge { seconds_each, unmeasured } = &mut self.gauges[phase as usize];
        if self.sharing == Sharing::Always
            || *seconds_each >= LEAST_SECONDS_EACH
                && *seconds_each * atomics as f64 >= LEAST_SECONDS
        {
            return Plan::Shared;
        }
        *unmeasured = unmeasured.saturating_sub(atomics);
        if *unmeasured > 0 { Plan::Alone } else { Plan::Timed(Instant::now()) }
    }

    pub(super) fn measured(&mut self, phase: Phase, atomics: usize, seconds: f64) {
        self.gauges[phase as usize] =
            Gauge { seconds_each: seconds / atomics as f64, unmeasured: TIMED_ONE_IN };
    }

    /// Runs a phase of so many `atomics`. `task` gives the one at a position, and may fill the
    /// batch's mail. The results are left in `batches`.
    pub(super) fn share(
        &mut self,
        phase: Phase,
        atomics: usize,
        mut task: impl FnMut(usize, &mut Batch<A>) -> Task<A>,
    ) {
        let threads = self.batches.len();
        for (number, batch) in self.batches.iter_mut().enumerate() {
            batch.phase = phase;
            batch.outbox.sent.clear();
            batch.post.clear();
            for position in
                (atomics * number).div_ceil(threads)..(atomics * (number + 1)).div_ceil(threads)
            {
                let task = task(position, batch);
                batch.tasks.push(task);
            }
        }
        self.pool.run(&mut self.batches);
        self.measured(phase, atomics, self.batches.iter().map(|batch| batch.seconds).sum());
    }
}
