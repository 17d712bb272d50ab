//! The preprocessor: included files define macros, and each use is replaced by its words.

use std::collections::{HashMap, HashSet};

use super::Open;
use super::words::{Word, WordKind, split};
use crate::diagnostic::codes::cdpp::BAD_MACRO;
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report};
use crate::model::Name;
use crate::model::cdpp::folded;

/// The body of each macro, by its name in lower case.
type Macros = HashMap<String, Vec<Word>>;

/// The words of a model file, with no directive left.
pub(super) fn expand(
    written: Vec<Word>,
    open: &mut Open<'_>,
    report: &mut Report,
) -> Outcome<Vec<Word>> {
    let macros = included_macros(&written, open, report)?;

    let mut words = Vec::with_capacity(written.len());
    let mut pasted = 0;
    for word in written {
        match word.kind {
            WordKind::Plain | WordKind::Time | WordKind::Colon => words.push(word),
            WordKind::Include => {}
            WordKind::BeginMacro | WordKind::EndMacro => {
                let message = "a macro can be defined only in an included file";
                return Err(report.error(Diagnostic::new(BAD_MACRO, message).at(&word.name.span)));
            }
            WordKind::UseMacro => {
                let Some(body) = macros.get(&folded(&word.name).text) else {
                    report.error(undefined(&word.name, &macros));
                    report.unless_full()?;
                    continue;
                };
                pasted += body.iter().map(Word::bytes).sum::<usize>();
                check_expansion(pasted, &word.name, report)?;

                // The body starts where its use stood on the line.
                if let [first, rest @ ..] = body.as_slice() {
                    words.push(Word { gap: word.gap, ..first.clone() });
                    words.extend_from_slice(rest);
                }
            }
        }
    }

    report.checkpoint()?;
    Ok(words)
}

/// The macros of all included files, so that one can be used above its `#include`.
fn included_macros(written: &[Word], open: &mut Open<'_>, report: &mut Report) -> Outcome<Macros> {
    let mut macros = Macros::new();
    let mut included = HashSet::new();
    for word in written {
        if word.kind == WordKind::Include && included.insert(word.name.as_str()) {
            let file = open(&word.name, report)?;
            define(split(&file, report)?, &mut macros, report)?;
        }
    }
    Ok(macros)
}

/// Adds the macros of one file. The first definition of a name stands.
fn define(words: Vec<Word>, macros: &mut Macros, report: &mut Report) -> Outcome<()> {
    let mut words = words.into_iter();
    while let Some(Word { name, .. }) = words.find(|word| word.kind == WordKind::BeginMacro) {
        let Some(body) = take_body(&mut words) else {
            let message = format!("the macro `{name}` has no `#EndMacro`");
            return Err(report.error(Diagnostic::new(BAD_MACRO, message).at(&name.span)));
        };
        macros.entry(folded(&name).text).or_insert(body);
    }
    Ok(())
}

/// The words up to the next `#EndMacro`, if there is one.
fn take_body(words: &mut impl Iterator<Item = Word>) -> Option<Vec<Word>> {
    let mut body = Vec::new();
    for mut word in words {
        match word.kind {
            WordKind::EndMacro => return Some(body),
            // Macros are expanded once, so a use within a body stays as text.
            WordKind::UseMacro => {
                word.kind = WordKind::Plain;
                word.name.text = format!("#macro({})", word.name);
            }
            _ => {}
        }
        body.push(word);
    }
    None
}

fn undefined(name: &Name, macros: &Macros) -> Diagnostic {
    Diagnostic::new(BAD_MACRO, format!("no included file defines the macro `{name}`"))
        .at(&name.span)
        .suggest(name.as_str(), macros.keys().map(String::as_str))
}

fn check_expansion(pasted: usize, last_use: &Name, report: &mut Report) -> Outcome<()> {
    let most = report.limit(Limit::Expansion);
    if pasted <= most {
        return Ok(());
    }

    let too_much = Diagnostic::new(LIMIT, format!("macros add more than {most} bytes"));
    Err(report.error(too_much.at(&last_use.span).help(Limit::Expansion.hint())))
}
