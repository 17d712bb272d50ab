//! Threads that stay, and jobs that move to them and back. Nothing is shared while it is worked on.

use super::sync::{Arc, Condvar, JoinHandle, Mutex, MutexGuard, spawn};

/// A piece of work that owns all it needs.
pub trait Job: Send + 'static {
    /// Does the work, and keeps the result.
    fn work(&mut self);
}

enum Tray<J> {
    Empty,
    ToDo(J),
    Done(J),
    /// The pool is being dropped, or the worker has panicked.
    Closed,
}

/// Where the pool and one worker hand a job to each other.
struct Hatch<J> {
    tray: Mutex<Tray<J>>,
    changed: Condvar,
}

impl<J> Hatch<J> {
    /// No code that can panic runs under the lock, so poison means nothing.
    fn lock(&self) -> MutexGuard<'_, Tray<J>> {
        self.tray.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn put(&self, content: Tray<J>) {
        let mut tray = self.lock();
        if !matches!(*tray, Tray::Closed) {
            *tray = content;
        }
        drop(tray);
        self.changed.notify_all();
    }

    /// Waits for a job that is done, or that is not. Gives none if the hatch closes.
    fn take(&self, done: bool) -> Option<J> {
        let mut tray = self.lock();
        loop {
            match (std::mem::replace(&mut *tray, Tray::Empty), done) {
                (Tray::ToDo(job), false) | (Tray::Done(job), true) => return Some(job),
                (other, _) => *tray = other,
            }
            if matches!(*tray, Tray::Closed) {
                return None;
            }
            tray = self.changed.wait(tray).unwrap_or_else(|poisoned| poisoned.into_inner());
        }
    }
}

/// One side's hold on a hatch. Letting go closes it, so the other side never waits in vain.
struct Side<J>(Arc<Hatch<J>>);

impl<J> Drop for Side<J> {
    fn drop(&mut self) {
        self.0.put(Tray::Closed);
    }
}

/// Workers that help the calling thread.
pub struct Pool<J> {
    workers: Vec<(Side<J>, JoinHandle<()>)>,
}

impl<J: Job> Pool<J> {
    /// Starts so many threads.
    pub fn new(workers: usize) -> Self {
        let worker = |_: usize| {
            let hatch: Arc<Hatch<J>> =
                Arc::new(Hatch { tray: Mutex::new(Tray::Empty), changed: Condvar::new() });
            let side = Side(Arc::clone(&hatch));
            let thread = spawn(move || {
                let Side(hatch) = &side;
                while let Some(mut job) = hatch.take(false) {
                    job.work();
                    hatch.put(Tray::Done(job));
                }
            });
            (Side(hatch), thread)
        };
        Self { workers: (0..workers).map(worker).collect() }
    }

    /// Does the first job here and one on each worker, and leaves them in their order.
    ///
    /// # Panics
    /// If a job does, or if there is not one job more than there are workers.
    pub fn run(&mut self, jobs: &mut Vec<J>) {
        assert_eq!(jobs.len(), self.workers.len() + 1, "each thread takes one job");
        for (job, (Side(hatch), _)) in jobs.drain(1..).zip(&self.workers) {
            hatch.put(Tray::ToDo(job));
        }
        jobs[0].work();
        for (Side(hatch), _) in &self.workers {
            jobs.push(hatch.take(true).unwrap_or_else(|| panic!("a worker thread has panicked")));
        }
    }
}

impl<J> Drop for Pool<J> {
    fn drop(&mut self) {
        for (side, thread) in self.workers.drain(..) {
            drop(side);
            // A worker's panic has been passed on by `run` already.
            let _ = thread.join();
        }
    }
}
