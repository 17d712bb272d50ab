//! The questions on which tools differ when they run a net. The first answer to each is the default.
//!
//! A transition is *due* when one of its clocks has run out. It is *immediate* if its delay is the
//! constant 0, or if it has none in a net where another has one.
//!
//! Wherever a choice is made by weight, a weight of 0 loses to any other, and of several such the
//! first in the net wins.

use serde::{Deserialize, Serialize};

use crate::model::{Name, is_default};

/// How a net decides what fires.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Policy {
    #[serde(skip_serializing_if = "is_default")]
    pub priority: Priority,
    #[serde(skip_serializing_if = "is_default")]
    pub choice: Choice,
    #[serde(skip_serializing_if = "is_default")]
    pub loops: Loops,
}

/// Which of the transitions that are due at one instant fires first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Priority {
    /// Priority, and then weight, decide among those that share a place. The others fire together.
    #[default]
    Rivals,
    /// The rule of GSPNs. One fires at a time, and enabling is then computed afresh. Immediates go
    /// before all others; then the highest priority of the whole net; then weight decides.
    Global,
    /// The rule of TINA: pairs of a higher and a lower transition, taken transitively, in place of
    /// priority numbers. One fires at a time, by weight among those with none above them that could
    /// fire. A transition with a firing interval could fire as soon as that has opened, and does so
    /// early if one below it is due.
    Order(Vec<(Name, Name)>),
}

/// Which enabled transitions run their clocks.
///
/// A choice before the delay is made once nothing is due, by weight alone. It stands until the
/// chosen transition fires or is disabled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Choice {
    /// All of them.
    #[default]
    Race,
    /// One in the whole net, so that nothing overlaps in time. The rule of pm4py.
    Weight,
    /// One of those that take from the same place. The rule of WoPeD.
    Routing,
}

/// What a firing that takes tokens and puts them back does to the clocks of other transitions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Loops {
    /// Nothing: only the marking after the firing counts.
    #[default]
    Keep,
    /// A clock survives only if the tokens that it needs are there between the taking and the
    /// giving. A read arc takes nothing. The rule of TINA.
    Restart,
}

/// The most clocks that an enabled transition runs.
///
/// It runs no more than its enabling degree: the least of `tokens / weight` over its input arcs, or
/// 1 if it has none. A firing uses up the clock that ran out, and when the degree falls the newest
/// are dropped. So `n` exponential clocks fire at `n` times the rate. Servers do not multiply a
/// choice weight, and mean nothing to an immediate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Servers {
    /// At least 1.
    Finite(i64),
    Infinite,
}

impl Servers {
    pub const ONE: Self = Self::Finite(1);
}

impl Default for Servers {
    fn default() -> Self {
        Self::ONE
    }
}

/// One of the tools that write the same file, and run it differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Transitions race, unless the file names another policy. An exponential is given by its mean.
    Prom,
    /// One transition is picked by weight, and then waits. An exponential is given by its rate.
    Pm4py,
    /// In a GreatSPN project, a rate with arithmetic has one server.
    GreatSpn,
    /// In a GreatSPN project, a constant rate with arithmetic has the servers that are stated.
    Storm,
}
