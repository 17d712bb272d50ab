//! Messages, results and the exit status.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use devsmith::{Diagnostic, Error, Severity};
use indicatif::ProgressBar;
use serde::Serialize;

use super::args::MessageFormat;

/// The code of an error in the options, as opposed to the input.
const USAGE: &str = "E0204";

pub struct Console {
    format: MessageFormat,
    colour: bool,
    deny_warnings: bool,
    warnings: usize,
    errors: usize,
    status: u8,
    progress: ProgressBar,
}

impl Console {
    pub fn new(format: MessageFormat, deny_warnings: bool) -> Self {
        let colour = io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Self {
            format,
            colour,
            deny_warnings,
            warnings: 0,
            errors: 0,
            status: 0,
            progress: ProgressBar::hidden(),
        }
    }

    pub fn show(&mut self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            match diagnostic.severity() {
                Severity::Warning => self.warnings += 1,
                _ => {
                    self.errors += 1;
                    self.status = self.status.max(if diagnostic.code() == USAGE { 2 } else { 1 });
                }
            }

            let text = match self.format {
                MessageFormat::Human => diagnostic.render(self.colour) + "\n",
                MessageFormat::Json => diagnostic.to_json(),
            };
            self.suspended(|| say(&text));
        }
    }

    /// Shows the error, if there is one.
    pub fn report(&mut self, result: Result<(), Error>) {
        if let Err(error) = result {
            self.show(error.diagnostics());
        }
    }

    /// A line for people, which programs that read the messages are spared.
    pub fn note(&self, text: &str) {
        if self.format == MessageFormat::Human {
            say(text);
        }
    }

    pub fn is_for_programs(&self) -> bool {
        self.format == MessageFormat::Json
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn warnings(&self) -> usize {
        self.warnings
    }

    /// Shows a bar for several files, if standard error is a terminal.
    pub fn start_progress(&mut self, files: usize) {
        if files > 1 && !self.is_for_programs() {
            self.progress = ProgressBar::new(files as u64);
            self.progress.tick();
        }
    }

    pub fn advance_progress(&self) {
        self.progress.inc(1);
    }

    pub fn end_progress(&self) {
        self.progress.finish_and_clear();
    }

    /// Lets `write` use the terminal without the bar in its way.
    pub fn suspended<T>(&self, write: impl FnOnce() -> T) -> T {
        self.progress.suspend(write)
    }

    /// Whether a warning counts as a failure.
    pub fn denies_warnings(&self) -> bool {
        self.deny_warnings
    }

    /// Sets the status of a check that found a difference.
    pub fn fail(&mut self) {
        self.status = self.status.max(1);
    }

    /// Counts a warning that is part of a command's result.
    pub fn count_warning(&mut self) {
        self.warnings += 1;
    }

    pub fn finish(mut self) -> ExitCode {
        if self.deny_warnings && self.warnings > 0 {
            self.note("error: there are warnings, and --deny-warnings is given");
            self.fail();
        }
        ExitCode::from(self.status)
    }
}

fn say(line: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes a result. A reader that has gone away is no error.
pub fn print(text: &str) -> Result<(), Error> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// One line of JSON.
pub fn to_json(value: &impl Serialize) -> Result<String, Error> {
    Ok(serde_json::to_string(value).map_err(io::Error::from)? + "\n")
}

/// Text from a model, made safe for a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
