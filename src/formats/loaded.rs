//! A document that has been read and checked.

use std::path::{Path, PathBuf};

use super::{Choices, Mapping, ma, mapping, settings};
use crate::check;
use crate::diagnostic::codes::general::{DROPPED, WRONG_KIND};
use crate::diagnostic::codes::language::NO_MAIN;
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::net::Net;
use crate::model::{Definition, Document, Name};
use crate::transform::cdpp::graphs::IntactGraphs;
use crate::transform::cdpp::recognise::Recognised;

/// A checked document, with where it came from and what the user chose for it.
#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub document: Document,
    pub path: PathBuf,
    pub choices: Choices,
    pub(super) graphs: IntactGraphs,
    /// If the main model has pnPlace or pnTrans parts: the net that it stands for, or why it is none.
    recognition: Option<Result<Recognised, String>>,
}

impl Loaded {
    /// Checks a document, under the main model, the semantics and the values that the user chose.
    pub fn new(
        mut document: Document,
        path: &Path,
        choices: &Choices,
        report: &mut Report,
    ) -> Outcome<Self> {
        document.semantics = choices.semantics.unwrap_or(document.semantics);
        document.main = choices.main.as_deref().map(Name::from).or(document.main);
        let choices = &mut choices.clone();
        settings::apply(&mut document, choices, report)?;

        check_definitions(&document, report)?;
        check_main(&document, report);
        report.checkpoint()?;

        // A model that cannot be built is no net. Whatever goes on to build it will say why.
        let mut recognition =
            report.attempt(|report| ma::recognise_net(&document, path, choices, report)).flatten();
        let found = recognition.as_mut().and_then(|found| found.as_mut().ok());
        settings::mark_stock_places(&mut document, found, choices, report)?;

        let graphs = ma::intact_graphs(&document, report);
        Ok(Self { document, path: path.to_owned(), choices: choices.clone(), graphs, recognition })
    }

    /// The input, as messages call it.
    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The net that a main model of pnPlace and pnTrans stands for.
    pub fn recognised(&self) -> Option<&Recognised> {
        self.recognition.as_ref()?.as_ref().ok()
    }

    /// The net that the main model is, or stands for.
    pub fn as_net(&self) -> Option<&Net> {
        self.document.main_net().or(self.recognised().map(|found| &found.net))
    }

    /// As [`as_net`](Self::as_net), for a `purpose` that takes nothing else.
    pub fn require_net(&self, purpose: &str, report: &mut Report) -> Outcome<&Net> {
        if let Some(Recognised { net, is_open: true, .. }) = self.recognised() {
            let message = "a net has no place for the top model's ports and their links";
            report.warn(Diagnostic::new(DROPPED, message).at(&net.name.span));
        }

        self.as_net().ok_or_else(|| {
            let input = self.name();
            let error = self.wrong_kind(format!(
                "{purpose} needs a Petri net, and the main model of {input} is not one"
            ));
            report.error(match (self.document.nets().next(), &self.recognition) {
                (Some(net), _) => error.help(format!("--main {} chooses that net", net.name)),
                (None, Some(Err(obstacle))) => error.help(obstacle),
                (None, _) => error,
            })
        })
    }

    /// An error that the main model is of the wrong kind.
    pub(super) fn wrong_kind(&self, message: String) -> Diagnostic {
        let error = Diagnostic::new(WRONG_KIND, message);
        match self.document.main_definition() {
            Some(main) => error.at(&main.name().span),
            None => error,
        }
    }

    /// The mapping that the user chose, or else the one that the model came with.
    pub fn mapping(&self) -> Mapping {
        let own = if self.recognised().is_some() { Mapping::Library } else { Mapping::Reservation };
        self.choices.mapping.unwrap_or(own)
    }
}

fn check_definitions(document: &Document, report: &mut Report) -> Outcome<()> {
    // Every net is checked before a faulty one ends the work.
    let verdicts: Vec<_> = document.nets().map(|net| check::net::check(net, report)).collect();
    verdicts.into_iter().collect::<Outcome<()>>()?;

    // What a valid net maps to is valid, so a document of nets alone is done.
    if document.nets().count() < document.definitions.len() {
        let mut mapped = Document { main: None, ..document.clone() };
        mapping::map_nets(&mut mapped, Mapping::Reservation, None, report)?;
        // Its errors are in the report, where one of the main model may join them.
        let _ = check::check(&mapped, report);
    }
    Ok(())
}

fn check_main(document: &Document, report: &mut Report) {
    let Some(main) = &document.main else { return };
    if document.main_definition().is_some_and(Definition::is_model) {
        return;
    }

    let names: Vec<_> = document.models().map(|model| model.name().as_str()).collect();
    let error = Diagnostic::new(NO_MAIN, format!("there is no model `{main}`"))
        .at(&main.span)
        .help(format!("the models include {}", names[..names.len().min(10)].join(", ")))
        .suggest(main.as_str(), names);
    report.error(error);
}
