//! [`Data`] as bytes, for other processes. Unlike JSON it keeps every value exactly.

use crate::runtime::values::data::Data;

/// Adds the bytes of `data` to `out`: a tag, a word that is its value or its length, and then what
/// it contains.
pub(super) fn write(data: &Data, out: &mut Vec<u8>) {
    let (tag, word) = match data {
        Data::Unit => (0, 0),
        Data::Bool(value) => (1, u64::from(*value)),
        Data::Int(value) => (2, *value as u64),
        Data::Real(value) => (3, value.to_bits()),
        Data::Text(text) => (4, text.len() as u64),
        Data::List(items) => (5, items.len() as u64),
        Data::Record(fields) => (6, fields.len() as u64),
    };

    out.push(tag);
    out.extend(word.to_le_bytes());

    match data {
        Data::Text(text) => out.extend(text.as_bytes()),
        Data::List(items) => {
            for item in items {
                write(item, out);
            }
        }
        Data::Record(fields) => {
            for (name, value) in fields {
                write(&Data::text(name), out);
                write(value, out);
            }
        }
        _ => {}
    }
}

/// Takes one value from the start of `bytes`.
pub(super) fn read(bytes: &mut &[u8]) -> Option<Data> {
    let ([tag, word @ ..], rest) = bytes.split_first_chunk::<9>()?;
    let word = u64::from_le_bytes(*word);
    *bytes = rest;

    Some(match tag {
        0 => Data::Unit,
        1 => Data::Bool(word != 0),
        2 => Data::Int(word as i64),
        3 => Data::Real(f64::from_bits(word)),
        4 => Data::text(std::str::from_utf8(bytes.split_off(..word as usize)?).ok()?),
        5 => Data::List((0..word).map(|_| read(bytes)).collect::<Option<_>>()?),
        _ => {
            let fields = (0..word).map(|_| Some((read(bytes)?.to_string(), read(bytes)?)));
            Data::Record(fields.collect::<Option<_>>()?)
        }
    })
}
