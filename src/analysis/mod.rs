//! What a net can do: with time left out, or as a GSPN.

mod explore;
mod gspn;
mod precedence;
mod rule;
mod stop;
mod store;
mod unbounded;

pub(crate) use explore::{Limits, StateSpace, Stop, explore, explore_gspn};
pub(crate) use gspn::GspnRule;
pub(crate) use precedence::Precedence;
pub(crate) use rule::{Firing, FiringRule};

#[cfg(test)]
mod tests;
