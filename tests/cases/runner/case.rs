//! The text of a case: parsing it, and printing it with what its commands did.

use std::fmt;
use std::path::{Component, Path};

/// Follows the last line of a stream that does not end in a line feed.
const NO_FINAL_NEWLINE: &str = "\\ no newline at the end";

/// A case file. Printing it gives back the text that it was parsed from.
pub struct Case {
    pub steps: Vec<Step>,
}

pub enum Step {
    /// A line that starts with `#`, or a blank one.
    Comment(String),
    /// An input. Its `text` still has the blank lines that set it off from the next step.
    File { name: String, text: String },
    /// A line for the shell, and the marked lines below it.
    Command { script: String, transcript: String },
}

impl Case {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut steps = Vec::new();
        for (number, line) in (1..).zip(text.split_terminator('\n')) {
            add_line(&mut steps, line).map_err(|cause| format!("line {number}: {cause}"))?;
        }

        if !matches!(steps.first(), Some(Step::Comment(line)) if line.starts_with("# ")) {
            return Err("a case starts with a `# ` comment that says what it shows".into());
        }
        if !steps.iter().any(|step| matches!(step, Step::Command { .. })) {
            return Err("a case needs a `$ ` command".into());
        }
        Ok(Self { steps })
    }
}

fn add_line(steps: &mut Vec<Step>, line: &str) -> Result<(), &'static str> {
    if let Some(name) = line.strip_prefix("-- ").and_then(|rest| rest.strip_suffix(" --")) {
        if !Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
            return Err("a file must lie inside the case's folder");
        }
        steps.push(Step::File { name: name.into(), text: String::new() });
        return Ok(());
    }
    if let Some(script) = line.strip_prefix("$ ") {
        steps.push(Step::Command { script: script.into(), transcript: String::new() });
        return Ok(());
    }

    match steps.last_mut() {
        Some(Step::File { text, .. }) => *text += &format!("{line}\n"),
        Some(Step::Command { script, .. }) if script.ends_with('\\') => {
            *script += &format!("\n{line}");
        }
        Some(Step::Command { transcript, .. }) if line.starts_with(['>', '!', '?', '\\']) => {
            *transcript += &format!("{line}\n");
        }
        _ if line.is_empty() || line.starts_with('#') => steps.push(Step::Comment(line.into())),
        _ => return Err("expected a `# ` comment, a `-- name --` file or a `$ ` command"),
    }
    Ok(())
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for step in &self.steps {
            match step {
                Step::Comment(line) => writeln!(f, "{line}")?,
                Step::File { name, text } => write!(f, "-- {name} --\n{text}")?,
                Step::Command { script, transcript } => write!(f, "$ {script}\n{transcript}")?,
            }
        }
        Ok(())
    }
}

/// What a command did, as the lines that stand below it.
pub fn transcript(stdout: &str, stderr: &str, status: i32) -> String {
    let mut lines = marked('>', stdout) + &marked('!', stderr);
    if status != 0 {
        lines += &format!("? {status}\n");
    }
    lines
}

/// Every line gets a mark, so that no output can be taken for a command or a file.
fn marked(mark: char, stream: &str) -> String {
    let mut lines = String::new();
    for line in stream.split_terminator('\n') {
        let space = if line.is_empty() { "" } else { " " };
        lines += &format!("{mark}{space}{line}\n");
    }
    if !stream.is_empty() && !stream.ends_with('\n') {
        lines += &format!("{NO_FINAL_NEWLINE}\n");
    }
    lines
}
