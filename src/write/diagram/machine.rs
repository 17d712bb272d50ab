//! The state machines of atomic models, in UML's notation.

use super::{Diagram, Edge, Node, Notation, Shape, abridged, shortened};
use crate::model::devs::Component;
use crate::model::expr::Stmt;
use crate::model::uml::{Code, Event, Guard, Machine, Transition, TransitionKind, VertexKind};

/// The most statements shown of one effect, and the most lines shown inside one state.
const MOST_STATEMENTS: usize = 3;
const MOST_DETAILS: usize = 12;
/// A label up to this long stands on one line.
const SHORT_LABEL: usize = 30;

/// The triggers of `machine` name ports of `component`.
pub(crate) fn machine(component: &Component, machine: &Machine) -> Diagram {
    let mut diagram: Diagram = Diagram {
        title: shortened(component.name.as_str()),
        notation: Notation::States,
        ..Diagram::default()
    };
    for vertex in &machine.vertices {
        diagram.add(match vertex.kind {
            VertexKind::Initial => Node::new(Shape::Initial, ""),
            kind if kind.is_state() => Node::new(Shape::State, vertex.name.as_str()),
            _ => Node::new(Shape::Choice, ""),
        });
    }
    for transition in &machine.transitions {
        let label: Vec<String> = label(component, transition);
        if transition.kind == TransitionKind::Internal {
            diagram.nodes[transition.source].details.extend(label);
        } else {
            diagram.edges.push(Edge {
                from: transition.source,
                to: transition.target,
                label,
                is_dashed: transition.is_confluent,
                ..Edge::default()
            });
        }
    }
    diagram
        .nodes
        .iter_mut()
        .for_each(|node| node.details = abridged(std::mem::take(&mut node.details), MOST_DETAILS));
    diagram
}

/// `trigger [guard] / effect`.
fn label(component: &Component, transition: &Transition) -> Vec<String> {
    let trigger: Option<String> = match transition.triggers.first() {
        Some(Event::Message { port: Some(port), .. }) => {
            Some(shortened(component.ports[*port].name.as_str()))
        }
        Some(Event::Time { when: Code::Devs(time), .. }) => {
            Some(format!("after({})", shortened(&time.to_string())))
        }
        _ => None,
    };
    let guard: Option<String> = match &transition.guard {
        Guard::When(Code::Devs(guard)) => Some(format!("[{}]", shortened(&guard.to_string()))),
        Guard::Else => Some("[else]".to_owned()),
        _ => None,
    };
    let statements: &[Stmt] =
        if let Some(Code::Devs(effect)) = transition.effect.first() { effect } else { &[] };
    let mut effect: Vec<String> =
        abridged(statements.iter().map(ToString::to_string), MOST_STATEMENTS);
    if let Some(last) = effect.last_mut() {
        last.truncate(last.trim_end_matches(';').len());
        effect[0].insert_str(0, "/ ");
    }
    let mut lines: Vec<String> = Vec::new();
    for piece in trigger.into_iter().chain(guard).chain(effect) {
        match lines.last_mut() {
            Some(line) if line.len() + piece.len() < SHORT_LABEL => line.extend([" ", &piece]),
            _ => lines.push(piece),
        }
    }
    lines
}
