//! Message logs, classic and of version 4.

use std::sync::Arc;

use super::Open;
use crate::diagnostic::codes::cdpp::BAD_LOG;
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::Name;
use crate::model::cdpp::{Output, seconds};

/// The outputs in a log, or in the logs that an index of version 4 lists, in the order of time.
pub(crate) fn read(
    source: &Arc<Source>,
    open: &mut Open<'_>,
    report: &mut Report,
) -> Outcome<Vec<Output>> {
    let mut outputs = Vec::new();
    if source.text.trim_start().starts_with("[logfiles]") {
        for line in source.text.lines() {
            let Some((_, path)) = line.split_once(" : ") else { continue };
            // The index has the paths of the run, and the files lie beside it.
            let file = path.trim().rsplit(['/', '\\']).next().unwrap_or(path);
            let start = line.as_ptr().addr() - source.text.as_ptr().addr();
            let log = open(&Name::new(file, source.span(start..start + line.len())), report)?;
            messages(&log, &mut outputs, report)?;
        }
        outputs.sort_by(|a, b| a.time.total_cmp(&b.time));
    } else {
        messages(source, &mut outputs, report)?;
    }
    Ok(outputs)
}

fn messages(source: &Arc<Source>, outputs: &mut Vec<Output>, report: &mut Report) -> Outcome<()> {
    for (number, line) in (1..).zip(source.text.lines()) {
        let words: Vec<&str> = line.split_whitespace().filter(|word| *word != "/").collect();
        let is_message = match words.as_slice() {
            ["Mensaje" | "Message", "Y", rest @ ..] | [_, "L" | "R", "Y", rest @ ..] => {
                output(rest).map(|found| outputs.push(found)).is_some()
            }
            [] | ["Mensaje" | "Message", ..] | [_, "L" | "R", ..] => true,
            _ => false,
        };
        if !is_message {
            let message = "this line is not a whole message of a CD++ log";
            return Err(report.error(Diagnostic::new(BAD_LOG, message).at(&source.line(number))));
        }
    }
    Ok(())
}

fn output(words: &[&str]) -> Option<Output> {
    let [time, sender, port, value, _, ..] = words else { return None };
    Some(Output {
        time: seconds(time)?,
        sender: sender.rsplit_once('(')?.0.to_ascii_lowercase(),
        port: port.to_ascii_lowercase(),
        value: value.parse().unwrap_or(f64::NAN),
    })
}
