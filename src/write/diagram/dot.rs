//! Graphviz: one graph, with a cluster for each diagram if there are several.

use super::{Arrowhead, Diagram, DiagramNode, Edge, Notation, Shape};
use crate::write::lines::Lines;
use crate::write::xml::{Within, escape};

pub(crate) fn write(diagrams: &[Diagram]) -> String {
    let title = quoted(diagrams.first().map(|diagram| diagram.title.as_str()));
    // The clusters of a graph cannot differ in direction.
    let are_machines = diagrams.iter().all(|diagram| diagram.notation == Notation::States);
    let direction = if are_machines { "TB" } else { "LR" };

    let mut out = Lines::default();
    out.open(format_args!("digraph {title} {{"));
    out.line(format_args!(
        "graph [rankdir={direction}, fontname=Helvetica, labelloc=t, labeljust=l];"
    ));
    out.line("node [fontname=Helvetica, fontsize=12, style=filled, fillcolor=white];");
    out.line("edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];");

    for (number, diagram) in diagrams.iter().enumerate() {
        let prefix = format!("d{number}n");
        out.gap();
        if diagrams.len() == 1 {
            graph(diagram, &prefix, &mut out);
        } else {
            out.open(format_args!("subgraph cluster_{number} {{"));
            graph(diagram, &prefix, &mut out);
            out.close("}");
        }
    }
    out.close("}");
    out.finish()
}

/// The statements of one diagram. A node's id is `prefix` and its number.
fn graph(diagram: &Diagram, prefix: &str, out: &mut Lines) {
    out.line(format_args!("label={};", quoted([diagram.title.as_str()])));
    nodes(diagram, &diagram.members(), diagram.nodes.len(), prefix, out);
    for item in &diagram.edges {
        out.line(edge(item, prefix));
    }
}

fn nodes(diagram: &Diagram, members: &[Vec<usize>], within: usize, prefix: &str, out: &mut Lines) {
    for &at in &members[within] {
        let node = &diagram.nodes[at];
        if members[at].is_empty() {
            out.line(format_args!("{prefix}{at} [{}{}];", look(node), position(node)));
            continue;
        }

        out.open(format_args!("subgraph cluster_{prefix}{at} {{"));
        out.line(format_args!("label={};", quoted(node.lines())));
        // An edge cannot end at a cluster, so a hidden node stands for it.
        out.line(format_args!("{prefix}{at} [shape=point, style=invis];"));
        nodes(diagram, members, at, prefix, out);
        out.close("}");
    }
}

/// `neato -n` goes by these positions, and `dot` passes over them.
fn position(node: &DiagramNode) -> String {
    // Graphviz has y upwards. Subtracting, unlike negating, does not turn 0 into -0.
    node.position.map(|at| format!(", pos=\"{},{}\"", at.0, 0.0 - at.1)).unwrap_or_default()
}

/// The attributes that give a node its shape and its text.
fn look(node: &DiagramNode) -> String {
    let text = quoted(node.lines());
    match node.shape {
        Shape::Place { tokens } => {
            let marking =
                if tokens <= 2 { "●".repeat(tokens.max(0) as usize) } else { tokens.to_string() };
            format!("shape=circle, fixedsize=shape, width=0.45, label=\"{marking}\", xlabel={text}")
        }
        Shape::Transition { is_filled: true } => {
            format!("shape=box, width=0.18, fillcolor=black, label=\"\", xlabel={text}")
        }
        Shape::Transition { is_filled: false } => {
            format!("shape=box, fillcolor=gray90, label={text}")
        }
        Shape::Inscribed { is_port: false } => format!("shape=box, fillcolor=gray96, label={text}"),
        Shape::Inscribed { is_port: true } => {
            format!("shape=box, style=\"rounded,filled\", label={text}")
        }
        Shape::Terminal => format!("shape=cds, label={text}"),
        Shape::State | Shape::Region => {
            format!("shape=box, style=\"rounded,filled\", fillcolor=gray96, label={text}")
        }
        Shape::Initial => "shape=point, width=0.18, fillcolor=black".to_owned(),
        Shape::Final => "shape=point, peripheries=2, width=0.16, fillcolor=black".to_owned(),
        Shape::Bar => "shape=box, width=0.8, height=0.06, fillcolor=black, label=\"\"".to_owned(),
        Shape::Mark => format!("shape=circle, fixedsize=true, width=0.3, label={text}"),
        Shape::Choice => "shape=diamond, width=0.3, height=0.3, label=\"\"".to_owned(),
        Shape::Block => format!("shape=plain, fillcolor=gray96, label=<{}>", table(node)),
    }
}

/// A block as a table, with a cell for each port.
fn table(node: &DiagramNode) -> String {
    let mut rows = format!("<tr><td colspan=\"2\"><b>{} </b></td></tr>", cell(&node.name));
    for line in &node.details {
        rows += &format!("<tr><td colspan=\"2\">{}</td></tr>", cell(line));
    }

    let [inputs, outputs] = &node.ports;
    for row in 0..inputs.len().max(outputs.len()) {
        let [left, right] =
            [inputs, outputs].map(|side| cell(side.get(row).map_or("", |port| port)));
        rows += &format!(
            "<tr><td port=\"i{row}\" align=\"left\">{left}</td>\
             <td port=\"o{row}\" align=\"right\">{right}</td></tr>"
        );
    }

    format!(
        "<table border=\"1\" cellborder=\"0\" cellspacing=\"0\" cellpadding=\"3\">{rows}</table>"
    )
}

/// Text for a cell of a table, which is XML with Graphviz's own escapes on top.
fn cell(text: &str) -> String {
    escape(text, Within::Element).replace('\\', "\\\\").replace('[', "&#91;").replace(']', "&#93;")
}

fn edge(edge: &Edge, prefix: &str) -> String {
    let tail = edge.ports[0].map(|port| format!(":o{port}:e")).unwrap_or_default();
    let tip = edge.ports[1].map(|port| format!(":i{port}:w")).unwrap_or_default();
    let link = format!("{prefix}{}{tail} -> {prefix}{}{tip}", edge.from, edge.to);

    let mut attributes = Vec::new();
    if !edge.label.is_empty() {
        attributes.push(format!("label={}", quoted(edge.label.iter().map(String::as_str))));
    }
    match edge.head {
        Arrowhead::Arrow => {}
        Arrowhead::DoubleArrow => attributes.push("arrowhead=normalnormal".to_owned()),
        Arrowhead::Circle => attributes.push("arrowhead=odot".to_owned()),
        Arrowhead::None => attributes.push("arrowhead=none".to_owned()),
    }
    if edge.is_dashed {
        attributes.push("style=dashed".to_owned());
    }

    if attributes.is_empty() {
        format!("{link};")
    } else {
        format!("{link} [{}];", attributes.join(", "))
    }
}

/// Lines as one string. Graphviz reads entities even there.
fn quoted<'t>(lines: impl IntoIterator<Item = &'t str>) -> String {
    let lines: Vec<_> = lines
        .into_iter()
        .map(|line| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
        .collect();
    format!("\"{}\"", lines.join("\\n"))
}
