//! Checks that a translation keeps a model's meaning.

mod canonical;
mod diff;
mod nets;
mod rig;
mod round_trip;
mod traces;
mod verify;

pub(crate) use diff::unified;
pub use round_trip::{RoundTrip, Verdict};
pub use verify::Verification;
