//! PlantUML: a block from `@startuml` to `@enduml` for each diagram.

use super::{Diagram, Edge, Head, Notation, Shape};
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
        diagram.edges.iter().for_each(|item| out.line(edge(diagram, item)));
        out.line("@enduml");
    }
    out.finish()
}

fn nodes(diagram: &Diagram, members: &[Vec<usize>], within: usize, out: &mut Lines) {
    for &at in &members[within] {
        let node = &diagram.nodes[at];
        let label = text(node.lines());
        let line = match node.shape {
            Shape::Initial => format!("state n{at} <<start>>"),
            Shape::Place { tokens: 0 } => format!("circle \"{label}\" as n{at}"),
            Shape::Place { tokens } => format!("circle \"{label}\\n● {tokens}\" as n{at}"),
            Shape::Transition { is_filled } => {
                format!("rectangle \"{label}\" as n{at}{}", if is_filled { " #black" } else { "" })
            }
            Shape::Inscribed { is_port: false } => format!("rectangle \"{label}\" as n{at}"),
            Shape::Inscribed { is_port: true } => format!("usecase \"{label}\" as n{at}"),
            Shape::Region if diagram.notation == Notation::Nets => {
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
        };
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

fn edge(diagram: &Diagram, edge: &Edge) -> String {
    let from = format!("n{}", edge.from);
    let port = |node: usize, side: usize, port: Option<usize>| {
        port.map(|port| format!(" \"{}\"", text([diagram.nodes[node].ports[side][port].as_str()])))
            .unwrap_or_default()
    };
    let line = match (edge.is_dashed, diagram.notation) {
        (false, _) => "--",
        (true, Notation::States) => "-[dashed]-",
        (true, _) => "..",
    };
    let head = match edge.head {
        Head::Arrow => ">",
        Head::DoubleArrow => ">>",
        Head::Circle => "0",
        Head::None => "",
    };
    let label = if edge.label.is_empty() {
        String::new()
    } else {
        format!(" : {}", text(edge.label.iter().map(String::as_str)))
    };
    format!(
        "{from}{} {line}{head}{} n{}{label}",
        port(edge.from, 1, edge.ports[0]),
        port(edge.to, 0, edge.ports[1]),
        edge.to
    )
}

/// Lines as one label. Whatever could be markup or a directive is written as its code point.
fn text<'t>(lines: impl IntoIterator<Item = &'t str>) -> String {
    let escape = |line: &str| {
        let mut escaped = String::new();
        let mut before = None;
        for c in line.chars() {
            // These mean something only when doubled, or at the start of a line.
            let is_mild = "_-/[].=+*:;!".contains(c)
                && before != Some(c)
                && (before.is_some() || "/[_".contains(c));
            if c.is_alphanumeric() || " (),→…".contains(c) || is_mild {
                escaped.push(c);
            } else if let Ok(code) = u16::try_from(u32::from(c)) {
                escaped += &format!("<U+{code:04X}>");
            } else {
                escaped.push(c);
            }
            before = Some(c);
        }
        escaped
    };
    let label = lines.into_iter().map(escape).collect::<Vec<String>>().join("\\n");
    if label.is_empty() { "<U+00A0>".to_owned() } else { label }
}
