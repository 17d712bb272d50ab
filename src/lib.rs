//! Converts, checks and simulates Petri nets and DEVS models, and generates Rust from them.
//!
//! A [`Model`] is read from any [`Format`], and can then be converted, run or examined:
//!
//! ```
//! use devsmith::{Format, Model, Run};
//!
//! let model = Model::parse(
//!     "clock.devs",
//!     "atomic Clock {
//!          out tick: int
//!          state count: int = 0
//!          after 1.5 {
//!              count += 1;
//!              emit tick(count);
//!          }
//!      }",
//! )?;
//!
//! let mut trace = Vec::new();
//! model.simulate(&Run::new().until(3.0), &mut trace)?;
//! assert_eq!(trace, b"time,port,value\n1.5,tick,1\n3,tick,2\n");
//!
//! let rust = model.convert(Format::Rust)?;
//! assert!(rust.text().contains("pub struct Simulator"));
//! # Ok::<(), devsmith::Error>(())
//! ```
//!
//! A build script needs only [`compile`], and can turn the default features off: see
//! [`build_script`].

mod analysis;
pub mod build_script;
mod check;
mod diagnostic;
mod driver;
mod fidelity;
mod files;
mod formats;
mod model;
mod program;
mod read;
// Parts of the runtime serve generated code alone.
#[allow(dead_code)]
mod runtime;
mod simulate;
#[cfg(test)]
mod test_nets;
mod transform;
mod write;

pub use build_script::compile;
pub use diagnostic::{Diagnostic, Error, Limit, Location, Severity};
pub use driver::{
    DevsInfo, GspnMarkings, Info, Model, NetInfo, OopnInfo, Options, Output, Run, Search, Session,
    StateSpace,
};
pub use fidelity::{Conclusion, RoundTrip, Verdict, Verification, Witness};
pub use formats::{Format, Mapping};
pub use model::Semantics;
pub use model::net::Dialect;
pub use runtime::traces::TraceKind;
pub use write::File;
pub use write::template::templates;
