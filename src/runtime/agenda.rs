//! Who is due when.

use super::atomic::Clock;
use super::mail::{Inbox, NONE};
use super::schedule::Schedule;

/// What the kernel keeps for each atomic: 32 bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) last: f64,
    pub(super) next: f64,
    pub(super) inbox: Inbox,
    /// The first cell of its routes.
    pub(super) routes: u32,
    /// Whether its latest transition had input.
    pub(super) had_input: bool,
    /// Whether it has an entry in the schedule.
    scheduled: bool,
}

impl Slot {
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
pub(super) type Turn = (f64, u32);

/// The internal events to come.
#[derive(Debug)]
pub(super) struct Agenda {
    schedule: Schedule,
    /// Under parallel semantics, the atomics that are due again at this instant. They skip the heap.
    ready: Vec<u32>,
    /// Under classic semantics, each atomic's place in the `select` order.
    ranks: Vec<u32>,
    is_classic: bool,
    /// The first event that another process holds.
    pub(super) elsewhere: Turn,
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
    pub(super) fn own_turn(&self, now: f64) -> Turn {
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
        slots: &mut [Slot],
        imminent: &mut Vec<u32>,
    ) {
        imminent.clear();
        if self.is_classic && (has_input || self.elsewhere < self.own_turn(now)) {
            return;
        }
        std::mem::swap(imminent, &mut self.ready);
        while let Some(atomic) = self.schedule.pop_due(now) {
            slots[atomic as usize].scheduled = false;
            imminent.push(atomic);
            if self.is_classic {
                return;
            }
        }
        imminent.sort_unstable();
    }

    /// Gives an atomic the times of `clock`.
    #[inline(always)]
    pub(super) fn update(
        &mut self,
        atomic: u32,
        slot: &mut Slot,
        Clock { now, last, next }: Clock,
    ) {
        let is_ready = next == now && !self.is_classic;
        if is_ready {
            self.ready.push(atomic);
        }
        if !is_ready && next < f64::INFINITY {
            if !slot.scheduled || next != slot.next {
                self.schedule.set(
                    atomic,
                    self.ranks.get(atomic as usize).copied().unwrap_or(atomic),
                    next,
                );
                slot.scheduled = true;
            }
        } else if slot.scheduled {
            self.schedule.cancel(atomic);
            slot.scheduled = false;
        }
        (slot.last, slot.next) = (last, next);
    }

    /// Drops the events of the atomics that are not `wanted`.
    pub(super) fn retain(&mut self, slots: &mut [Slot], wanted: impl Fn(u32) -> bool) {
        self.ready.retain(|&atomic| wanted(atomic));
        for (atomic, slot) in (0..).zip(slots).filter(|&(atomic, _)| !wanted(atomic)) {
            self.schedule.cancel(atomic);
            slot.scheduled = false;
        }
    }
}
