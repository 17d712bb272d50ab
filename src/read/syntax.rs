//! Syntax errors of the pest-based readers, in plain words.

use std::sync::Arc;

use pest::RuleType;
use pest::error::{Error, ErrorVariant, InputLocation};

use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::{Diagnostic, Source};

/// Words a pest error as "expected …, found …".
///
/// `offset` is where in `source` the parsed text began. `describe` says what a rule stands for, or
/// gives `None` for one that is not worth naming: users never see the names of rules.
pub(crate) fn syntax_error<R: RuleType>(
    error: &Error<R>,
    source: &Arc<Source>,
    offset: usize,
    describe: impl Fn(R) -> Option<&'static str>,
) -> Diagnostic {
    let at = offset + position(error);
    // The grammars raise no errors of their own, so any other kind is pest giving up on depth.
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return Diagnostic::new(LIMIT, "this is nested too deeply").at(&source.span(at..at));
    };

    let mut expected = Vec::new();
    for words in positives.iter().filter_map(|rule| describe(*rule)) {
        if !expected.contains(&words) {
            expected.push(words);
        }
    }

    let word = word_at(&source.text[at..]);
    let found = match word {
        "" => "the end of the file".to_owned(),
        "\n" | "\r" => "the end of the line".to_owned(),
        _ => format!("`{word}`"),
    };
    let message = match expected.as_slice() {
        [] => format!("did not expect {found} here"),
        [only] => format!("expected {only}, found {found}"),
        [first @ .., last] => format!("expected {} or {last}, found {found}", first.join(", ")),
    };

    // The end of the file is shown just after its last word, and not on an empty line below.
    let start = if word.is_empty() { source.text.trim_end().len() } else { at };
    Diagnostic::new(SYNTAX, message).at(&source.span(start..start + word.len()))
}

/// The byte of the parsed text at which an error was found.
pub(crate) fn position<R>(error: &Error<R>) -> usize {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    at
}

/// The word that `text` starts with, or else its first character.
pub(crate) fn word_at(text: &str) -> &str {
    const LONGEST: usize = 40;
    let in_word = |c: &char| c.is_alphanumeric() || *c == '_';
    let length: usize = text.chars().take(LONGEST).take_while(in_word).map(char::len_utf8).sum();
    &text[..length.max(text.chars().next().map_or(0, char::len_utf8))]
}
