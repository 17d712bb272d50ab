//! Graphviz: one graph, with a cluster for each diagram if there are several.

use super::{Diagram, Edge, Head, Node, Notation, Shape};
use crate::write::lines::Lines;
use crate::write::xml::{Within, escape};

pub(crate) fn write(diagrams: &[Diagram]) -> String {
    let mut out = Lines::default();
    out.open(format_args!(
        "digraph {} {{",
        quoted(diagrams.first().map(|diagram| diagram.title.as_str()))
    ));
    let direction = if diagrams.iter().all(|diagram| diagram.notation == Notation::States) {
        "TB"
    } else {
        "LR"
    };
    out.line(format_args!(
        "graph [rankdir={direction}, fontname=Helvetica, labelloc=t, labeljust=l];"
    ));
    out.line("node [fontname=Helvetica, fontsize=12, style=filled, fillcolor=white];");
    out.line("edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];");
    for (number, diagram) in diagrams.iter().enumerate() {
        let prefix = format!("d{number}n");
        out.gap();
        if diagrams.len() > 1 {
            out.open(format_args!("subgraph cluster_{number} {{"));
        }
        out.line(format_args!("label={};", quoted([diagram.title.as_str()])));
        nodes(diagram, &diagram.members(), diagram.nodes.len(), &prefix, &mut out);
        diagram.edges.iter().for_each(|item| out.line(edge(item, &prefix)));
        if diagrams.len() > 1 {
            out.close("}");
        }
    }
    out.close("}");
    out.finish()
}

fn nodes(diagram: &Diagram, members: &[Vec<usize>], within: usize, prefix: &str, out: &mut Lines) {
    for &at in &members[within] {
        let node = &diagram.nodes[at];
        if members[at].is_empty() {
            // Graphviz has y upwards. `neato -n` goes by these positions, and `dot` passes over them.
            let position = node
                .position
                .map(|point| format!(", pos=\"{},{}\"", point.0, 0.0 - point.1))
                .unwrap_or_default();
            out.line(format_args!("{prefix}{at} [{}{position}];", look(node)));
        } else {
            out.open(format_args!("subgraph cluster_{prefix}{at} {{"));
            out.line(format_args!(
                "label={};\n{prefix}{at} [shape=point, style=invis];",
                quoted(node.lines())
            ));
            nodes(diagram, members, at, prefix, out);
            out.close("}");
        }
    }
}

fn look(node: &Node) -> String {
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
fn table(node: &Node) -> String {
    let escape = |text: &str| {
        escape(text, Within::Element)
            .replace('\\', "\\\\")
            .replace('[', "&#91;")
            .replace(']', "&#93;")
    };
    let mut rows = format!("<tr><td colspan=\"2\"><b>{} </b></td></tr>", escape(&node.name));
    rows.extend(
        node.details.iter().map(|line| format!("<tr><td colspan=\"2\">{}</td></tr>", escape(line))),
    );
    for row in 0..node.ports[0].len().max(node.ports[1].len()) {
        let [left, right] = node
            .ports
            .each_ref()
            .map(|side| side.get(row).map(|port| escape(port)).unwrap_or_default());
        rows += &format!(
            "<tr><td port=\"i{row}\" align=\"left\">{left}</td><td port=\"o{row}\" align=\"right\">{right}</td></tr>"
        );
    }
    format!(
        "<table border=\"1\" cellborder=\"0\" cellspacing=\"0\" cellpadding=\"3\">{rows}</table>"
    )
}

fn edge(edge: &Edge, prefix: &str) -> String {
    let tail = edge.ports[0].map(|port| format!(":o{port}:e")).unwrap_or_default();
    let tip = edge.ports[1].map(|port| format!(":i{port}:w")).unwrap_or_default();
    let head = match edge.head {
        Head::Arrow => None,
        Head::DoubleArrow => Some("normalnormal"),
        Head::Circle => Some("odot"),
        Head::None => Some("none"),
    };
    let attributes = [
        (!edge.label.is_empty())
            .then(|| format!("label={}", quoted(edge.label.iter().map(String::as_str)))),
        head.map(|head| format!("arrowhead={head}")),
        edge.is_dashed.then(|| "style=dashed".to_owned()),
    ];
    let attributes: Vec<String> = attributes.into_iter().flatten().collect();
    let attributes =
        if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(", ")) };
    format!("{prefix}{}{tail} -> {prefix}{}{tip}{attributes};", edge.from, edge.to)
}

fn quoted<'t>(lines: impl IntoIterator<Item = &'t str>) -> String {
    let lines: Vec<String> = lines
        .into_iter()
        .map(|line| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
        .collect();
    format!("\"{}\"", lines.join("\\n"))
}
