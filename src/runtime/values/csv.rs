//! CSV fields that stay text, whatever opens them.

use std::borrow::Cow;

use super::data::Data;

/// Whether a spreadsheet would run `text`, after any apostrophes, as a formula.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Text as a field. What looks like a formula gets a leading apostrophe.
pub fn text(text: &str, separator: char) -> Cow<'_, str> {
    if is_formula(text) {
        Cow::Owned(quoted(&format!("'{text}"), separator).into_owned())
    } else {
        quoted(text, separator)
    }
}

/// A value as a field.
pub fn value(value: &Data, separator: char) -> String {
    match value {
        Data::Text(content) => text(content, separator).into_owned(),
        _ => quoted(&value.to_string(), separator).into_owned(),
    }
}

/// Cadmium's readers know no quoting, so between semicolons inner quotes are left alone.
fn quoted(text: &str, separator: char) -> Cow<'_, str> {
    let has_quote = if separator == ',' { text.contains('"') } else { text.starts_with('"') };
    if has_quote || text.contains([separator, '\n', '\r']) || text.trim() != text {
        Cow::Owned(format!("\"{}\"", text.replace('"', "\"\"")))
    } else {
        Cow::Borrowed(text)
    }
}

/// Undoes the apostrophe that [`text`] adds.
pub fn unguarded(field: &str) -> &str {
    field.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(field)
}

/// A row that is not blank.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CsvRow {
    /// The line on which it starts, from 1.
    pub line: usize,
    /// Its fields, without quotes or the spaces outside them.
    pub fields: Vec<String>,
}

/// Splits `text` into rows, or gives the line of a quote that is never closed.
pub fn rows(text: &str, separator: char) -> Result<Vec<CsvRow>, usize> {
    let mut rows = Vec::new();
    let mut row = CsvRow { line: 1, fields: Vec::new() };
    let mut line = 1;
    let mut rest = text;

    loop {
        // A doubled quote reads as two quoted pieces in a row, with one quote between them.
        rest = rest.trim_start_matches(' ');
        let mut field = String::new();
        let mut joint = "";
        while let Some(inside) = rest.strip_prefix('"') {
            let (piece, after) = inside.split_once('"').ok_or(row.line)?;
            field.push_str(joint);
            field.push_str(piece);
            joint = "\"";
            line += piece.matches('\n').count();
            rest = after;
        }

        let (plain, after) = rest.split_at(rest.find([separator, '\n']).unwrap_or(rest.len()));
        field.push_str(plain.trim());
        row.fields.push(field);

        if !after.starts_with(separator) {
            line += 1;
            let done = std::mem::replace(&mut row, CsvRow { line, fields: Vec::new() });
            if done.fields.iter().any(|field| !field.is_empty()) {
                rows.push(done);
            }
        }

        match after.get(1..) {
            Some(next) => rest = next,
            None => return Ok(rows),
        }
    }
}
