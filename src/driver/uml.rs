//! UML, in and out.

use super::Model;
use crate::diagnostic::codes::general::WRONG_KIND;
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::write::File;

pub(super) fn recognise(_: &str) -> bool {
    false
}

pub(super) fn read(
    _: &mut super::load::Loading<'_>,
    _: &std::sync::Arc<crate::diagnostic::Source>,
    report: &mut Report,
) -> Outcome<crate::model::Document> {
    Err(report.error(Diagnostic::new(WRONG_KIND, "this format is not supported")))
}

pub(super) fn write(_: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    Err(report.error(Diagnostic::new(WRONG_KIND, "this format is not supported")))
}
