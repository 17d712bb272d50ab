//! What the kernel asks of an atomic model.

use super::messages::{Bag, Outbox};
use crate::runtime::error::Fault;
use crate::runtime::values::data::Data;
use crate::runtime::values::time;

/// A port of one instance. Ports order as they are declared, and an array's by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port {
    /// The position of its declaration, counting inputs and outputs together.
    pub id: u32,
    /// The element, in a port array; otherwise 0.
    pub index: u32,
}

impl Port {
    /// A port that is not an array.
    #[inline]
    pub const fn single(id: u32) -> Self {
        Self { id, index: 0 }
    }

    /// An element of a port array. The kernel checks `index` against the array's size.
    #[inline]
    pub fn element(id: u32, index: i64) -> Result<Self, Fault> {
        let index = u32::try_from(index)
            .map_err(|_| Fault::new(format!("a port array has no element {index}")))?;
        Ok(Self { id, index })
    }
}

/// An instance's view of time during one step.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// The time of this step.
    pub now: f64,
    /// When the instance last acted. An input that it ignores leaves this as it is.
    pub last: f64,
    /// When its next internal event is due, or infinity.
    pub next: f64,
}

impl Clock {
    /// The time since the instance last acted.
    #[inline]
    pub fn elapsed(&self) -> f64 {
        time::subtract(self.now, self.last)
    }

    /// Sets the next internal event to `advance` from now.
    #[inline]
    pub fn schedule(&mut self, advance: f64) -> Result<(), Fault> {
        self.next = time::after(self.now, advance)?;
        Ok(())
    }
}

/// An atomic model of Parallel DEVS.
pub trait Atomic: Send + 'static {
    /// Any value that a port of the whole model can carry.
    type Message: Clone + Send + 'static;

    /// Schedules the first internal event.
    fn start(&mut self, clock: &mut Clock) -> Result<(), Fault>;

    /// The output function. An imminent `transition` always follows in the same step, so this may
    /// already do part of that work.
    fn output(&mut self, clock: &Clock, out: &mut Outbox<Self::Message>) -> Result<(), Fault>;

    /// The internal transition if `bag` is empty, else the confluent one if the instance is
    /// `imminent`, else the external one. It updates `clock`.
    fn transition(
        &mut self,
        clock: &mut Clock,
        imminent: bool,
        bag: Bag<'_, Self::Message>,
    ) -> Result<(), Fault>;

    /// The state variables, as a record, for traces.
    fn state(&self) -> Data;
}
