//! The public face of the library. Each method gives a piece of work its report and its stack, and
//! hands it to the layers below.

mod compare;
#[cfg(feature = "compile")]
mod compiled;
mod info;
mod matrices;
mod model;
mod options;
mod output;
mod run;
mod search;
mod verify;
mod verify_net;

use std::sync::Arc;

pub use info::{DevsInfo, GspnMarkings, Info, NetInfo, OopnInfo, StateSpace};
pub use model::Model;
pub use options::Options;
pub use output::Output;
pub use run::{Run, Session};
pub use search::Search;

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

    // The built-in libraries are read too, so a lowered limit does not shrink the stack.
    let depth = |limit: Limit| settings.limit(limit).max(limit.default_value());
    let stack = FRAME * (4 * depth(Limit::Nesting) + depth(Limit::Levels) + depth(Limit::Imports));

    stacker::maybe_grow(stack / 4 * 3, stack, || {
        Report::collect(|report| {
            report.settings = Arc::clone(settings);
            task(report)
        })
    })
}
