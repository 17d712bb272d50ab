//! CD++: model files (`.ma`), DEVS graphs (`.cdd`) and message logs.

pub(crate) mod graph;
pub(crate) mod log;
mod macros;
mod sections;
mod words;

use std::sync::Arc;

use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::Name;
use crate::model::cdpp::MaFile;

/// Gives the text of a file that another one names.
pub(crate) type Open<'a> = dyn FnMut(&Name, &mut Report) -> Outcome<Arc<Source>> + 'a;

/// Whether `text` has a `[top]` section, and nothing but comments and directives before its first.
pub(crate) fn recognise(text: &str) -> bool {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let uncommented = lines.map(|line| line.split_once('%').map_or(line, |(before, _)| before));
    let mut words = uncommented.flat_map(str::split_whitespace).peekable();

    words.peek().is_some_and(|first| first.starts_with('['))
        && words.any(|word| word.eq_ignore_ascii_case("[top]"))
}

/// Splits a model file into sections, keys and values.
pub(crate) fn read(
    source: &Arc<Source>,
    open: &mut Open<'_>,
    report: &mut Report,
) -> Outcome<MaFile> {
    let words = macros::expand(words::split(source, report)?, open, report)?;
    let file = sections::group(&words, report)?;

    if file.sections.is_empty() {
        let message = "expected a section such as `[top]`, and the file has none";
        return Err(report.error(Diagnostic::new(SYNTAX, message).at(&source.span(0..0))));
    }
    Ok(file)
}
