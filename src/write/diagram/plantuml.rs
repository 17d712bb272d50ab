//! PlantUML: a block from `@startuml` to `@enduml` for each diagram.

use super::{Arrowhead, Diagram, DiagramNode, Edge, Notation, Shape};
use crate::write::lines::Lines;

pub(crate) fn write(diagrams: &[Diagram]) -> String {
    let mut out = Lines::default();
    for diagram in diagrams {
        out.gap();
        out.line(format_args!("@startuml\ntitle {}", text([diagram.title.as_str()])));
        out.line("skinparam monochrome true\nskinparam shadowing false");
        out.line(if diagram.notation == Notation::States {
            "hide empty description"
        } else {
            "left to right direction"
        });

        nodes(diagram, &diagram.members(), diagram.nodes.len(), &mut out);
        for item in &diagram.edges {
            out.line(edge(diagram, item));
        }
        out.line("@enduml");
    }
    out.finish()
}

fn nodes(diagram: &Diagram, members: &[Vec<usize>], within: usize, out: &mut Lines) {
    for &at in &members[within] {
        let node = &diagram.nodes[at];
        let line = declaration(node, at, diagram.notation);
        if members[at].is_empty() {
            out.line(line);
        } else {
            out.open(line + " {");
            nodes(diagram, members, at, out);
            out.close("}");
        }

        if node.shape == Shape::State && !node.details.is_empty() {
            out.line(format_args!("n{at} : {}", text(node.details.iter().map(String::as_str))));
        }
    }
}

fn declaration(node: &DiagramNode, at: usize, notation: Notation) -> String {
    let label = text(node.lines());
    match node.shape {
        Shape::Initial => format!("state n{at} <<start>>"),
        Shape::Place { tokens: 0 } => format!("circle \"{label}\" as n{at}"),
        Shape::Place { tokens } => format!("circle \"{label}\\n● {tokens}\" as n{at}"),
        Shape::Transition { is_filled } => {
            format!("rectangle \"{label}\" as n{at}{}", if is_filled { " #black" } else { "" })
        }
        Shape::Inscribed { is_port: false } => format!("rectangle \"{label}\" as n{at}"),
        Shape::Inscribed { is_port: true } => format!("usecase \"{label}\" as n{at}"),
        Shape::Region if notation == Notation::Nets => {
            format!("frame \"{label}\" as n{at}")
        }
        Shape::Block => format!("component \"{label}\" as n{at}"),
        Shape::Terminal => format!("interface \"{label}\" as n{at}"),
        Shape::Final => format!("state n{at} <<end>>"),
        Shape::Bar => format!("state n{at} <<fork>>"),
        Shape::State | Shape::Region | Shape::Mark => {
            format!("state \"{}\" as n{at}", text([node.name.as_str()]))
        }
        Shape::Choice => format!("state n{at} <<choice>>"),
    }
}

fn edge(diagram: &Diagram, edge: &Edge) -> String {
    let port_name = |names: &[String], port: Option<usize>| match port {
        Some(port) => format!(" \"{}\"", text([names[port].as_str()])),
        None => String::new(),
    };
    let output = port_name(&diagram.nodes[edge.from].ports[1], edge.ports[0]);
    let input = port_name(&diagram.nodes[edge.to].ports[0], edge.ports[1]);

    let line = match (edge.is_dashed, diagram.notation) {
        (false, _) => "--",
        (true, Notation::States) => "-[dashed]-",
        (true, _) => "..",
    };
    let head = match edge.head {
        Arrowhead::Arrow => ">",
        Arrowhead::DoubleArrow => ">>",
        Arrowhead::Circle => "0",
        Arrowhead::None => "",
    };

    let link = format!("n{}{output} {line}{head}{input} n{}", edge.from, edge.to);
    if edge.label.is_empty() {
        link
    } else {
        format!("{link} : {}", text(edge.label.iter().map(String::as_str)))
    }
}

/// Lines as one label, which is never empty.
fn text<'t>(lines: impl IntoIterator<Item = &'t str>) -> String {
    let label = lines.into_iter().map(without_markup).collect::<Vec<_>>().join("\\n");
    if label.is_empty() { "<U+00A0>".to_owned() } else { label }
}

/// Whatever could be markup or a directive is written as its code point.
fn without_markup(line: &str) -> String {
    let mut plain = String::new();
    let mut before = None;
    for c in line.chars() {
        // These mean something only when doubled, or at the start of a line.
        let is_mild = "_-/[].=+*:;!".contains(c)
            && before != Some(c)
            && (before.is_some() || "/[_".contains(c));
        let is_safe = c.is_alphanumeric() || " (),→…".contains(c) || is_mild;

        match u16::try_from(u32::from(c)) {
            Ok(code) if !is_safe => plain += &format!("<U+{code:04X}>"),
            _ => plain.push(c),
        }
        before = Some(c);
    }
    plain
}
