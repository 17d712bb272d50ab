//! Converts, checks and simulates Petri nets and DEVS models.

mod analysis;
mod check;
mod diagnostic;
mod model;
mod program;
mod read;
mod remarks;
mod simulate;
#[cfg(test)]
mod test_nets;
mod transform;
// Parts of the runtime serve generated code alone.
#[allow(dead_code)]
mod runtime;
mod write;

pub use diagnostic::{Diagnostic, Error, Location, Severity};
