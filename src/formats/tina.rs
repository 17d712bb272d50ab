//! Petri nets in TINA's text format.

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
    Ok(Document::of_nets(vec![read::tina::read(source, report)?]))
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let text = write::tina::write(prepared.main_net(), report)?;
    Ok(Format::Tina.one_file(text))
}
