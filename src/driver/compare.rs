//! One model against another, or against what comes back from a format.

use std::io;
use std::path::Path;

use super::verify_net::{suits_a_round_trip, verify_copy};
use super::{Model, Options, Output, Search};
use crate::diagnostic::{Error, Outcome, Report};
use crate::fidelity::{self, Comparand, RoundTrip};
use crate::formats::{Format, Loaded, Mapping, prepare_document, prepare_run};
use crate::model::{Document, Semantics};

/// The budget of a round trip, unless the user gives one. There are many trips in a batch.
pub(super) const USUAL_STATES: usize = 10_000;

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
    ///
    /// [`Format::Rust`] is not read back. With the default feature `compile`, it is compiled with
    /// `$RUSTC` or `rustc` in a temporary folder, and run beside the interpreter.
    pub fn round_trip(&self, via: Format) -> Result<RoundTrip, Error> {
        self.round_trip_with(via, &Search::new())
    }

    /// As [`round_trip`](Self::round_trip), with this search for a difference in behaviour.
    pub fn round_trip_with(&self, via: Format, search: &Search) -> Result<RoundTrip, Error> {
        #[cfg(feature = "compile")]
        if via == Format::Rust {
            return self.round_trip_by_compiling(search);
        }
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

            let plan = search.plan(USUAL_STATES, report)?;
            if self.loaded.document.main_net().is_some_and(suits_a_round_trip) {
                let result = verify_copy(&self.loaded, &back.loaded, &plan, report)?;
                return Ok(RoundTrip::by_verification(&result, declared));
            }

            let ours = prepare_run(&self.loaded, report)?.program(report)?;
            let theirs = prepare_run(&back.loaded, report)?.program(report)?;
            RoundTrip::by_runs(&ours, &theirs, declared, &plan, report)
        })?;
        Ok(trip.with_warnings(declared).with_warnings(back.warnings()))
    }

    /// Whether this is the UML that `source` converts to, with no edit that `diff` sees.
    pub(super) fn is_export_of(&self, source: &Model) -> bool {
        let is_uml = |model: &Model| Format::of(&model.loaded.path, b"") == Some(Format::Uml);
        if !is_uml(self) || is_uml(source) {
            return false;
        }

        let export = source.convert(Format::Uml).and_then(|it| read_back(&it, Format::Uml));
        matches!(export.and_then(|export| export.diff(self)), Ok(None))
    }
}

/// The document of `model` in a form that `other` can take too.
fn like(model: &Loaded, other: &Loaded, report: &mut Report) -> Outcome<Document> {
    let is_net = |loaded: &Loaded| loaded.document.main_net().is_some();

    // A net can be compared with one that the other stands for, unless that has ports as well.
    let stands_for_net = |loaded: &Loaded| loaded.recognised().is_some_and(|it| !it.is_open);
    let mut document = match model.recognised() {
        Some(found) if is_net(other) && stands_for_net(model) => {
            let mut document = Document::of_nets(vec![found.net.clone()]);
            // A net with no timing leaves open what fires first, but ties of delays must be settled.
            if found.net.is_timed() {
                document.semantics = model.document.semantics;
            }
            document
        }
        _ => {
            let keeps_nets = is_net(model) == is_net(other) || stands_for_net(other);
            prepare_document(model, !keeps_nets, report)?
        }
    };

    // The library mapping runs a net under classic semantics, where the order of its nodes counts.
    if model.choices.mapping == Some(Mapping::Library) && document.nets().next().is_some() {
        document.semantics = model.choices.semantics.unwrap_or(Semantics::Classic);
    }
    Ok(document)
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
