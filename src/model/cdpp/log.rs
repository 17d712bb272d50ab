//! A message log of CD++, and the run of a net that it shows.

/// One message of a log: an output of an atomic model.
pub(crate) struct LoggedOutput {
    pub time: f64,
    pub sender: String,
    pub port: String,
    pub value: f64,
}

/// The markings that a net went through. A pnPlace reports at most 999 tokens, so counts are small.
pub(crate) struct MarkingHistory {
    /// By their names in the log.
    pub places: Vec<String>,
    pub transitions: Vec<String>,
    pub firings: Vec<LoggedFiring>,
    pub last_marking: Vec<i16>,
}

pub(crate) struct LoggedFiring {
    pub marking_before: Vec<i16>,
    /// An index into [`MarkingHistory::transitions`].
    pub transition: usize,
}
