//! State machines, in UML's notation.

use super::{Diagram, Edge, Node, Notation, Shape, abridged, shortened};
use crate::model::Name;
use crate::model::uml::{
    Chart, Effect, Event, Guard, Opaque, Transition, TransitionKind, Vertex, VertexKind,
};

/// The most statements shown of one effect, and the most lines shown inside one state.
const MOST_STATEMENTS: usize = 3;
const MOST_DETAILS: usize = 12;
/// A label up to this long stands on one line.
const SHORT_LABEL: usize = 30;

/// A composite state is a cluster, and so is each of its regions if it has several.
pub(crate) fn machine(title: &Name, chart: &Chart) -> Diagram {
    let machine = &chart.machine;
    let mut diagram = Diagram {
        title: shortened(title.as_str()),
        notation: Notation::States,
        ..Diagram::default()
    };
    let mut counts = vec![0_usize; machine.vertices.len() + 1];
    let owner = |region: usize| machine.regions[region].state.unwrap_or(machine.vertices.len());
    (0..machine.regions.len()).for_each(|region| counts[owner(region)] += 1);
    let mut clusters = vec![None; machine.regions.len()];
    let mut nodes = Vec::new();
    for vertex in &machine.vertices {
        let cluster = *clusters[vertex.region].get_or_insert_with(|| {
            let cluster = machine.regions[vertex.region].state.map(|state| nodes[state]);
            let region = Node {
                cluster,
                ..Node::new(Shape::Region, machine.regions[vertex.region].name.as_str())
            };
            if counts[owner(vertex.region)] > 1 { Some(diagram.add(region)) } else { cluster }
        });
        let cluster = vertex.border_of.map(|state| nodes[state]).or(cluster);
        nodes.push(diagram.add(Node { cluster, ..node(vertex, chart) }));
    }
    for transition in &machine.transitions {
        let (from, to, label) =
            (nodes[transition.source], nodes[transition.target], label(transition, chart));
        if transition.kind == TransitionKind::Internal {
            diagram.nodes[from].details.extend(label);
        } else {
            diagram.edges.push(Edge {
                from,
                to,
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

fn node(vertex: &Vertex, chart: &Chart) -> Node {
    let mark = |mark: &str| Node::new(Shape::Mark, mark);
    match vertex.kind {
        VertexKind::State => {
            let behaviours = [("entry", &vertex.entry), ("exit", &vertex.exit)]
                .into_iter()
                .filter(|(_, effects)| !effects.is_empty());
            let details = behaviours.map(|(when, effects)| {
                format!("{when} / {}", statements(effects).join(" ").trim_end_matches(';'))
            });
            let deferred = vertex
                .deferred
                .iter()
                .map(|deferred| format!("{} / defer", event(deferred, chart)));
            Node {
                details: details.chain(deferred).collect(),
                ..Node::new(Shape::State, vertex.name.as_str())
            }
        }
        VertexKind::Final => Node::new(Shape::Final, ""),
        VertexKind::Initial => Node::new(Shape::Initial, ""),
        VertexKind::Choice | VertexKind::Junction => Node::new(Shape::Choice, ""),
        VertexKind::Fork | VertexKind::Join => Node::new(Shape::Bar, ""),
        VertexKind::ShallowHistory => mark("H"),
        VertexKind::DeepHistory => mark("H*"),
        VertexKind::EntryPoint => mark(""),
        VertexKind::ExitPoint | VertexKind::Terminate => mark("×"),
    }
}

fn event(event: &Event, chart: &Chart) -> String {
    match event {
        Event::Message { signal, port } => chart.message(*signal, *port).to_owned(),
        Event::Time { when, is_relative } => {
            format!("{}({})", if *is_relative { "after" } else { "at" }, code(when))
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
        Opaque::Devs(block) => block.iter().map(ToString::to_string).collect::<Vec<String>>(),
        Opaque::Foreign { text, .. } => {
            text.text.lines().filter(|line| !line.trim().is_empty()).map(str::to_owned).collect()
        }
    });
    abridged(lines, MOST_STATEMENTS)
}

/// `trigger [guard] / effect`.
fn label(transition: &Transition, chart: &Chart) -> Vec<String> {
    let triggers: Vec<String> =
        transition.triggers.iter().map(|trigger| event(trigger, chart)).collect();
    let trigger = (!triggers.is_empty()).then(|| shortened(&triggers.join(", ")));
    let guard = match &transition.guard {
        Guard::When(guard) => Some(format!("[{}]", code(guard))),
        Guard::Else => Some("[else]".to_owned()),
        Guard::Always => None,
    };
    let mut effect = statements(&transition.effect);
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
