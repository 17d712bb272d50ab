//! How the `on`, `after` and `at` rules of the `.devs` language make an [`Atomic`].

use super::atomic::{Atomic, Clock, Port};
use super::messages::{Bag, Outbox};
use crate::runtime::error::Fault;
use crate::runtime::values::data::Data;
use crate::runtime::values::time;

/// What happens when input arrives at the instant of an internal event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collision {
    /// The internal function, then the external one.
    InternalFirst,
    /// The external function, then the internal one.
    ExternalFirst,
    /// The model's confluent rules, in place of both.
    OwnRules,
}

/// What the `on` rules made of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reaction {
    /// No rule matched.
    Ignored,
    /// A rule ran, and the time advance starts anew.
    Restart,
    /// A rule ran, and the deadline stands.
    Resume,
}

/// The clock of a transition in progress.
#[derive(Debug)]
pub struct Timer {
    /// The times.
    pub clock: Clock,
    /// The time advance is evaluated once for a whole bag, as late as possible.
    pub(crate) restart: bool,
    /// Whether the confluent rules apply.
    pub collided: bool,
    /// The time from now to the deadline, as [`look_ahead`](Self::look_ahead) found it.
    pub remaining: f64,
}

impl Timer {
    /// Fixes the deadline as things stand. A rule that ends with `resume` calls this first.
    #[inline]
    pub fn settle(&mut self, model: &impl Rules) -> Result<(), Fault> {
        if std::mem::take(&mut self.restart) {
            self.clock.next = model.deadline(self.clock.now)?;
        }
        Ok(())
    }

    /// Finds the time to the deadline that `resume` would keep. If that is not fixed yet, a copy
    /// of the model gives it, so that looking uses up no draw.
    pub fn look_ahead(&mut self, model: &impl Rules) -> Result<(), Fault> {
        let Clock { now, next, .. } = self.clock;
        let deadline = if self.restart { model.clone().deadline(now)? } else { next };
        self.remaining = time::subtract(deadline, now);
        Ok(())
    }
}

/// An atomic model given by rules.
pub trait Rules: Clone + Send + 'static {
    /// Any value that a port of the whole model can carry.
    type Message: Clone + Send + 'static;

    /// The model's choice for collisions.
    fn collision(&self) -> Collision {
        Collision::InternalFirst
    }

    /// When the first `after` or `at` rule whose guard holds is due, or infinity.
    fn deadline(&self, now: f64) -> Result<f64, Fault>;

    /// Runs the body of the first `after` or `at` rule whose guard holds.
    fn expire(&mut self, clock: &Clock, out: &mut Outbox<Self::Message>) -> Result<(), Fault>;

    /// Runs the first `on` rule that matches one value.
    fn receive(
        &mut self,
        timer: &mut Timer,
        port: Port,
        message: &Self::Message,
    ) -> Result<Reaction, Fault>;

    /// The state variables, as a record.
    fn variables(&self) -> Data;
}

impl<R: Rules> Atomic for R {
    type Message = R::Message;

    fn start(&mut self, clock: &mut Clock) -> Result<(), Fault> {
        clock.next = self.deadline(clock.now)?;
        Ok(())
    }

    /// An `after` body holds both the output and the internal function. Where the internal function
    /// is sure to come next, the body runs once for both; otherwise a copy runs it for the output.
    #[inline]
    fn output(&mut self, clock: &Clock, out: &mut Outbox<R::Message>) -> Result<(), Fault> {
        match self.collision() {
            Collision::InternalFirst => self.expire(clock, out),
            Collision::ExternalFirst | Collision::OwnRules => self.clone().expire(clock, out),
        }
    }

    #[inline]
    fn transition(
        &mut self,
        clock: &mut Clock,
        imminent: bool,
        bag: Bag<'_, R::Message>,
    ) -> Result<(), Fault> {
        let collision = self.collision();
        let internal_done = imminent && collision == Collision::InternalFirst;
        let internal_due = imminent && !internal_done;
        let collided = imminent && collision == Collision::OwnRules && !bag.is_empty();

        let mut timer = Timer { clock: *clock, restart: internal_done, collided, remaining: 0.0 };
        if internal_done {
            timer.clock.last = clock.now;
        }

        for (port, message) in bag {
            let reaction = self.receive(&mut timer, port, message)?;
            timer.restart |= reaction == Reaction::Restart;
            if reaction != Reaction::Ignored {
                timer.clock.last = clock.now;
            }
        }

        // The output has been sent by a copy, so what the body emits now is dropped.
        if internal_due {
            if !collided {
                self.expire(&timer.clock, &mut Outbox::discarding())?;
            }
            timer.clock.last = clock.now;
            timer.restart = true;
        }

        timer.settle(self)?;
        *clock = timer.clock;
        Ok(())
    }

    fn state(&self) -> Data {
        self.variables()
    }
}
