//! Diagnostics as text for people and as JSON for programs.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::json;

use super::{Diagnostic, Severity, Span};

impl Diagnostic {
    /// The message with its source lines and carets, in terminal colours or plain.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.severity() {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };

        let related = self.related.iter().filter_map(|(span, label)| {
            snippet(span, |bytes| AnnotationKind::Context.span(bytes).label(label))
        });
        let group = Group::with_title(level.primary_title(&self.message).id(self.code()))
            .elements(snippet(&self.span, |bytes| AnnotationKind::Primary.span(bytes)))
            .elements(related)
            .elements(self.hint().map(|hint| Level::HELP.message(without_controls(hint))));

        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }

    /// One line of JSON: `severity`, `code`, `message`, `file`, `line`, `column`, `hint` and
    /// `rendered`. What is not known is `null`.
    pub fn to_json(&self) -> String {
        let location = self.location();
        json!({
            "severity": if self.severity() == Severity::Error { "error" } else { "warning" },
            "code": self.code(),
            "message": self.message,
            "file": location.as_ref().map(|at| &at.file),
            "line": location.as_ref().map(|at| at.line),
            "column": location.as_ref().map(|at| at.column),
            "hint": self.hint,
            "rendered": self.render(false),
        })
        .to_string()
    }
}

/// The first line of `span`. The renderer sees only that line, however large the file is.
fn snippet<'a>(
    span: &'a Span,
    annotate: impl FnOnce(Range<usize>) -> Annotation<'a>,
) -> Option<Snippet<'a, Annotation<'a>>> {
    let source = span.source()?;
    let bytes = span.bytes();
    let (number, line) = source.line_at(bytes.start);
    let text = source.text[line.clone()].trim_end_matches('\r');

    let within = |offset: usize| (offset - line.start).min(text.len());
    let annotation = annotate(within(bytes.start)..within(bytes.end));
    Some(Snippet::source(text).line_start(number).path(&source.name).annotation(annotation))
}

/// The renderer passes hints through as they are, and a hint can quote a name from the input.
fn without_controls(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
