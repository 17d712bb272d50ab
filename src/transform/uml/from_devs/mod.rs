//! From DEVS to UML: ports become signals, atomics state machines, and coupled models structure.

mod specialise;
mod states;

use std::collections::HashMap;

use heck::ToUpperCamelCase;
use petgraph::unionfind::UnionFind;

pub(crate) use self::states::state_machine;
use super::code::change_statements;
use crate::diagnostic::Remarks;
use crate::model::devs::{self, Body, Component, Confluent, Direction, Endpoint, Enum, Member};
use crate::model::expr::{Stmt, Type};
use crate::model::uml::{
    Class, ClassKind, Collision, Connector, Enclosure, End, Event, Model, Part, Signal, SignalPort,
};
use crate::model::unique::Namespace;
use crate::model::{Definition, Document, Name};

/// The UML model of a checked document that has no nets.
pub(crate) fn from_devs(mut document: Document, remarks: &mut Remarks) -> Model {
    let mut model = Model { enumerations: name_enums(&mut document), ..Model::default() };
    (model.main, model.semantics) = (document.main, document.semantics);
    let mut components = Vec::new();
    for definition in document.definitions {
        match definition {
            Definition::Record(record) => model.data_types.push(record),
            Definition::Function(function) => model.functions.push(function),
            Definition::Component(component) => components.push(component),
            _ => {}
        }
    }
    let index = Index::new(&components);
    model.classes = (0..components.len()).map(|at| index.class(at)).collect();
    model.signals = share_signals(&components, &mut model.classes);
    for (component, class) in components.iter().zip(&mut model.classes) {
        let Body::Atomic(atomic) = &component.body else { continue };
        let (mut machine, attributes) =
            state_machine(component, atomic, &model.enumerations, remarks);
        for event in machine.transitions.iter_mut().flat_map(|transition| &mut transition.triggers)
        {
            if let Event::Message { signal, port: Some(port) } = event {
                *signal = class.ports[*port].provided.first().copied();
            }
        }
        (class.machine, class.attributes) = (Some(machine), attributes);
        class.collision = match atomic.confluent {
            Confluent::InternalFirst => Collision::InternalFirst,
            Confluent::ExternalFirst => Collision::ExternalFirst,
            Confluent::Rules(_) => Collision::Rules,
        };
    }
    model
}

/// Calls each nameless enum after its first user, as UML needs. Gives all the document's enums.
pub(crate) fn name_enums(document: &mut Document) -> Vec<Enum> {
    let mut names = Namespace::default();
    let mut enums = Vec::new();
    for definition in &document.definitions {
        names.reserve(definition.name().as_str());
        if let Definition::Enum(known) = definition {
            enums.push(known.clone());
        }
    }
    let declared = enums.len();
    for definition in &mut document.definitions {
        let owner = definition.name().to_string();
        for_each_type(definition, &mut |user, mut ty| {
            while let Type::List(item) = ty {
                ty = item;
            }
            let Type::Enum(variants) = ty else { return };
            let known = enums[declared..]
                .iter()
                .find(|known| known.variants == *variants)
                .map(|known| known.name.clone());
            *ty = Type::Named(known.unwrap_or_else(|| {
                let name: Name = names
                    .claim(&format!("{owner}{}", user.as_str().to_upper_camel_case()))
                    .as_str()
                    .into();
                enums.push(Enum { name: name.clone(), doc: None, variants: variants.clone() });
                name
            }));
        });
    }
    enums
}

fn for_each_type(definition: &mut Definition, visit: &mut dyn FnMut(&Name, &mut Type)) {
    let mut variables = Vec::new();
    let mut blocks = Vec::new();
    match definition {
        Definition::Record(record) => variables.extend(&mut record.fields),
        Definition::Function(function) => {
            visit(&"result".into(), &mut function.result);
            variables.extend(&mut function.parameters);
            blocks.push(&mut function.body);
        }
        Definition::Component(component) => {
            for port in &mut component.ports {
                port.ty.iter_mut().for_each(|ty| visit(&port.name, ty));
            }
            variables.extend(&mut component.parameters);
            if let Body::Atomic(atomic) = &mut component.body {
                variables.extend(&mut atomic.state);
                blocks.extend(atomic.on.iter_mut().map(|rule| &mut rule.body));
                blocks.extend(atomic.after.iter_mut().map(|rule| &mut rule.body));
                if let Confluent::Rules(rules) = &mut atomic.confluent {
                    blocks.extend(rules.iter_mut().map(|rule| &mut rule.body));
                }
            }
        }
        _ => {}
    }
    variables.into_iter().for_each(|variable| visit(&variable.name, &mut variable.ty));
    for block in blocks {
        change_statements(block, &mut |statement| {
            if let Stmt::Let { name, ty: Some(ty), .. } = statement {
                visit(name, ty);
            }
        });
    }
}

/// The components and their ports, by name.
struct Index<'a> {
    components: &'a [Component],
    classes: HashMap<&'a str, usize>,
    ports: HashMap<(usize, &'a str, Direction), usize>,
}

impl<'a> Index<'a> {
    fn new(components: &'a [Component]) -> Self {
        let mut index = Self { components, classes: HashMap::new(), ports: HashMap::new() };
        for (class, component) in components.iter().enumerate() {
            index.classes.insert(component.name.as_str(), class);
            for (at, port) in component.ports.iter().enumerate() {
                index.ports.insert((class, port.name.as_str(), port.direction), at);
            }
        }
        index
    }

    /// A class with its structure, but as yet no signals and no behaviour.
    fn class(&self, at: usize) -> Class {
        let component = &self.components[at];
        let port = |port: &devs::Port| SignalPort {
            name: port.name.clone(),
            doc: port.doc.clone(),
            size: port.size.clone(),
            is_behaviour: !matches!(component.body, Body::Coupled(_)),
            ..SignalPort::default()
        };
        let mut class = Class {
            name: component.name.clone(),
            doc: component.doc.clone(),
            kind: ClassKind::Component,
            parameters: component.parameters.clone(),
            ports: component.ports.iter().map(port).collect(),
            annotations: component.annotations.clone(),
            ..Class::default()
        };
        match &component.body {
            Body::Atomic(_) => {}
            Body::Extern => class.kind = ClassKind::Extern,
            Body::Coupled(members) => self.structure(at, members, &mut class),
        }
        class
    }

    fn structure(&self, own: usize, members: &[Member], class: &mut Class) {
        let flat = Enclosure::flatten(members);
        let mut named: HashMap<&str, Vec<usize>> = HashMap::new();
        for (enclosures, member) in &flat {
            let Member::Part(part) = member else { continue };
            named.entry(part.name.as_str()).or_default().push(class.parts.len());
            class.parts.push(Part {
                name: part.name.clone(),
                doc: part.doc.clone(),
                class: self.classes[part.model.as_str()],
                size: part.size.as_deref().cloned(),
                index: part.index.clone(),
                arguments: part.arguments.clone(),
                enclosures: enclosures.clone(),
            });
        }
        if class.parts.is_empty() {
            class.kind = ClassKind::Coupled;
        }
        for (enclosures, member) in flat {
            let end = |endpoint: &Endpoint, is_source: bool| {
                // The branches of an `if` can each have a part of one name.
                let part = endpoint.part.as_ref().map(|part| {
                    let namesakes = &named[part.name.as_str()];
                    let in_sight =
                        |at: &&usize| enclosures.starts_with(&class.parts[**at].enclosures);
                    *namesakes.iter().rfind(in_sight).unwrap_or(&namesakes[0])
                });
                let owner = part.map_or(own, |part| class.parts[part].class);
                let direction =
                    if is_source == part.is_some() { Direction::Out } else { Direction::In };
                End {
                    part,
                    part_index: endpoint
                        .part
                        .as_ref()
                        .and_then(|part| part.index.as_deref().cloned()),
                    port: self.ports[&(owner, endpoint.port.name.as_str(), direction)],
                    port_index: endpoint.port.index.as_deref().cloned(),
                }
            };
            match member {
                Member::Coupling { from, to } => {
                    let ends = [end(from, true), end(to, false)];
                    class.connectors.push(Connector { name: Name::default(), ends, enclosures });
                }
                Member::Select(_) => {
                    Enclosure::insert(&mut class.select, &enclosures, member.clone())
                }
                _ => {}
            }
        }
    }
}

/// Gives each port a signal. Connected ports share one, so that what is sent is what is awaited.
fn share_signals(components: &[Component], classes: &mut [Class]) -> Vec<Signal> {
    let mut firsts = vec![0];
    classes.iter().for_each(|class| firsts.push(firsts[firsts.len() - 1] + class.ports.len()));
    let ports: Vec<&devs::Port> =
        components.iter().flat_map(|component| &component.ports).collect();
    let mut groups = UnionFind::new(ports.len());
    for (own, class) in classes.iter().enumerate() {
        let number =
            |end: &End| firsts[end.part.map_or(own, |part| class.parts[part].class)] + end.port;
        for Connector { ends: [from, to], .. } in &class.connectors {
            groups.union(number(from), number(to));
        }
    }
    let mut signals = Vec::new();
    let mut by_form = HashMap::new();
    let mut by_group = HashMap::new();
    let mut names = Namespace::default();
    let uml_ports = classes.iter_mut().flat_map(|class| &mut class.ports);
    for (number, (port, uml_port)) in ports.into_iter().zip(uml_ports).enumerate() {
        let signal = *by_group.entry(groups.find_mut(number)).or_insert_with(|| {
            *by_form
                .entry((port.name.to_string(), port.ty.as_ref().map(Type::to_string)))
                .or_insert_with(|| {
                    signals.push(Signal {
                        name: names.claim(port.name.as_str()).as_str().into(),
                        value: port.ty.clone(),
                    });
                    signals.len() - 1
                })
        });
        match port.direction {
            Direction::In => uml_port.provided.push(signal),
            Direction::Out => uml_port.required.push(signal),
        }
    }
    signals
}
