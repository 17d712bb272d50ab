//! What many kinds of element have: annotations, comments, values, constraints and types.

use std::fmt::Display;

use serde::Serialize;

use super::ViewBuilder;
use super::ids::{global_id, member_id, type_id};
use crate::model::devs::Variable;
use crate::model::expr::{Expr, ExprKind, Type};
use crate::model::uml::{ANNOTATION_SOURCE, LANGUAGE};
use crate::write::xml::{Within, escape};

/// An element with nothing to it but a name.
#[derive(Serialize)]
pub(super) struct NamedView {
    id: String,
    name: String,
}

#[derive(Serialize)]
pub(super) struct AnnotationView {
    id: String,
    source: &'static str,
    details: Vec<DetailView>,
}

#[derive(Serialize)]
struct DetailView {
    id: String,
    key: String,
    value: String,
}

#[derive(Serialize)]
pub(super) struct CommentView {
    id: String,
    body: String,
}

impl CommentView {
    pub fn of(owner: &str, doc: Option<&str>) -> Option<Self> {
        Some(Self { body: body(doc?), id: format!("{owner}.comment") })
    }
}

/// A literal, or opaque code if it has a language.
#[derive(Serialize)]
pub(super) struct ValueView {
    id: String,
    metaclass: &'static str,
    literal: String,
    language: &'static str,
    body: String,
}

impl ValueView {
    /// A literal where UML has one, and otherwise an opaque expression.
    pub fn new(id: String, value: &Expr) -> Self {
        let metaclass = match value.kind {
            ExprKind::Bool(_) => "LiteralBoolean",
            ExprKind::Int(number) if i32::try_from(number).is_ok() => "LiteralInteger",
            ExprKind::Real(_) => "LiteralReal",
            _ => return Self::opaque(id, LANGUAGE, value),
        };
        Self::literal(id, metaclass, value)
    }

    pub fn opaque(id: String, language: &'static str, code: impl Display) -> Self {
        let metaclass = "OpaqueExpression";
        Self { id, metaclass, literal: String::new(), language, body: body(code) }
    }

    fn literal(id: String, metaclass: &'static str, literal: impl Display) -> Self {
        Self { id, metaclass, literal: literal.to_string(), language: "", body: String::new() }
    }
}

#[derive(Serialize)]
pub(super) struct MultiplicityView {
    lower: ValueView,
    upper: ValueView,
}

impl MultiplicityView {
    /// The multiplicity `*`. A literal integer with no value is zero.
    pub fn any(owner: &str) -> Self {
        Self {
            lower: ValueView::literal(format!("{owner}.lower"), "LiteralInteger", ""),
            upper: ValueView::literal(format!("{owner}.upper"), "LiteralUnlimitedNatural", "*"),
        }
    }

    pub fn exactly(owner: &str, size: &Expr) -> Self {
        Self {
            lower: ValueView::opaque(format!("{owner}.lower"), LANGUAGE, size),
            upper: ValueView::opaque(format!("{owner}.upper"), LANGUAGE, size),
        }
    }
}

#[derive(Serialize)]
pub(super) struct ConstraintView {
    id: String,
    /// The element that it constrains. A guard names none.
    subject: String,
    /// The id of the expression that holds the code.
    specification: String,
    language: &'static str,
    body: String,
}

impl ConstraintView {
    pub fn new(id: String, subject: &str, code: impl Display) -> Self {
        let specification = format!("{id}.code");
        Self {
            id,
            subject: subject.to_owned(),
            specification,
            language: LANGUAGE,
            body: body(code),
        }
    }
}

/// An attribute or a parameter.
#[derive(Default, Serialize)]
pub(super) struct VariableView {
    pub id: String,
    pub name: String,
    pub direction: &'static str,
    pub is_read_only: bool,
    /// The id of its type, unless that is a `primitive` of UML's library.
    pub r#type: String,
    pub primitive: &'static str,
    pub comment: Option<CommentView>,
    /// Only a list has one.
    pub multiplicity: Option<MultiplicityView>,
    pub default: Option<ValueView>,
}

impl ViewBuilder<'_> {
    pub(super) fn named(&mut self, id: String, name: &str) -> NamedView {
        NamedView { id, name: self.name(name) }
    }

    /// Details with no value are left out, and so is an annotation with no details.
    pub(super) fn annotation(
        &mut self,
        owner: &str,
        details: &[(&str, &str)],
    ) -> Option<AnnotationView> {
        let mut given = details.iter().filter(|(_, value)| !value.is_empty()).peekable();
        given.peek()?;

        let id = format!("{owner}.annotation");
        let detail = |&(key, value): &(&str, &str)| DetailView {
            id: member_id(&id, "key", key),
            key: self.name(key),
            value: self.name(value),
        };
        let details = given.map(detail).collect();
        Some(AnnotationView { id, source: ANNOTATION_SOURCE, details })
    }

    pub(super) fn attribute(&mut self, owner: &str, variable: &Variable) -> VariableView {
        self.variable(member_id(owner, "attribute", variable.name.as_str()), variable)
    }

    pub(super) fn variable(&mut self, id: String, variable: &Variable) -> VariableView {
        let default = |value| ValueView::new(format!("{id}.default"), value);
        VariableView {
            name: self.name(variable.name.as_str()),
            comment: CommentView::of(&id, variable.doc.as_deref()),
            default: variable.value.as_ref().map(default),
            ..self.typed(id, &variable.ty)
        }
    }

    /// A nameless variable. A list is its item's type, with the multiplicity `*`.
    pub(super) fn typed(&mut self, id: String, ty: &Type) -> VariableView {
        let (item, multiplicity) = match ty {
            Type::List(item) => (&**item, Some(MultiplicityView::any(&id))),
            other => (other, None),
        };

        let mut view = VariableView { id, multiplicity, ..VariableView::default() };
        match item {
            Type::Named(name) => match name.as_str() {
                "bool" => view.primitive = "Boolean",
                "int" => view.primitive = "Integer",
                "real" => view.primitive = "Real",
                "string" => view.primitive = "String",
                _ => view.r#type = type_id(name),
            },
            Type::List(_) | Type::Enum(_) => {
                let list = item.to_string();
                view.r#type = global_id("list", &list);
                self.lists.insert(list);
            }
        }
        view
    }
}

/// The text of a `body` element.
pub(super) fn body(text: impl Display) -> String {
    escape(&text.to_string(), Within::Element)
}

/// Statements or members, each on a line of its own.
pub(super) fn lines(items: &[impl Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}
