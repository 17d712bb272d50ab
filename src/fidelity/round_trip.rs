//! A model converted out and read back, and compared with itself.

use std::fmt;
use std::io;
use std::path::Path;

use serde::Serialize;

use super::diff::Form;
use super::{nets, traces};
use crate::diagnostic::codes::general::DROPPED;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report, Severity};
use crate::driver::{Format, Model, Options, Output};
use crate::model::Definition;
use crate::program::{Body, Program};

/// How a model comes back from another format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// [`Model::diff`] finds no difference.
    Identical,
    /// It has another form, and behaves the same as far as [`RoundTrip::detail`] says.
    Equivalent,
    /// Something is lost.
    Lossy,
    /// The format cannot hold the model, or what comes back cannot be compared with it.
    NotApplicable,
}

/// The result of [`Model::round_trip`].
///
/// ```
/// use devsmith::{Format, Model, Verdict};
///
/// let net = Model::parse("oven.net", "pl cold (1)\ntr heat [2,3] cold -> hot\n")?;
/// assert_eq!(net.round_trip(Format::Pnml)?.verdict, Verdict::Identical);
/// assert_eq!(net.round_trip(Format::Lola)?.losses, ["the delay of `heat`"]);
/// # Ok::<(), devsmith::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RoundTrip {
    /// The verdict.
    pub verdict: Verdict,
    /// What was checked, or why the trip is not applicable.
    pub detail: String,
    /// Each loss that comparing the two models found. Empty unless the verdict is lossy.
    pub losses: Vec<String>,
    /// What the conversion and the reading back warned of.
    pub warnings: Vec<String>,
}

/// What a comparison checked and what it found missing.
pub(super) struct Finding {
    checked: String,
    pub losses: Vec<String>,
}

impl Finding {
    pub fn agrees(checked: String) -> Self {
        Self { checked, losses: Vec::new() }
    }

    pub fn differs(loss: String) -> Self {
        Self { checked: "the behaviour differs".to_owned(), losses: vec![loss] }
    }
}

impl RoundTrip {
    fn new(verdict: Verdict, detail: impl Into<String>) -> Self {
        Self { verdict, detail: detail.into(), losses: Vec::new(), warnings: Vec::new() }
    }

    fn of(Finding { checked, losses }: Finding) -> Self {
        Self {
            verdict: if losses.is_empty() { Verdict::Equivalent } else { Verdict::Lossy },
            losses,
            ..Self::new(Verdict::Lossy, checked)
        }
    }
}

impl Model {
    /// Converts the model to `via`, reads that back, and compares. An error is a fault of this
    /// model; a format that refuses it is [`Verdict::NotApplicable`].
    pub fn round_trip(&self, via: Format) -> Result<RoundTrip, Error> {
        if !via.is_readable() {
            return Ok(RoundTrip::new(
                Verdict::NotApplicable,
                format!("devsmith does not read `{via}`"),
            ));
        }
        self.check()?;
        let output = match self.convert(via) {
            Ok(output) => output,
            Err(refusal) => {
                return Ok(RoundTrip::new(Verdict::NotApplicable, first_error(&refusal)));
            }
        };
        let mut warnings = output.warnings().to_vec();
        let trip = match read_back(&output, via) {
            Ok(back) => {
                warnings.extend_from_slice(back.warnings());
                self.work(|report| self.compare_with(&back, output.warnings(), report))?.0
            }
            Err(error) => RoundTrip::of(Finding::differs(format!(
                "it cannot be read back: {}",
                first_error(&error)
            ))),
        };
        Ok(RoundTrip {
            warnings: warnings.iter().map(|warning| warning.message().to_owned()).collect(),
            ..trip
        })
    }

    fn compare_with(
        &self,
        back: &Model,
        warnings: &[Diagnostic],
        report: &mut Report,
    ) -> Outcome<RoundTrip> {
        let main = self.document.main.as_ref();
        if self.canonical_text(main, Form::Written, report)?
            == back.canonical_text(main, Form::Written, report)?
        {
            return Ok(RoundTrip::new(Verdict::Identical, "the same canonical text"));
        }
        if (self.is_net() || back.is_net())
            && let (Some(ours), Some(theirs)) = (self.as_net(), back.as_net())
        {
            let mut finding = nets::compare(ours, theirs);
            if self.is_net() {
                let kept = if back.is_net() { back.document.definitions.len() } else { 1 };
                let missing = self.document.definitions.len().saturating_sub(kept);
                finding.losses.extend(
                    (missing > 0).then(|| format!("{missing} of the file's other definitions")),
                );
            } else {
                finding.losses.extend(dropped(warnings));
            }
            return Ok(RoundTrip::of(finding));
        }
        if self.is_net() && matches!(back.document.main_definition(), Some(Definition::Oopn(_))) {
            return Ok(incomparable_trip(
                "a net comes back as an OOPN, which runs in another way",
                warnings,
            ));
        }
        if main.is_none() || back.document.main.is_none() {
            return Ok(RoundTrip::new(
                Verdict::NotApplicable,
                "the form changes, and there is no main model to run",
            ));
        }
        let (ours, theirs) = (self.program(report)?, back.program(report)?);
        if let Some(reason) = incomparable(&ours, &theirs) {
            return Ok(incomparable_trip(reason, warnings));
        }
        let mut finding = traces::compare(&ours, &theirs, report)?;
        finding.losses.extend(dropped(warnings));
        Ok(RoundTrip::of(finding))
    }
}

/// What the conversion says it left out. No trace shows the loss of what has no effect on a run.
fn dropped(warnings: &[Diagnostic]) -> impl Iterator<Item = String> {
    let losses = warnings.iter().filter(|warning| warning.code() == DROPPED.id);
    losses.map(|warning| warning.message().to_owned())
}

/// Two models that cannot be run side by side: only a declared loss is known.
fn incomparable_trip(reason: &str, warnings: &[Diagnostic]) -> RoundTrip {
    let losses: Vec<String> = dropped(warnings).collect();
    let verdict = if losses.is_empty() { Verdict::NotApplicable } else { Verdict::Lossy };
    RoundTrip { losses, ..RoundTrip::new(verdict, reason) }
}

fn incomparable(ours: &Program, theirs: &Program) -> Option<&'static str> {
    let externs = |program: &Program| {
        program.components.iter().filter(|item| matches!(item.body, Body::Extern)).count()
    };
    let lacks_values = |program: &Program| {
        program.main.is_some_and(|main| {
            program.components[main].parameters.iter().any(|parameter| parameter.default.is_none())
        })
    };
    if externs(theirs) > externs(ours) {
        Some("an atomic comes back as extern, without its behaviour")
    } else {
        lacks_values(ours).then_some(
            "the form changes, and a parameter of the main model has no value to run with",
        )
    }
}

fn first_error(error: &Error) -> String {
    let first = error.diagnostics().iter().find(|found| found.severity() == Severity::Error);
    first.map(|first| first.message().to_owned()).unwrap_or_default()
}

fn read_back(output: &Output, via: Format) -> Result<Model, Error> {
    Options::new().from(via).load_with(output.files()[0].path(), |path| {
        let file = output.files().iter().find(|file| Path::new(file.path()) == path);
        file.map(|file| file.text().as_bytes().to_vec())
            .ok_or_else(|| io::ErrorKind::NotFound.into())
    })
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Identical => "identical",
            Self::Equivalent => "equivalent",
            Self::Lossy => "lossy",
            Self::NotApplicable => "not applicable",
        })
    }
}
