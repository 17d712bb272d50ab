//! What came of releasing one transition alone, by the states of the few atomics that took part.
//!
//! A run from rest depends on no other atomic, so in a net with any concurrency most markings
//! repeat a run that was made before.

use hashbrown::HashMap;

use crate::fidelity::mapped::harness::Round;
use crate::fidelity::mapped::memo::MemoKernel;
use crate::model::net::Count;

/// Runs in which more atomics take part seldom repeat, and are not kept.
const MOST_ATOMICS: usize = 48;

/// The runs of one transition, under one seed.
#[derive(Clone, Default)]
pub(super) struct Footprint {
    /// All that have taken part in any of them, in order.
    atomics: Vec<u32>,
    /// By the time and the states of those atomics.
    runs: HashMap<Box<[u64]>, PastRun>,
    key: Vec<u64>,
}

#[derive(Clone)]
pub(super) struct PastRun {
    pub round: Round,
    /// Each place that reported, with its tokens, in the order of the reports.
    pub reports: Vec<(usize, Count)>,
}

impl Footprint {
    /// The run that would follow from the kernel's state, if it has been made.
    pub fn recall(&mut self, kernel: &MemoKernel) -> Option<&PastRun> {
        self.spell(kernel);
        self.runs.get(&*self.key)
    }

    /// Keeps a run that started from the kernel's state, and in which `active` took part. Says
    /// whether there is now one more.
    pub fn keep(&mut self, kernel: &MemoKernel, active: &[u32], run: PastRun) -> bool {
        for atomic in active {
            if self.atomics.len() > MOST_ATOMICS {
                return false;
            }
            if let Err(position) = self.atomics.binary_search(atomic) {
                self.atomics.insert(position, *atomic);
                self.runs.clear();
            }
        }

        self.spell(kernel);
        self.runs.insert(self.key.as_slice().into(), run).is_none()
    }

    fn spell(&mut self, kernel: &MemoKernel) {
        self.key.clear();
        self.key.push(kernel.now.to_bits());
        for &atomic in &self.atomics {
            self.key.push(u64::from(kernel.state_number(atomic)));
        }
    }
}
