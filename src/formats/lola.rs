//! Petri nets in LoLA's text format.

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
    Ok(Document::of_nets(vec![read::lola::read(source, report)?]))
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let text = write::lola::write(prepared.main_net(), report)?;
    Ok(Format::Lola.one_file(text))
}
