//! The IR as JSON.

use std::sync::Arc;

use serde::Deserialize;

use crate::diagnostic::codes::general::{LIMIT, SYNTAX, VERSION};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source};
use crate::model::{Document, FORMAT_VERSION, locating_names};

const VERSION_KEY: &str = "\"devsmith\"";

/// Whether `text` starts like a JSON object.
pub(crate) fn recognise(text: &str) -> bool {
    text.trim_start().starts_with('{') && text.contains(VERSION_KEY)
}

/// The version is read first and alone, so that a newer file is refused for that reason.
#[derive(Deserialize)]
struct Header {
    devsmith: u32,
}

#[derive(Deserialize)]
struct Envelope {
    model: Document,
}

pub(crate) fn read(source: &Arc<Source>, report: &mut Report) -> Outcome<Document> {
    // One level of the language takes up to four of JSON.
    if let Some(at) = first_too_deep(&source.text, 4 * report.limit(Limit::Nesting) + 16) {
        let error = Diagnostic::new(LIMIT, "this is nested too deeply").help(Limit::Nesting.hint());
        return Err(report.error(error.at(&source.span(at..at + 1))));
    }

    let Header { devsmith: version } = parse(source, report)?;
    if !(1..=FORMAT_VERSION).contains(&version) {
        let at = source.text.find(VERSION_KEY).unwrap_or(0);
        let message = format!(
            "the file is IR JSON version {version}; this release reads up to version {FORMAT_VERSION}"
        );
        let key = source.span(at..at + VERSION_KEY.len());
        return Err(report.error(Diagnostic::new(VERSION, message).at(&key)));
    }

    locating_names(source, || parse(source, report)).map(|Envelope { model }| model)
}

fn parse<'a, T: Deserialize<'a>>(source: &'a Arc<Source>, report: &mut Report) -> Outcome<T> {
    let mut json = serde_json::Deserializer::from_str(&source.text);
    // `read` has bounded the depth by the user's limit, which may be far above serde's.
    json.disable_recursion_limit();

    let parsed = T::deserialize(&mut json).and_then(|value| json.end().map(|()| value));
    parsed.map_err(|error| report.error(explain(&error, source)))
}

fn explain(error: &serde_json::Error, source: &Arc<Source>) -> Diagnostic {
    let at = source.line(error.line()).bytes().start + error.column().saturating_sub(1);

    // The message ends with the position, which the span shows instead.
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    Diagnostic::new(SYNTAX, format!("this is not IR JSON: {cause}")).at(&source.span(at..at + 1))
}

/// The offset of the first bracket that opens a level past `most`.
fn first_too_deep(text: &str, most: usize) -> Option<usize> {
    let mut depth = 0_usize;
    let mut in_string = false;
    let mut escaped = false;

    text.bytes().position(|byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > most
    })
}
