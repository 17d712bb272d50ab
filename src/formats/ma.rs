//! CD++ models, in and out.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::load::Loader;
use super::{Choices, Prepared, library, mapping};
use crate::diagnostic::codes::cdpp::{BAD_LOG, UNSAFE_LIBRARY};
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::files::{self, Store};
use crate::model::cdpp::{GRAPH, legal};
use crate::model::devs::Component;
use crate::model::net::Net;
use crate::model::unique::Namespace;
use crate::model::{Definition, Document, Name};
use crate::program::Program;
use crate::transform::cdpp::recognise::{self, Recognised};
use crate::transform::cdpp::tree::{self, Instance};
use crate::transform::cdpp::{import, stock};
use crate::write::cdpp::{Subject, markings};
use crate::write::{self, File};
use crate::{check, read, simulate};

pub(super) fn read(
    loader: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let mut open = |file: &Name, report: &mut Report| {
        // Many models were written on Windows.
        loader.open(&Name::new(file.text.replace('\\', "/"), file.span.clone()), report)
    };
    let sheet = read::cdpp::read(source, &mut open, report)?;
    let mut read_graph = |file: &Name, name: Name, report: &mut Report| -> Outcome<Component> {
        read::cdpp::graph::read(&open(file, report)?, name, report)
    };
    import::import(&sheet, library::stock(report)?, &mut read_graph, report)
}

/// A document's program and its instances.
fn elaborate(document: &Document, report: &mut Report) -> Outcome<(Arc<Program>, Vec<Instance>)> {
    let program = Arc::new(report.without_warnings(|report| check::check(document, report))?);
    simulate::build(&program, 0, report)?;
    let tree = tree::instances(&program, simulate::main_of(&program, report)?)
        .map_err(|fault| report.error(simulate::explain(&program, fault.at(None))))?;
    Ok((program, tree))
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let document = prepared.document;
    let (program, tree) = elaborate(&document, report)?;
    let stock = stock::classes_in(&document, &library::stock(report)?);
    if tree.iter().any(|instance| {
        stock
            .get(&program.components[instance.component].name)
            .is_some_and(|class| class == stock::TRANSITION)
    }) {
        let message = "pnPlace and pnTrans are safe only on classic CD++: version 4 fires tied transitions together";
        report.warn(
            Diagnostic::new(UNSAFE_LIBRARY, message)
                .help("--mapping reservation gives a model for version 4"),
        );
    }
    let graphs: HashSet<String> = document
        .definitions
        .iter()
        .filter(|item| is_graph(item))
        .map(|item| item.name().to_string())
        .collect();
    write::cdpp::write(
        &Subject {
            program: &program,
            tree: &tree,
            stock: &stock,
            graphs: &graphs,
            stem: stem(prepared.path),
        },
        report,
    )
}

/// Whether it was read from a DEVS graph and has not been edited since.
fn is_graph(definition: &Definition) -> bool {
    let Definition::Component(own) = definition else { return false };
    own.annotations.get(GRAPH).is_some_and(|text| {
        let read = Report::collect(|report| {
            read::cdpp::graph::read(&Source::new(GRAPH, text), own.name.clone(), report)
        });
        read.is_ok_and(|(graph, _)| {
            (&graph.ports, &graph.parameters, &graph.body)
                == (&own.ports, &own.parameters, &own.body)
        })
    })
}

/// If the main model has pnPlace or pnTrans parts: the net that it stands for, or why it is none.
pub(super) fn recognise_net(
    document: &Document,
    path: &Path,
    choices: &Choices,
    report: &mut Report,
) -> Outcome<Option<Result<Recognised, String>>> {
    // Every model comes by here as it is loaded, so most must leave at little cost.
    let net_classes = [stock::PLACE, stock::TRANSITION];
    if document.main_net().is_some() || net_classes.iter().all(|it| document.find(it).is_none()) {
        return Ok(None);
    }

    let mut document = document.clone();
    document.prune();
    let classes = stock::classes_in(&document, &library::stock(report)?);
    if !classes.values().any(|class| net_classes.contains(&class.as_str())) {
        return Ok(None);
    }

    mapping::set_parameters(&mut document, choices, report)?;
    let (program, tree) = elaborate(&document, report)?;

    // Every CD++ model is called `top`, so its file's name says more.
    let main = &program.components[tree[0].component];
    let name = if main.name == "top" { stem(path) } else { &main.name };
    let name = Name::new(name, program.origins[main.origin].clone());
    Ok(Some(recognise::recognise(&program, &tree, &classes, name)))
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
        Store::Disk(&mut Vec::new()).confine(
            &path,
            choices.confined_to.as_deref(),
            file,
            report,
        )?;
        files::source(&path, report)
    };
    let outputs = read::cdpp::log::read(&source, &mut open, report)?;

    // The log has the names that the nodes got on their way to CD++.
    let ids = net.places.iter().map(|it| &it.id).chain(net.transitions.iter().map(|it| &it.id));
    let mut namespace = Namespace::default();
    namespace.reserve("top");
    let names = namespace.claim_all(&Vec::from_iter(ids.map(Name::as_str)), legal);

    markings::write(net, &names, &outputs)
        .map_err(|cause| report.error(Diagnostic::new(BAD_LOG, cause).at(&source.span(0..0))))
}

/// What a model's files are named after. Standard input has no name that would do.
fn stem(path: &Path) -> &str {
    let stem = path.file_stem().and_then(|stem| stem.to_str());
    stem.filter(|stem| !stem.starts_with('<')).unwrap_or("model")
}
