//! The runtime's pool under loom, which tries the interleavings of its threads.

use std::process::Command;

include!(concat!(env!("OUT_DIR"), "/pools.rs"));

/// Takes the place of the runtime's module of this name.
mod sync {
    pub use loom::sync::{Arc, Condvar, Mutex, MutexGuard};
    pub use loom::thread::{spawn, JoinHandle};
}

/// Loom reports any access to the cell that is not ordered after the one before.
struct Counter {
    number: usize,
    done: loom::cell::Cell<usize>,
}

macro_rules! check {
    ($($(#[$attribute:meta])* $test:ident: $variant:ident, $workers:literal, $preemptions:expr;)*) => {$(
        #[test]
        $(#[$attribute])*
        fn $test() {
            struct Job(Counter);

            impl $variant::pool::Job for Job {
                fn work(&mut self) {
                    self.0.done.set(self.0.done.get() + 1);
                }
            }

            let mut model = loom::model::Builder::new();
            model.preemption_bound = $preemptions;
            model.check(|| {
                let mut pool = $variant::pool::Pool::new($workers);
                let mut jobs = (0..=$workers).map(|number| Job(Counter { number, done: loom::cell::Cell::new(0) })).collect();
                for round in 1..=2 {
                    pool.run(&mut jobs);
                    assert!(jobs.iter().map(|Job(job)| (job.number, job.done.get())).eq((0..=$workers).map(|number| (number, round))));
                }
            });
        }
    )*};
}

check! {
    one_worker: sound, 1, None;
    two_workers: sound, 2, Some(3);
    #[ignore = "must fail"] planted_lost_wake_up: forgets_to_wake, 1, None;
    #[ignore = "must fail"] planted_early_return: takes_back_too_soon, 1, None;
}

/// Each runs in a process of its own, since a failure under loom may abort.
#[test]
fn planted_faults_are_caught() {
    for (test, symptom) in
        [("planted_lost_wake_up", "deadlock"), ("planted_early_return", "assertion failed")]
    {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["--ignored", "--nocapture", test])
            .output()
            .unwrap();
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(symptom),
            "{test}: {output:?}"
        );
    }
}
