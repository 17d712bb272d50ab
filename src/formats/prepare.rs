//! The one step between a loaded model and any writer or run: the user's choices are applied, and
//! what the target cannot hold is reported.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use super::table::{Holds, Models, Nets, Purpose, Row};
use super::{Format, Loaded, Mapping, losses, mapping};
use crate::diagnostic::codes::general::{UNUSED_OPTION, WRONG_KIND};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::net::{Feature, Net};
use crate::model::oopn::Oopn;
use crate::model::{Definition, Delay, Document, Semantics};
use crate::program::Program;
use crate::runtime::nets::view::NetView;
use crate::transform::{cdpp, guards, reservation};
use crate::{check, simulate};

/// A document with only what its target can hold.
pub(crate) struct Prepared<'a> {
    pub document: Document,
    /// The input, which outputs are named after.
    pub path: &'a Path,
    pub(super) graphs: &'a cdpp::graphs::IntactGraphs,
    /// For a run: the net that the main model stands for, and by which mapping.
    traced: Option<(Net, Mapping)>,
}

/// A model that is ready to run or to generate code from.
pub(crate) struct Lowered {
    pub program: Arc<Program>,
    /// The net that its main model was mapped from.
    pub net: Option<NetView>,
}

/// A model as the interpreter takes it, which is as generated code does.
pub(crate) fn prepare_run<'a>(loaded: &'a Loaded, report: &mut Report) -> Outcome<Prepared<'a>> {
    prepare(loaded, Format::Rust.row(), report)
}

/// The whole document with the options applied, and its nets either mapped or kept.
pub(crate) fn prepare_document(
    loaded: &Loaded,
    maps_nets: bool,
    report: &mut Report,
) -> Outcome<Document> {
    let whole = Format::Json.row();
    let nets = if maps_nets { Nets::Mapped } else { Nets::Kept };
    let row = Row { holds: Holds { nets, ..whole.holds }, ..*whole };
    Ok(prepare(loaded, &row, report)?.document)
}

/// Makes a model fit the format of `row`, or refuses it.
pub(super) fn prepare<'a>(
    loaded: &'a Loaded,
    row: &Row,
    report: &mut Report,
) -> Outcome<Prepared<'a>> {
    let delay = loaded.choices.parse_delay(report)?;

    let mut document = starting_document(loaded, row, report)?;
    select_models(&mut document, row.holds.models);
    losses::left_out(loaded, &document, row, report);
    refuse_oopns(&document, row, report)?;
    losses::colours(&document, row, report);

    let mapping = choose_mapping(loaded, &document, row.holds);
    fit_nets(&mut document, &holder(row, mapping), report)?;

    let mut traced = None;
    match mapping {
        None => keep_nets(loaded, &mut document, delay, report)?,
        Some(mapping) => {
            if row.holds.purpose == Purpose::Run {
                traced = traced_net(loaded, &document).map(|net| (net.clone(), mapping));
            }
            map_nets(loaded, &mut document, row, mapping, delay, report)?;
        }
    }

    losses::semantics(&document, row, report);
    report.checkpoint()?;
    Ok(Prepared { document, path: &loaded.path, graphs: &loaded.graphs, traced })
}

/// The document as it was written, or the net that it stands for where the target needs that.
fn starting_document(loaded: &Loaded, row: &Row, report: &mut Report) -> Outcome<Document> {
    let Loaded { document, choices, .. } = loaded;
    let holds = row.holds;

    // The choice of a mapping or a delay asks for the net, to be mapped anew. A format that stores
    // nets and DEVS models alike has no cause to touch either.
    let stores_both = holds.nets == Nets::Kept && holds.purpose == Purpose::Store;
    let is_remapped = (choices.mapping.is_some() || choices.delay.is_some()) && !stores_both;
    let is_kept = holds.nets == Nets::MappedUnlessKept && choices.keep_net;
    if loaded.recognised().is_some() && (!holds.devs || is_kept || is_remapped) {
        let net = loaded.require_net(row.title, report)?.clone();
        // Classic semantics belong to pnPlace and pnTrans, and not to the net that they encode.
        let semantics = choices.semantics.unwrap_or_default();
        return Ok(Document { semantics, ..Document::of_nets(vec![net]) });
    }

    let purpose = format!("the format `{}`", row.name);
    match document.main_definition() {
        _ if holds.devs => {}
        Some(Definition::Net(_)) => {}
        Some(Definition::Oopn(_)) if holds.oopns => {}
        _ if holds.oopns => {
            let input = loaded.name();
            return Err(report.error(loaded.wrong_kind(format!(
                "{purpose} needs an OOPN or a Petri net, and the main model of {input} is neither"
            ))));
        }
        _ => drop(loaded.require_net(&purpose, report)?),
    }
    Ok(document.clone())
}

fn select_models(document: &mut Document, models: Models) {
    let Some(main) = document.main.clone() else { return };
    let definitions = &mut document.definitions;
    match models {
        Models::All => {}
        Models::Hierarchy => document.prune(),
        Models::One => definitions.retain(|definition| *definition.name() == main),
        Models::SeveralNets => {
            definitions.retain(|definition| definition.as_net().is_some());
            // A reader takes the first net for the main one.
            definitions.sort_by_key(|definition| *definition.name() != main);
        }
    }
}

fn refuse_oopns(document: &Document, row: &Row, report: &mut Report) -> Outcome<()> {
    let Some(Oopn { name, .. }) = document.oopns().next().filter(|_| !row.holds.oopns) else {
        return Ok(());
    };

    let message = format!("`{name}` is an object Petri net, which {} has no form for", row.title);
    Err(report.error(Diagnostic::new(WRONG_KIND, message).at(&name.span)))
}

/// What decides which features a net may have: the mapping if there is one, and else the format.
fn holder(row: &Row, mapping: Option<Mapping>) -> Row {
    let (title, features): (_, fn(Feature) -> bool) = match mapping {
        None => return *row,
        Some(Mapping::Reservation) => (row.title, |_| true),
        Some(Mapping::Library) => ("the library mapping", cdpp::library::accepts),
    };
    Row { title, holds: Holds { features, ..row.holds }, ..*row }
}

/// Binds the parameters that the format has no place for, and refuses the features that it lacks.
fn fit_nets(document: &mut Document, row: &Row, report: &mut Report) -> Outcome<()> {
    for definition in &mut document.definitions {
        let Definition::Net(net) = definition else { continue };
        if !(row.holds.features)(Feature::Parameters)
            && let Cow::Owned(bound) = net.bound().map_err(|error| report.error(*error))?
        {
            losses::parameters(net, row, report);
            *net = bound;
        }
        if !(row.holds.features)(Feature::Guard) {
            guards::to_arcs(net, report);
        }
        losses::features(net, row, report);
    }
    report.checkpoint()
}

/// The mapping that nets go through, or `None` if they stay nets.
fn choose_mapping(loaded: &Loaded, document: &Document, holds: Holds) -> Option<Mapping> {
    match holds.nets {
        Nets::Kept => None,
        Nets::MappedUnlessKept if loaded.choices.keep_net => None,
        Nets::Mapped | Nets::MappedUnlessKept => Some(loaded.mapping()),
        Nets::MappedToStock => {
            // A net that is a part is used through ports, which only the reservation mapping has.
            let is_top = document.main_net().is_some();
            let usual = if is_top { Mapping::Library } else { Mapping::Reservation };
            Some(loaded.choices.mapping.unwrap_or(usual))
        }
    }
}

/// The net whose markings a run shows.
fn traced_net<'a>(loaded: &'a Loaded, document: &'a Document) -> Option<&'a Net> {
    // A CD++ model with ports is run for what comes out of them.
    let closed = loaded.recognised().filter(|found| found.is_flat && !found.is_open);
    document.main_net().or(closed.map(|found| &found.net))
}

/// Applies the options where nets stay nets, and says which of them have nothing to work on.
fn keep_nets(
    loaded: &Loaded,
    document: &mut Document,
    delay: Option<Delay>,
    report: &mut Report,
) -> Outcome<()> {
    // A recognised net was made with its model's parameters set, so there they have had their effect.
    let is_net = document.main_net().is_some();
    if is_net && !loaded.choices.parameters.is_empty() && loaded.recognised().is_none() {
        let message = "--set has no effect on a net that stays a net";
        report.warn(Diagnostic::new(UNUSED_OPTION, message));
    }
    if delay.is_some() {
        let message = "--delay has no effect where no net is mapped to DEVS";
        report.warn(Diagnostic::new(UNUSED_OPTION, message));
    }

    if is_net { Ok(()) } else { mapping::set_parameters(document, &loaded.choices, report) }
}

/// Maps the nets, says what that loses, and applies the options to the result.
fn map_nets(
    loaded: &Loaded,
    document: &mut Document,
    row: &Row,
    mapping: Mapping,
    delay: Option<Delay>,
    report: &mut Report,
) -> Outcome<()> {
    for net in document.nets() {
        losses::in_mapping(net, row, mapping, delay, report);
    }
    if delay.is_some() && document.nets().all(Net::is_timed) {
        let message = "--delay has no effect: it is for nets with no timing";
        report.warn(Diagnostic::new(UNUSED_OPTION, message));
    }

    match mapping {
        Mapping::Reservation => losses::conflict_resolution(document, delay, report),
        Mapping::Library if document.nets().next().is_some() => {
            document.semantics = loaded.choices.semantics.unwrap_or(Semantics::Classic);
        }
        Mapping::Library => {}
    }
    mapping::map_nets(document, mapping, delay, report)?;
    mapping::set_parameters(document, &loaded.choices, report)?;

    if row.holds.purpose == Purpose::Run && mapping == Mapping::Library {
        losses::stock_ties(loaded, document, report);
    }
    Ok(())
}

impl Prepared<'_> {
    /// The main model, for a format that holds nets alone.
    pub(super) fn main_net(&self) -> &Net {
        self.document.main_net().unwrap_or_else(|| unreachable!("`prepare` refuses all else"))
    }

    /// Whether a run shows a net whose initial marking is not known until its parameters are.
    pub(super) fn is_marked_by_parameters(&self) -> bool {
        let mut places = self.traced.iter().flat_map(|(net, _)| &net.places);
        places.any(|place| place.tokens_formula().is_some())
    }

    /// The document as a program, for a format in which nets are mapped.
    pub fn program(&self, report: &mut Report) -> Outcome<Arc<Program>> {
        // The checker's warnings were given when the model was read.
        report.without_warnings(|report| check::check(&self.document, report)).map(Arc::new)
    }

    /// As [`program`](Self::program), with the ports through which a run watches a net.
    pub fn lower(mut self, report: &mut Report) -> Outcome<Lowered> {
        // The reservation mapping has those ports anyway.
        if let Some((net, Mapping::Library)) = &self.traced
            && let Some(top) = self.document.main_component_mut()
        {
            cdpp::library::observe(top, net);
        }

        let net = self.traced.as_ref().map(|(net, _)| reservation::view(net));
        Ok(Lowered { program: self.program(report)?, net })
    }
}

impl Lowered {
    /// Builds every instance, to find what names and types cannot show. A main model whose
    /// parameters lack values cannot be built, and passes.
    pub fn try_build(&self, report: &mut Report) -> Outcome<()> {
        let main = &self.program.components[simulate::main_of(&self.program, report)?];
        if main.parameters.iter().all(|parameter| parameter.default.is_some()) {
            simulate::build(&self.program, 0, report)?;
        }
        Ok(())
    }
}
