//! A model converted out and read back, and compared with itself.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::diff::canonical_texts;
use super::{Candidate, Conclusion, Observed, Plan, Verification, nets, search};
use crate::diagnostic::codes::general::DROPPED;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report};
use crate::model::Document;
use crate::model::net::Net;
use crate::program::{Body, Program};

/// How a model comes back from another format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// [`Model::diff`](crate::Model::diff) finds no difference.
    Identical,
    /// It has another form, and behaves the same as far as [`RoundTrip::detail`] says.
    Equivalent,
    /// Something is lost.
    Lossy,
    /// The format cannot hold the model, or what comes back cannot be compared with it.
    NotApplicable,
    /// No difference was found, but too little was compared to say that there is none.
    Inconclusive,
}

/// The result of [`Model::round_trip`](crate::Model::round_trip).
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
    /// Whether that is enough to call the two equivalent.
    is_enough: bool,
    pub losses: Vec<String>,
}

impl Finding {
    pub fn agrees(checked: String) -> Self {
        Self { checked, is_enough: true, losses: Vec::new() }
    }

    pub fn doubts(checked: String) -> Self {
        Self { is_enough: false, ..Self::agrees(checked) }
    }

    pub fn differs(loss: String) -> Self {
        Self { losses: vec![loss], ..Self::agrees("the behaviour differs".to_owned()) }
    }
}

/// A model on one side of a round trip.
pub(crate) struct Comparand<'a> {
    /// As it is written.
    pub document: Document,
    /// The net that its main model is, or stands for.
    pub net: Option<&'a Net>,
}

impl RoundTrip {
    fn new(verdict: Verdict, detail: impl Into<String>) -> Self {
        Self { verdict, detail: detail.into(), losses: Vec::new(), warnings: Vec::new() }
    }

    pub(super) fn of(Finding { checked, is_enough, losses }: Finding) -> Self {
        let unharmed = if is_enough { Verdict::Equivalent } else { Verdict::Inconclusive };
        let verdict = if losses.is_empty() { unharmed } else { Verdict::Lossy };
        Self { losses, ..Self::new(verdict, checked) }
    }

    pub(crate) fn not_applicable(reason: impl Into<String>) -> Self {
        Self::new(Verdict::NotApplicable, reason)
    }

    pub(crate) fn unreadable(error: &Error) -> Self {
        Self::of(Finding::differs(format!("it cannot be read back: {}", error.first_message())))
    }

    /// Two models that cannot be run side by side: only a declared loss is known.
    fn incomparable(reason: &str, declared: &[Diagnostic]) -> Self {
        let losses: Vec<_> = dropped(declared).collect();
        let verdict = if losses.is_empty() { Verdict::NotApplicable } else { Verdict::Lossy };
        Self { losses, ..Self::new(verdict, reason) }
    }

    pub(crate) fn with_warnings(mut self, warnings: &[Diagnostic]) -> Self {
        self.warnings.extend(warnings.iter().map(|warning| warning.message().to_owned()));
        self
    }

    /// The verdict, if it can be had without running either model. `declared` is what the
    /// conversion warned of.
    pub(crate) fn by_form(
        ours: Comparand<'_>,
        theirs: Comparand<'_>,
        declared: &[Diagnostic],
    ) -> Option<Self> {
        let [our_text, their_text] =
            canonical_texts(ours.document.clone(), theirs.document.clone());
        // The IR has colours unfolded, so no text shows that they are gone.
        let coloured = |it: &Document| it.nets().filter(|net| net.unfolded_from.is_some()).count();
        let is_unfolded = coloured(&ours.document) > coloured(&theirs.document);
        if our_text == their_text && is_unfolded {
            return Some(Self::new(Verdict::Equivalent, "the same net, with its colours unfolded"));
        }
        if our_text == their_text {
            return Some(Self::new(Verdict::Identical, "the same canonical text"));
        }

        let (document, back) = (&ours.document, &theirs.document);
        let is_net = document.main_net().is_some();
        if let (Some(our_net), Some(their_net)) = (ours.net, theirs.net)
            && (is_net || back.main_net().is_some())
        {
            let mut finding = nets::compare(our_net, their_net);
            if is_unfolded {
                finding.checked.push_str("; its colours are unfolded");
            }
            if is_net {
                finding.losses.extend(lost_beside_net(document, back));
            } else {
                finding.losses.extend(dropped(declared));
            }
            return Some(Self::of(finding));
        }

        if ours.net.is_some() && back.main_oopn().is_some() {
            let reason = "a net comes back as an OOPN, which runs in another way";
            return Some(Self::incomparable(reason, declared));
        }
        if document.main.is_none() || back.main.is_none() {
            let reason = "the form changes, and there is no main model to run";
            return Some(Self::incomparable(reason, declared));
        }
        None
    }

    /// The verdict of running both models on the same inputs.
    pub(crate) fn by_runs(
        ours: &Arc<Program>,
        theirs: &Arc<Program>,
        declared: &[Diagnostic],
        plan: &Plan<'_>,
        report: &mut Report,
    ) -> Outcome<Self> {
        if let Some(reason) = why_incomparable(ours, theirs) {
            return Ok(Self::incomparable(reason, declared));
        }

        let candidates = [
            Candidate::new("the model", ours),
            Candidate { is_derived: true, ..Candidate::new("its copy", theirs) },
        ];
        let found = search(&candidates, Observed::Everything, plan, report)?;
        Ok(Self::by_verification(&found.verification, declared))
    }

    /// The verdict of verifying a model against its copy.
    pub(crate) fn by_verification(result: &Verification, declared: &[Diagnostic]) -> Self {
        let Verification { states, values, rules_reached, .. } = result;
        let (verdict, detail) = match result.verdict {
            Conclusion::Failed => (Verdict::Lossy, "the behaviour differs".to_owned()),
            Conclusion::Proved => {
                (Verdict::Equivalent, format!("proved for all inputs, in {states} states"))
            }
            Conclusion::Tested => (
                Verdict::Equivalent,
                format!("the same {values} values on inputs that ran {rules_reached} rules"),
            ),
            Conclusion::Inconclusive => (Verdict::Inconclusive, gaps(result)),
        };

        let detail = match &result.faults[..] {
            [] => detail,
            faults => format!("{detail}; both fail {}", some(faults)),
        };

        let losses: Vec<_> = result.failure.iter().cloned().chain(dropped(declared)).collect();
        let verdict = if losses.is_empty() { verdict } else { Verdict::Lossy };
        Self { losses, ..Self::new(verdict, detail) }
    }
}

/// The first three items, and a count of the rest.
fn some(items: &[String]) -> String {
    match items.len().saturating_sub(3) {
        0 => items.join(", "),
        more => format!("{} and {more} more", items[..3].join(", ")),
    }
}

/// What an inconclusive verification lacks, in one line.
fn gaps(Verification { unreached, unchecked, limit, .. }: &Verification) -> String {
    let mut gaps = Vec::new();
    if !unreached.is_empty() {
        gaps.push(format!("no input ran {}", some(unreached)));
    }
    if !unchecked.is_empty() {
        gaps.push(format!("not checked: {}", some(unchecked)));
    }
    if gaps.is_empty() {
        gaps.extend(limit.clone());
    }
    gaps.join("; ")
}

/// What the document of a net has lost, other than in that net.
fn lost_beside_net(document: &Document, back: &Document) -> Vec<String> {
    let mut losses = Vec::new();

    // If the net comes back as pnPlace and pnTrans, the definitions and semantics are theirs.
    let is_net = back.main_net().is_some();
    let kept = if is_net { back.definitions.len() } else { 1 };
    let missing = document.definitions.len().saturating_sub(kept);
    if missing > 0 {
        losses.push(format!("{missing} of the file's other definitions"));
    }
    if is_net && document.semantics != back.semantics {
        losses.push("the classic semantics".to_owned());
    }
    losses
}

/// What the conversion says it left out. No trace shows the loss of what has no effect on a run.
fn dropped(warnings: &[Diagnostic]) -> impl Iterator<Item = String> {
    let losses = warnings.iter().filter(|warning| warning.code() == DROPPED.id);
    losses.map(|warning| warning.message().to_owned())
}

fn why_incomparable(ours: &Program, theirs: &Program) -> Option<&'static str> {
    let externs = |program: &Program| {
        program.components.iter().filter(|item| matches!(item.body, Body::Extern)).count()
    };
    if externs(theirs) > externs(ours) {
        return Some("an atomic comes back as extern, without its behaviour");
    }

    let parameters = &ours.components[ours.main?].parameters;
    let lacks_a_value = parameters.iter().any(|parameter| parameter.default.is_none());
    lacks_a_value
        .then_some("the form changes, and a parameter of the main model has no value to run with")
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Identical => "identical",
            Self::Equivalent => "equivalent",
            Self::Lossy => "lossy",
            Self::NotApplicable => "not applicable",
            Self::Inconclusive => "inconclusive",
        })
    }
}
