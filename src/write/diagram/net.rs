//! Petri nets.

use std::collections::HashMap;

use super::{Arrowhead, Diagram, DiagramNode, Edge, Notation, Shape, shortened};
use crate::model::Delay;
use crate::model::net::{Arc, ArcKind, Net, Place, Transition};
use crate::write::lines::commas;

pub(super) fn net(net: &Net) -> Diagram {
    let title = shortened(net.label.as_deref().unwrap_or(net.name.as_str()));
    let mut diagram = Diagram::new(title, Notation::Net);

    let mut nodes = HashMap::new();
    for place in &net.places {
        nodes.insert(place.id.as_str(), diagram.add(place_node(place)));
    }
    for transition in &net.transitions {
        nodes.insert(transition.id.as_str(), diagram.add(transition_node(transition)));
    }

    for arc in &net.arcs {
        diagram.edges.push(edge(arc, nodes[arc.place.as_str()], nodes[arc.transition.as_str()]));
    }
    diagram
}

fn place_node(place: &Place) -> DiagramNode {
    let name = place.label.as_deref().unwrap_or(place.id.as_str());
    let mut node = DiagramNode::new(Shape::Place { tokens: place.tokens }, name);
    node.position = place.position;
    if let Some(capacity) = place.capacity {
        node.details.push(format!("capacity {capacity}"));
    }
    node
}

fn transition_node(transition: &Transition) -> DiagramNode {
    let name = transition.label.as_deref().unwrap_or(transition.id.as_str());
    let name = if transition.silent { "" } else { name };
    let mut node = DiagramNode::new(Shape::Transition { is_filled: transition.silent }, name);
    node.position = transition.position;

    let mut add_detail = |text: String| node.details.push(shortened(&text));
    if let Some(own) = &transition.delay {
        add_detail(delay(own));
    }
    if transition.priority != 0 {
        add_detail(format!("priority {}", transition.priority));
    }
    if let Some(weight) = transition.weight.filter(|weight| *weight != 1.0) {
        add_detail(format!("weight {weight}"));
    }
    node
}

fn edge(arc: &Arc, place: usize, transition: usize) -> Edge {
    let (from, to) =
        if arc.kind == ArcKind::Output { (transition, place) } else { (place, transition) };
    let head = match arc.kind {
        ArcKind::Input | ArcKind::Output => Arrowhead::Arrow,
        ArcKind::Read => Arrowhead::None,
        ArcKind::Inhibitor => Arrowhead::Circle,
        ArcKind::Reset => Arrowhead::DoubleArrow,
    };

    Edge {
        from,
        to,
        label: if arc.weight == 1 { Vec::new() } else { vec![arc.weight.to_string()] },
        head,
        is_dashed: arc.kind == ArcKind::Reset,
        bends: arc.bends.clone(),
        ..Edge::default()
    }
}

fn delay(delay: &Delay) -> String {
    match delay.law() {
        ("constant", parameters) => format!("after {}", commas(parameters)),
        (law, parameters) => format!("{law}({})", commas(parameters)),
    }
}
