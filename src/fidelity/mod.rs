//! Checks that a translation keeps a model's meaning.

mod rig;
mod verify;

pub use verify::Verification;
