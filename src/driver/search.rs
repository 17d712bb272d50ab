//! How far `verify` and `roundtrip` search.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::run::Events;
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::fidelity::Plan;

/// How far to search a model, and from what. The same search of the same models gives the same
/// result on any machine.
///
/// ```
/// use devsmith::{Conclusion, Model, Search};
///
/// let model = Model::parse(
///     "till.devs",
///     "atomic Till {
///          in coin: int
///          state total: int = 0
///          on coin(value) { total += value; assert total != 250, \"the till jams\"; }
///      }",
/// )?;
/// let result = model.verify_with(None, &Search::new())?;
/// assert_eq!(result.verdict, Conclusion::Failed);
/// assert!(result.witness.is_some());
/// # Ok::<(), devsmith::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Search {
    seed: u64,
    max_states: Option<usize>,
    until: Option<f64>,
    events: Option<Events>,
    progress: Option<Arc<dyn Fn(f64) + Send + Sync>>,
}

impl Search {
    /// A search with seed 0, the usual budget and no events of the user's.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed of the search's own choices, and the first that a model which draws is run with.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The budget: the most states to explore, and with that the most work to do. The default is
    /// 100,000 for `verify` and 10,000 for a round trip.
    pub fn max_states(self, states: usize) -> Self {
        Self { max_states: Some(states), ..self }
    }

    /// Lets no run go past this time. Such a search proves nothing.
    pub fn until(self, time: f64) -> Self {
        Self { until: Some(time), ..self }
    }

    /// Runs the events of this file first, and searches on from the states that they lead to.
    pub fn events_file(self, path: impl Into<PathBuf>) -> Self {
        Self { events: Some(Events::File(path.into())), ..self }
    }

    /// As [`events_file`](Self::events_file), from memory. `name` is for messages.
    pub fn events(self, name: &str, content: impl Into<Vec<u8>>) -> Self {
        Self { events: Some(Events::Memory(name.into(), content.into())), ..self }
    }

    /// Calls `tell` now and then with the share of the budget that has been spent, from 0 to 1.
    pub fn on_progress(self, tell: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(tell)), ..self }
    }

    pub(super) fn plan(&self, usual_states: usize, report: &mut Report) -> Outcome<Plan<'_>> {
        if self.until.is_some_and(|until| until.is_nan() || until < 0.0) {
            return Err(report.error(Diagnostic::new(USAGE, "--until takes a time from 0 on")));
        }

        Ok(Plan {
            seed: self.seed,
            max_states: self.max_states.unwrap_or(usual_states),
            until: self.until.filter(|until| until.is_finite()),
            events: self.events.as_ref().map(|events| events.source(report)).transpose()?,
            progress: self.progress.as_deref(),
        })
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("seed", &self.seed)
            .field("max_states", &self.max_states)
            .field("until", &self.until)
            .field("events", &self.events)
            .finish_non_exhaustive()
    }
}
