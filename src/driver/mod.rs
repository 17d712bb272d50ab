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

use std::sync::Arc;

pub use format::Format;
pub(crate) use info::why_stopped;
pub use info::{DevsInfo, Info, NetInfo, StateSpace};
pub use model::Model;
pub use oopn::OopnInfo;
pub use options::{Mapping, Options};
pub use output::Output;
pub use run::{Run, Session};

use crate::diagnostic::{Diagnostic, Error, Limit, Outcome, Report, Settings};

/// Does one piece of work for a caller, with a fresh report.
///
/// Passes recurse over the IR, on a stack that is large enough for the limits on nesting whatever
/// thread the caller is on. Only the pages touched cost memory.
fn work<T>(
    settings: &Arc<Settings>,
    task: impl FnOnce(&mut Report) -> Outcome<T>,
) -> Result<(T, Vec<Diagnostic>), Error> {
    const FRAME: usize = if cfg!(debug_assertions) { 16 << 10 } else { 8 << 10 };
    let at_least_default = |limit: Limit| settings.limit(limit).max(limit.default_value());
    let stack = FRAME
        * (4 * at_least_default(Limit::Nesting)
            + at_least_default(Limit::Levels)
            + at_least_default(Limit::Imports));
    stacker::maybe_grow(stack / 4 * 3, stack, || {
        Report::collect(|report| {
            report.settings = Arc::clone(settings);
            task(report)
        })
    })
}

impl Model {
    /// [`work`] under this model's options.
    pub(crate) fn work<T>(
        &self,
        task: impl FnOnce(&mut Report) -> Outcome<T>,
    ) -> Result<(T, Vec<Diagnostic>), Error> {
        work(&self.options.rules, task)
    }
}
