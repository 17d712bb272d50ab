//! Errors and warnings as data: a stable code, a message, labelled spans and a hint.
//!
//! A pass adds what it finds to a [`Report`] and carries on where it can, so that the user sees
//! several problems at once. Text is made only at the edge, in `render`.

pub(crate) mod codes;
mod limit;
mod remarks;
mod render;
mod source;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

pub(crate) use codes::Code;
pub use limit::Limit;
pub(crate) use remarks::Remarks;
pub use source::Location;
pub(crate) use source::{Source, Span};

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The input was refused.
    Error,
    /// The work went on, but something was dropped, assumed or looks wrong.
    Warning,
}

/// One error or warning. `Display` renders it in the style of rustc.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    code: Code,
    message: String,
    span: Span,
    related: Vec<(Span, String)>,
    hint: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        let message: String = message.into();
        Self { code, message, span: Span::default(), related: Vec::new(), hint: None }
    }

    /// Points at the cause.
    pub(crate) fn at(mut self, span: &Span) -> Self {
        self.span = span.clone();
        self
    }

    /// Points at the cause, unless a closer position is already known.
    pub(crate) fn or_at(mut self, span: &Span) -> Self {
        self.span = self.span.or(span);
        self
    }

    /// Labels a second place that explains the first.
    pub(crate) fn related(mut self, span: &Span, label: impl Into<String>) -> Self {
        self.related.push((span.clone(), label.into()));
        self
    }

    /// Says what to do about it.
    pub(crate) fn help(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Makes its message the cause of a wider failure, which `context` tells.
    pub(crate) fn within(mut self, context: &str) -> Self {
        self.message = format!("{context}: {}", self.message);
        self
    }

    /// Offers the candidate that `written` is most likely a misspelling of, if there is one.
    pub(crate) fn suggest<'a>(
        self,
        written: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        match nearest(written, candidates) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Error or warning.
    pub fn severity(&self) -> Severity {
        if self.code.id.starts_with('W') { Severity::Warning } else { Severity::Error }
    }

    /// The stable code, such as `E0201`. `docs/diagnostics.md` lists them all.
    pub fn code(&self) -> &'static str {
        self.code.id
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it, where that is known.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// Where the cause is, if it is in a file.
    pub fn location(&self) -> Option<Location> {
        self.span.location()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// The closest candidate within one edit for every three characters, letter case aside.
fn nearest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MOST_CANDIDATES: usize = 5_000;
    const LONGEST_NAME: usize = 100;
    if written.len() > LONGEST_NAME {
        return None;
    }

    let lower = written.to_lowercase();
    let most_edits = (lower.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|name| *name != written && name.len() <= LONGEST_NAME)
        .map(|name| (strsim::osa_distance(&lower, &name.to_lowercase()), name))
        .filter(|&(edits, _)| edits <= most_edits)
        .min()
        .map(|(_, name)| name)
}

/// Proof that an error has been added to a [`Report`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failed(());

/// The result of a pass that keeps its errors in a [`Report`].
pub(crate) type Outcome<T> = Result<T, Failed>;

/// What the user has changed of the rules that every pass works under.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub limits: BTreeMap<Limit, usize>,
    /// Replacements for built-in templates, by name.
    pub templates: BTreeMap<String, Arc<Source>>,
}

impl Settings {
    pub fn limit(&self, limit: Limit) -> usize {
        self.limits.get(&limit).copied().unwrap_or(limit.default_value())
    }
}

/// One piece of work: the settings that it is done under, and its diagnostics in the order found.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub settings: Arc<Settings>,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
}

impl Report {
    /// Errors past this number are counted but not kept: they seldom say anything new.
    const MOST_ERRORS: usize = 50;

    pub fn limit(&self, limit: Limit) -> usize {
        self.settings.limit(limit)
    }

    pub fn error(&mut self, diagnostic: Diagnostic) -> Failed {
        debug_assert_eq!(diagnostic.severity(), Severity::Error);
        self.errors += 1;
        if self.errors <= Self::MOST_ERRORS {
            self.diagnostics.push(diagnostic);
        }
        Failed(())
    }

    pub fn warn(&mut self, diagnostic: Diagnostic) {
        debug_assert_eq!(diagnostic.severity(), Severity::Warning);
        self.diagnostics.push(diagnostic);
    }

    /// Fails if any error has been reported.
    pub fn checkpoint(&self) -> Outcome<()> {
        if self.errors == 0 { Ok(()) } else { Err(Failed(())) }
    }

    /// Fails once so many errors are known that looking for more is a waste of time.
    pub fn unless_full(&self) -> Outcome<()> {
        if self.errors < Self::MOST_ERRORS { Ok(()) } else { Err(Failed(())) }
    }

    /// Runs `work` and keeps only its errors.
    pub fn without_warnings<T>(&mut self, work: impl FnOnce(&mut Report) -> T) -> T {
        let known = self.diagnostics.len();
        let value = work(self);
        let found = self.diagnostics.split_off(known);
        self.diagnostics
            .extend(found.into_iter().filter(|found| found.severity() == Severity::Error));
        value
    }

    /// The value of `work`, if it succeeds under the same settings. Nothing is reported.
    pub fn attempt<T>(&self, work: impl FnOnce(&mut Report) -> Outcome<T>) -> Option<T> {
        let mut aside = Report { settings: Arc::clone(&self.settings), ..Report::default() };
        work(&mut aside).ok().filter(|_| aside.errors == 0)
    }

    /// Runs `work`, and keeps its warnings if it succeeds. If not, all it reported is the error.
    pub fn or_error<T>(
        &mut self,
        work: impl FnOnce(&mut Report) -> Outcome<T>,
    ) -> Result<T, Error> {
        let mut aside = Report { settings: Arc::clone(&self.settings), ..Report::default() };
        let Some(value) = work(&mut aside).ok().filter(|_| aside.errors == 0) else {
            return Err(Error { diagnostics: aside.diagnostics });
        };
        aside.diagnostics.into_iter().for_each(|warning| self.warn(warning));
        Ok(value)
    }

    /// Runs `work` on a fresh report, and gives its value with its warnings, or all it reported.
    pub fn collect<T>(
        work: impl FnOnce(&mut Report) -> Outcome<T>,
    ) -> Result<(T, Vec<Diagnostic>), Error> {
        let mut report = Report::default();
        match work(&mut report).and_then(|value| report.checkpoint().map(|()| value)) {
            Ok(value) => Ok((value, report.diagnostics)),
            Err(_) => Err(Error { diagnostics: report.diagnostics }),
        }
    }
}

/// Why an input was refused: one error or more, with the warnings found on the way.
///
/// `Debug` prints the same text as `Display`, since that is what `?` in `main` shows.
#[derive(Clone)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// Everything that was reported, in the order found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(crate) fn new(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics }
    }

    /// The message of the first error, past any warnings.
    pub(crate) fn first_message(&self) -> &str {
        let first = self.diagnostics.iter().find(|found| found.severity() == Severity::Error);
        first.map_or("", Diagnostic::message)
    }

    pub(crate) fn followed_by(mut self, next: Error) -> Self {
        self.diagnostics.extend(next.diagnostics);
        self
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Diagnostic::new(codes::general::IO, error.to_string()).into()
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rendered: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        f.write_str(&rendered.join("\n\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
