//! Checks that a translation keeps a model's meaning. They take documents, nets and programs.

mod canonical;
mod diff;
#[cfg(feature = "compile")]
mod generated;
mod mapped;
mod nets;
mod round_trip;
mod search;
mod verification;

pub(crate) use diff::{diff, unified};
#[cfg(feature = "compile")]
pub(crate) use generated::{Generated, MAX_STEPS, Trial};
pub(crate) use mapped::{Likeness, Parts, Translation, verify};
pub(crate) use round_trip::Comparand;
pub use round_trip::{RoundTrip, Verdict};
pub(crate) use search::{Candidate, Observed, Plan, search};
pub use verification::{Conclusion, Verification, Witness};
