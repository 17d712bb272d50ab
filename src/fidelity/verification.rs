//! What `verify` found, and what that rests on.

use std::fmt;

use serde::Serialize;

/// What a verification rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Conclusion {
    /// Every reachable state was explored, for all inputs.
    Proved,
    /// Nothing went wrong on chosen inputs, which ran every rule that can run and made the model
    /// send something.
    Tested,
    /// Nothing went wrong, on too little evidence.
    #[default]
    Inconclusive,
    /// Something went wrong.
    Failed,
}

/// What [`Model::verify`](crate::Model::verify) covered and found. It serializes to what
/// `devsmith verify --json` prints.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Whether nothing went wrong in what was tried.
    pub faithful: bool,
    /// Whether every reachable state or marking was tried.
    pub complete: bool,
    /// The states or markings that were tried.
    pub states: usize,
    /// The instants, or for a net the single firings, that were tried in them.
    pub edges: u64,
    /// What went wrong, if anything did.
    pub failure: Option<String>,
    /// Why states or markings were left untried, if any were.
    pub limit: Option<String>,
    /// The verdict.
    pub verdict: Conclusion,
    /// The rules of the model, or of both models. Those of a net are its transitions.
    pub rules: usize,
    /// How many of them ran.
    pub rules_reached: usize,
    /// The rules that did not run, though they may be able to.
    pub unreached: Vec<String>,
    /// The rules that cannot run.
    pub unreachable: Vec<String>,
    /// What else the verdict does not cover. With any, it is not better than inconclusive.
    pub unchecked: Vec<String>,
    /// The faults that two models have on the same input. They are no difference, and no evidence.
    pub faults: Vec<String>,
    /// The values that were seen sent, or compared between two models.
    pub values: u64,
    /// A run that shows the failure.
    pub witness: Option<Witness>,
}

/// A run that `devsmith simulate` replays.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// The text of an event file.
    pub events: String,
    /// The seed.
    pub seed: u64,
    /// The time by which it has shown what it is for.
    pub until: f64,
}

/// `until` is a time of a run, and so never NaN.
impl Eq for Witness {}

impl fmt::Display for Conclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved",
            Self::Tested => "tested",
            Self::Inconclusive => "inconclusive",
            Self::Failed => "failed",
        })
    }
}
