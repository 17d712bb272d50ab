//! UML, in and out.

use std::sync::Arc;

use super::load::Loader;
use super::{Format, Prepared};
use crate::diagnostic::{Outcome, Report, Source};
use crate::model::Document;
use crate::transform::uml::{choose_main, forget_charts, to_devs, to_uml};
use crate::write::File;
use crate::{read, write};

pub(super) fn read(
    loader: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let (mut document, tops) = to_devs(&read::uml::read(source, report)?, report)?;

    // A user who names the main model overrides the choice, and needs no warning of it.
    if let Some(warning) = choose_main(&mut document, &tops)
        && loader.choices.main.is_none()
    {
        report.warn(warning);
    }

    // Text that is UML only by its extension or by an option may be some other tool's format, of
    // whose machines the reader sees only a part. Pictures then show the rules that it gave.
    if !read::uml::recognise(&source.text) {
        forget_charts(&mut document);
    }
    Ok(document)
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let model = to_uml(prepared.document, report)?;
    Ok(Format::Uml.one_file(write::uml::write(&model, report)?))
}
