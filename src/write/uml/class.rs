//! Classes and components: attributes, ports, parts and connectors.

use std::collections::BTreeSet;
use std::fmt::Display;

use super::xml::{Attributes, Ids, id};
use super::{Writer, lines, type_id};
use crate::model::Name;
use crate::model::expr::{Expr, ExprKind};
use crate::model::uml::{Class, ClassKind, Collision, Connector, End, Part, Port, Scope};
use crate::model::unique::Namespace;

impl Writer<'_> {
    pub(super) fn class(&mut self, class: &Class) {
        let own = type_id(&class.name);
        let metaclass = if class.kind == ClassKind::Class { "Class" } else { "Component" };
        self.xml.element("packagedElement", metaclass, &own, &[("name", class.name.as_str())]);
        if class.machine.is_some() {
            self.xml.attributes(&[
                ("isActive", "true"),
                ("classifierBehavior", &format!("{own}.machine")),
            ]);
        }
        self.class_annotation(&own, class);
        self.comment(&own, &class.doc);
        // UML wants one name for one member, where DEVS lets a port and a variable share it.
        let mut names = class.variable_namespace();
        class
            .parameters
            .iter()
            .for_each(|parameter| self.attribute(&own, parameter, &[("isReadOnly", "true")]));
        class.attributes.iter().for_each(|attribute| self.attribute(&own, attribute, &[]));
        class.ports.iter().for_each(|port| self.port(class, port, &mut names));
        let mut ids = Ids::default();
        let parts: Vec<String> =
            class.parts.iter().map(|part| self.part(&own, part, &mut names, &mut ids)).collect();
        class
            .connectors
            .iter()
            .for_each(|connector| self.connector(class, connector, &parts, &mut ids));
        let model = self.model;
        let provided: BTreeSet<usize> =
            class.ports.iter().flat_map(|port| port.provided.clone()).collect();
        for signal in provided.into_iter().map(|signal| &model.signals[signal]) {
            let interface = id("", "interface", signal.name.as_str());
            let ends: Attributes<'_> =
                &[("client", &own), ("supplier", &interface), ("contract", &interface)];
            self.xml.leaf(
                "interfaceRealization",
                "InterfaceRealization",
                &id(&own, "provides", signal.name.as_str()),
                ends,
            );
            if class.machine.is_some() {
                self.reception(&own, signal);
            }
        }
        let times =
            class.machine.as_ref().map(|machine| self.machine(class, machine)).unwrap_or_default();
        self.objects(&own, &class.objects);
        self.xml.end();
        times.into_iter().for_each(|(event, when)| self.time_event(&event, when));
        let required: BTreeSet<usize> =
            class.ports.iter().flat_map(|port| port.required.clone()).collect();
        for name in required.into_iter().map(|signal| model.signals[signal].name.as_str()) {
            let ends: Attributes<'_> =
                &[("client", &own), ("supplier", &id("", "interface", name))];
            self.xml.leaf("packagedElement", "Usage", &id(&own, "requires", name), ends);
        }
    }

    fn class_annotation(&mut self, own: &str, class: &Class) {
        let kind = match class.kind {
            ClassKind::Class | ClassKind::Component => "",
            ClassKind::Coupled => "coupled",
            ClassKind::Extern => "extern",
        };
        let collision = match class.collision {
            Collision::InternalFirst => "",
            Collision::ExternalFirst => "external first",
            Collision::Rules => "rules",
        };
        let select = lines(&class.select);
        let carried: Vec<(String, String)> = (class.annotations.iter())
            .map(|(key, text)| {
                (format!("annotation {}", Expr::string(key)), Expr::string(text).to_string())
            })
            .collect();
        let mut details = vec![("kind", kind), ("collision", collision), ("select", &select)];
        details.extend(carried.iter().map(|(key, text)| (key.as_str(), text.as_str())));
        self.annotate(own, &details);
    }

    fn port(&mut self, class: &Class, port: &Port, names: &mut Namespace) {
        let (own, shown) = (port_id(class, port), names.claim(port.name.as_str()));
        let signal = port.provided.iter().chain(&port.required).next();
        let interface = signal
            .map(|at| id("", "interface", self.model.signals[*at].name.as_str()))
            .unwrap_or_default();
        let flag = |holds: bool| {
            if holds { "true" } else { "" }
        };
        self.xml.element(
            "ownedAttribute",
            "Port",
            &own,
            &[("name", &shown), ("type", &interface), ("aggregation", "composite")],
        );
        self.xml.attributes(&[
            ("isBehavior", flag(port.is_behaviour)),
            ("isConjugated", flag(!port.required.is_empty())),
        ]);
        self.annotate(
            &own,
            &[("name", if shown == port.name.text { "" } else { port.name.as_str() })],
        );
        self.comment(&own, &port.doc);
        self.multiplicity(&own, port.size.as_ref());
        self.xml.end();
    }

    /// Gives the part's id.
    fn part(&mut self, owner: &str, part: &Part, names: &mut Namespace, ids: &mut Ids) -> String {
        let (own, shown) =
            (ids.claim(owner, "part", &[part.name.as_str()]), names.claim(part.name.as_str()));
        let class = self.model.classes[part.class].name.clone();
        self.xml.element(
            "ownedAttribute",
            "Property",
            &own,
            &[("name", &shown), ("type", &type_id(&class)), ("aggregation", "composite")],
        );
        let name = if shown == part.name.text { "" } else { part.name.as_str() };
        self.annotate(
            &own,
            &[("name", name), ("index", part.index.as_ref().map_or("", Name::as_str))],
        );
        self.comment(&own, &part.doc);
        self.multiplicity(&own, part.size.as_ref());
        if !part.arguments.is_empty() {
            let call: Expr =
                ExprKind::Call { function: class, arguments: part.arguments.clone() }.into();
            self.value("defaultValue", &format!("{own}.default"), &call);
        }
        self.xml.end();
        self.scopes(&own, &part.scopes);
        own
    }

    fn multiplicity(&mut self, owner: &str, size: Option<&Expr>) {
        if let Some(size) = size {
            self.opaque("lowerValue", "OpaqueExpression", &format!("{owner}.lower"), size);
            self.opaque("upperValue", "OpaqueExpression", &format!("{owner}.upper"), size);
        }
    }

    fn connector(&mut self, class: &Class, connector: &Connector, parts: &[String], ids: &mut Ids) {
        let model = self.model;
        let owner =
            |end: &End| end.part.map_or(class, |part| &model.classes[class.parts[part].class]);
        let words = |end: &End| {
            [
                end.part.map_or("", |part| class.parts[part].name.as_str()),
                owner(end).ports[end.port].name.as_str(),
            ]
        };
        let own = ids.claim_short(
            &type_id(&class.name),
            "link",
            connector.ends.each_ref().map(words).as_flattened(),
        );
        let end_ids = [format!("{own}.from"), format!("{own}.to")];
        self.xml.element("ownedConnector", "Connector", &own, &[("name", connector.name.as_str())]);
        for (end, end_id) in connector.ends.iter().zip(&end_ids) {
            let role = port_id(owner(end), &owner(end).ports[end.port]);
            let part = end.part.map_or("", |part| &parts[part]);
            self.xml.leaf(
                "end",
                "ConnectorEnd",
                end_id,
                &[("role", &role), ("partWithPort", part)],
            );
        }
        self.xml.end();
        self.scopes(&own, &connector.scopes);
        for (end, end_id) in connector.ends.iter().zip(&end_ids) {
            for (name, index) in [("part", &end.part_index), ("port", &end.port_index)] {
                index.iter().for_each(|index| {
                    self.constraint(end_id, name, format_args!("{name}[{index}]"))
                });
            }
        }
    }

    fn scopes(&mut self, subject: &str, scopes: &[Scope]) {
        let text = |scope: &Scope| match scope {
            Scope::If(condition) => format!("if {condition}"),
            Scope::Unless(condition) => format!("unless {condition}"),
            Scope::For(variable, over) => {
                format!("for {} in {over}", Expr::name(variable.as_str()))
            }
        };
        for (depth, scope) in scopes.iter().enumerate() {
            self.constraint(subject, &format!("scope{depth}"), text(scope));
        }
    }

    fn constraint(&mut self, subject: &str, suffix: &str, code: impl Display) {
        let own = format!("{subject}.{suffix}");
        self.xml.element("ownedRule", "Constraint", &own, &[("constrainedElement", subject)]);
        self.opaque("specification", "OpaqueExpression", &format!("{own}.code"), code);
        self.xml.end();
    }
}

pub(super) fn port_id(class: &Class, port: &Port) -> String {
    id(
        &type_id(&class.name),
        if port.required.is_empty() { "in" } else { "out" },
        port.name.as_str(),
    )
}
