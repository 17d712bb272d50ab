//! Message logs, classic and of version 4.

use std::sync::Arc;

use super::Open;
use crate::diagnostic::codes::cdpp::BAD_LOG;
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::Name;
use crate::model::cdpp::{LoggedOutput, seconds};

/// The outputs in a log, or in the logs that an index of version 4 lists, in the order of time.
pub(crate) fn read(
    source: &Arc<Source>,
    open: &mut Open<'_>,
    report: &mut Report,
) -> Outcome<Vec<LoggedOutput>> {
    if !source.text.trim_start().starts_with("[logfiles]") {
        return outputs_in(source, report);
    }

    let mut outputs = Vec::new();
    for line in source.text.lines() {
        let Some((_, path)) = line.split_once(" : ") else { continue };

        // The index has the paths of the run, and the files lie beside it.
        let file = path.trim().rsplit(['/', '\\']).next().unwrap_or(path);
        let start = line.as_ptr().addr() - source.text.as_ptr().addr();
        let log = open(&Name::new(file, source.span(start..start + line.len())), report)?;
        outputs.extend(outputs_in(&log, report)?);
    }

    outputs.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(outputs)
}

/// The `Y` messages of one log. Other messages are skipped.
fn outputs_in(log: &Arc<Source>, report: &mut Report) -> Outcome<Vec<LoggedOutput>> {
    let mut outputs = Vec::new();
    for (number, line) in (1..).zip(log.text.lines()) {
        let words: Vec<_> = line.split_whitespace().filter(|word| *word != "/").collect();

        // A classic line starts with a word for "message". In version 4, `L` or `R` comes second.
        let found = match words.as_slice() {
            ["Mensaje" | "Message", "Y", rest @ ..] | [_, "L" | "R", "Y", rest @ ..] => {
                output(rest)
            }
            [] | ["Mensaje" | "Message", ..] | [_, "L" | "R", ..] => continue,
            _ => None,
        };
        let Some(found) = found else {
            let message = "this line is not a whole message of a CD++ log";
            return Err(report.error(Diagnostic::new(BAD_LOG, message).at(&log.line(number))));
        };
        outputs.push(found);
    }
    Ok(outputs)
}

fn output(words: &[&str]) -> Option<LoggedOutput> {
    // A word must follow the value, or the line may have been cut within it.
    let [time, sender, port, value, _, ..] = words else { return None };
    let (sender, _id) = sender.rsplit_once('(')?;
    Some(LoggedOutput {
        time: seconds(time)?,
        sender: sender.to_ascii_lowercase(),
        port: port.to_ascii_lowercase(),
        value: value.parse().unwrap_or(f64::NAN),
    })
}
