//! CD++ models, in and out.

use std::path::Path;
use std::sync::Arc;

use super::load::Loader;
use super::{Choices, Prepared, library, mapping};
use crate::diagnostic::codes::cdpp::BAD_LOG;
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::files::{self, Store};
use crate::model::cdpp::GRAPH;
use crate::model::net::Net;
use crate::model::{Document, Name};
use crate::read;
use crate::transform::cdpp::graphs::IntactGraphs;
use crate::transform::cdpp::recognise::{self, Recognised};
use crate::transform::cdpp::{export, import, markings, stock};
use crate::write::{self, File};

pub(super) fn read(
    loader: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let mut open = |file: &Name, report: &mut Report| {
        // Many models were written on Windows.
        loader.open(&Name::new(file.text.replace('\\', "/"), file.span.clone()), report)
    };
    let file = read::cdpp::read(source, &mut open, report)?;

    let mut read_graph = |file: &Name, name: Name, report: &mut Report| {
        read::cdpp::graph::read(&open(file, report)?, name, report)
    };
    import::import(&file, library::stock(report)?, &mut read_graph, report)
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let program = prepared.program(report)?;
    let stock = stock::classes_in(&prepared.document, &library::stock(report)?);
    let project = export::export(&program, &stock, prepared.graphs, stem(prepared.path), report)?;
    write::cdpp::write(project, &program, report)
}

/// Reads the DEVS graphs that a document of any format carries, to see which are still true.
pub(super) fn intact_graphs(document: &Document, report: &mut Report) -> IntactGraphs {
    IntactGraphs::find(document, |text, name| {
        let source = Source::new(GRAPH, text);
        report.attempt(|report| read::cdpp::graph::read(&source, name.clone(), report))
    })
}

/// If the main model has pnPlace or pnTrans parts: the net that it stands for, or why it is none.
pub(super) fn recognise_net(
    document: &Document,
    path: &Path,
    choices: &Choices,
    report: &mut Report,
) -> Outcome<Option<Result<Recognised, String>>> {
    let Some(mut candidate) = recognise::candidate(document, library::stock, report)? else {
        return Ok(None);
    };
    mapping::set_parameters(&mut candidate.document, choices, report)?;
    candidate.recognise(stem(path), report).map(Some)
}

/// The marking of `net` after each firing in the message log at `log`.
pub(crate) fn markings(
    net: &Net,
    log: &Path,
    choices: &Choices,
    report: &mut Report,
) -> Outcome<String> {
    let source = files::source(log, report)?;
    let mut open = |file: &Name, report: &mut Report| {
        let path = log.with_file_name(file.as_str());
        let folder = choices.confined_to.as_deref();
        Store::Disk(&mut Vec::new()).confine(&path, folder, file, report)?;
        files::source(&path, report)
    };
    let outputs = read::cdpp::log::read(&source, &mut open, report)?;

    let history = markings::replay(net, &outputs)
        .map_err(|cause| report.error(Diagnostic::new(BAD_LOG, cause).at(&source.span(0..0))))?;
    Ok(write::cdpp::markings::write(&history))
}

/// What a model's files are named after. Standard input has no name that would do.
fn stem(path: &Path) -> &str {
    let stem = path.file_stem().and_then(|stem| stem.to_str());
    stem.filter(|stem| !stem.starts_with('<')).unwrap_or("model")
}
