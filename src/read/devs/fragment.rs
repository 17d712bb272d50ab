//! Pieces of the `.devs` language that are embedded in a file of another format.
//!
//! `at` is where the text stands in that file. Escapes there can shift a column, never a line's worth.

use pest::Parser;
use pest::error::Error;

use super::tree::{Excerpt, Parsed, SyntaxNode};
use super::{DevsParser, Rule, component, errors, expr, stmt};
use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::{Diagnostic, Limit, Source, Span};
use crate::model::devs::Member;
use crate::model::expr::{Expr, Stmt, Type};

pub(crate) fn expression(text: &str, at: &Span) -> Parsed<Expr> {
    only(pieces(Rule::lone_expr, text, at, expr::expr)?, at)
}

pub(crate) fn ty(text: &str, at: &Span) -> Parsed<Type> {
    only(pieces(Rule::lone_type, text, at, expr::ty)?, at)
}

/// The last semicolon may be left out.
pub(crate) fn statements(text: &str, at: &Span) -> Parsed<Vec<Stmt>> {
    pieces(Rule::lone_statements, text, at, stmt::statement).or_else(|error| {
        pieces(Rule::lone_statements, &format!("{text};"), at, stmt::statement).map_err(|_| error)
    })
}

pub(crate) fn members(text: &str, at: &Span) -> Parsed<Vec<Member>> {
    // A part looks for its comment in the text around it, so that must be the text parsed.
    let own = Source::new("<annotation>", text).span(0..0);
    pieces(Rule::lone_members, text, &own, component::member).map_err(|error| error.at(at).into())
}

fn only<T>(mut pieces: Vec<T>, at: &Span) -> Parsed<T> {
    pieces.pop().ok_or_else(|| Diagnostic::new(SYNTAX, "this is empty").at(at).into())
}

/// Parses `text` by one of the `lone_` rules, and gives what `read` makes of each piece.
fn pieces<T>(
    rule: Rule,
    text: &str,
    at: &Span,
    read: fn(&SyntaxNode<'_>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let own = || Source::new("<embedded>", text);
    let explain = |error: Error<Rule>| {
        let found = errors::explain(&error, &own(), 0);
        Diagnostic::new(SYNTAX, format!("in this `devs` code: {}", found.message())).at(at)
    };

    // Spans point into the embedding file, if there is one.
    let source = at.source().cloned().unwrap_or_else(own);
    let excerpt = Excerpt {
        source: &source,
        offset: at.bytes().start,
        deepest: Limit::Nesting.default_value(),
    };

    let pairs = DevsParser::parse(rule, text).map_err(explain)?;
    pairs
        .filter(|pair| pair.as_rule() != Rule::EOI)
        .map(|pair| read(&SyntaxNode::new(pair, excerpt)))
        .collect()
}
