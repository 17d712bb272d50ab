//! The canonical text of the `.devs` language. Reading it back gives the same document.

mod atomic;
mod coupled;
mod display;
mod expr;
mod net;
mod stmt;

use self::expr::{expr, name, optional, string, ty};
use super::lines::{Lines, commas};
use super::pntalk;
use crate::model::devs::{Body, Component, Direction, Member, Port, Variable};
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
    coupled::member(member, &mut out);
    out.finish()
}

fn definition(definition: &Definition, out: &mut Lines) {
    match definition {
        Definition::Enum(item) => {
            out.doc(item.doc.as_deref());
            let variants = commas(item.variants.iter().map(name));
            out.line(format_args!("enum {} {{ {variants} }}", name(&item.name)));
        }
        Definition::Record(item) => {
            out.doc(item.doc.as_deref());
            out.open(format_args!("record {} {{", name(&item.name)));
            variables(&item.fields, "", ",", out);
            out.close("}");
        }
        Definition::Function(item) => {
            out.doc(item.doc.as_deref());
            let result = format!(" -> {}", ty(&item.result));
            signature(&format!("fn {}", name(&item.name)), &item.parameters, &result, out);
            stmt::block(&item.body, out);
            out.close("}");
        }
        Definition::Component(item) => component(item, out),
        // The language has no OOPNs, so one is written as its interface with its text attached.
        Definition::Oopn(item) => {
            let annotations = [(oopn::ANNOTATION.to_owned(), pntalk::write(item))].into();
            component(&Component { annotations, ..item.interface() }, out);
        }
        Definition::Net(item) => net::write(item, out),
    }
}

fn variable(variable: &Variable) -> String {
    let value = optional(" = ", variable.value.as_ref(), expr, "");
    format!("{}: {}{value}", name(&variable.name), ty(&variable.ty))
}

/// One to a line, each with its comment.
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

    // A parameter's comment needs a line of its own.
    let fits = line.len() <= WIDTH && parameters.iter().all(|item| item.doc.is_none());
    if fits || parameters.is_empty() {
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

    for item in &component.ports {
        port(item, out);
    }
    out.gap();

    for (key, text) in &component.annotations {
        out.line(format_args!("annotation {} = {}", string(key), string(text)));
    }
    out.gap();

    match &component.body {
        Body::Atomic(body) => atomic::body(body, out),
        Body::Extern => {}
        Body::Coupled(body) => coupled::body(body, out),
    }
    out.close("}");
}

fn port(port: &Port, out: &mut Lines) {
    let keyword = if port.direction == Direction::In { "in" } else { "out" };
    let size = optional("[", port.size.as_ref(), expr, "]");
    let declared = optional(": ", port.ty.as_ref(), ty, "");
    out.doc(port.doc.as_deref());
    out.line(format_args!("{keyword} {}{size}{declared}", name(&port.name)));
}
