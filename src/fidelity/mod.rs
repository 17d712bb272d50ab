//! Checks that a translation keeps a model's meaning. They take documents, nets and programs.

mod canonical;
mod diff;
mod harness;
mod nets;
mod part_order;
mod round_trip;
mod traces;
mod verify;

pub(crate) use diff::{diff, unified};
pub(crate) use round_trip::Comparand;
pub use round_trip::{RoundTrip, Verdict};
pub use verify::Verification;
pub(crate) use verify::verify;
