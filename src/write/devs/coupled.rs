//! The members of a coupled model.

use super::WIDTH;
use super::expr::{argument, expr, indexed, name, optional};
use super::stmt::{conditional, repetition};
use crate::model::devs::{Endpoint, Member, Part};
use crate::write::lines::{Lines, commas};

/// A model's own block, in which a blank line sets the parts off from the rest.
pub(super) fn body(members: &[Member], out: &mut Lines) {
    let is_part = |member: &Member| matches!(member, Member::Part(_));
    for run in members.chunk_by(|a, b| is_part(a) == is_part(b)) {
        out.gap();
        block(run, out);
    }
}

fn block(members: &[Member], out: &mut Lines) {
    for item in members {
        member(item, out);
    }
}

pub(super) fn member(member: &Member, out: &mut Lines) {
    match member {
        Member::Part(item) => part(item, out),
        Member::Coupling { from, to } => {
            out.line(format_args!("{} -> {}", endpoint(from), endpoint(to)));
        }
        Member::Select(parts) => {
            out.line(format_args!("select {}", commas(parts.iter().map(indexed))));
        }
        Member::If { condition, then, otherwise } => {
            conditional((condition, then, otherwise), out, block, |only| match only {
                Member::If { condition, then, otherwise } => Some((condition, then, otherwise)),
                _ => None,
            });
        }
        Member::For { variable, over, body } => {
            repetition(variable, over, out, |out| block(body, out))
        }
    }
}

fn part(part: &Part, out: &mut Lines) {
    let opening = format!("[{}", optional("", part.index.as_ref(), name, " in 0.."));
    let size = optional(&opening, part.size.as_deref(), expr, "]");
    let head = format!("part {}{size}: {}", name(&part.name), name(&part.model));
    let arguments: Vec<_> = part.arguments.iter().map(argument).collect();
    let line = format!("{head}({})", arguments.join(", "));

    out.doc(part.doc.as_deref());
    if arguments.is_empty() {
        out.line(head);
    } else if line.len() <= WIDTH {
        out.line(line);
    } else {
        out.open(head + "(");
        for argument in arguments {
            out.line(argument + ",");
        }
        out.close(")");
    }
}

fn endpoint(Endpoint { part, port }: &Endpoint) -> String {
    optional("", part.as_ref(), indexed, ".") + &indexed(port)
}
