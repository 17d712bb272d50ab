//! XMI for Eclipse UML2 5.0.0. docs/uml.md describes what is written where.
//!
//! The model becomes a tree of views, which hold every id, name, type and text, already escaped.
//! The templates in `templates/uml` print that tree, and [`indent`] sets out what they give.
//! In a view, an empty string stands for an attribute that is left out.

mod class;
mod element;
mod ids;
mod indent;
mod machine;
mod objects;
mod signals;
mod structure;
mod types;

use std::collections::BTreeSet;

use serde::Serialize;

use self::class::{ClassView, port_ids};
use self::element::{AnnotationView, NamedView};
use self::ids::global_id;
use self::indent::{Malformed, indent};
use self::signals::SignalView;
use self::types::{DataTypeView, EnumerationView, FunctionView};
use super::template::Template;
use super::xml::{Within, escape, is_xml_char};
use crate::diagnostic::codes::general::TEMPLATE;
use crate::diagnostic::codes::uml::NOT_XML_TEXT;
use crate::diagnostic::{Diagnostic, Outcome, Report, Settings};
use crate::model::uml::Model;
use crate::model::{Name, Semantics};

const MODEL: Template = Template("uml/model.xmi.j2");

/// Machines must be flat, connectors nameless, and each port must carry one signal: so the pass
/// from DEVS makes them.
pub(crate) fn write(model: &Model, report: &mut Report) -> Outcome<String> {
    let mut builder = ViewBuilder::new(model);
    let view = builder.model();
    if let Some(name) = builder.unwritable {
        let message = format!("XML cannot hold a character of the name {name:?}");
        return Err(report.error(Diagnostic::new(NOT_XML_TEXT, message).help("rename it")));
    }

    let rendered = MODEL.render(&XmiFile { model: view }, report)?;
    indent(&rendered).map_err(|fault| report.error(blame_template(fault, &report.settings)))
}

/// Only a replaced template can give malformed XML. With several, there is no telling which did.
fn blame_template(Malformed { cause, near }: Malformed, settings: &Settings) -> Diagnostic {
    let replaced: Vec<_> =
        settings.templates.iter().filter(|(name, _)| name.starts_with("uml/")).collect();
    let names: Vec<_> = replaced.iter().map(|(name, _)| format!("`{name}`")).collect();
    let span = replaced.first().map(|(_, source)| source.line(1)).unwrap_or_default();

    let message = format!("template {} gave malformed XML: {cause}", names.join(" or "));
    Diagnostic::new(TEMPLATE, message).at(&span).help(format!("look for what prints `{near}`"))
}

#[derive(Serialize)]
struct XmiFile {
    model: ModelView,
}

#[derive(Serialize)]
struct ModelView {
    id: &'static str,
    name: String,
    annotation: Option<AnnotationView>,
    enumerations: Vec<EnumerationView>,
    data_types: Vec<DataTypeView>,
    functions: Vec<FunctionView>,
    classes: Vec<ClassView>,
    signals: Vec<SignalView>,
    /// The list types that are items of other lists.
    lists: Vec<NamedView>,
}

struct ViewBuilder<'a> {
    model: &'a Model,
    /// For each class, the ids of its ports.
    port_ids: Vec<Vec<String>>,
    /// The list types met so far as items of other lists.
    lists: BTreeSet<String>,
    /// The first name that held a character which XML cannot.
    unwritable: Option<String>,
}

impl<'a> ViewBuilder<'a> {
    fn new(model: &'a Model) -> Self {
        let port_ids = model.classes.iter().map(port_ids).collect();
        Self { model, port_ids, lists: BTreeSet::new(), unwritable: None }
    }

    fn model(&mut self) -> ModelView {
        let model = self.model;
        let id = "model";
        let main = model.main.as_ref().map_or("", Name::as_str);
        let version = if model.has_dates_or_remaining { "2" } else { "1" };
        let semantics = if model.semantics == Semantics::Classic { "classic" } else { "" };
        let details = [("version", version), ("main", main), ("semantics", semantics)];

        ModelView {
            id,
            name: self.name(if main.is_empty() { "model" } else { main }),
            annotation: self.annotation(id, &details),
            enumerations: model.enumerations.iter().map(|item| self.enumeration(item)).collect(),
            data_types: model.data_types.iter().map(|item| self.data_type(item)).collect(),
            functions: model.functions.iter().map(|item| self.function(item)).collect(),
            classes: (0..model.classes.len()).map(|class| self.class(class)).collect(),
            signals: self.signals(),
            // Last, as everything above can add to them.
            lists: self.lists(),
        }
    }

    fn lists(&mut self) -> Vec<NamedView> {
        let lists = std::mem::take(&mut self.lists);
        lists.iter().map(|list| self.named(global_id("list", list), list)).collect()
    }

    /// Escapes the value of an attribute. Unlike a comment, a name must come back as it went, so a
    /// character that XML cannot hold is noted as an error.
    fn name(&mut self, name: &str) -> String {
        if self.unwritable.is_none() && !name.chars().all(is_xml_char) {
            self.unwritable = Some(name.to_owned());
        }
        escape(name, Within::Attribute)
    }
}
