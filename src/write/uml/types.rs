//! Enumerations, data types and functions.

use serde::Serialize;

use super::ViewBuilder;
use super::element::{CommentView, NamedView, VariableView, body, lines};
use super::ids::{member_id, type_id};
use crate::model::Name;
use crate::model::devs::{Enum, Function, Record};
use crate::model::uml::LANGUAGE;

#[derive(Serialize)]
pub(super) struct EnumerationView {
    id: String,
    name: String,
    comment: Option<CommentView>,
    literals: Vec<NamedView>,
}

#[derive(Serialize)]
pub(super) struct DataTypeView {
    id: String,
    name: String,
    comment: Option<CommentView>,
    attributes: Vec<VariableView>,
}

#[derive(Serialize)]
pub(super) struct FunctionView {
    id: String,
    name: String,
    comment: Option<CommentView>,
    /// The result is the last.
    parameters: Vec<VariableView>,
    language: &'static str,
    body: String,
}

impl ViewBuilder<'_> {
    pub(super) fn enumeration(&mut self, Enum { name, doc, variants }: &Enum) -> EnumerationView {
        let id = type_id(name);
        EnumerationView {
            name: self.name(name.as_str()),
            comment: CommentView::of(&id, doc.as_deref()),
            literals: (variants.iter().map(Name::as_str))
                .map(|variant| self.named(member_id(&id, "literal", variant), variant))
                .collect(),
            id,
        }
    }

    pub(super) fn data_type(&mut self, Record { name, doc, fields }: &Record) -> DataTypeView {
        let id = type_id(name);
        DataTypeView {
            name: self.name(name.as_str()),
            comment: CommentView::of(&id, doc.as_deref()),
            attributes: fields.iter().map(|field| self.attribute(&id, field)).collect(),
            id,
        }
    }

    pub(super) fn function(&mut self, function: &Function) -> FunctionView {
        let id = type_id(&function.name);
        let name = self.name(function.name.as_str());

        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            let id = member_id(&id, "parameter", parameter.name.as_str());
            parameters.push(self.variable(id, parameter));
        }
        let result = self.typed(format!("{id}.result"), &function.result);
        parameters.push(VariableView { direction: "return", ..result });

        FunctionView {
            name,
            comment: CommentView::of(&id, function.doc.as_deref()),
            parameters,
            language: LANGUAGE,
            body: body(lines(&function.body)),
            id,
        }
    }
}
