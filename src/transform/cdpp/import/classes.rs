//! Names the model types, and finds those whose behaviour we know: graphs and stock classes.

use super::{Importer, ReadGraph, TypeKey};
use crate::diagnostic::codes::cdpp::{BAD_LINK, OWN_CLASS};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::cdpp::{Section, folded};
use crate::model::devs::{Component, Direction, Port};
use crate::model::unique::Namespace;
use crate::model::{Document, Name};
use crate::program::builtin;
use crate::transform::cdpp::stock::{self, GRAPH_SOURCE, PLACE, TRANSITION};

impl Importer<'_> {
    /// Gives each model type a name of its own, and reads the graphs.
    pub(super) fn name_types(
        &mut self,
        library: &Document,
        read_graph: &mut ReadGraph<'_>,
        report: &mut Report,
    ) -> Outcome<()> {
        let mut names = reserved_names(library);
        for (key, model) in &mut self.types {
            // Only the top model has no instance.
            let first = model.instances.first().unwrap_or(&self.sections.first().name);
            let name = match key {
                TypeKey::Section(name) | TypeKey::Class(name) => names.claim(name),
                TypeKey::Graph(_) => names.claim(&format!("{first}_graph")),
            };
            model.name = Name::new(name, first.span.clone());

            if let TypeKey::Graph(_) = key {
                let file = &self.sections.of(first.as_str()).words(GRAPH_SOURCE)[0];
                model.given = Some(read_graph(file, model.name.clone(), report)?);
            }
        }
        Ok(())
    }

    /// Takes a class for the stock one of its name, unless its use shows that it is someone's own.
    pub(super) fn choose_stock(&mut self, library: &Document, report: &mut Report) -> Outcome<()> {
        for (key, model) in &mut self.types {
            let stock = library
                .components()
                .find(|stock| *key == TypeKey::Class(stock.name.text.to_ascii_lowercase()));
            let Some(candidate) = stock.or(model.given.as_ref()) else { continue };
            let class = candidate.name.as_str();

            // Anyone may have written a Queue or a Generator. A graph or the Petri net library
            // leaves no such doubt, so there a strange port is a mistake.
            let is_certain = stock.is_none() || [PLACE, TRANSITION].contains(&class);
            let strange_port =
                model.ports.declarations().into_iter().find(|used| !has_port(candidate, used));
            let is_configured =
                |instance: &Name| has_required_keys(class, self.sections.of(instance.as_str()));

            match strange_port {
                Some(port) if is_certain => {
                    let side = if port.direction == Direction::In { "input" } else { "output" };
                    let message = format!("`{class}` has no {side} `{}`", port.name);
                    report.error(Diagnostic::new(BAD_LINK, message).at(&port.name.span));
                }
                None if model.instances.iter().all(is_configured) => {
                    model.name.text = class.to_owned();
                    model.given = Some(candidate.clone());
                }
                _ => {
                    let cause = "these classes lack a parameter of the stock one, \
                        or have other ports, and are read as extern";
                    self.remarks.add(OWN_CLASS, cause, class, &model.name.span);
                }
            }
        }
        report.checkpoint()
    }
}

/// The names that the language or the stock classes use.
fn reserved_names(library: &Document) -> Namespace {
    let functions = builtin::functions().map(|(name, _)| name);
    let mut names = Namespace::default();
    for name in functions.chain(["bool", "now", "elapsed", "inf", "pi"]) {
        names.reserve(name);
    }
    for definition in &library.definitions {
        names.reserve(definition.name().as_str());
    }
    names
}

fn has_port(component: &Component, wanted: &Port) -> bool {
    component.ports.iter().any(|own| own.name == wanted.name && own.direction == wanted.direction)
}

/// Whether the stock `class` could be created from `section`.
fn has_required_keys(class: &str, section: &Section) -> bool {
    let distribution = section.words("distribution").first().map(folded).unwrap_or_default();
    stock::required(class, distribution.as_str())
        .is_some_and(|keys| keys.iter().all(|key| section.clauses.contains_key(*key)))
}
