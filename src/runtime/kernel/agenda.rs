//! Who is due when.

use super::atomic::Clock;
use super::messages::{Inbox, NONE};
use super::schedule::Schedule;

/// What the kernel keeps for each atomic, as the simulator of DEVS does: 32 bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Processor {
    /// When it last acted.
    pub(crate) last: f64,
    /// When its next internal event is due.
    pub(crate) next: f64,
    pub(crate) inbox: Inbox,
    /// The first cell of its routes.
    pub(crate) routes: u32,
    /// Whether its latest transition had input.
    pub(crate) had_input: bool,
    /// Whether it has an entry in the schedule.
    scheduled: bool,
}

impl Processor {
    pub(super) fn new(routes: u32) -> Self {
        Self {
            last: 0.0,
            next: f64::INFINITY,
            inbox: Inbox::ASLEEP,
            routes,
            had_input: false,
            scheduled: false,
        }
    }

    #[inline]
    pub(super) fn clock(&self, now: f64) -> Clock {
        Clock { now, last: self.last, next: self.next }
    }
}

/// The time of an internal event, and under classic semantics its rank among simultaneous ones.
pub(crate) type EventKey = (f64, u32);

/// The internal events to come.
#[derive(Debug)]
pub(crate) struct Agenda {
    schedule: Schedule,
    /// Under parallel semantics, the atomics that are due again at this instant. They skip the heap.
    ready: Vec<u32>,
    /// Under classic semantics, each atomic's place in the `select` order.
    ranks: Vec<u32>,
    is_classic: bool,
    /// The first event that another process holds.
    pub(crate) elsewhere: EventKey,
}

impl Agenda {
    pub(super) fn new(atomics: usize, ranks: Option<Vec<u32>>) -> Self {
        Self {
            schedule: Schedule::new(atomics),
            ready: Vec::new(),
            is_classic: ranks.is_some(),
            ranks: ranks.unwrap_or_default(),
            elsewhere: (f64::INFINITY, NONE),
        }
    }

    /// The first event that this process holds.
    #[inline]
    pub(crate) fn first_own(&self, now: f64) -> EventKey {
        if self.ready.is_empty() {
            (self.schedule.next_time(), self.schedule.next_rank())
        } else {
            (now, 0)
        }
    }

    /// Fills `imminent` with the atomics that act at `now`, in listing order.
    #[inline]
    pub(super) fn take_due(
        &mut self,
        now: f64,
        has_input: bool,
        processors: &mut [Processor],
        imminent: &mut Vec<u32>,
    ) {
        imminent.clear();

        // A classic step has one cause. Input goes first, and so may another process's atomic.
        if self.is_classic && (has_input || self.elsewhere < self.first_own(now)) {
            return;
        }

        std::mem::swap(imminent, &mut self.ready);
        while let Some(atomic) = self.schedule.pop_due(now) {
            processors[atomic as usize].scheduled = false;
            imminent.push(atomic);
            if self.is_classic {
                return;
            }
        }
        imminent.sort_unstable();
    }

    /// Gives an atomic the times of `clock`.
    #[inline(always)]
    pub(super) fn update(&mut self, atomic: u32, processor: &mut Processor, clock: Clock) {
        let Clock { now, last, next } = clock;
        let is_ready = next == now && !self.is_classic;
        if is_ready {
            self.ready.push(atomic);
        }

        if !is_ready && next < f64::INFINITY {
            // A deadline that stands costs no work on the heap.
            if !processor.scheduled || next != processor.next {
                let rank = self.ranks.get(atomic as usize).copied().unwrap_or(atomic);
                self.schedule.set(atomic, rank, next);
                processor.scheduled = true;
            }
        } else if processor.scheduled {
            self.schedule.cancel(atomic);
            processor.scheduled = false;
        }

        processor.last = last;
        processor.next = next;
    }

    /// Drops the events of the atomics that are not `wanted`.
    pub(crate) fn retain(&mut self, processors: &mut [Processor], wanted: impl Fn(u32) -> bool) {
        self.ready.retain(|&atomic| wanted(atomic));
        for (atomic, processor) in (0..).zip(processors).filter(|&(atomic, _)| !wanted(atomic)) {
            self.schedule.cancel(atomic);
            processor.scheduled = false;
        }
    }
}
