//! The public face of the library: it takes a model through the readers, passes and writers.

mod cdpp;
mod convert;
mod diagram;
mod format;
mod info;
mod load;
mod lower;
mod matrices;
mod model;
mod oopn;
mod options;
mod output;
mod run;
mod uml;

pub use format::Format;
pub(crate) use info::why_stopped;
pub use info::{DevsInfo, Info, NetInfo, StateSpace};
pub use model::Model;
pub use oopn::OopnInfo;
pub use options::{Mapping, Options};
pub use output::Output;
pub use run::Run;

use crate::diagnostic::{Diagnostic, Error, Outcome, Report};

/// Does one piece of work for a caller, with a fresh report.
///
/// Passes recurse over the IR. The limits on nesting keep that within this much stack, even in a
/// debug build and whatever thread the caller is on. Only the pages touched cost memory.
pub(crate) fn work<T>(
    task: impl FnOnce(&mut Report) -> Outcome<T>,
) -> Result<(T, Vec<Diagnostic>), Error> {
    const STACK: usize = 64 << 20;
    stacker::maybe_grow(STACK * 3 / 4, STACK, || Report::collect(task))
}
