//! CD++ models, in and out.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::load::Loading;
use super::{Mapping, Model};
use crate::diagnostic::codes::cdpp::{BAD_LOG, BEYOND_LIBRARY, UNSAFE_LIBRARY};
use crate::diagnostic::codes::general::{DROPPED, WRONG_KIND};
use crate::diagnostic::{Diagnostic, Error, Outcome, Remarks, Report, Source};
use crate::model::cdpp::{GRAPH, legal};
use crate::model::devs::Component;
use crate::model::net::Net;
use crate::model::unique::Namespace;
use crate::model::{Definition, Delay, Document, Name, Semantics};
use crate::program::Program;
use crate::transform::cdpp::recognise::{self, Recognised};
use crate::transform::cdpp::tree::{self, Instance};
use crate::transform::cdpp::{import, library, stock};
use crate::write::cdpp::{Subject, markings};
use crate::write::{self, File};
use crate::{check, files, read, simulate};

pub(super) use crate::read::cdpp::recognise;

pub(super) fn read(
    loading: &mut Loading<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let mut open = |file: &Name, report: &mut Report| {
        // Many models were written on Windows.
        let path = loading.resolve(&file.text.replace('\\', "/"));
        loading.source(&path, &file.span, report)
    };
    let sheet = read::cdpp::read(source, &mut open, report)?;
    let mut read_graph = |file: &Name, name: Name, report: &mut Report| -> Outcome<Component> {
        read::cdpp::graph::read(&open(file, report)?, name, report)
    };
    import::import(&sheet, stock_library(report)?, &mut read_graph, report)
}

fn stock_library(report: &mut Report) -> Outcome<Document> {
    let source = Source::new("<devsmith>/cdpp.devs", stock::LIBRARY);
    read::devs::read(&source, report).map(|(library, _)| library)
}

pub(super) fn map_by_library(
    document: &mut Document,
    delay: Option<Delay>,
    report: &mut Report,
) -> Outcome<()> {
    if document.nets().next().is_some() {
        library::map_nets(document, stock_library(report)?, delay, report)?;
    }
    Ok(())
}

/// A document's program and its instances.
fn elaborate(document: &Document, report: &mut Report) -> Outcome<(Arc<Program>, Vec<Instance>)> {
    let program = Arc::new(report.without_warnings(|report| check::check(document, report))?);
    simulate::build(&program, 0, report)?;
    let tree = tree::instances(&program, simulate::main_of(&program, report)?)
        .map_err(|fault| report.error(simulate::explain(&program, fault.at(None))))?;
    Ok((program, tree))
}

pub(super) fn write(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let document = model.used_part();
    model.warn_of_other_models(&document, report);
    if let Some(other) =
        document.definitions.iter().find(|item| matches!(item, Definition::Oopn(_)))
    {
        let message =
            format!("`{}` is an object Petri net, which CD++ has no form for", other.name());
        return Err(report.error(Diagnostic::new(WRONG_KIND, message).at(&other.name().span)));
    }
    // A net that is a part is used through the ports which the reservation mapping gives it.
    let usual = if document.main_net().is_some() { Mapping::Library } else { Mapping::Reservation };
    let mapping = model.options.mapping.unwrap_or(usual);
    for net in document.nets() {
        super::convert::warn_of_mapping(net, report);
        warn_of_drawing(net, report);
        if mapping == Mapping::Library {
            refuse_delays(net, model.options.delay.is_some(), report);
        }
    }
    let document = model.map(document, mapping, report)?;
    report.checkpoint()?;
    let (program, tree) = elaborate(&document, report)?;
    let stock = stock::classes_in(&document, &stock_library(report)?);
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
            stem: &model.stem(),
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

fn refuse_delays(net: &Net, is_given: bool, report: &mut Report) {
    let timed =
        net.transitions.iter().find(|transition| transition.delay.is_some()).map(|timed| &timed.id);
    if let Some(name) = timed.or(is_given.then_some(&net.name)) {
        let message = format!(
            "the stock pnTrans always waits 1 to 60 s, and cannot express the delay of `{name}`"
        );
        report
            .error(Diagnostic::new(BEYOND_LIBRARY, message).at(&name.span).help(library::WAY_OUT));
    }
}

fn warn_of_drawing(net: &Net, report: &mut Report) {
    let places = net.places.iter().map(|place| (&place.id, &place.label, place.position));
    let mut remarks = Remarks::default();
    for (id, label, position) in
        places.chain(net.transitions.iter().map(|t| (&t.id, &t.label, t.position)))
    {
        if label.is_some() {
            remarks.add(
                DROPPED,
                "CD++ has no place for the display name of",
                id.as_str(),
                &id.span,
            );
        }
        if position.is_some() {
            remarks.add(
                DROPPED,
                "CD++ has no place for the layout of",
                net.name.as_str(),
                &net.name.span,
            );
        }
    }
    remarks.report(report);
}

impl Model {
    /// The marking after each firing in the CD++ message log at `log`, in the layout of pnmark.
    /// The log is a classic one, or the index that version 4 writes.
    pub fn markings(&self, log: impl AsRef<Path>) -> Result<String, Error> {
        let log = log.as_ref();
        let listed = self.work(|report| {
            let net = self.net("a list of markings", report)?;
            let source = files::source(log, report)?;
            let outputs = read::cdpp::log::read(
                &source,
                &mut |file, report| files::source(&log.with_file_name(file.as_str()), report),
                report,
            )?;
            let ids = net
                .places
                .iter()
                .map(|place| &place.id)
                .chain(net.transitions.iter().map(|t| &t.id));
            let mut namespace = Namespace::default();
            namespace.reserve("top");
            let names = namespace.claim_all(&Vec::from_iter(ids.map(Name::as_str)), legal);
            markings::write(net, &names, &outputs).map_err(|cause| {
                report.error(Diagnostic::new(BAD_LOG, cause).at(&source.span(0..0)))
            })
        });
        listed.map(|(text, _)| text)
    }

    fn stem(&self) -> String {
        let stem = self.path.file_stem().and_then(|stem| stem.to_str());
        stem.filter(|stem| !stem.starts_with('<')).unwrap_or("model").to_owned()
    }

    /// The net that a main model of pnPlace and pnTrans stands for. If it has such parts and is no
    /// net, the error says why.
    pub(super) fn recognised(&self) -> Result<&Recognised, Option<&str>> {
        let find = |report: &mut Report| -> Outcome<Result<Recognised, Option<String>>> {
            let mut document = self.document.clone();
            document.prune();
            let classes = stock::classes_in(&document, &stock_library(report)?);
            if !classes
                .values()
                .any(|class| [stock::PLACE, stock::TRANSITION].contains(&class.as_str()))
            {
                return Ok(Err(None));
            }
            self.apply_settings(&mut document, report)?;
            let (program, tree) = elaborate(&document, report)?;
            let main = &program.components[tree[0].component];
            let name = if main.name == "top" { self.stem() } else { main.name.clone() };
            let name = Name::new(name, program.origins[main.origin].clone());
            Ok(recognise::recognise(&program, &tree, &classes, name).map_err(Some))
        };
        let has_library = [stock::PLACE, stock::TRANSITION]
            .iter()
            .any(|class| self.document.find(class).is_some());
        if !has_library || self.is_net() {
            return Err(None);
        }
        self.recognised
            .get_or_init(|| self.work(find).map_or(Err(None), |(found, _)| found))
            .as_ref()
            .map_err(Option::as_deref)
    }

    /// The document that a mapping applies to: a recognised net is mapped anew if the user asks.
    pub(super) fn to_map(&self) -> Document {
        let asks = self.options.mapping.is_some() || self.options.delay.is_some();
        match self.recognised().ok().filter(|_| asks) {
            Some(found) => Document {
                semantics: self.options.semantics.unwrap_or_default(),
                ..Document::of_nets(vec![found.net.clone()])
            },
            None => self.document.clone(),
        }
    }

    /// The mapping that the user chose, or else the one that the model came with.
    pub(crate) fn mapping(&self) -> Mapping {
        let usual = if self.recognised().is_ok() { Mapping::Library } else { Mapping::Reservation };
        self.options.mapping.unwrap_or(usual)
    }

    /// Says what would make the library's atomics misfire in a run of `document`.
    pub(super) fn warn_of_library(&self, document: &Document, report: &mut Report) {
        let is_misordered = self.options.mapping.is_none()
            && self.recognised().is_ok_and(|found| !found.has_places_first);
        if document.semantics == Semantics::Parallel {
            report.warn(Diagnostic::new(
                UNSAFE_LIBRARY,
                "under parallel semantics, pnTrans fires tied rivals together",
            ));
        } else if is_misordered {
            let message = "a transition is listed before a place, so tied transitions can act on stale markings";
            report.warn(
                Diagnostic::new(UNSAFE_LIBRARY, message)
                    .help("--mapping library lists the places first"),
            );
        }
    }
}
