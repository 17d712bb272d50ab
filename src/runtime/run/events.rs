//! Input events from a file: CSV with `time,port,value`, or the word triples of a CD++ `.ev`.

use super::inputs::Inputs;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::values::csv::{self, CsvRow};
use crate::runtime::values::data::Data;

/// One event as the file spells it.
struct RawEvent {
    line: usize,
    time: String,
    port: String,
    value: String,
}

/// Queues the events of `text`, which need not be sorted. An error's `origin` is its line.
pub fn load<A: Atomic>(simulation: &mut Simulation<A>, text: &str) -> Result<(), Error> {
    let is_ev = text.split_whitespace().next().is_some_and(|word| clock_time(word).is_some());
    let separator = if is_ev { ' ' } else { separator(text) };
    let raw_events = if is_ev { triples(text)? } else { table(text, separator)? };

    let inputs = Inputs::of(simulation.kernel().structure());
    let mut events = Vec::with_capacity(raw_events.len());
    for RawEvent { line, time, port: name, value } in raw_events {
        let port = inputs.find(csv::unguarded(&name)).map_err(|error| at(line, error))?;
        let seconds = clock_time(&time)
            .or_else(|| decimal(&time, separator).parse().ok())
            .ok_or_else(|| bad(line, Data::Text(time).mismatch("a time")))?;

        let text = match simulation.kernel().structure().port_spec(TOP, port).type_name.as_str() {
            "int" | "real" => decimal(&value, separator),
            _ => csv::unguarded(&value).to_owned(),
        };
        let message = simulation
            .decode(port, &Data::Text(text))
            .map_err(|cause| bad(line, format!("bad value for port `{name}`: {cause}")))?;
        events.push((seconds, line, port, message));
    }

    // The sort is stable, so the events of one instant stay in the file's order.
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (time, line, port, message) in events {
        simulation.send(time, port, message).map_err(|error| at(line, error))?;
    }
    Ok(())
}

fn at(line: usize, error: Error) -> Error {
    Error { origin: Some(line), ..error }
}

fn bad(line: usize, cause: impl Into<String>) -> Error {
    at(line, Error::new(ErrorKind::Event, cause))
}

/// CD++'s `hours:minutes:seconds:milliseconds`, in seconds.
fn clock_time(word: &str) -> Option<f64> {
    let fields: Option<Vec<u32>> = word.split(':').map(|field| field.parse().ok()).collect();
    let [hours, minutes, seconds, millis] = <[u32; 4]>::try_from(fields?).ok()?.map(f64::from);
    Some((((hours * 60.0 + minutes) * 60.0 + seconds) * 1000.0 + millis) / 1000.0)
}

/// Turns a decimal comma into a point. Outside semicolon files `1,234` could also be a thousand
/// and more, so it is left as it is, to be refused.
fn decimal(number: &str, separator: char) -> String {
    match number.split_once(',') {
        Some((whole, part)) if separator == ';' || part.len() != 3 || whole == "0" => {
            format!("{whole}.{part}")
        }
        _ => number.to_owned(),
    }
}

/// The events of an `.ev` file, which is read as words whatever its lines.
fn triples(text: &str) -> Result<Vec<RawEvent>, Error> {
    let words: Vec<(usize, &str)> = (1..)
        .zip(text.lines())
        .flat_map(|(line, content)| content.split_whitespace().map(move |word| (line, word)))
        .collect();

    let event = |words: &[(usize, &str)]| {
        let [(line, time), (_, port), (_, value)] = *words else {
            return Err(bad(words[0].0, "an event needs a time, a port and a value"));
        };
        Ok(RawEvent { line, time: time.to_owned(), port: port.to_owned(), value: value.to_owned() })
    };
    words.chunks(3).map(event).collect()
}

const SEPARATORS: [char; 4] = [';', '\t', '|', ','];

/// The separator that splits the header, or else the first row.
fn separator(text: &str) -> char {
    let splits_header = |separator: &char| {
        let rows = text.lines().take(20).filter_map(|line| csv::rows(line, *separator).ok());
        rows.flatten().any(|row| columns(&row).is_some())
    };
    if let Some(separator) = SEPARATORS.into_iter().find(splits_header) {
        return separator;
    }

    // A record or a list may hold any of the separators, so the search stops short of it.
    let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or("");
    let first = first.split(['{', '[']).next().unwrap_or(first);
    SEPARATORS.into_iter().find(|&separator| first.contains(separator)).unwrap_or(',')
}

/// If `row` is a header, the columns of time, port and value.
fn columns(row: &CsvRow) -> Option<[usize; 3]> {
    let column = |name: &str| row.fields.iter().position(|field| field.eq_ignore_ascii_case(name));
    Some([column("time")?, column("port")?, column("value").unwrap_or(usize::MAX)])
}

/// The rows below the header; what stands above it is a title. With no header, all rows.
fn table(text: &str, separator: char) -> Result<Vec<RawEvent>, Error> {
    let rows =
        csv::rows(text, separator).map_err(|line| bad(line, "this quote is never closed"))?;

    // The header is looked for only above the first row that starts with a number.
    let is_title = |row: &&CsvRow| decimal(&row.fields[0], ';').parse::<f64>().is_err();
    let header = rows
        .iter()
        .take_while(is_title)
        .enumerate()
        .find_map(|(at, row)| Some((at, columns(row)?)));
    let (skipped, width, [time, port, value]) = match header {
        Some((at, columns)) => (at + 1, rows[at].fields.len(), columns),
        None => (0, 3, [0, 1, 2]),
    };

    let event = |row: &CsvRow| {
        if row.fields.len() <= port || row.fields.iter().skip(width).any(|extra| !extra.is_empty())
        {
            let cause = format!("this row has {} fields, not {width}", row.fields.len());
            let hint = format!("rows are time, port, value; quote a value with `{separator}`");
            return Err(bad(row.line, cause).help(hint));
        }

        let field = |at: usize| row.fields.get(at).cloned().unwrap_or_default();
        Ok(RawEvent { line: row.line, time: field(time), port: field(port), value: field(value) })
    };
    rows[skipped..].iter().map(event).collect()
}
