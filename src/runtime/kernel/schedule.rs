//! The future internal events: a heap that knows where each atomic is in it.

use super::messages::NONE;

/// The next internal event of one atomic.
#[derive(Clone, Copy, Debug)]
struct Event {
    /// The bits of the time. Times are never negative, so they order as their bits do.
    time: u64,
    rank: u32,
    atomic: u32,
}

impl Event {
    /// Time and rank as one number, for a single comparison.
    #[inline]
    fn key(&self) -> u128 {
        u128::from(self.time) << 64 | u128::from(self.rank)
    }
}

/// At most one event for each atomic, earliest first, and of those the lowest rank first.
#[derive(Debug)]
pub(super) struct Schedule {
    heap: Vec<Event>,
    /// Where each atomic's event is in the heap, or [`NONE`].
    positions: Vec<u32>,
}

/// Four children share a cache line and halve the height of the heap.
const ARITY: usize = 4;

impl Schedule {
    pub(super) fn new(atomics: usize) -> Self {
        Self { heap: Vec::new(), positions: vec![NONE; atomics] }
    }

    #[inline]
    pub(super) fn next_time(&self) -> f64 {
        self.heap.first().map_or(f64::INFINITY, |event| f64::from_bits(event.time))
    }

    /// The rank of the first event.
    pub(super) fn next_rank(&self) -> u32 {
        self.heap.first().map_or(NONE, |event| event.rank)
    }

    /// Takes the first event if it is due at `time`.
    #[inline]
    pub(super) fn pop_due(&mut self, time: f64) -> Option<u32> {
        let atomic = self.heap.first().filter(|event| event.time == time.to_bits())?.atomic;
        self.cancel(atomic);
        Some(atomic)
    }

    /// Adds the atomic's event, or moves the one it has.
    #[inline(never)]
    pub(super) fn set(&mut self, atomic: u32, rank: u32, time: f64) {
        let event = Event { time: time.to_bits(), rank, atomic };
        match self.positions[atomic as usize] {
            NONE => {
                self.heap.push(event);
                self.settle(self.heap.len() - 1, event);
            }
            position => self.settle(position as usize, event),
        }
    }

    /// Drops the atomic's event, if it has one.
    #[inline(never)]
    pub(super) fn cancel(&mut self, atomic: u32) {
        let position = std::mem::replace(&mut self.positions[atomic as usize], NONE);
        if position == NONE {
            return;
        }

        // The last event fills the hole, unless it is the one that goes.
        if let Some(last) = self.heap.pop().filter(|last| last.atomic != atomic) {
            self.settle(position as usize, last);
        }
    }

    /// Puts `event` in the hole at `at`, after moving the hole to where the event belongs.
    fn settle(&mut self, mut at: usize, event: Event) {
        while at > 0 && event.key() < self.heap[(at - 1) / ARITY].key() {
            self.put(at, self.heap[(at - 1) / ARITY]);
            at = (at - 1) / ARITY;
        }

        while let Some(child) =
            self.first_child(at).filter(|&child| self.heap[child].key() < event.key())
        {
            self.put(at, self.heap[child]);
            at = child;
        }

        self.put(at, event);
    }

    /// Which child is first cannot be predicted, so a full set is compared without branches.
    #[inline]
    fn first_child(&self, parent: usize) -> Option<usize> {
        let eldest = parent * ARITY + 1;
        let Some(children) = self.heap.get(eldest..eldest + ARITY) else {
            return (eldest..self.heap.len()).min_by_key(|&child| self.heap[child].key());
        };

        let first = |left: usize, right: usize| {
            let is_right_first = children[right % ARITY].key() < children[left % ARITY].key();
            std::hint::select_unpredictable(is_right_first, right, left)
        };
        Some(eldest + first(first(0, 1), first(2, 3)))
    }

    #[inline]
    fn put(&mut self, at: usize, event: Event) {
        self.heap[at] = event;
        self.positions[event.atomic as usize] = at as u32;
    }
}
