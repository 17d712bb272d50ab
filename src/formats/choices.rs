//! What the user has chosen for a model.

use std::path::PathBuf;

use super::Format;
use crate::check::net::check_delay;
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::net::Dialect;
use crate::model::{Delay, Semantics};
use crate::runtime::nets::delay;

/// How a Petri net becomes a DEVS model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mapping {
    /// Transitions reserve their places before they fire, after Redjimi and Boukelkoul.
    Reservation,
    /// The pnPlace and pnTrans of CD++, after Jacques and Wainer, under classic semantics.
    Library,
}

/// The options that bear on one model, as the user gave them. The public `Options` says what each
/// means.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub from: Option<Format>,
    pub main: Option<String>,
    pub further_files: Vec<PathBuf>,
    pub dialect: Option<Dialect>,
    pub mapping: Option<Mapping>,
    pub delay: Option<String>,
    /// The name and the value of each `--set`.
    pub parameters: Vec<(String, String)>,
    /// The place and the tokens of each `--marking`.
    pub marking: Vec<(String, u64)>,
    pub semantics: Option<Semantics>,
    pub keep_net: bool,
    pub confined_to: Option<PathBuf>,
}

impl Choices {
    /// The delay of `--delay`, if one is given.
    pub fn parse_delay(&self, report: &mut Report) -> Outcome<Option<Delay>> {
        let parsed = self.delay.as_deref().map(parse_delay).transpose();
        parsed.map_err(|cause| report.error(Diagnostic::new(USAGE, format!("--delay: {cause}"))))
    }
}

fn parse_delay(text: &str) -> Result<Delay, String> {
    let (law, parameters) = delay::parse(text)?;
    let delay = Delay::of_law(law, &parameters).ok_or("it is no delay")?;
    check_delay(&delay).map_err(|need| format!("the delay {need}"))?;
    Ok(delay)
}
