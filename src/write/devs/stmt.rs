//! Statements, and the `if` and `for` that members share with them.

use super::expr::{expr, indexed, method, name, optional, sequence, ty};
use crate::model::Name;
use crate::model::expr::{BinaryOp, Expr, Sequence, Stmt};
use crate::write::lines::Lines;

pub(super) fn block(statements: &[Stmt], out: &mut Lines) {
    for item in statements {
        statement(item, out);
    }
}

pub(super) fn statement(statement: &Stmt, out: &mut Lines) {
    match statement {
        Stmt::Let { name: variable, ty: declared, value } => {
            let declared = optional(": ", declared.as_ref(), ty, "");
            out.line(format_args!("let {}{declared} = {};", name(variable), expr(value)));
        }
        Stmt::Assign { target, op, value } => {
            let op = op.map_or("", BinaryOp::symbol);
            out.line(format_args!("{} {op}= {};", expr(target), expr(value)));
        }
        Stmt::Update { list, method: named, arguments } => {
            out.line(method(list, named, arguments) + ";");
        }
        Stmt::If { condition, then, otherwise } => {
            conditional((condition, then, otherwise), out, block, |only| match only {
                Stmt::If { condition, then, otherwise } => Some((condition, then, otherwise)),
                _ => None,
            });
        }
        Stmt::For { variable, over, body } => {
            repetition(variable, over, out, |out| block(body, out))
        }
        Stmt::Emit { port, value } => {
            let value = optional("(", value.as_ref(), expr, ")");
            out.line(format_args!("emit {}{value};", indexed(port)));
        }
        Stmt::Assert { condition, message } => {
            let message = optional(", ", message.as_ref(), expr, "");
            out.line(format_args!("assert {}{message};", expr(condition)));
        }
        Stmt::Return(value) => out.line(format_args!("return {};", expr(value))),
    }
}

/// A `for` of statements or of members.
pub(super) fn repetition(
    variable: &Name,
    over: &Sequence,
    out: &mut Lines,
    body: impl FnOnce(&mut Lines),
) {
    out.open(format_args!("for {} in {} {{", name(variable), sequence(over)));
    body(out);
    out.close("}");
}

/// The condition of an `if`, and its two blocks.
type Branches<'a, T> = (&'a Expr, &'a Vec<T>, &'a Vec<T>);

/// An `if` of statements or of members. `as_if` finds the `if` that makes an `else if`.
pub(super) fn conditional<'a, T>(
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
