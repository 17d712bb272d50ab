//! The IR as JSON.

use std::sync::Arc;

use super::load::Loader;
use super::{Format, Prepared};
use crate::diagnostic::{Outcome, Report, Source};
use crate::model::Document;
use crate::write::File;
use crate::{read, write};

pub(super) fn read(
    _: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    read::json::read(source, report)
}

pub(super) fn write(prepared: Prepared<'_>, _: &mut Report) -> Outcome<Vec<File>> {
    let text = write::json::write(&prepared.document);
    Ok(Format::Json.one_file(text))
}
