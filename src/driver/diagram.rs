//! Pictures.

use super::Model;
use crate::diagnostic::codes::general::WRONG_KIND;
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::write::File;

pub(super) fn dot(_: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    Err(report.error(Diagnostic::new(WRONG_KIND, "this format is not supported")))
}

pub(super) fn svg(_: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    Err(report.error(Diagnostic::new(WRONG_KIND, "this format is not supported")))
}

pub(super) fn plantuml(_: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    Err(report.error(Diagnostic::new(WRONG_KIND, "this format is not supported")))
}
