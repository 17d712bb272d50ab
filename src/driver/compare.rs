//! One model against another, or against what comes back from a format.

use std::io;
use std::path::Path;

use super::{Model, Options, Output, Search};
use crate::diagnostic::{Error, Outcome, Report};
use crate::fidelity::{self, Comparand, RoundTrip};
use crate::formats::{Format, Loaded, prepare_document, prepare_run};
use crate::model::Document;

/// The budget of a round trip, unless the user gives one. There are many trips in a batch.
const USUAL_STATES: usize = 10_000;

impl Model {
    /// How `other` differs from this model, as a unified diff of their canonical `.devs` text, or
    /// `None` if it does not.
    ///
    /// Layout, comments, the main model's name and any order that cannot change behaviour are
    /// ignored. A net is compared with a DEVS model by way of its mapping.
    pub fn diff(&self, other: &Model) -> Result<Option<String>, Error> {
        let (ours, theirs) = (&self.loaded, &other.loaded);
        self.answer(|report| {
            let old = like(ours, theirs, report)?;
            let new = like(theirs, ours, report)?;
            Ok(fidelity::diff(old, new, &ours.name(), &theirs.name()))
        })
    }

    /// Converts the model to `via`, reads that back, and compares. An error is a fault of this
    /// model; a format that refuses it is [`Verdict::NotApplicable`](crate::Verdict::NotApplicable).
    pub fn round_trip(&self, via: Format) -> Result<RoundTrip, Error> {
        self.round_trip_with(via, &Search::new())
    }

    /// As [`round_trip`](Self::round_trip), with this search for a difference in behaviour.
    pub fn round_trip_with(&self, via: Format, search: &Search) -> Result<RoundTrip, Error> {
        if !via.is_readable() {
            return Ok(RoundTrip::not_applicable(format!("devsmith does not read `{via}`")));
        }
        self.check()?;

        let output = match self.convert(via) {
            Ok(output) => output,
            Err(refusal) => return Ok(RoundTrip::not_applicable(refusal.first_message())),
        };
        let declared = output.warnings();
        let back = match read_back(&output, via) {
            Ok(back) => back,
            Err(error) => return Ok(RoundTrip::unreadable(&error).with_warnings(declared)),
        };

        let trip = self.answer(|report| {
            let ours = comparand(&self.loaded, report)?;
            let theirs = comparand(&back.loaded, report)?;
            if let Some(trip) = RoundTrip::by_form(ours, theirs, declared) {
                return Ok(trip);
            }

            let ours = prepare_run(&self.loaded, report)?.program(report)?;
            let theirs = prepare_run(&back.loaded, report)?.program(report)?;
            let plan = search.plan(USUAL_STATES, report)?;
            RoundTrip::by_runs(&ours, &theirs, declared, &plan, report)
        })?;
        Ok(trip.with_warnings(declared).with_warnings(back.warnings()))
    }
}

/// The document of `model` in a form that `other` can take too.
fn like(model: &Loaded, other: &Loaded, report: &mut Report) -> Outcome<Document> {
    let is_net = |loaded: &Loaded| loaded.document.main_net().is_some();
    if is_net(model) == is_net(other) {
        return prepare_document(model, false, report);
    }

    // Just one is written as a net. The other may stand for one, or else the net is mapped.
    match (model.recognised(), other.as_net()) {
        (Some(found), _) => Ok(Document::of_nets(vec![found.net.clone()])),
        (None, Some(_)) if is_net(model) => prepare_document(model, false, report),
        (None, _) => prepare_document(model, true, report),
    }
}

fn comparand<'a>(model: &'a Loaded, report: &mut Report) -> Outcome<Comparand<'a>> {
    Ok(Comparand { document: prepare_document(model, false, report)?, net: model.as_net() })
}

fn read_back(output: &Output, via: Format) -> Result<Model, Error> {
    let files = output.files();
    Options::new().from(via).load_with(files[0].path(), |path| {
        let file = files.iter().find(|file| Path::new(file.path()) == path);
        Ok(file.ok_or(io::ErrorKind::NotFound)?.text().as_bytes().to_vec())
    })
}
