//! XMI for Eclipse UML2 5.0.0. docs/uml.md describes what is written where.

mod class;
mod machine;
mod objects;
mod xml;

use std::collections::{BTreeSet, HashSet};
use std::fmt::Display;

use self::xml::{Attributes, Xml, id};
use crate::diagnostic::codes::uml::NOT_XML_TEXT;
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::devs::{Enum, Function, Record, Variable};
use crate::model::expr::{Expr, ExprKind, Type};
use crate::model::uml::{ANNOTATION_SOURCE, ANNOTATION_VERSION, LANGUAGE, Model, Signal};
use crate::model::{Name, Semantics};

const PRIMITIVES: &str = "pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml";

/// Machines must be flat, and each port must carry one signal: so the pass from DEVS makes them.
pub(crate) fn write(model: &Model, report: &mut Report) -> Outcome<String> {
    let mut writer = Writer { model, xml: Xml::default(), lists: BTreeSet::new() };
    writer.model();
    match &writer.xml.unwritable {
        None => Ok(writer.xml.finish()),
        Some(name) => {
            let message = format!("XML cannot hold a character of the name {name:?}");
            Err(report.error(Diagnostic::new(NOT_XML_TEXT, message).help("rename it")))
        }
    }
}

struct Writer<'a> {
    model: &'a Model,
    xml: Xml,
    /// The list types that are items of other lists.
    lists: BTreeSet<String>,
}

impl Writer<'_> {
    fn model(&mut self) {
        let model = self.model;
        let main = model.main.as_ref().map_or("", Name::as_str);
        self.xml.start(
            "uml:Model",
            &[
                ("xmi:version", "20131001"),
                ("xmlns:xmi", "http://www.omg.org/spec/XMI/20131001"),
                ("xmlns:ecore", "http://www.eclipse.org/emf/2002/Ecore"),
                ("xmlns:uml", "http://www.eclipse.org/uml2/5.0.0/UML"),
                ("xmi:id", "model"),
                ("name", if main.is_empty() { "model" } else { main }),
            ],
        );
        let semantics = if model.semantics == Semantics::Classic { "classic" } else { "" };
        self.annotate(
            "model",
            &[
                ("version", &ANNOTATION_VERSION.to_string()),
                ("main", main),
                ("semantics", semantics),
            ],
        );
        self.xml.element("packageImport", "PackageImport", "model.import", &[]);
        self.xml.start(
            "importedPackage",
            &[("xmi:type", "uml:Model"), ("href", &format!("{PRIMITIVES}#_0"))],
        );
        self.xml.end();
        self.xml.end();
        model.enumerations.iter().for_each(|item| self.enumeration(item));
        model.data_types.iter().for_each(|item| self.data_type(item));
        model.functions.iter().for_each(|item| self.function(item));
        model.classes.iter().for_each(|item| self.class(item));
        self.signals();
        for list in std::mem::take(&mut self.lists) {
            self.xml.leaf(
                "packagedElement",
                "PrimitiveType",
                &id("", "list", &list),
                &[("name", &list)],
            );
        }
        self.xml.end();
    }

    fn enumeration(&mut self, Enum { name, doc, variants }: &Enum) {
        let own = self.definition("Enumeration", name, doc);
        for variant in variants.iter().map(Name::as_str) {
            self.xml.leaf(
                "ownedLiteral",
                "EnumerationLiteral",
                &id(&own, "literal", variant),
                &[("name", variant)],
            );
        }
        self.xml.end();
    }

    fn data_type(&mut self, Record { name, doc, fields }: &Record) {
        let own = self.definition("DataType", name, doc);
        fields.iter().for_each(|field| self.attribute(&own, field, &[]));
        self.xml.end();
    }

    fn function(&mut self, function: &Function) {
        let own = self.definition("FunctionBehavior", &function.name, &function.doc);
        for parameter in &function.parameters {
            self.variable(
                "ownedParameter",
                "Parameter",
                &id(&own, "parameter", parameter.name.as_str()),
                parameter,
                &[],
            );
        }
        let result =
            Variable { name: Name::default(), doc: None, ty: function.result.clone(), value: None };
        self.variable(
            "ownedParameter",
            "Parameter",
            &format!("{own}.result"),
            &result,
            &[("direction", "return")],
        );
        self.body(lines(&function.body));
        self.xml.end();
    }

    /// Signals have packages of their own, as they are often called what a type is.
    fn signals(&mut self) {
        let model = self.model;
        let ports = model
            .classes
            .iter()
            .filter(|class| class.machine.is_some())
            .flat_map(|class| &class.ports);
        let received: HashSet<usize> =
            ports.flat_map(|port| port.provided.iter().copied()).collect();
        self.xml.element("packagedElement", "Package", "model.signals", &[("name", "signals")]);
        for (at, signal) in model.signals.iter().enumerate() {
            let name = signal.name.as_str();
            let own = id("", "signal", name);
            self.xml.element("packagedElement", "Signal", &own, &[("name", name)]);
            payload(signal).iter().for_each(|value| self.attribute(&own, value, &[]));
            self.xml.end();
            if received.contains(&at) {
                let attributes: Attributes<'_> =
                    &[("name", &format!("{name} arrives")), ("signal", &own)];
                self.xml.leaf("packagedElement", "SignalEvent", &id("", "event", name), attributes);
            }
        }
        self.xml.end();
        self.xml.element(
            "packagedElement",
            "Package",
            "model.interfaces",
            &[("name", "interfaces")],
        );
        for signal in &model.signals {
            let own = id("", "interface", signal.name.as_str());
            self.xml.element(
                "packagedElement",
                "Interface",
                &own,
                &[("name", &format!("I{}", signal.name))],
            );
            self.reception(&own, signal);
            self.xml.end();
        }
        self.xml.end();
    }

    fn reception(&mut self, owner: &str, signal: &Signal) {
        let name = signal.name.as_str();
        let own = id(owner, "reception", name);
        self.xml.element(
            "ownedReception",
            "Reception",
            &own,
            &[("name", name), ("signal", &id("", "signal", name))],
        );
        if let Some(value) = payload(signal) {
            self.variable("ownedParameter", "Parameter", &format!("{own}.value"), &value, &[]);
        }
        self.xml.end();
    }

    /// Starts a member of the model, and gives its id.
    fn definition(&mut self, metaclass: &str, name: &Name, doc: &Option<String>) -> String {
        let own = type_id(name);
        self.xml.element("packagedElement", metaclass, &own, &[("name", name.as_str())]);
        self.comment(&own, doc);
        own
    }

    fn attribute(&mut self, owner: &str, variable: &Variable, more: Attributes<'_>) {
        self.variable(
            "ownedAttribute",
            "Property",
            &id(owner, "attribute", variable.name.as_str()),
            variable,
            more,
        );
    }

    fn variable(
        &mut self,
        tag: &'static str,
        metaclass: &str,
        own: &str,
        variable: &Variable,
        more: Attributes<'_>,
    ) {
        self.xml.element(tag, metaclass, own, &[("name", variable.name.as_str())]);
        self.xml.attributes(more);
        let (item, is_list): (&Type, bool) = match &variable.ty {
            Type::List(item) => (item, true),
            other => (other, false),
        };
        if is_list {
            self.xml.attributes(&[("isOrdered", "true"), ("isUnique", "false")]);
        }
        match (primitive(item), item) {
            (Some(name), _) => self.primitive_type(name),
            (None, Type::Named(name)) => self.xml.attributes(&[("type", &type_id(name))]),
            (None, _) => {
                self.xml.attributes(&[("type", &id("", "list", &item.to_string()))]);
                self.lists.insert(item.to_string());
            }
        }
        self.comment(own, &variable.doc);
        if is_list {
            self.any_number(own);
        }
        if let Some(value) = &variable.value {
            self.value("defaultValue", &format!("{own}.default"), value);
        }
        self.xml.end();
    }

    fn primitive_type(&mut self, name: &str) {
        self.xml.start(
            "type",
            &[("xmi:type", "uml:PrimitiveType"), ("href", &format!("{PRIMITIVES}#{name}"))],
        );
        self.xml.end();
    }

    /// The multiplicity `*`.
    fn any_number(&mut self, owner: &str) {
        self.xml.leaf("lowerValue", "LiteralInteger", &format!("{owner}.lower"), &[]);
        self.xml.leaf(
            "upperValue",
            "LiteralUnlimitedNatural",
            &format!("{owner}.upper"),
            &[("value", "*")],
        );
    }

    /// A literal where UML has one, and otherwise an opaque expression.
    fn value(&mut self, tag: &'static str, own: &str, value: &Expr) {
        let metaclass = match value.kind {
            ExprKind::Bool(_) => "LiteralBoolean",
            ExprKind::Int(number) if i32::try_from(number).is_ok() => "LiteralInteger",
            ExprKind::Real(_) => "LiteralReal",
            _ => return self.opaque(tag, "OpaqueExpression", own, value),
        };
        self.xml.leaf(tag, metaclass, own, &[("value", &value.to_string())]);
    }

    fn opaque(&mut self, tag: &'static str, metaclass: &str, own: &str, code: impl Display) {
        self.xml.element(tag, metaclass, own, &[]);
        self.body(code);
        self.xml.end();
    }

    fn body(&mut self, code: impl Display) {
        self.xml.text("language", LANGUAGE);
        self.xml.text("body", &code.to_string());
    }

    fn comment(&mut self, owner: &str, doc: &Option<String>) {
        if let Some(doc) = doc {
            self.xml.element(
                "ownedComment",
                "Comment",
                &format!("{owner}.comment"),
                &[("annotatedElement", owner)],
            );
            self.xml.text("body", doc);
            self.xml.end();
        }
    }

    /// Details with no value are left out.
    fn annotate(&mut self, owner: &str, details: Attributes<'_>) {
        if details.iter().all(|(_, value)| value.is_empty()) {
            return;
        }
        let own = format!("{owner}.annotation");
        self.xml.start(
            "eAnnotations",
            &[("xmi:type", "ecore:EAnnotation"), ("xmi:id", &own), ("source", ANNOTATION_SOURCE)],
        );
        for (key, value) in details.iter().filter(|(_, value)| !value.is_empty()) {
            self.xml.start(
                "details",
                &[("xmi:type", "ecore:EStringToStringMapEntry"), ("xmi:id", &id(&own, "key", key))],
            );
            self.xml.attributes(&[("key", key), ("value", value)]);
            self.xml.end();
        }
        self.xml.end();
    }
}

fn type_id(name: &Name) -> String {
    id("", "type", name.as_str())
}

fn primitive(ty: &Type) -> Option<&'static str> {
    let known = [("bool", "Boolean"), ("int", "Integer"), ("real", "Real"), ("string", "String")];
    known
        .into_iter()
        .find(|(own, _)| matches!(ty, Type::Named(name) if name.text == *own))
        .map(|(_, uml)| uml)
}

fn payload(signal: &Signal) -> Option<Variable> {
    signal.value.clone().map(|ty| Variable { name: "value".into(), doc: None, ty, value: None })
}

fn lines(items: &[impl Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<String>>().join("\n")
}
