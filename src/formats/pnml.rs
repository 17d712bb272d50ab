//! Petri nets in PNML. Coloured ones are unfolded on the way in.

use std::sync::Arc;

use super::load::Loader;
use super::{Format, Prepared};
use crate::diagnostic::{Limit, Outcome, Report, Source};
use crate::model::Document;
use crate::transform::unfold::unfold;
use crate::write::File;
use crate::{read, write};

pub(super) fn read(
    loader: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let mut nets = Vec::new();
    for drawn in read::pnml::read(source, loader.choices.dialect, report)? {
        nets.push(unfold(drawn, report.limit(Limit::Unfolding), report)?);
    }
    Ok(Document::of_nets(nets))
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let nets: Vec<_> = prepared.document.nets().collect();
    let text = write::pnml::write(&nets, report)?;
    Ok(Format::Pnml.one_file(text))
}
