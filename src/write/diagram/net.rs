//! Petri nets.

use std::collections::HashMap;

use super::{Diagram, Edge, Head, Node, Notation, Shape, shortened};
use crate::model::Delay;
use crate::model::net::{ArcKind, Net};
use crate::write::lines::commas;

pub(crate) fn net(net: &Net) -> Diagram {
    let title = shortened(net.label.as_deref().unwrap_or(net.name.as_str()));
    let mut diagram = Diagram { title, notation: Notation::Net, ..Diagram::default() };
    let mut nodes = HashMap::new();
    for place in &net.places {
        let node = Node::new(
            Shape::Place { tokens: place.tokens },
            place.label.as_deref().unwrap_or(place.id.as_str()),
        );
        let details: Vec<String> =
            place.capacity.map(|capacity| format!("capacity {capacity}")).into_iter().collect();
        nodes.insert(
            place.id.as_str(),
            diagram.add(Node { details, position: place.position, ..node }),
        );
    }
    for transition in &net.transitions {
        let name = transition.label.as_deref().unwrap_or(transition.id.as_str());
        let node = Node::new(
            Shape::Transition { is_filled: transition.silent },
            if transition.silent { "" } else { name },
        );
        let details = [
            transition.delay.as_ref().map(delay),
            (transition.priority != 0).then(|| format!("priority {}", transition.priority)),
            transition
                .weight
                .filter(|weight| *weight != 1.0)
                .map(|weight| format!("weight {weight}")),
        ];
        let details: Vec<String> = details.iter().flatten().map(|line| shortened(line)).collect();
        nodes.insert(
            transition.id.as_str(),
            diagram.add(Node { details, position: transition.position, ..node }),
        );
    }
    for arc in &net.arcs {
        let (place, transition) = (nodes[arc.place.as_str()], nodes[arc.transition.as_str()]);
        let (from, to) =
            if arc.kind == ArcKind::Output { (transition, place) } else { (place, transition) };
        let head = match arc.kind {
            ArcKind::Input | ArcKind::Output => Head::Arrow,
            ArcKind::Read => Head::None,
            ArcKind::Inhibitor => Head::Circle,
            ArcKind::Reset => Head::DoubleArrow,
        };
        let label: Vec<String> =
            (arc.weight != 1).then(|| arc.weight.to_string()).into_iter().collect();
        diagram.edges.push(Edge {
            from,
            to,
            label,
            head,
            is_dashed: arc.kind == ArcKind::Reset,
            bends: arc.bends.clone(),
            ..Edge::default()
        });
    }
    diagram
}

fn delay(delay: &Delay) -> String {
    match delay.law() {
        ("constant", parameters) => format!("after {}", commas(parameters)),
        (law, parameters) => format!("{law}({})", commas(parameters)),
    }
}
