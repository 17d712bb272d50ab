//! Classes and components, with their attributes, ports and interfaces.

use std::collections::BTreeSet;

use serde::Serialize;

use super::ViewBuilder;
use super::element::{AnnotationView, CommentView, MultiplicityView, VariableView, lines};
use super::ids::{member_id, type_id};
use super::machine::MachineView;
use super::objects::{LinkView, ObjectClassView, initial_object};
use super::signals::{ReceptionView, interface_id};
use super::structure::{ConnectorView, PartView};
use crate::model::expr::Expr;
use crate::model::uml::{Class, ClassKind, Collision, Signal, SignalPort};
use crate::model::unique::Namespace;
use crate::write::template::LazyList;

#[derive(Serialize)]
pub(super) struct ClassView {
    id: String,
    metaclass: &'static str,
    name: String,
    annotation: Option<AnnotationView>,
    comment: Option<CommentView>,
    attributes: Vec<VariableView>,
    ports: Vec<PortView>,
    parts: LazyList<PartView>,
    connectors: LazyList<ConnectorView>,
    provided: Vec<DependencyView>,
    machine: Option<MachineView>,
    object_classes: Vec<ObjectClassView>,
    initial_object: Option<LinkView>,
    required: Vec<DependencyView>,
}

#[derive(Serialize)]
struct PortView {
    id: String,
    name: String,
    r#type: String,
    is_behaviour: bool,
    is_conjugated: bool,
    annotation: Option<AnnotationView>,
    comment: Option<CommentView>,
    multiplicity: Option<MultiplicityView>,
}

/// The realisation or the usage of an interface.
#[derive(Serialize)]
struct DependencyView {
    id: String,
    interface: String,
    /// Only a class with a state machine receives the signal itself.
    reception: Option<ReceptionView>,
}

impl<'a> ViewBuilder<'a> {
    pub(super) fn class(&mut self, at: usize) -> ClassView {
        let class = &self.model.classes[at];
        let id = type_id(&class.name);
        let name = self.name(class.name.as_str());
        let annotation = self.class_annotation(&id, class);

        let mut attributes = Vec::new();
        for parameter in &class.parameters {
            attributes.push(VariableView { is_read_only: true, ..self.attribute(&id, parameter) });
        }
        attributes.extend(class.attributes.iter().map(|attribute| self.attribute(&id, attribute)));

        // UML wants one name for one member, where DEVS lets a port and a variable share it.
        let mut names = class.variable_namespace();
        let ports = class.ports.iter().map(|port| self.port(&id, port, &mut names)).collect();
        let (parts, connectors) = self.structure(at, &id, &mut names);

        ClassView {
            metaclass: if class.kind == ClassKind::Class { "Class" } else { "Component" },
            name,
            annotation,
            comment: CommentView::of(&id, class.doc.as_deref()),
            attributes,
            ports,
            parts: LazyList::new(parts),
            connectors: LazyList::new(connectors),
            provided: self.provided(&id, class),
            machine: class.machine.as_ref().map(|machine| self.machine(at, &id, machine)),
            object_classes: self.object_classes(&id, &class.objects),
            initial_object: initial_object(&id, &class.objects),
            required: self.required(&id, class),
            id,
        }
    }

    fn class_annotation(&mut self, id: &str, class: &Class) -> Option<AnnotationView> {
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

        // As string literals, a key and a text survive being empty or holding control characters.
        let literal = |text: &str| Expr::string(text).to_string();
        let carried: Vec<_> = (class.annotations.iter())
            .map(|(key, text)| (format!("annotation {}", literal(key)), literal(text)))
            .collect();

        let mut details = vec![("kind", kind), ("collision", collision), ("select", &select)];
        details.extend(carried.iter().map(|(key, text)| (key.as_str(), text.as_str())));
        self.annotation(id, &details)
    }

    fn port(&mut self, owner: &str, port: &SignalPort, names: &mut Namespace) -> PortView {
        let id = port_id(owner, port);
        let name = names.claim(port.name.as_str());
        let original = if name == port.name.text { "" } else { port.name.as_str() };
        let signal = port.provided.first().or(port.required.first());

        PortView {
            name: self.name(&name),
            r#type: signal.map(|&at| interface_id(&self.model.signals[at])).unwrap_or_default(),
            is_behaviour: port.is_behaviour,
            is_conjugated: !port.required.is_empty(),
            annotation: self.annotation(&id, &[("name", original)]),
            comment: CommentView::of(&id, port.doc.as_deref()),
            multiplicity: port.size.as_ref().map(|size| MultiplicityView::exactly(&id, size)),
            id,
        }
    }

    fn provided(&mut self, owner: &str, class: &Class) -> Vec<DependencyView> {
        let signals = self.signals_at(class, |port| &port.provided);
        let realisation = |signal: &Signal| DependencyView {
            id: member_id(owner, "provides", signal.name.as_str()),
            interface: interface_id(signal),
            reception: class.machine.is_some().then(|| self.reception(owner, signal)),
        };
        signals.into_iter().map(realisation).collect()
    }

    fn required(&self, owner: &str, class: &Class) -> Vec<DependencyView> {
        let usage = |signal: &Signal| DependencyView {
            id: member_id(owner, "requires", signal.name.as_str()),
            interface: interface_id(signal),
            reception: None,
        };
        self.signals_at(class, |port| &port.required).into_iter().map(usage).collect()
    }

    /// The signals on one side of a class's ports, each once and in the model's order.
    fn signals_at(&self, class: &Class, side: fn(&SignalPort) -> &[usize]) -> Vec<&'a Signal> {
        let signals: BTreeSet<_> = class.ports.iter().flat_map(side).collect();
        signals.into_iter().map(|&at| &self.model.signals[at]).collect()
    }
}

pub(super) fn port_ids(class: &Class) -> Vec<String> {
    let owner = type_id(&class.name);
    class.ports.iter().map(|port| port_id(&owner, port)).collect()
}

/// An input and an output can have the same name.
fn port_id(owner: &str, port: &SignalPort) -> String {
    let direction = if port.required.is_empty() { "in" } else { "out" };
    member_id(owner, direction, port.name.as_str())
}
