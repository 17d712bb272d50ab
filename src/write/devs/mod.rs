//! The canonical text of the `.devs` language. Reading it back gives the same document.

mod expr;
mod net;

use self::expr::{argument, expr, indexed, method, name, optional, sequence, ty};
use super::lines::{Lines, commas};
use super::pntalk;
use crate::model::devs::{
    Atomic, Body, Component, Confluent, Direction, Endpoint, Member, OnRule, Part, Port, Variable,
};
use crate::model::expr::{Expr, Stmt};
use crate::model::{Definition, Document, Semantics, oopn};

/// A list that would make its line longer than this is written one item a line.
const WIDTH: usize = 100;

pub(crate) fn write(document: &Document) -> String {
    let mut out = Lines::default();
    for item in &document.definitions {
        definition(item, &mut out);
        out.gap();
    }
    if document.semantics == Semantics::Classic {
        out.line("semantics classic");
    }
    if let Some(main) = &document.main {
        out.line(format_args!("main {}", name(main)));
    }
    out.finish()
}

/// One member of a coupled model.
pub(crate) fn member_text(member: &Member) -> String {
    let mut out = Lines::default();
    members(std::slice::from_ref(member), false, &mut out);
    out.finish()
}

fn definition(definition: &Definition, out: &mut Lines) {
    match definition {
        Definition::Enum(item) => {
            out.doc(item.doc.as_deref());
            out.line(format_args!(
                "enum {} {{ {} }}",
                name(&item.name),
                commas(item.variants.iter().map(name))
            ));
        }
        Definition::Record(item) => {
            out.doc(item.doc.as_deref());
            out.open(format_args!("record {} {{", name(&item.name)));
            variables(&item.fields, "", ",", out);
            out.close("}");
        }
        Definition::Function(item) => {
            out.doc(item.doc.as_deref());
            signature(
                &format!("fn {}", name(&item.name)),
                &item.parameters,
                &format!(" -> {}", ty(&item.result)),
                out,
            );
            block(&item.body, out);
            out.close("}");
        }
        Definition::Component(item) => component(item, out),
        Definition::Oopn(item) => {
            let annotations = [(oopn::ANNOTATION.to_owned(), pntalk::write(item))].into();
            component(&Component { annotations, ..item.interface() }, out);
        }
        Definition::Net(item) => net::write(item, out),
    }
}

fn variable(Variable { name: named, ty: its_type, value, .. }: &Variable) -> String {
    format!("{}: {}{}", name(named), ty(its_type), optional(" = ", value.as_ref(), expr, ""))
}

fn variables(variables: &[Variable], before: &str, after: &str, out: &mut Lines) {
    for item in variables {
        out.doc(item.doc.as_deref());
        out.line(format_args!("{before}{}{after}", variable(item)));
    }
}

/// Opens the block of a function or a model.
fn signature(head: &str, parameters: &[Variable], tail: &str, out: &mut Lines) {
    let line = match parameters {
        [] if tail.is_empty() => format!("{head} {{"),
        _ => format!("{head}({}){tail} {{", commas(parameters.iter().map(variable))),
    };
    if parameters.is_empty()
        || line.len() <= WIDTH && parameters.iter().all(|item| item.doc.is_none())
    {
        out.open(line);
    } else {
        out.open(format_args!("{head}("));
        variables(parameters, "", ",", out);
        out.reopen(format_args!("){tail} {{"));
    }
}

fn component(component: &Component, out: &mut Lines) {
    let keyword = match component.body {
        Body::Atomic(_) => "atomic",
        Body::Extern => "extern atomic",
        Body::Coupled(_) => "coupled",
    };
    out.doc(component.doc.as_deref());
    signature(&format!("{keyword} {}", name(&component.name)), &component.parameters, "", out);
    for Port { name: named, doc, direction, size, ty: its_type } in &component.ports {
        let keyword = if *direction == Direction::In { "in" } else { "out" };
        let (size, its_type) =
            (optional("[", size.as_ref(), expr, "]"), optional(": ", its_type.as_ref(), ty, ""));
        out.doc(doc.as_deref());
        out.line(format_args!("{keyword} {}{size}{its_type}", name(named)));
    }
    out.gap();
    for (key, text) in &component.annotations {
        out.line(format_args!(
            "annotation {} = {}",
            expr(&Expr::string(key)),
            expr(&Expr::string(text))
        ));
    }
    out.gap();
    match &component.body {
        Body::Atomic(body) => atomic(body, out),
        Body::Extern => {}
        Body::Coupled(body) => members(body, true, out),
    }
    out.close("}");
}

fn atomic(Atomic { state, on, after, confluent, .. }: &Atomic, out: &mut Lines) {
    variables(state, "state ", "", out);
    on_rules(on, out);
    for rule in after {
        out.gap();
        out.doc(rule.doc.as_deref());
        out.open(format_args!(
            "after {}{} {{",
            expr(&rule.time),
            optional(" when ", rule.guard.as_ref(), expr, "")
        ));
        block(&rule.body, out);
        out.close("}");
    }
    out.gap();
    match confluent {
        Confluent::InternalFirst => {}
        Confluent::ExternalFirst => out.line("confluent external first"),
        Confluent::Rules(rules) => {
            out.open("confluent {");
            on_rules(rules, out);
            out.close("}");
        }
    }
}

fn on_rules(rules: &[OnRule], out: &mut Lines) {
    for rule in rules {
        let index = optional("[", rule.index.as_ref(), name, "]");
        let value = optional("(", rule.value.as_ref(), name, ")");
        let guard = optional(" when ", rule.guard.as_ref(), expr, "");
        out.gap();
        out.doc(rule.doc.as_deref());
        out.open(format_args!("on {}{index}{value}{guard} {{", name(&rule.port)));
        block(&rule.body, out);
        if rule.resume {
            out.line("resume;");
        }
        out.close("}");
    }
}

fn block(statements: &[Stmt], out: &mut Lines) {
    for statement in statements {
        match statement {
            Stmt::Let { name: named, ty: its_type, value } => {
                let its_type = optional(": ", its_type.as_ref(), ty, "");
                out.line(format_args!("let {}{its_type} = {};", name(named), expr(value)));
            }
            Stmt::Assign { target, op, value } => {
                out.line(format_args!(
                    "{} {}= {};",
                    expr(target),
                    op.map_or("", |op| op.symbol()),
                    expr(value)
                ));
            }
            Stmt::Update { list, method: named, arguments } => {
                out.line(method(list, named, arguments) + ";")
            }
            Stmt::If { condition, then, otherwise } => {
                conditional((condition, then, otherwise), out, block, |only| match only {
                    Stmt::If { condition, then, otherwise } => Some((condition, then, otherwise)),
                    _ => None,
                });
            }
            Stmt::For { variable, over, body } => {
                out.open(format_args!("for {} in {} {{", name(variable), sequence(over)));
                block(body, out);
                out.close("}");
            }
            Stmt::Emit { port, value } => {
                out.line(format_args!(
                    "emit {}{};",
                    indexed(port),
                    optional("(", value.as_ref(), expr, ")")
                ));
            }
            Stmt::Assert { condition, message } => {
                out.line(format_args!(
                    "assert {}{};",
                    expr(condition),
                    optional(", ", message.as_ref(), expr, "")
                ));
            }
            Stmt::Return(value) => out.line(format_args!("return {};", expr(value))),
        }
    }
}

type Branches<'a, T> = (&'a Expr, &'a Vec<T>, &'a Vec<T>);

/// An `if` of statements or of members. `as_if` finds the `if` that makes an `else if`.
fn conditional<'a, T>(
    (condition, then, mut otherwise): Branches<'a, T>,
    out: &mut Lines,
    body: impl Fn(&[T], &mut Lines),
    as_if: impl Fn(&'a T) -> Option<Branches<'a, T>>,
) {
    out.open(format_args!("if {} {{", expr(condition)));
    body(then, out);
    while let [only] = otherwise.as_slice()
        && let Some((condition, then, rest)) = as_if(only)
    {
        out.reopen(format_args!("}} else if {} {{", expr(condition)));
        body(then, out);
        otherwise = rest;
    }
    if !otherwise.is_empty() {
        out.reopen("} else {");
        body(otherwise, out);
    }
    out.close("}");
}

/// In a model's own block, a blank line sets the parts off from what follows them.
fn members(members: &[Member], is_outermost: bool, out: &mut Lines) {
    let nested = |members: &[Member], out: &mut Lines| self::members(members, false, out);
    let mut after_part = false;
    for member in members {
        let is_part = matches!(member, Member::Part(_));
        if std::mem::replace(&mut after_part, is_part) != is_part && is_outermost {
            out.gap();
        }
        match member {
            Member::Part(item) => part(item, out),
            Member::Coupling { from, to } => {
                out.line(format_args!("{} -> {}", endpoint(from), endpoint(to)))
            }
            Member::Select(parts) => {
                out.line(format_args!("select {}", commas(parts.iter().map(indexed))))
            }
            Member::If { condition, then, otherwise } => {
                conditional((condition, then, otherwise), out, nested, |only| match only {
                    Member::If { condition, then, otherwise } => Some((condition, then, otherwise)),
                    _ => None,
                });
            }
            Member::For { variable, over, body } => {
                out.open(format_args!("for {} in {} {{", name(variable), sequence(over)));
                nested(body, out);
                out.close("}");
            }
        }
    }
}

fn part(part: &Part, out: &mut Lines) {
    let opening = format!("[{}", optional("", part.index.as_ref(), name, " in 0.."));
    let size = optional(&opening, part.size.as_deref(), expr, "]");
    let head = format!("part {}{size}: {}", name(&part.name), name(&part.model));
    let arguments: Vec<String> = part.arguments.iter().map(argument).collect();
    let line = format!("{head}({})", arguments.join(", "));
    out.doc(part.doc.as_deref());
    if arguments.is_empty() {
        out.line(head);
    } else if line.len() <= WIDTH {
        out.line(line);
    } else {
        out.open(head + "(");
        arguments.iter().for_each(|argument| out.line(format_args!("{argument},")));
        out.close(")");
    }
}

fn endpoint(Endpoint { part, port }: &Endpoint) -> String {
    optional("", part.as_ref(), indexed, ".") + &indexed(port)
}
