//! Converts, checks and simulates Petri nets and DEVS models.

mod analysis;
mod check;
mod diagnostic;
mod model;
mod read;
mod remarks;
#[cfg(test)]
mod test_nets;
mod transform;
mod write;

pub use diagnostic::{Diagnostic, Error, Location, Severity};
