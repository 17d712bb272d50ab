//! State machines, in UML's notation.

use std::collections::HashMap;

use super::{Diagram, DiagramNode, Edge, Notation, Shape, abridged, shortened};
use crate::model::Name;
use crate::model::uml::{
    Chart, Effect, Event, Guard, Opaque, Region, TimeKind, Transition, TransitionKind, Vertex,
    VertexKind,
};
use crate::write::lines::commas;

/// The most statements shown of one effect, and the most lines shown inside one state.
const MOST_STATEMENTS: usize = 3;
const MOST_DETAILS: usize = 12;
/// A label up to this long stands on one line.
const SHORT_LABEL: usize = 30;

pub(super) fn machine(title: &Name, chart: &Chart) -> Diagram {
    let mut diagram = Diagram::new(shortened(title.as_str()), Notation::States);
    let nodes = add_vertices(&mut diagram, chart);

    for transition in &chart.machine.transitions {
        let from = nodes[transition.source];
        let to = nodes[transition.target];
        let label = label(transition, chart);
        if transition.kind == TransitionKind::Internal {
            diagram.nodes[from].details.extend(label);
        } else {
            let is_dashed = transition.is_confluent;
            diagram.edges.push(Edge { from, to, label, is_dashed, ..Edge::default() });
        }
    }

    for node in &mut diagram.nodes {
        node.details = abridged(std::mem::take(&mut node.details), MOST_DETAILS);
    }
    diagram
}

/// Gives the node of each vertex. A composite state is a cluster, and so is each of its regions if
/// it has several.
fn add_vertices(diagram: &mut Diagram, chart: &Chart) -> Vec<usize> {
    let machine = &chart.machine;
    let mut region_counts = HashMap::new();
    for region in &machine.regions {
        *region_counts.entry(region.state).or_insert(0) += 1;
    }

    // For each region met so far, the cluster that holds its vertices, if any does.
    let mut clusters = HashMap::new();
    let mut nodes = Vec::new();
    for vertex in &machine.vertices {
        let cluster = *clusters.entry(vertex.region).or_insert_with(|| {
            let Region { name, state } = &machine.regions[vertex.region];
            let cluster = state.map(|state| nodes[state]);
            if region_counts[state] == 1 {
                return cluster;
            }
            Some(
                diagram
                    .add(DiagramNode { cluster, ..DiagramNode::new(Shape::Region, name.as_str()) }),
            )
        });

        let cluster = vertex.border_of.map(|state| nodes[state]).or(cluster);
        nodes.push(diagram.add(DiagramNode { cluster, ..node(vertex, chart) }));
    }
    nodes
}

fn state(vertex: &Vertex, chart: &Chart) -> DiagramNode {
    let mut node = DiagramNode::new(Shape::State, vertex.name.as_str());
    for (when, effects) in [("entry", &vertex.entry), ("exit", &vertex.exit)] {
        if !effects.is_empty() {
            let code = statements(effects).join(" ");
            node.details.push(format!("{when} / {}", code.trim_end_matches(';')));
        }
    }
    for deferred in &vertex.deferred {
        node.details.push(format!("{} / defer", event(deferred, chart)));
    }
    node
}

fn node(vertex: &Vertex, chart: &Chart) -> DiagramNode {
    let mark = |mark: &str| DiagramNode::new(Shape::Mark, mark);
    match vertex.kind {
        VertexKind::State => state(vertex, chart),
        VertexKind::Final => DiagramNode::new(Shape::Final, ""),
        VertexKind::Initial => DiagramNode::new(Shape::Initial, ""),
        VertexKind::Choice | VertexKind::Junction => DiagramNode::new(Shape::Choice, ""),
        VertexKind::Fork | VertexKind::Join => DiagramNode::new(Shape::Bar, ""),
        VertexKind::ShallowHistory => mark("H"),
        VertexKind::DeepHistory => mark("H*"),
        VertexKind::EntryPoint => mark(""),
        VertexKind::ExitPoint | VertexKind::Terminate => mark("×"),
    }
}

fn event(event: &Event, chart: &Chart) -> String {
    match event {
        Event::Message { signal, port } => chart.message(*signal, *port).to_owned(),
        Event::Time { when, kind } => {
            format!("{}({})", if *kind == TimeKind::Relative { "after" } else { "at" }, code(when))
        }
    }
}

fn code(code: &Opaque<impl ToString>) -> String {
    match code {
        Opaque::Devs(devs) => shortened(&devs.to_string()),
        Opaque::Foreign { text, .. } => shortened(text.as_str()),
    }
}

fn statements(effects: &[Effect]) -> Vec<String> {
    let lines = effects.iter().flat_map(|effect| match effect {
        Opaque::Devs(block) => block.iter().map(ToString::to_string).collect::<Vec<_>>(),
        Opaque::Foreign { text, .. } => {
            text.text.lines().filter(|line| !line.trim().is_empty()).map(str::to_owned).collect()
        }
    });
    abridged(lines, MOST_STATEMENTS)
}

/// `trigger [guard] / effect`.
fn label(transition: &Transition, chart: &Chart) -> Vec<String> {
    let mut pieces = Vec::new();
    if !transition.triggers.is_empty() {
        let triggers = transition.triggers.iter().map(|trigger| event(trigger, chart));
        pieces.push(shortened(&commas(triggers)));
    }
    match &transition.guard {
        Guard::When(guard) => pieces.push(format!("[{}]", code(guard))),
        Guard::Else => pieces.push("[else]".to_owned()),
        Guard::Always => {}
    }

    let mut effect = statements(&transition.effect);
    if let Some(last) = effect.last_mut() {
        last.truncate(last.trim_end_matches(';').len());
        effect[0].insert_str(0, "/ ");
    }
    pieces.extend(effect);

    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if line.len() + piece.len() < SHORT_LABEL => line.extend([" ", &piece]),
            _ => lines.push(piece),
        }
    }
    lines
}
