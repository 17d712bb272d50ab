//! Reading an event file, without the library's knowledge of encodings.

use std::fmt::Display;
use std::io::{self, Read};

use crate::runtime::error::{Error, ErrorKind};

/// Reads UTF-8, or UTF-16 with a byte-order mark. The path `-` is standard input.
pub(super) fn read(path: &str) -> Result<String, Error> {
    let failed =
        |cause: &dyn Display| Error::new(ErrorKind::Io, format!("cannot read {path}: {cause}"));
    let bytes = read_bytes(path).map_err(|error| failed(&error))?;
    let text = decode(&bytes).ok_or_else(|| failed(&"it is not UTF-8 or UTF-16 text"))?;

    // In a file with no line feed, it is carriage returns that end the lines.
    let text = text.trim_start_matches('\u{feff}');
    Ok(if text.contains('\n') { text.to_owned() } else { text.replace('\r', "\n") })
}

fn read_bytes(path: &str) -> io::Result<Vec<u8>> {
    if path != "-" {
        return std::fs::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> Option<String> {
    let unit = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return std::str::from_utf8(bytes).ok().map(str::to_owned),
    };
    let units: Vec<_> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    String::from_utf16(&units).ok()
}
