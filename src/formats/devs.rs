//! The `.devs` language, whose files can import models of any format.

use std::path::Path;
use std::sync::Arc;

use super::load::Loader;
use super::{Format, Prepared};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::language::{MIXED_SEMANTICS, NO_MAIN, REPEATED};
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::{Document, Import, Name};
use crate::write::File;
use crate::{read, write};

/// The most definitions that imports may bring together.
const MOST_IMPORTED: usize = 100_000;

pub(super) fn read(
    loader: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let (mut document, imports) = read::devs::read(source, report)?;

    // The main model is one of the file's own, so it is settled before others come in.
    super::load::settle_main(&mut document);

    // Each import goes ahead of the definitions so far, so the last comes in first.
    let aliases: Vec<_> = imports.iter().filter_map(|import| import.name.as_ref()).collect();
    for import in imports.iter().rev() {
        let imported = loader.import(&import.path, report)?;
        merge(&mut document, imported, import, &aliases, report)?;
    }
    Ok(document)
}

pub(super) fn write(prepared: Prepared<'_>, _: &mut Report) -> Outcome<Vec<File>> {
    Ok(Format::Devs.one_file(write::devs::write(&prepared.document)))
}

/// Adds what one import brings. `aliases` are the `as` names of all the file's imports.
fn merge(
    document: &mut Document,
    mut imported: Document,
    Import { path, name: alias }: &Import,
    aliases: &[&Name],
    report: &mut Report,
) -> Outcome<()> {
    let has_models = imported.models().next().is_some();
    if has_models && imported.semantics != document.semantics {
        let message =
            format!("`{path}` is written for other semantics than this file, whose own apply");
        report.warn(Diagnostic::new(MIXED_SEMANTICS, message).at(&path.span));
    }

    if let Some(alias) = alias {
        name_main(&mut imported, alias, document, report)?;
    }

    // The importer chose its aliases, so an imported definition of such a name is the one to move.
    let stem = Path::new(path.as_str()).file_stem().unwrap_or_default().to_string_lossy();
    for other in aliases.iter().filter(|&&other| Some(other) != alias.as_ref()) {
        imported.make_way(other.as_str(), &stem);
    }
    document.absorb(imported, alias.as_ref().map_or(&stem, Name::as_str));

    if document.definitions.len() > MOST_IMPORTED {
        let message = format!("imports bring in more than {MOST_IMPORTED} definitions");
        return Err(report.error(Diagnostic::new(LIMIT, message).at(&path.span)));
    }
    Ok(())
}

/// Cuts an imported document down to its main model, and calls that `name`.
fn name_main(
    imported: &mut Document,
    name: &Name,
    importer: &Document,
    report: &mut Report,
) -> Outcome<()> {
    if let Some(own) = importer.find(name.as_str()) {
        let clash = Diagnostic::new(REPEATED, format!("two definitions are named `{name}`"))
            .at(&name.span)
            .related(&own.name().span, "the other one");
        return Err(report.error(clash));
    }

    let Some(main) = imported.main.clone() else {
        let message = format!("the imported file has no main model to call `{name}`");
        let error = Diagnostic::new(NO_MAIN, message).at(&name.span).help("import it without `as`");
        return Err(report.error(error));
    };

    imported.prune();
    if main != *name {
        imported.make_way(name.as_str(), name.as_str());
        imported.rename(main.as_str(), name.as_str());
    }
    Ok(())
}
