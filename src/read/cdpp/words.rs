//! Splits a model or macro file into words and directives, and drops its comments.

use std::sync::Arc;

use pest::Parser;

use self::grammar::{Grammar, Rule};
use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::Name;
use crate::read::syntax::syntax_error;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/ma.pest"]
    pub(super) struct Grammar;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum WordKind {
    Plain,
    Time,
    Colon,
    Include,
    BeginMacro,
    EndMacro,
    UseMacro,
}

#[derive(Clone)]
pub(super) struct Word {
    pub kind: WordKind,
    /// The word, or a directive's argument.
    pub name: Name,
    /// The space before it on its line, after one line break if it is the first there.
    pub gap: String,
}

impl Word {
    pub fn starts_line(&self) -> bool {
        self.gap.contains('\n')
    }

    /// Its length with its gap.
    pub fn bytes(&self) -> usize {
        self.gap.len() + self.name.text.len()
    }
}

pub(super) fn split(source: &Arc<Source>, report: &mut Report) -> Outcome<Vec<Word>> {
    let pairs = Grammar::parse(Rule::stream, &source.text)
        .map_err(|error| report.error(syntax_error(&error, source, 0, |_| None)))?;

    let mut words = Vec::new();
    let mut gap = String::new();
    for pair in pairs {
        let whole = pair.as_str();
        let kind = match pair.as_rule() {
            Rule::gap => {
                gap = last_line_of(whole);
                continue;
            }
            Rule::include => WordKind::Include,
            Rule::begin_macro => WordKind::BeginMacro,
            Rule::end_macro => WordKind::EndMacro,
            Rule::use_macro => WordKind::UseMacro,
            Rule::time => WordKind::Time,
            Rule::colon => WordKind::Colon,
            Rule::word => WordKind::Plain,
            _ => continue,
        };

        let span = source.span(pair.as_span().start()..pair.as_span().end());
        if let Some(control) = whole.chars().find(|&letter| letter < ' ' && letter != '\t') {
            let message = format!("this word holds the control character {control:?}");
            return Err(report.error(Diagnostic::new(SYNTAX, message).at(&span)));
        }

        let text = pair.into_inner().next().map_or(whole, |argument| argument.as_str().trim());
        words.push(Word { kind, name: Name::new(text, span), gap: std::mem::take(&mut gap) });
    }
    Ok(words)
}

/// A gap from its last line break on, which leaves out its comments and empty lines.
fn last_line_of(gap: &str) -> String {
    match gap.rsplit_once(['\n', '\r']) {
        Some((_, indent)) => format!("\n{indent}"),
        None => gap.to_owned(),
    }
}
