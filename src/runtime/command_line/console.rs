//! What a generated simulator prints besides its trace.

use std::io::{self, Write};

use crate::runtime::error::Error;
use crate::runtime::run::deliver;
use crate::runtime::values::data::Data;

/// The standard streams. Of the processes of a job, only the first one uses them.
pub(super) struct Console {
    pub is_first: bool,
    pub is_json: bool,
    pub has_warned: bool,
}

impl Console {
    pub fn warn(&mut self, message: &str, hint: Option<&str>) {
        self.has_warned = true;
        self.say("warning", message, hint);
    }

    /// Writes to standard error.
    pub fn say(&self, severity: &str, message: &str, hint: Option<&str>) {
        if !self.is_first {
            return;
        }

        let line = if self.is_json {
            let fields = [
                ("severity", Data::text(severity)),
                ("message", Data::text(message)),
                ("hint", hint.map_or(Data::Unit, Data::text)),
            ];
            Data::record(fields).to_string()
        } else if let Some(hint) = hint {
            format!("{severity}: {message}\n  = help: {hint}")
        } else {
            format!("{severity}: {message}")
        };

        // With standard error closed there is nobody left to tell.
        let _ = writeln!(io::stderr(), "{line}");
    }

    /// Writes to standard output.
    pub fn print(&self, text: &str) -> Result<(), Error> {
        if self.is_first {
            deliver(text, &mut io::stdout())?;
        }
        Ok(())
    }
}
