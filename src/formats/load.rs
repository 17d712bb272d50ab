//! From a file to one document: the choice of a reader, and the files that it asks for.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::table::Reader;
use super::{Choices, Format, pntalk};
use crate::check;
use crate::diagnostic::codes::general::{LIMIT, UNKNOWN_FORMAT};
use crate::diagnostic::codes::language::{CYCLE, NO_MAIN};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source, Span};
use crate::files::{self, Store};
use crate::model::{Definition, Document, Name};

/// Reads the file at `path`, with all that it refers to.
pub(crate) fn load<'a>(
    path: &Path,
    choices: &'a Choices,
    store: Store<'a>,
    report: &mut Report,
) -> Outcome<Document> {
    let mut loader = Loader { choices, store, chain: Vec::new(), imported: HashMap::new() };
    let source = loader.open_given(path, report)?;
    loader.read(path, &source, choices.from, report)
}

/// A reader's way to other files.
pub(super) struct Loader<'a> {
    pub choices: &'a Choices,
    store: Store<'a>,
    /// The files being read: the input, a file that it imports, and so on.
    chain: Vec<OpenFile>,
    /// By the real paths of a file and of the folder that it was reached in. The two differ for
    /// a link to a file, whose own imports are looked for beside the link.
    imported: HashMap<(PathBuf, PathBuf), Document>,
}

struct OpenFile {
    /// As it was reached, which is what messages call it.
    path: PathBuf,
    real_path: PathBuf,
}

impl Loader<'_> {
    /// Whether the file being read is one that the input imports.
    pub fn is_importing(&self) -> bool {
        self.chain.len() > 1
    }

    /// The text of a file that the user named.
    pub fn open_given(&mut self, path: &Path, report: &mut Report) -> Outcome<Arc<Source>> {
        self.store.open(path, &Span::default(), report)
    }

    /// The text of a file that the file being read refers to.
    pub fn open(&mut self, written: &Name, report: &mut Report) -> Outcome<Arc<Source>> {
        let path = self.resolve(written, report)?;
        self.store.open(&path, &written.span, report)
    }

    /// The document of a file that the file being read imports.
    pub fn import(&mut self, written: &Name, report: &mut Report) -> Outcome<Document> {
        let path = self.resolve(written, report)?;
        let real_path = self.store.real_path(&path);
        if let Some(start) = self.chain.iter().position(|open| open.real_path == real_path) {
            return Err(report.error(cycle(written, &self.chain[start..])));
        }

        let key = (real_path, self.store.real_path(files::folder_of(&path)));
        if let Some(known) = self.imported.get(&key) {
            return Ok(known.clone());
        }

        let deepest = report.limit(Limit::Imports);
        if self.chain.len() > deepest {
            let message = format!("imports are nested more than {deepest} deep");
            let error = Diagnostic::new(LIMIT, message).at(&written.span);
            return Err(report.error(error.help(Limit::Imports.hint())));
        }

        let source = self.store.open(&path, &written.span, report)?;
        let document = self.read(&path, &source, None, report)?;
        self.imported.insert(key, document.clone());
        Ok(document)
    }

    /// Where a path leads that is written in the file being read, if it is allowed to.
    fn resolve(&self, written: &Name, report: &mut Report) -> Outcome<PathBuf> {
        let folder = self.chain.last().and_then(|open| open.path.parent());
        let joined = folder.unwrap_or(Path::new("")).join(written.as_str());
        let path: PathBuf = joined.components().filter(|step| *step != Component::CurDir).collect();

        self.store.confine(&path, self.choices.confined_to.as_deref(), written, report)?;
        Ok(path)
    }

    fn read(
        &mut self,
        path: &Path,
        source: &Arc<Source>,
        format: Option<Format>,
        report: &mut Report,
    ) -> Outcome<Document> {
        let format = format.or_else(|| Format::detect(path, &source.text));
        let reader = reader_of(format, source, report)?;

        self.chain.push(OpenFile { path: path.to_owned(), real_path: self.store.real_path(path) });
        let document = (reader.read)(self, source, report);
        self.chain.pop();

        // Any format with annotations can carry an OOPN in one.
        let mut document = document?;
        pntalk::restore(&mut document, report)?;

        if document.definitions.is_empty() {
            let error = Diagnostic::new(NO_MAIN, "the file defines nothing");
            return Err(report.error(error.at(&source.span(0..0))));
        }
        check::unique(document.definitions.iter().map(Definition::name), "definitions", report);
        report.checkpoint()?;

        settle_main(&mut document);
        Ok(document)
    }
}

fn reader_of(
    format: Option<Format>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<&'static Reader> {
    format.and_then(|format| format.row().reader.as_ref()).ok_or_else(|| {
        let known: Vec<_> = Format::all().filter(|it| it.is_readable()).map(Format::name).collect();
        let error =
            Diagnostic::new(UNKNOWN_FORMAT, "this file is in no format that devsmith reads")
                .at(&source.span(0..0))
                .help(format!("the formats read are {}; --from names one", known.join(", ")));
        report.error(error)
    })
}

/// The error that importing `written` closes a cycle through `files`.
fn cycle(written: &Name, files: &[OpenFile]) -> Diagnostic {
    let lap = files.iter().chain(files.first());
    let names: Vec<_> = lap.map(|open| files::tidy(&open.path).display().to_string()).collect();
    Diagnostic::new(CYCLE, format!("`{written}` imports itself"))
        .at(&written.span)
        .help(format!("the cycle is {}", names.join(" -> ")))
}

/// Where a document names no main model and just one is part of no other, takes that one.
pub(super) fn settle_main(document: &mut Document) {
    if document.main.is_some() {
        return;
    }

    let mut used = HashSet::new();
    for definition in &document.definitions {
        let own = definition.name().as_str();
        used.extend(definition.references().into_iter().filter(|&name| name != own));
    }

    let names = document.models().map(Definition::name);
    let tops: Vec<_> = names.filter(|name| !used.contains(name.as_str())).collect();
    if let [only] = tops[..] {
        document.main = Some(only.clone());
    }
}
