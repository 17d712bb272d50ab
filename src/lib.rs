//! Converts, checks and simulates Petri nets and DEVS models.

mod check;
mod diagnostic;
mod model;
mod read;
mod remarks;
mod transform;
mod write;

pub use diagnostic::{Diagnostic, Error, Location, Severity};
