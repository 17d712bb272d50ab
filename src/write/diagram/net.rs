//! Petri nets.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::{Arrowhead, Diagram, DiagramNode, Edge, Notation, Shape, shortened};
use crate::model::Delay;
use crate::model::devs::Variable;
use crate::model::expr::Expr;
use crate::model::net::{
    Arc, ArcKind, Choice, DelayFormula, Loops, Net, Place, Point, Priority, Servers, Transition,
};
use crate::write::lines::commas;

/// How far below the lowest node of a drawn net its legend stands.
const LEGEND_DROP: f64 = 120.0;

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

    if let Priority::Order(pairs) = &net.policy.priority {
        let mut below: IndexMap<&str, Vec<_>> = IndexMap::new();
        for (higher, lower) in pairs {
            below.entry(higher.as_str()).or_default().push(lower);
        }
        for (higher, lower) in below {
            diagram.nodes[nodes[higher]]
                .details
                .push(shortened(&format!("above {}", commas(lower))));
        }
    }
    if let Some(legend) = legend(net) {
        diagram.add(legend);
    }
    diagram
}

/// A box for what belongs to no one node: the parameters and the policy.
fn legend(net: &Net) -> Option<DiagramNode> {
    let parameters = net.parameters.iter().map(|Variable { name, ty, value, .. }| match value {
        Some(value) => shortened(&format!("{name} = {value}")),
        None => shortened(&format!("{name}: {ty}")),
    });
    let rules = [
        (net.policy.priority == Priority::Global, "priority over the whole net"),
        (net.policy.choice == Choice::Weight, "one at a time, chosen by weight"),
        (net.policy.choice == Choice::Routing, "rivals are chosen by weight"),
        (net.policy.loops == Loops::Restart, "loops restart clocks"),
    ];
    let rules = rules.into_iter().filter(|(holds, _)| *holds).map(|(_, rule)| rule.to_owned());

    let mut node = DiagramNode::new(Shape::Inscribed { is_port: true }, net.name.as_str());
    node.details = parameters.chain(rules).collect();

    // A drawing keeps its author's layout only if every node has a position.
    let places = net.places.iter().map(|place| place.position);
    let points = places.chain(net.transitions.iter().map(|it| it.position)).flatten();
    let corner = points.reduce(|a, b| Point(a.0.min(b.0), a.1.max(b.1)));
    node.position = corner.map(|Point(x, y)| Point(x, y + LEGEND_DROP));
    (!node.details.is_empty()).then_some(node)
}

fn place_node(place: &Place) -> DiagramNode {
    let name = place.label.as_deref().unwrap_or(place.id.as_str());
    let mut node = DiagramNode::new(Shape::Place { tokens: place.tokens }, name);
    node.position = place.position;
    if let Some(capacity) = place.capacity {
        node.details.push(format!("capacity {capacity}"));
    }
    add_formulas(
        &mut node,
        &[("tokens", place.tokens_formula()), ("capacity", place.capacity_formula())],
    );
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
    if let Some(own) = transition.delay_formula() {
        add_detail(delay_formula(own));
    }
    if transition.priority != 0 {
        add_detail(format!("priority {}", transition.priority));
    }
    if let Some(weight) = transition.weight.filter(|weight| *weight != 1.0) {
        add_detail(format!("weight {weight}"));
    }
    match transition.servers {
        Servers::ONE => {}
        Servers::Finite(count) => add_detail(format!("servers {count}")),
        Servers::Infinite => add_detail("servers inf".to_owned()),
    }

    let formulas = [
        ("weight", transition.weight_formula()),
        ("servers", transition.servers_formula()),
        ("when", transition.guard()),
    ];
    add_formulas(&mut node, &formulas);
    node
}

fn add_formulas(node: &mut DiagramNode, formulas: &[(&str, Option<&Expr>)]) {
    for (word, formula) in formulas {
        node.details.extend(formula.map(|formula| shortened(&format!("{word} {formula}"))));
    }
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
        label: match &arc.formula {
            Some(formula) => vec![shortened(&formula.to_string())],
            None if arc.weight == 1 => Vec::new(),
            None => vec![arc.weight.to_string()],
        },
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

fn delay_formula(delay: &DelayFormula) -> String {
    match delay {
        DelayFormula::Law { law, parameters } => format!("{}({})", law.name(), commas(parameters)),
        DelayFormula::Mixture(parts) => {
            let parts =
                parts.iter().map(|(chance, part)| format!("{chance}: {}", delay_formula(part)));
            format!("mixture({})", commas(parts))
        }
    }
}
