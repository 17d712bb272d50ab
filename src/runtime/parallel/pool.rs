//! Threads that stay, and jobs that move to them and back. Nothing is shared while it is worked on.

use super::sync::{Arc, Condvar, JoinHandle, Mutex, MutexGuard, spawn};

/// A piece of work that owns all it needs.
pub trait Job: Send + 'static {
    /// Does the work, and keeps the result.
    fn work(&mut self);
}

/// What lies between the pool and one worker.
enum Handover<J> {
    Empty,
    ToDo(J),
    Done(J),
    /// The pool is being dropped, or the worker has panicked.
    Closed,
}

/// Where the pool and one worker hand a job to each other.
struct Rendezvous<J> {
    handover: Mutex<Handover<J>>,
    changed: Condvar,
}

impl<J> Rendezvous<J> {
    /// No code that can panic runs under the lock, so poison means nothing.
    fn lock(&self) -> MutexGuard<'_, Handover<J>> {
        self.handover.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// Hands something over, unless the rendezvous has closed.
    fn put(&self, content: Handover<J>) {
        let mut handover = self.lock();
        if !matches!(*handover, Handover::Closed) {
            *handover = content;
        }
        drop(handover);
        self.changed.notify_all();
    }

    /// Waits for a job that is done, or that is not. Gives none if the rendezvous closes.
    fn take(&self, done: bool) -> Option<J> {
        let mut handover = self.lock();
        loop {
            match (std::mem::replace(&mut *handover, Handover::Empty), done) {
                (Handover::ToDo(job), false) | (Handover::Done(job), true) => return Some(job),
                (other, _) => *handover = other,
            }

            if matches!(*handover, Handover::Closed) {
                return None;
            }
            handover = self.changed.wait(handover).unwrap_or_else(|poisoned| poisoned.into_inner());
        }
    }
}

/// One party's hold on a rendezvous. Letting go closes it, so the other party never waits in vain.
struct Party<J>(Arc<Rendezvous<J>>);

impl<J> Drop for Party<J> {
    fn drop(&mut self) {
        self.0.put(Handover::Closed);
    }
}

/// Workers that help the calling thread.
pub struct Pool<J> {
    workers: Vec<(Party<J>, JoinHandle<()>)>,
}

impl<J: Job> Pool<J> {
    /// Starts so many threads.
    pub fn new(workers: usize) -> Self {
        let worker = |_| {
            let rendezvous = Arc::new(Rendezvous::<J> {
                handover: Mutex::new(Handover::Empty),
                changed: Condvar::new(),
            });

            let party = Party(Arc::clone(&rendezvous));
            let thread = spawn(move || {
                let Party(rendezvous) = &party;
                while let Some(mut job) = rendezvous.take(false) {
                    job.work();
                    rendezvous.put(Handover::Done(job));
                }
            });
            (Party(rendezvous), thread)
        };
        Self { workers: (0..workers).map(worker).collect() }
    }

    /// Does the first job here and one on each worker, and leaves them in their order.
    ///
    /// # Panics
    /// If a job does, or if there is not one job more than there are workers.
    pub fn run(&mut self, jobs: &mut Vec<J>) {
        assert_eq!(jobs.len(), self.workers.len() + 1, "each thread takes one job");

        for (job, (Party(rendezvous), _)) in jobs.drain(1..).zip(&self.workers) {
            rendezvous.put(Handover::ToDo(job));
        }
        jobs[0].work();

        for (Party(rendezvous), _) in &self.workers {
            let Some(job) = rendezvous.take(true) else { panic!("a worker thread has panicked") };
            jobs.push(job);
        }
    }
}

impl<J> Drop for Pool<J> {
    fn drop(&mut self) {
        for (party, thread) in self.workers.drain(..) {
            drop(party);
            // A worker's panic has been passed on by `run` already.
            let _ = thread.join();
        }
    }
}
