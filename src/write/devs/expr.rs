//! Names, types and expressions.

use crate::model::Name;
use crate::model::expr::{Argument, Expr, ExprKind, Indexed, Precedence, Sequence, Type};
use crate::write::lines::{commas, if_expression, is_unprintable};

/// The words that cannot be names without backticks. `_` alone binds nothing.
const RESERVED: [&str; 12] = [
    "true", "false", "if", "else", "for", "let", "emit", "assert", "return", "resume", "when", "_",
];

pub(super) fn name(name: &Name) -> String {
    let text = name.as_str();
    let is_plain = text.starts_with(|c: char| c == '_' || pest::unicode::XID_START(c))
        && text.chars().all(pest::unicode::XID_CONTINUE)
        && !RESERVED.contains(&text);
    if is_plain { text.to_owned() } else { quoted(text, '`') }
}

pub(super) fn string(text: &str) -> String {
    quoted(text, '"')
}

fn quoted(text: &str, quote: char) -> String {
    let mut quoted = String::from(quote);
    for c in text.chars() {
        match c {
            '\n' | '\r' | '\t' | '\\' => quoted.extend(c.escape_default()),
            _ if c == quote => quoted.extend(['\\', quote]),
            _ if is_unprintable(c) => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted.push(quote);
    quoted
}

pub(super) fn ty(ty: &Type) -> String {
    match ty {
        Type::Named(named) => name(named),
        Type::List(item) => format!("[{}]", self::ty(item)),
        Type::Enum(variants) => format!("enum {{ {} }}", commas(variants.iter().map(name))),
    }
}

pub(super) fn expr(expr: &Expr) -> String {
    operand(expr, Precedence::Conditional)
}

/// The expression, in parentheses if it binds less tightly than `needed`.
fn operand(expr: &Expr, needed: Precedence) -> String {
    let (text, precedence) = bare(&expr.kind);
    if precedence < needed { format!("({text})") } else { text }
}

/// The text with no parentheses around it, and how tightly it binds.
fn bare(kind: &ExprKind) -> (String, Precedence) {
    let atom = |inner: &Expr| operand(inner, Precedence::Atom);
    let text = match kind {
        ExprKind::Not(inner) => {
            return (format!("!{}", operand(inner, Precedence::Prefix)), Precedence::Prefix);
        }
        ExprKind::Negate(inner) => return (format!("-{}", atom(inner)), Precedence::Prefix),
        ExprKind::Binary { op, left, right } => {
            let (on_left, on_right) = op.operand_precedences();
            let left = operand(left, on_left);
            let right = operand(right, on_right);
            return (format!("{left} {} {right}", op.symbol()), op.precedence());
        }
        ExprKind::If { .. } => return (conditional(kind), Precedence::Conditional),
        // Its digits alone would be one too many for an int.
        ExprKind::Int(i64::MIN) => return (format!("{} - 1", -i64::MAX), Precedence::Sum),
        ExprKind::Int(value) => value.to_string(),
        ExprKind::Real(value) => format!("{value:?}"),
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::String(text) => string(text),
        ExprKind::Name(named) => name(named),
        ExprKind::Variant { of, variant } => format!("{}::{}", name(of), name(variant)),
        ExprKind::List(items) => format!("[{}]", commas(items.iter().map(expr))),
        ExprKind::Repeat { item, count } => format!("[{}; {}]", expr(item), expr(count)),
        ExprKind::Call { function, arguments: given } => {
            format!("{}({})", name(function), arguments(given))
        }
        ExprKind::Method { receiver, method: named, arguments } => {
            method(receiver, named, arguments)
        }
        ExprKind::Field { record, field } => format!("{}.{}", atom(record), name(field)),
        ExprKind::Index { list, index } => format!("{}[{}]", atom(list), expr(index)),
    };

    // A negative number binds like a negation.
    let precedence = if text.starts_with('-') { Precedence::Prefix } else { Precedence::Atom };
    (text, precedence)
}

/// An `if`, with those in its `else` as one chain.
fn conditional(mut kind: &ExprKind) -> String {
    let mut branches = Vec::new();
    while let ExprKind::If { condition, then, otherwise } = kind {
        branches.push((operand(condition, Precedence::Or), expr(then)));
        kind = &otherwise.kind;
    }
    if_expression(&branches, &bare(kind).0)
}

pub(super) fn method(receiver: &Expr, method: &Name, arguments: &[Expr]) -> String {
    let receiver = operand(receiver, Precedence::Atom);
    format!("{receiver}.{}({})", name(method), commas(arguments.iter().map(expr)))
}

pub(super) fn argument(Argument { name: named, value }: &Argument) -> String {
    optional("", named.as_ref(), name, " = ") + &expr(value)
}

fn arguments(arguments: &[Argument]) -> String {
    commas(arguments.iter().map(argument))
}

/// `before` and the text of `value` and `after`, or nothing if there is no value.
pub(super) fn optional<T>(
    before: &str,
    value: Option<T>,
    text: impl FnOnce(T) -> String,
    after: &str,
) -> String {
    value.map(|value| format!("{before}{}{after}", text(value))).unwrap_or_default()
}

pub(super) fn indexed(Indexed { name: named, index }: &Indexed) -> String {
    name(named) + &optional("[", index.as_deref(), expr, "]")
}

pub(super) fn sequence(sequence: &Sequence) -> String {
    match sequence {
        Sequence::Range(start, end) => format!("{}..{}", expr(start), expr(end)),
        Sequence::List(list) => expr(list),
    }
}
