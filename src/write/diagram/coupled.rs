//! Coupled models as they are written: an array is one block, and a loop one line.

use std::collections::HashMap;

use super::{Diagram, DiagramNode, Edge, Notation, Shape, abridged, shortened};
use crate::model::Name;
use crate::model::devs::{Direction, Endpoint, Member, Part, Port};
use crate::model::uml::Enclosure;

/// The most lines shown inside a block, and beside a line.
const MOST_DETAILS: usize = 4;
const MOST_LABELS: usize = 3;

/// Parts show the ports that are in use.
pub(super) fn coupled(name: &Name, ports: &[Port], members: &[Member]) -> Diagram {
    let flat = Enclosure::flatten(members);
    let diagram = Diagram::new(shortened(name.as_str()), Notation::Blocks);
    let mut blocks = BlockDiagram { diagram, ..BlockDiagram::default() };

    for port in ports {
        let node = blocks.diagram.add(DiagramNode::new(Shape::Terminal, port.name.as_str()));
        blocks.terminals.insert(port.name.as_str(), node);
    }
    for (enclosures, member) in &flat {
        if let Member::Part(part) = member {
            blocks.add_part(part, enclosures);
        }
    }
    for (enclosures, member) in &flat {
        if let Member::Coupling { from, to } = member {
            blocks.add_coupling(from, to, enclosures);
        }
    }
    blocks.diagram
}

#[derive(Default)]
struct BlockDiagram<'a> {
    diagram: Diagram,
    /// The nodes of the model's own ports.
    terminals: HashMap<&'a str, usize>,
    /// The nodes of the parts. The branches of an `if` can each have a part of one name.
    parts: HashMap<&'a str, Vec<(&'a [Enclosure], usize)>>,
    /// Where each port that is in use stands on its side of its block.
    rows: HashMap<(usize, Direction, &'a str), usize>,
}

/// Where a line starts or ends.
struct Anchor {
    node: usize,
    port: Option<usize>,
    /// How many enclosures the node shows.
    depth: usize,
}

impl<'a> BlockDiagram<'a> {
    fn add_part(&mut self, part: &'a Part, enclosures: &'a [Enclosure]) {
        let size = part.size.as_ref().map(|size| format!("[{size}]")).unwrap_or_default();
        let mut block =
            DiagramNode::new(Shape::Block, &format!("{}{size}: {}", part.name, part.model));
        let arguments = part.arguments.iter().map(ToString::to_string);
        block.details = abridged(enclosures.iter().map(enclosure).chain(arguments), MOST_DETAILS);

        let node = self.diagram.add(block);
        self.parts.entry(part.name.as_str()).or_default().push((enclosures, node));
    }

    fn add_coupling(&mut self, from: &'a Endpoint, to: &'a Endpoint, enclosures: &[Enclosure]) {
        let source = self.anchor(from, Direction::Out, enclosures);
        let target = self.anchor(to, Direction::In, enclosures);
        let (Some(source), Some(target)) = (source, target) else { return };

        // The conditions that a part at either end shows already are not repeated.
        let own = &enclosures[source.depth.max(target.depth)..];
        let label = indices(from, to).into_iter().chain(own.iter().map(enclosure));
        self.diagram.edges.push(Edge {
            from: source.node,
            to: target.node,
            ports: [source.port, target.port],
            label: abridged(label, MOST_LABELS),
            is_dashed: own.iter().any(|enclosure| !matches!(enclosure, Enclosure::For(..))),
            ..Edge::default()
        });
    }

    /// Finds the node of an endpoint, and gives a block the port if it is the first to use it.
    fn anchor(
        &mut self,
        end: &'a Endpoint,
        direction: Direction,
        enclosures: &[Enclosure],
    ) -> Option<Anchor> {
        let port = end.port.name.as_str();
        let Some(part) = &end.part else {
            return Some(Anchor { node: *self.terminals.get(port)?, port: None, depth: 0 });
        };

        let namesakes = self.parts.get(part.name.as_str())?;
        let &(around, node) =
            namesakes.iter().rfind(|(around, _)| enclosures.starts_with(around))?;
        let side = &mut self.diagram.nodes[node].ports[usize::from(direction == Direction::Out)];
        let row = *self.rows.entry((node, direction, port)).or_insert_with(|| {
            side.push(shortened(port));
            side.len() - 1
        });
        Some(Anchor { node, port: Some(row), depth: around.len() })
    }
}

/// Which elements a coupling joins, if it joins arrays.
fn indices(from: &Endpoint, to: &Endpoint) -> Option<String> {
    let [from, to] = [from, to].map(|end| -> String {
        let indices = end.part.iter().chain([&end.port]).filter_map(|name| name.index.as_ref());
        indices.map(|index| format!("[{index}]")).collect()
    });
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
