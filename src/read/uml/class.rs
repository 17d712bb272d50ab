//! Classes, components and capsules as they are seen from outside, with their attributes.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::UmlReader;
use super::code::{Body, body_of};
use super::types::is_many;
use super::xmi::{annotation, annotations, doc, flag, metaclass, name_or};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::{DROPPED, SYNTAX};
use crate::model::Name;
use crate::model::expr::{Expr, ExprKind};
use crate::model::uml::{Class, ClassKind, Collision, SignalPort};
use crate::model::unique::Namespace;
use crate::read::devs::fragment;
use crate::read::xml::Element;

impl<'a> UmlReader<'a> {
    pub(super) fn declare_class(&mut self, element: Element<'a>, name: Name) {
        let kind =
            if metaclass(element) == "Component" { ClassKind::Component } else { ClassKind::Class };
        let mut class = Class { name, doc: doc(element), kind, ..Class::default() };
        for (key, text) in annotations(element) {
            self.class_annotation(element, key, text, &mut class);
        }
        self.declare_attributes(element, &mut class);

        // A port also stands for those that it redefines.
        let mut positions = HashMap::new();
        for port in self.members(element, "Port") {
            for redefined in self.xmi.known_targets(port, "redefinedPort") {
                positions.insert(redefined.index(), class.ports.len());
            }
            positions.insert(port.index(), class.ports.len());
            class.ports.push(self.port(port));
        }

        self.ports.push(positions);
        self.model.classes.push(class);
    }

    fn declare_attributes(&self, element: Element<'a>, class: &mut Class) {
        let mut names = Namespace::default();
        for property in self.members(element, "Property") {
            // A property that a class types is a part or a reference, and is read with the structure.
            if self.class_of(property).is_some() {
                continue;
            }
            let Some(mut variable) = self.variable(property) else { continue };
            variable.name.text = names.claim(variable.name.as_str());

            // Only in devsmith's own files does a parameter with no value have to be given one.
            let is_parameter = flag(property, "isReadOnly");
            if !is_parameter || !self.xmi.is_native {
                variable.value = variable.value.or_else(|| self.zero(&variable.ty));
            }

            if is_parameter {
                class.parameters.push(variable);
            } else {
                class.attributes.push(variable);
            }
        }
    }

    fn class_annotation(&self, element: Element<'a>, key: &str, text: Name, class: &mut Class) {
        let string = |literal: &str| -> Option<String> {
            let parsed = fragment::expression(literal, &text.span).ok()?;
            if let ExprKind::String(string) = parsed.kind { Some(string) } else { None }
        };

        match (key, text.as_str()) {
            ("kind", "coupled") => class.kind = ClassKind::Coupled,
            ("kind", "extern") => class.kind = ClassKind::Extern,
            ("collision", "external first") => class.collision = Collision::ExternalFirst,
            ("collision", "rules") => class.collision = Collision::Rules,
            ("select", code) => {
                let members = fragment::members(code, &text.span);
                class.select = self.xmi.parsed(element, members).unwrap_or_default();
            }
            _ => {
                let name = key.strip_prefix("annotation ").and_then(string);
                if let Some(carried) = name.zip(string(text.as_str())) {
                    class.annotations.extend([carried]);
                } else {
                    let message = format!("devsmith has no annotation `{key}` with this value");
                    self.xmi.fault(element, Diagnostic::new(SYNTAX, message).at(&text.span));
                }
            }
        }
    }

    /// The class that types a property.
    pub(super) fn class_of(&self, property: Element<'a>) -> Option<usize> {
        self.classes.get(&self.xmi.known_targets(property, "type").first()?.index()).copied()
    }

    /// A port provides its type, or what that realises, and requires what the type uses.
    fn port(&mut self, element: Element<'a>) -> SignalPort {
        let ty = self.xmi.target(element, "type");
        let [mut provided, mut required] =
            ["provided", "required"].map(|side| self.xmi.known_targets(element, side));

        // Where these two are written out, they have conjugation in them already.
        let (own, used) = if flag(element, "isConjugated") {
            (&mut required, &mut provided)
        } else {
            (&mut provided, &mut required)
        };
        for ty in ty.map(|ty| self.lineage(ty)).unwrap_or_default() {
            if matches!(metaclass(ty), "Interface" | "Signal") {
                own.push(ty);
            }
            for &link in self.dependencies.get(&ty.index()).into_iter().flatten() {
                let side = if metaclass(link) == "Usage" { &mut *used } else { &mut *own };
                side.extend(self.xmi.targets(link, "supplier"));
                side.extend(self.xmi.targets(link, "contract"));
            }
        }

        let fallback = ty.map_or_else(|| "port".into(), |ty| name_or(ty, "port"));
        SignalPort {
            name: annotation(element, "name")
                .unwrap_or_else(|| name_or(element, fallback.as_str())),
            doc: doc(element),
            size: self.size(element),
            provided: self.messages(&provided),
            required: self.messages(&required),
            is_behaviour: flag(element, "isBehavior"),
        }
    }

    /// The signals that stand for the receptions and operations of `interfaces`, each once.
    fn messages(&mut self, interfaces: &[Element<'a>]) -> Vec<usize> {
        let mut messages = Vec::new();
        for &interface in interfaces {
            if metaclass(interface) == "Signal" {
                messages.push(interface);
            }
            for reception in self.members(interface, "Reception") {
                messages.push(self.xmi.target(reception, "signal").unwrap_or(reception));
            }
            messages.extend(self.members(interface, "Operation"));
        }

        let signals: IndexSet<_> =
            messages.into_iter().map(|message| self.signal(message)).collect();
        signals.into_iter().collect()
    }

    /// The size of a port array or a part array.
    pub(super) fn size(&self, element: Element<'a>) -> Option<Expr> {
        let upper = element.child("upperValue")?;
        match body_of(upper)? {
            Body::Devs(code) => {
                self.xmi.parsed(upper, fragment::expression(code.as_str(), &code.span))
            }
            Body::Foreign(_) if !is_many(element) => None,
            Body::Foreign(count) => {
                let count =
                    count.text.parse().ok().filter(|count| *count > 0 && self.xmi.is_native);
                if count.is_none() {
                    self.xmi.remark(DROPPED, "a multiplicity above one is read as one", element);
                }
                count.map(Expr::int)
            }
        }
    }
}
