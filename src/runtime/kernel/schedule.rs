//! The future internal events: a heap that knows where each atomic is in it.

use super::messages::NONE;

#[derive(Clone, Copy, Debug)]
struct Event {
    /// The bits of the time. Times are never negative, so they order as their bits do.
    time: u64,
    rank: u32,
    atomic: u32,
}

impl Event {
    #[inline]
    fn key(&self) -> u128 {
        u128::from(self.time) << 64 | u128::from(self.rank)
    }
}

/// At most one event for each atomic, earliest first, and of those the lowest rank first.
#[derive(Debug)]
pub(crate) struct Schedule {
    heap: Vec<Event>,
    positions: Vec<u32>,
}

/// Four children share a cache line and halve the height of the heap.
const ARITY: usize = 4;

impl Schedule {
    pub(crate) fn new(atomics: usize) -> Self {
        Self { heap: Vec::new(), positions: vec![NONE; atomics] }
    }

    #[inline]
    pub(crate) fn next_time(&self) -> f64 {
        self.heap.first().map_or(f64::INFINITY, |entry| f64::from_bits(entry.time))
    }

    /// The rank of the first event.
    pub(crate) fn next_rank(&self) -> u32 {
        self.heap.first().map_or(NONE, |entry| entry.rank)
    }

    /// Takes the first event if it is due at `time`.
    #[inline]
    pub(crate) fn pop_due(&mut self, time: f64) -> Option<u32> {
        let atomic = self.heap.first().filter(|entry| entry.time == time.to_bits())?.atomic;
        self.cancel(atomic);
        Some(atomic)
    }

    /// Adds the atomic's event, or moves the one it has.
    #[inline(never)]
    pub(crate) fn set(&mut self, atomic: u32, rank: u32, time: f64) {
        let entry = Event { time: time.to_bits(), rank, atomic };
        match self.positions[atomic as usize] {
            NONE => {
                self.heap.push(entry);
                self.settle(self.heap.len() - 1, entry);
            }
            position => self.settle(position as usize, entry),
        }
    }

    /// Drops the atomic's event, if it has one.
    #[inline(never)]
    pub(crate) fn cancel(&mut self, atomic: u32) {
        let position = std::mem::replace(&mut self.positions[atomic as usize], NONE);
        if position == NONE {
            return;
        }
        if let Some(last) = self.heap.pop().filter(|last| last.atomic != atomic) {
            self.settle(position as usize, last);
        }
    }

    /// Puts `entry` in the hole at `at`, after moving the hole to where the entry belongs.
    fn settle(&mut self, mut at: usize, entry: Event) {
        while at > 0 && entry.key() < self.heap[(at - 1) / ARITY].key() {
            self.put(at, self.heap[(at - 1) / ARITY]);
            at = (at - 1) / ARITY;
        }
        while let Some(child) =
            self.first_child(at).filter(|&child| self.heap[child].key() < entry.key())
        {
            self.put(at, self.heap[child]);
            at = child;
        }
        self.put(at, entry);
    }

    /// Which child is first cannot be predicted, so a full set is compared without branches.
    #[inline]
    fn first_child(&self, parent: usize) -> Option<usize> {
        let eldest = parent * ARITY + 1;
        let Some(children) = self.heap.get(eldest..eldest + ARITY) else {
            return (eldest..self.heap.len()).min_by_key(|&child| self.heap[child].key());
        };
        let first = |left: usize, right: usize| {
            std::hint::select_unpredictable(
                children[right % ARITY].key() < children[left % ARITY].key(),
                right,
                left,
            )
        };
        Some(eldest + first(first(0, 1), first(2, 3)))
    }

    #[inline]
    fn put(&mut self, at: usize, entry: Event) {
        self.heap[at] = entry;
        self.positions[entry.atomic as usize] = at as u32;
    }
}
