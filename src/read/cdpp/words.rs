//! The preprocessor: comments go, and macros are replaced by their words.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use pest::Parser;

use self::grammar::{Grammar, Rule};
use super::Open;
use crate::diagnostic::codes::cdpp::BAD_MACRO;
use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source};
use crate::model::Name;
use crate::model::cdpp::folded;
use crate::read::syntax::syntax_error;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/ma.pest"]
    pub(super) struct Grammar;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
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
    pub kind: Kind,
    /// The word, or a directive's argument.
    pub name: Name,
    /// The space before it on its line, after one line break if it is the first there.
    pub gap: String,
}

/// The words of a model file, with no directive left.
pub(super) fn expanded(
    source: &Arc<Source>,
    open: &mut Open<'_>,
    report: &mut Report,
) -> Outcome<Vec<Word>> {
    let written = split(source, report)?;
    let mut macros = HashMap::new();
    let mut included = HashSet::new();
    for word in written.iter().filter(|word| word.kind == Kind::Include) {
        if included.insert(word.name.as_str()) {
            let file = open(&word.name, report)?;
            define(split(&file, report)?, &mut macros, report)?;
        }
    }
    let mut words = Vec::with_capacity(written.len());
    let mut pasted = 0;
    for word in written {
        match word.kind {
            Kind::Include => {}
            Kind::BeginMacro | Kind::EndMacro => {
                let message = "a macro can be defined only in an included file";
                return Err(report.error(Diagnostic::new(BAD_MACRO, message).at(&word.name.span)));
            }
            Kind::UseMacro => {
                let Some(body) = macros.get(&folded(&word.name).text) else {
                    let message = format!("no included file defines the macro `{}`", word.name);
                    let known = macros.keys().map(String::as_str);
                    report.error(
                        Diagnostic::new(BAD_MACRO, message)
                            .at(&word.name.span)
                            .suggest(word.name.as_str(), known),
                    );
                    report.unless_full()?;
                    continue;
                };
                pasted +=
                    body.iter().map(|word| word.name.text.len() + word.gap.len()).sum::<usize>();
                let most = report.limit(Limit::Expansion);
                if pasted > most {
                    let message = format!("macros add more than {most} bytes");
                    return Err(report.error(
                        Diagnostic::new(LIMIT, message)
                            .at(&word.name.span)
                            .help(Limit::Expansion.hint()),
                    ));
                }
                words.extend(body.first().map(|first| Word { gap: word.gap, ..first.clone() }));
                words.extend(body.iter().skip(1).cloned());
            }
            Kind::Plain | Kind::Time | Kind::Colon => words.push(word),
        }
    }
    report.checkpoint().map(|()| words)
}

/// Adds the macros of one file. The first definition of a name stands.
fn define(
    words: Vec<Word>,
    macros: &mut HashMap<String, Vec<Word>>,
    report: &mut Report,
) -> Outcome<()> {
    let mut words = words.into_iter();
    while let Some(Word { name, .. }) = words.find(|word| word.kind == Kind::BeginMacro) {
        let mut body = Vec::new();
        loop {
            match words.next() {
                Some(word) if word.kind == Kind::EndMacro => break,
                Some(word) if word.kind == Kind::UseMacro => {
                    let text = format!("#macro({})", word.name);
                    body.push(Word {
                        kind: Kind::Plain,
                        name: Name::new(text, word.name.span),
                        gap: word.gap,
                    });
                }
                Some(word) => body.push(word),
                None => {
                    let message = format!("the macro `{name}` has no `#EndMacro`");
                    return Err(report.error(Diagnostic::new(BAD_MACRO, message).at(&name.span)));
                }
            }
        }
        macros.entry(folded(&name).text).or_insert(body);
    }
    Ok(())
}

fn split(source: &Arc<Source>, report: &mut Report) -> Outcome<Vec<Word>> {
    let pairs = Grammar::parse(Rule::stream, &source.text)
        .map_err(|error| report.error(syntax_error(&error, source, 0, |_| None)))?;
    let mut words = Vec::new();
    let mut gap = String::new();
    for pair in pairs {
        let kind = match pair.as_rule() {
            Rule::gap => {
                let space = pair.as_str();
                let indent = space.rfind(['\n', '\r']).map(|at| &space[at + 1..]);
                gap = indent.map_or(space.to_owned(), |indent| format!("\n{indent}"));
                continue;
            }
            Rule::include => Kind::Include,
            Rule::begin_macro => Kind::BeginMacro,
            Rule::end_macro => Kind::EndMacro,
            Rule::use_macro => Kind::UseMacro,
            Rule::time => Kind::Time,
            Rule::colon => Kind::Colon,
            Rule::word => Kind::Plain,
            _ => continue,
        };
        let span = source.span(pair.as_span().start()..pair.as_span().end());
        let whole = pair.as_str();
        if let Some(control) = whole.chars().find(|&letter| letter < ' ' && letter != '\t') {
            let message = format!("this word holds the control character {control:?}");
            return Err(report.error(Diagnostic::new(SYNTAX, message).at(&span)));
        }
        let text = pair.into_inner().next().map_or(whole, |argument| argument.as_str().trim());
        words.push(Word { kind, name: Name::new(text, span), gap: std::mem::take(&mut gap) });
    }
    Ok(words)
}
