//! UML, in and out.

use std::sync::Arc;

use super::convert::single;
use super::load::Loading;
use super::{Format, Model};
use crate::diagnostic::codes::general::WRONG_KIND;
use crate::diagnostic::codes::uml::CHOSEN_MAIN;
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::{Definition, Document, Name, uml};
use crate::remarks::Remarks;
use crate::transform::uml::{from_devs, to_devs};
use crate::write::File;
use crate::{read, write};

pub(super) use crate::read::uml::recognise;

pub(super) fn read(
    loading: &mut Loading<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let (mut document, tops): (Document, Vec<Name>) =
        to_devs(&read::uml::read(source, report)?, report)?;
    if document.main.is_none() {
        document.main = tops.first().cloned();
        if let ([main, others @ ..], None) = (&tops[..], &loading.options.main)
            && !others.is_empty()
        {
            let message: String = format!(
                "`{main}` is taken as the main model, as the largest of {} top models",
                tops.len()
            );
            let others: Vec<&str> = others.iter().take(5).map(Name::as_str).collect();
            let hint: String = format!("--main chooses another, such as {}", others.join(", "));
            report.warn(Diagnostic::new(CHOSEN_MAIN, message).at(&main.span).help(hint));
        }
    }
    Ok(document)
}

pub(super) fn write(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let document: Document = model.to_devs(used_part(model, "UML", report)?, report)?;
    let mut remarks: Remarks = Remarks::default();
    let translated: uml::Model = from_devs(document, &mut remarks);
    remarks.report(report);
    Ok(single(Format::Uml, write::uml::write(&translated, report)?))
}

/// The main model and what it uses, or everything if there is none. `target` is what it is for.
pub(super) fn used_part(model: &Model, target: &str, report: &mut Report) -> Outcome<Document> {
    let mut document: Document = model.document.clone();
    if document.main.is_some() {
        document.prune();
    }
    match document.definitions.iter().find(|definition| matches!(definition, Definition::Oopn(_))) {
        Some(oopn) => {
            let message: String =
                format!("the object Petri net `{}` cannot be written as {target}", oopn.name());
            Err(report.error(Diagnostic::new(WRONG_KIND, message).at(&oopn.name().span)))
        }
        None => Ok(document),
    }
}
