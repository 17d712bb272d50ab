//! Coupled models as they are written: an array is one block, and a loop one line.

use std::collections::HashMap;

use super::{Diagram, Edge, Node, Notation, Shape, abridged, shortened};
use crate::model::devs::{Component, Direction, Endpoint, Member, Part};
use crate::model::expr::Indexed;
use crate::model::uml::Enclosure;

/// Parts show the ports that are in use.
pub(crate) fn coupled(component: &Component, members: &[Member]) -> Diagram {
    let mut diagram = Diagram {
        title: shortened(component.name.as_str()),
        notation: Notation::Blocks,
        ..Diagram::default()
    };
    let flat = Enclosure::flatten(members);
    let terminals: HashMap<&str, usize> = component
        .ports
        .iter()
        .map(|port| {
            (port.name.as_str(), diagram.add(Node::new(Shape::Terminal, port.name.as_str())))
        })
        .collect();
    let mut parts: HashMap<&str, Vec<(&[Enclosure], usize)>> = HashMap::new();
    for (enclosures, member) in &flat {
        if let Member::Part(part) = member {
            parts
                .entry(part.name.as_str())
                .or_default()
                .push((enclosures, diagram.add(block(part, enclosures))));
        }
    }
    let mut depths = vec![0; diagram.nodes.len()];
    parts.values().flatten().for_each(|(enclosures, node)| depths[*node] = enclosures.len());
    let mut pins = HashMap::new();
    for (enclosures, member) in &flat {
        let Member::Coupling { from, to } = member else { continue };
        let ends = [(from, Direction::Out), (to, Direction::In)].map(|(end, direction)| {
            let port = end.port.name.as_str();
            let Some(part) = &end.part else { return Some((*terminals.get(port)?, None)) };
            let node = parts
                .get(part.name.as_str())?
                .iter()
                .rfind(|known| enclosures.starts_with(known.0))?
                .1;
            let side = &mut diagram.nodes[node].ports[usize::from(direction == Direction::Out)];
            let pin = *pins.entry((node, direction, port)).or_insert_with(|| {
                side.push(shortened(port));
                side.len() - 1
            });
            Some((node, Some(pin)))
        });
        if let [Some(source), Some(target)] = ends {
            // The conditions that a part at either end shows already are not repeated.
            let own = &enclosures[depths[source.0].max(depths[target.0])..];
            let label = abridged(indices(from, to).into_iter().chain(own.iter().map(enclosure)), 3);
            let is_dashed = own.iter().any(|enclosure| !matches!(enclosure, Enclosure::For(..)));
            diagram.edges.push(Edge {
                from: source.0,
                to: target.0,
                ports: [source.1, target.1],
                label,
                is_dashed,
                ..Edge::default()
            });
        }
    }
    diagram
}

fn block(part: &Part, enclosures: &[Enclosure]) -> Node {
    let size = part.size.as_ref().map(|size| format!("[{size}]")).unwrap_or_default();
    let details =
        enclosures.iter().map(enclosure).chain(part.arguments.iter().map(ToString::to_string));
    Node {
        details: abridged(details, 4),
        ..Node::new(Shape::Block, &format!("{}{size}: {}", part.name, part.model))
    }
}

/// Which elements a coupling joins, if it joins arrays.
fn indices(from: &Endpoint, to: &Endpoint) -> Option<String> {
    let of = |end: &Endpoint| {
        end.part
            .iter()
            .chain([&end.port])
            .filter_map(|Indexed { index, .. }| Some(format!("[{}]", index.as_ref()?)))
            .collect()
    };
    let (from, to): (String, String) = (of(from), of(to));
    match (from.is_empty(), to.is_empty()) {
        (true, true) => None,
        (true, false) => Some(format!("to {to}")),
        (false, true) => Some(format!("from {from}")),
        (false, false) => Some(format!("{from} to {to}")),
    }
}

fn enclosure(enclosure: &Enclosure) -> String {
    match enclosure {
        Enclosure::If(condition) => format!("if {condition}"),
        Enclosure::Unless(condition) => format!("unless {condition}"),
        Enclosure::For(variable, over) => format!("for {variable} in {over}"),
    }
}
