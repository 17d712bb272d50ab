//! The signals that ports carry.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;

use crate::model::devs::{Component, Direction};
use crate::model::uml::{Class, Connector, End, Signal};
use crate::model::unique::Namespace;

/// Gives each port a signal. Connected ports share one, so that what is sent is what is awaited.
pub(super) fn share_signals(components: &[Component], classes: &mut [Class]) -> Vec<Signal> {
    let mut groups = connected_ports(classes);
    let devs_ports = components.iter().flat_map(|component| &component.ports);
    let uml_ports = classes.iter_mut().flat_map(|class| &mut class.ports);

    let mut signals = Vec::new();
    let mut names = Namespace::default();
    let mut by_group = HashMap::new();
    let mut by_form = HashMap::new();
    for (number, (port, uml_port)) in devs_ports.zip(uml_ports).enumerate() {
        // A group's first port names its signal. Groups that agree in name and type share it.
        let signal = *by_group.entry(groups.find_mut(number)).or_insert_with(|| {
            let form = (port.name.as_str(), &port.ty);
            *by_form.entry(form).or_insert_with(|| {
                let name = names.claim(port.name.as_str()).as_str().into();
                signals.push(Signal { name, value: port.ty.clone() });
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

/// The groups of ports that connectors join. Ports are numbered through all the classes.
fn connected_ports(classes: &[Class]) -> UnionFind<usize> {
    let mut first_ports = Vec::new();
    let mut count = 0;
    for class in classes {
        first_ports.push(count);
        count += class.ports.len();
    }

    let mut groups = UnionFind::new(count);
    for (own, class) in classes.iter().enumerate() {
        let owner = |end: &End| end.part.map_or(own, |part| class.parts[part].class);
        let number = |end: &End| first_ports[owner(end)] + end.port;
        for Connector { ends: [from, to], .. } in &class.connectors {
            groups.union(number(from), number(to));
        }
    }
    groups
}
