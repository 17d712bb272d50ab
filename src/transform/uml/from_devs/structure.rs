//! Components as classes with ports, parts and connectors.

use std::collections::HashMap;

use crate::model::Name;
use crate::model::devs::{Body, Component, Direction, Endpoint, Member, Port};
use crate::model::uml::{Class, ClassKind, Connector, Enclosure, End, Part, SignalPort};

/// The components and their ports, by name.
pub(super) struct ComponentIndex<'a> {
    components: &'a [Component],
    classes: HashMap<&'a str, usize>,
    ports: HashMap<(usize, &'a str, Direction), usize>,
}

impl<'a> ComponentIndex<'a> {
    pub fn new(components: &'a [Component]) -> Self {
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
    pub fn class(&self, at: usize) -> Class {
        let component = &self.components[at];
        let port = |port: &Port| SignalPort {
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
            Body::Coupled(members) => self.add_members(at, members, &mut class),
        }
        class
    }

    fn add_members(&self, own: usize, members: &[Member], class: &mut Class) {
        let flat = Enclosure::flatten(members);

        let mut by_name: HashMap<&str, Vec<usize>> = HashMap::new();
        for (enclosures, member) in &flat {
            let Member::Part(part) = member else { continue };
            by_name.entry(part.name.as_str()).or_default().push(class.parts.len());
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
            match member {
                Member::Coupling { from, to } => {
                    let ends = [(from, true), (to, false)].map(|(endpoint, is_source)| {
                        let namesakes =
                            endpoint.part.as_ref().map(|part| &by_name[part.name.as_str()]);
                        let part = namesakes.map(|parts| in_sight(parts, class, &enclosures));
                        let owner = part.map_or(own, |part| class.parts[part].class);
                        self.end(endpoint, is_source, part, owner)
                    });
                    class.connectors.push(Connector { name: Name::default(), ends, enclosures });
                }
                Member::Select(_) => {
                    Enclosure::insert(&mut class.select, &enclosures, member.clone())
                }
                _ => {}
            }
        }
    }

    /// `owner` is the class that has the port.
    fn end(&self, endpoint: &Endpoint, is_source: bool, part: Option<usize>, owner: usize) -> End {
        // A coupling starts at an output of a part, but at an input of the whole.
        let direction = if is_source == part.is_some() { Direction::Out } else { Direction::In };
        End {
            part,
            part_index: endpoint.part.as_ref().and_then(|part| part.index.as_deref().cloned()),
            port: self.ports[&(owner, endpoint.port.name.as_str(), direction)],
            port_index: endpoint.port.index.as_deref().cloned(),
        }
    }
}

/// The branches of an `if` can each have a part of one name. This is the one that a coupling
/// within `enclosures` means.
fn in_sight(namesakes: &[usize], class: &Class, enclosures: &[Enclosure]) -> usize {
    let is_around = |part: &usize| enclosures.starts_with(&class.parts[*part].enclosures);
    namesakes.iter().copied().rfind(is_around).unwrap_or(namesakes[0])
}
