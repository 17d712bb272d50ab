//! A kernel with a queue of input events and a guard against zero-time loops.

use std::collections::{BTreeSet, VecDeque};

use super::atomic::{Atomic, Port};
use super::structure::TOP;
use super::{Counts, Kernel, Transition};
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::parallel::workers::Sharing;
use crate::runtime::values::data::{Data, Real};

/// Converts between a model's messages and [`Data`], given the port's `type_id`.
pub trait Codec<M>: Send {
    /// The message as traces show it.
    fn encode(&self, type_id: usize, message: &M) -> Data;

    /// The message that `data` stands for, or why there is none.
    fn decode(&self, type_id: usize, data: &Data) -> Result<M, String>;
}

/// Makes a kernel's steps together with other processes.
pub(crate) trait Coordinator<A: Atomic>: Send {
    /// Does what [`Kernel::step`] does for a model that is all in one process.
    fn step(
        &mut self,
        kernel: &mut Kernel<A>,
        codec: &dyn Codec<A::Message>,
        time: f64,
        inputs: &mut dyn Iterator<Item = (Port, A::Message)>,
    ) -> Result<(), Error>;

    /// From now on, tells every process what each atomic does.
    fn share_all(&mut self);
}

/// The steps at one instant after which a model counts as looping, unless the user says otherwise.
pub const DEFAULT_MAX_STEPS: u64 = 1_000_000;

/// What has happened since time last advanced.
#[derive(Clone, Copy, Debug, Default)]
struct Cascade {
    steps: u64,
    /// The kernel's count of internal transitions when it began.
    internal_before: u64,
}

/// A model that can be given input and stepped.
pub struct Simulation<A: Atomic> {
    pub(crate) kernel: Kernel<A>,
    codec: Box<dyn Codec<A::Message>>,
    /// By time, and at one time in the order sent.
    events: VecDeque<(f64, Port, A::Message)>,
    cascade: Cascade,
    max_steps: u64,
    failure: Option<Error>,
    pub(crate) coordinator: Option<Box<dyn Coordinator<A>>>,
    firings_of: fn(&A) -> Option<u64>,
}

impl<A: Atomic> Simulation<A> {
    /// Wraps a kernel that has not been stepped.
    pub fn new(kernel: Kernel<A>, codec: impl Codec<A::Message> + 'static) -> Self {
        Self {
            kernel,
            codec: Box::new(codec),
            events: VecDeque::new(),
            cascade: Cascade::default(),
            max_steps: DEFAULT_MAX_STEPS,
            failure: None,
            coordinator: None,
            firings_of: |_| None,
        }
    }

    /// The kernel, to look at.
    pub fn kernel(&self) -> &Kernel<A> {
        &self.kernel
    }

    /// Uses this many threads from now on, the calling one among them.
    pub fn set_threads(&mut self, threads: usize, sharing: Sharing) {
        self.kernel.set_threads(threads, sharing);
    }

    /// Sets how many steps at one instant count as a loop.
    pub fn set_max_steps(&mut self, steps: u64) {
        self.max_steps = steps;
    }

    /// Says how to ask an atomic for its count of firings, which an OOPN keeps.
    pub fn count_firings_by(&mut self, firings_of: fn(&A) -> Option<u64>) {
        self.firings_of = firings_of;
    }

    /// The firings so far, if the top model is an atomic that counts them.
    pub fn firings(&self) -> Option<u64> {
        let structure = self.kernel.structure();
        let is_atomic = structure.atomics() == 1 && structure.node_of(0) == TOP;
        is_atomic.then(|| (self.firings_of)(self.kernel.model(0)))?
    }

    /// Queues a value for an input port of the top model.
    pub fn send(&mut self, time: f64, port: Port, message: A::Message) -> Result<(), Error> {
        let refuse = |cause: String| Error::new(ErrorKind::Event, cause);
        self.kernel.structure().pin(TOP, port).map_err(refuse)?;

        let now = self.kernel.now();
        if !(now..f64::INFINITY).contains(&time) {
            return Err(refuse(format!(
                "an event's time is {}; it must be finite, from {} on",
                Real(time),
                Real(now)
            )));
        }

        // Adding zero turns a negative zero into the zero that the schedule knows.
        let event = (time + 0.0, port, message);
        self.events.insert(self.events.partition_point(|queued| queued.0 <= time), event);
        Ok(())
    }

    /// Reads `data` as a value for an input port of the top model.
    pub fn decode(&self, port: Port, data: &Data) -> Result<A::Message, String> {
        self.codec.decode(self.kernel.structure().port_spec(TOP, port).type_id, data)
    }

    /// A message on a port of a node, as traces show it.
    pub fn encode(&self, node: u32, port: Port, message: &A::Message) -> Data {
        self.codec.encode(self.kernel.structure().port_spec(node, port).type_id, message)
    }

    /// The state of the atomic at `path`, such as `shop.line[2]`.
    pub fn state(&self, path: &str) -> Option<Data> {
        let structure = self.kernel.structure();
        let is_meant = |&atomic: &u32| structure.path(structure.node_of(atomic)) == path;
        (0..structure.atomics()).find(is_meant).map(|atomic| self.kernel.state(atomic))
    }

    /// The input events to come, by time.
    pub(crate) fn queued(&self) -> impl Iterator<Item = &(f64, Port, A::Message)> {
        self.events.iter()
    }

    /// Whether any input event is still to come.
    pub fn awaits_events(&self) -> bool {
        !self.events.is_empty()
    }

    /// The time of the next step, or infinity if the model is at rest.
    #[inline]
    pub fn next_time(&self) -> f64 {
        let internal = self.kernel.next_time();
        self.events.front().map_or(internal, |event| internal.min(event.0))
    }

    /// Makes the next step, unless the model is at rest. After an error it gives that error again.
    #[inline]
    pub fn step(&mut self) -> Result<(), Error> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }

        let time = self.next_time();
        if time == f64::INFINITY {
            return Ok(());
        }

        if time > self.kernel.now() {
            self.note_progress();
        }
        self.cascade.steps += 1;

        let stepped =
            if self.is_looping() { Err(self.describe_loop()) } else { self.step_at(time) };
        stepped.inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Tells the guard that the run is getting somewhere, even if time is not.
    #[inline]
    pub fn note_progress(&mut self) {
        self.cascade = Cascade { steps: 0, internal_before: self.kernel.counts().internal };
    }

    #[inline]
    fn step_at(&mut self, time: f64) -> Result<(), Error> {
        let events = &mut self.events;
        let mut due = std::iter::from_fn(|| {
            events.front().filter(|event| event.0 == time)?;
            events.pop_front().map(|(_, port, message)| (port, message))
        });

        match &mut self.coordinator {
            Some(coordinator) => {
                coordinator.step(&mut self.kernel, self.codec.as_ref(), time, &mut due)
            }
            None => self.kernel.step(time, due),
        }
    }

    /// A cascade without a cycle takes about a step for each atomic, so that many are always
    /// allowed. Beyond that, a loop of many atomics is caught after fewer steps than a small one.
    #[inline]
    fn is_looping(&self) -> bool {
        let atomics = u64::from(self.kernel.structure().atomics());
        let steps = self.cascade.steps.saturating_sub(atomics);
        let Counts { internal, .. } = self.kernel.counts();
        steps > self.max_steps / 100
            && (steps > self.max_steps
                || (internal - self.cascade.internal_before) / 10 > self.max_steps)
    }

    /// Runs on a little, to see who takes part.
    #[cold]
    fn describe_loop(&mut self) -> Error {
        const STEPS_WATCHED: usize = 100;
        const MOST_NAMED: usize = 8;

        // The loop may run through the atomics of other processes.
        if let Some(coordinator) = &mut self.coordinator {
            coordinator.share_all();
        }

        let now = self.kernel.now();
        let mut active = BTreeSet::new();
        for _ in 0..STEPS_WATCHED {
            if self.next_time() != now || self.step_at(now).is_err() {
                break;
            }
            for (atomic, transition) in self.kernel.transitions() {
                if transition != Transition::External {
                    active.insert(atomic);
                }
            }
        }

        let structure = self.kernel.structure();
        let name = |&atomic: &u32| format!("`{}`", structure.path(structure.node_of(atomic)));
        let mut names: Vec<_> = active.iter().take(MOST_NAMED).map(name).collect();
        if active.len() > MOST_NAMED {
            names.push(format!("and {} more", active.len() - MOST_NAMED));
        }

        let message = format!(
            "zero-time loop: time is still {} after {} steps, among {}",
            Real(now),
            self.cascade.steps,
            names.join(", ")
        );
        Error::new(ErrorKind::ZeroTimeLoop, message)
            .help("put a delay in the loop, or raise --max-steps if the cascade does end")
    }
}
