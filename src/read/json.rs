//! The IR as JSON.

use std::sync::Arc;

use serde::Deserialize;

use crate::diagnostic::codes::general::{LIMIT, SYNTAX, VERSION};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source};
use crate::model::{Document, FORMAT_VERSION, locating_names};

/// Whether `text` starts like a JSON object.
pub(crate) fn recognise(text: &str) -> bool {
    text.trim_start().starts_with('{') && text.contains("\"devsmith\"")
}

/// The version is read first and alone, so that a newer file is refused for that reason.
#[derive(Deserialize)]
struct Header {
    devsmith: u32,
}

#[derive(Deserialize)]
struct File {
    model: Document,
}

pub(crate) fn read(source: &Arc<Source>, report: &mut Report) -> Outcome<Document> {
    // One level of the language takes up to four of JSON.
    if let Some(at) = first_too_deep(&source.text, 4 * report.limit(Limit::Nesting) + 16) {
        return Err(report.error(
            Diagnostic::new(LIMIT, "this is nested too deeply")
                .help(Limit::Nesting.hint())
                .at(&source.span(at..at + 1)),
        ));
    }
    let Header { devsmith: version } = parse(source, report)?;
    if !(1..=FORMAT_VERSION).contains(&version) {
        let at = source.text.find("\"devsmith\"").unwrap_or(0);
        let message = format!(
            "the file is IR JSON version {version}; this release reads up to version {FORMAT_VERSION}"
        );
        return Err(report.error(Diagnostic::new(VERSION, message).at(&source.span(at..at + 10))));
    }
    locating_names(source, || parse(source, report)).map(|File { model }| model)
}

fn parse<'a, T: Deserialize<'a>>(source: &'a Arc<Source>, report: &mut Report) -> Outcome<T> {
    let mut json = serde_json::Deserializer::from_str(&source.text);
    json.disable_recursion_limit();
    T::deserialize(&mut json).and_then(|value| json.end().map(|()| value)).map_err(|error| {
        let at = source.line(error.line()).bytes().start + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause: &str = message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause);
        report.error(
            Diagnostic::new(SYNTAX, format!("this is not IR JSON: {cause}"))
                .at(&source.span(at..at + 1)),
        )
    })
}

/// The offset of the first bracket that opens a level past `most`.
fn first_too_deep(text: &str, most: usize) -> Option<usize> {
    let (mut depth, mut in_string, mut escaped): (usize, bool, bool) = (0, false, false);
    text.bytes().position(|byte| {
        match byte {
            _ if std::mem::take(&mut escaped) => {}
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > most
    })
}
