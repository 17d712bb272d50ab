//! What a net can do, with time left out.

mod explore;
mod rule;
mod stop;
mod store;
mod unbounded;

pub(crate) use explore::{Limits, StateSpace, Stop, explore};
pub(crate) use rule::{Firing, FiringRule};

#[cfg(test)]
mod tests;
