//! From bytes to one document: decoding, the choice of a reader, and imports.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::oopn::restore;
use super::{Format, Options};
use crate::diagnostic::codes::general::{LIMIT, UNKNOWN_FORMAT};
use crate::diagnostic::codes::language::{CYCLE, MIXED_SEMANTICS, NO_MAIN, REPEATED};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source, Span};
use crate::model::net::Net;
use crate::model::{Definition, Document, Import, Name};
use crate::transform::unfold::unfold;
use crate::{check, files, read};

/// The most definitions that imports may bring together.
const MOST_IMPORTED: usize = 100_000;

/// The reading of one input with all that it refers to.
pub(super) struct Loading<'a> {
    pub options: &'a Options,
    read: &'a mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
    /// The files being read, the input first.
    open: Vec<PathBuf>,
    imported: HashMap<PathBuf, Document>,
}

pub(super) fn load(
    path: &Path,
    options: &Options,
    read: &mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
    report: &mut Report,
) -> Outcome<Document> {
    Loading { options, read, open: Vec::new(), imported: HashMap::new() }.file(
        path,
        options.from,
        &Span::default(),
        report,
    )
}

impl Loading<'_> {
    /// Reads a file as text. `asked_at` is what refers to it.
    pub fn source(
        &mut self,
        path: &Path,
        asked_at: &Span,
        report: &mut Report,
    ) -> Outcome<Arc<Source>> {
        let bytes = (self.read)(path)
            .map_err(|error| report.error(files::failure("read", path, &error).at(asked_at)))?;
        files::text(path, bytes, report)
    }

    /// Where a path leads that is written in the file being read.
    pub fn resolve(&self, written: &str) -> PathBuf {
        let folder = self.open.last().and_then(|path| path.parent()).unwrap_or(Path::new(""));
        folder
            .join(written)
            .components()
            .filter(|component| *component != Component::CurDir)
            .collect()
    }

    fn file(
        &mut self,
        path: &Path,
        format: Option<Format>,
        asked_at: &Span,
        report: &mut Report,
    ) -> Outcome<Document> {
        let source = self.source(path, asked_at, report)?;
        let format = format.or_else(|| Format::detect(path, &source.text));
        let reader = format.and_then(|format| format.row().reader.as_ref()).ok_or_else(|| {
            let known: Vec<&str> =
                Format::all().filter(|format| format.is_readable()).map(Format::name).collect();
            let hint = format!("the formats read are {}; --from names one", known.join(", "));
            let message = "this file is in no format that devsmith reads";
            report.error(Diagnostic::new(UNKNOWN_FORMAT, message).at(&source.span(0..0)).help(hint))
        })?;
        self.open.push(path.to_owned());
        let document = (reader.read)(self, &source, report);
        self.open.pop();
        let mut document = document?;
        restore(&mut document, report)?;
        if document.definitions.is_empty() {
            return Err(report.error(
                Diagnostic::new(NO_MAIN, "the file defines nothing").at(&source.span(0..0)),
            ));
        }
        check::unique(document.definitions.iter().map(Definition::name), "definitions", report);
        document.main = document.main.take().or_else(|| sole_top(&mut document));
        report.checkpoint().map(|()| document)
    }

    fn import(&mut self, written: &Name, report: &mut Report) -> Outcome<Document> {
        let path = self.resolve(written.as_str());
        if let Some(known) = self.imported.get(&path) {
            return Ok(known.clone());
        } else if self.open.contains(&path) {
            return Err(report.error(
                Diagnostic::new(CYCLE, format!("`{written}` imports itself")).at(&written.span),
            ));
        } else if self.open.len() > report.limit(Limit::Imports) {
            let message =
                format!("imports are nested more than {} deep", report.limit(Limit::Imports));
            return Err(report.error(
                Diagnostic::new(LIMIT, message).at(&written.span).help(Limit::Imports.hint()),
            ));
        }
        let document = self.file(&path, None, &written.span, report)?;
        self.imported.insert(path, document.clone());
        Ok(document)
    }
}

/// The one model that is part of no other, if there is just one.
fn sole_top(document: &mut Document) -> Option<Name> {
    let mut used = HashSet::new();
    for definition in &mut document.definitions {
        let references = definition.references();
        used.extend(
            references
                .into_iter()
                .filter(|name| *name != definition.name().text)
                .map(str::to_owned),
        );
    }
    let mut tops = document
        .definitions
        .iter()
        .filter(|item| item.is_model() && !used.contains(item.name().as_str()));
    tops.next().filter(|_| tops.next().is_none()).map(|top| top.name().clone())
}

pub(super) fn devs(
    loading: &mut Loading<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let (mut document, imports) = read::devs::read(source, report)?;
    document.main = document.main.take().or_else(|| sole_top(&mut document));
    // Each import goes ahead of the definitions so far.
    for Import { path, name } in imports.iter().rev() {
        let mut other = loading.import(path, report)?;
        if other.semantics != document.semantics
            && other.definitions.iter().any(Definition::is_model)
        {
            let message =
                format!("`{path}` is written for other semantics than this file, whose own apply");
            report.warn(Diagnostic::new(MIXED_SEMANTICS, message).at(&path.span));
        }
        if let Some(name) = name {
            name_main(&mut other, name, &document, report)?;
        }
        let stem = Path::new(path.as_str()).file_stem().unwrap_or_default().to_string_lossy();
        let aliases = imports.iter().filter_map(|import| import.name.as_ref());
        for alias in aliases.filter(|&alias| Some(alias) != name.as_ref()) {
            other.make_way(alias.as_str(), &stem);
        }
        document.absorb(other, name.as_ref().map_or(&stem, Name::as_str));
        if document.definitions.len() > MOST_IMPORTED {
            let message = format!("imports bring in more than {MOST_IMPORTED} definitions");
            return Err(report.error(Diagnostic::new(LIMIT, message).at(&path.span)));
        }
    }
    Ok(document)
}

/// Cuts an imported document down to its main model, and calls that `name`.
fn name_main(
    imported: &mut Document,
    name: &Name,
    importer: &Document,
    report: &mut Report,
) -> Outcome<()> {
    if let Some(own) = importer.find(name.as_str()) {
        let message = format!("two definitions are named `{name}`");
        return Err(report.error(
            Diagnostic::new(REPEATED, message)
                .at(&name.span)
                .related(&own.name().span, "the other one"),
        ));
    }
    let Some(main) = imported.main.clone() else {
        let message = format!("the imported file has no main model to call `{name}`");
        return Err(report.error(
            Diagnostic::new(NO_MAIN, message).at(&name.span).help("import it without `as`"),
        ));
    };
    imported.prune();
    if main != *name {
        imported.make_way(name.as_str(), name.as_str());
        imported.rename(main.as_str(), name.as_str());
    }
    Ok(())
}

pub(super) fn pnml(
    _: &mut Loading<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let nets = read::pnml::read(source, report)?.into_iter();
    let nets: Outcome<Vec<Net>> =
        nets.map(|net| unfold(net, report.limit(Limit::Unfolding), report)).collect();
    nets.map(Document::of_nets)
}

pub(super) fn tina(
    _: &mut Loading<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    read::tina::read(source, report).map(|net| Document::of_nets(vec![net]))
}

pub(super) fn lola(
    _: &mut Loading<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    read::lola::read(source, report).map(|net| Document::of_nets(vec![net]))
}

pub(super) fn json(
    _: &mut Loading<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    read::json::read(source, report)
}
