//! Bytes to text: the one place where encodings and line ends are dealt with.

use std::borrow::Cow;
use std::sync::Arc;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::memchr;

use crate::diagnostic::codes::general::{ENCODING, GUESSED_ENCODING};
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};

/// How much of the start of a file is looked at to tell its encoding.
const HEAD: usize = 1024;

/// Decodes a file. Every line of the result ends in `\n`, whatever it ended in before.
///
/// The encoding is the first that applies of: the byte-order mark's, UTF-16 if the zero bytes fall
/// that way, the XML declaration's, UTF-8, and Windows-1252 with a warning.
///
/// Bytes that are handed over and are UTF-8 become the text without being copied.
pub(crate) fn decode<'a>(
    name: &str,
    bytes: impl Into<Cow<'a, [u8]>>,
    report: &mut Report,
) -> Outcome<Arc<Source>> {
    let mut bytes = bytes.into().into_owned();
    let head = &bytes[..bytes.len().min(HEAD)];

    // The first of these marks starts like that of UTF-16, and would be taken for it.
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err(report.error(unreadable(name, "is in UTF-32")));
    }

    let (stated, mark) = match Encoding::for_bom(head) {
        Some((encoding, mark)) => (Some(encoding), mark),
        None => match unmarked_utf16(head) {
            Some(encoding) => (Some(encoding), 0),
            None => (declared(name, head, report)?, 0),
        },
    };
    bytes.drain(..mark);

    let (text, first_bad) = to_text(stated, bytes);
    if is_binary(&text) {
        let message = format!("`{name}` is a binary file, not text");
        return Err(report.error(Diagnostic::new(ENCODING, message)));
    }

    let source = Source::new(name, with_plain_line_ends(text));
    let Some(at) = first_bad.map(|at| source.span(at..at)) else { return Ok(source) };
    match stated {
        Some(encoding) => {
            let cause = format!("holds bytes that are not {}", encoding.name());
            Err(report.error(unreadable(name, &cause).at(&at)))
        }
        None => {
            let message = format!("`{name}` is not UTF-8, and was read as Windows-1252");
            report.warn(Diagnostic::new(GUESSED_ENCODING, message).at(&at).help(SAVE_AS_UTF_8));
            Ok(source)
        }
    }
}

const SAVE_AS_UTF_8: &str = "save the file as UTF-8";

fn unreadable(name: &str, cause: &str) -> Diagnostic {
    Diagnostic::new(ENCODING, format!("`{name}` {cause}")).help(SAVE_AS_UTF_8)
}

/// Every format is rich in ASCII, which in UTF-16 has a zero byte always on the same side.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let ascii_with_zero_at = |side: usize| {
        head.chunks_exact(2).filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count()
    };
    let big = ascii_with_zero_at(0);
    let little = ascii_with_zero_at(1);

    let encoding = if big > little { UTF_16BE } else { UTF_16LE };
    (big.max(little) > head.len() / 8 + big.min(little)).then_some(encoding)
}

/// The encoding that an XML declaration names.
fn declared(name: &str, head: &[u8], report: &mut Report) -> Outcome<Option<&'static Encoding>> {
    let head = String::from_utf8_lossy(head);
    let label = head
        .trim_start()
        .strip_prefix("<?xml")
        .and_then(|rest| rest.split_once("?>")?.0.split_once("encoding"))
        .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    let Some(label) = label else { return Ok(None) };

    // Java writes its own spellings, such as `ISO8859_1` and `MacRoman`.
    let spelling = label.to_lowercase().replace('_', "-").replace("macroman", "macintosh");
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    match known(label).or_else(|| known(&spelling)) {
        // The declaration was legible as ASCII, so the file has been re-encoded since.
        Some(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => Ok(None),
        Some(encoding) => Ok(Some(encoding)),
        None => {
            Err(report.error(unreadable(name, &format!("declares the unknown encoding `{label}`"))))
        }
    }
}

/// The text, and the offset that its first malformed byte will have once line ends are plain.
fn to_text(stated: Option<&'static Encoding>, mut bytes: Vec<u8>) -> (String, Option<usize>) {
    let encoding = stated.unwrap_or(UTF_8);
    if encoding == UTF_8 {
        match String::from_utf8(bytes) {
            Ok(text) => return (text, None),
            Err(error) => bytes = error.into_bytes(),
        }
    }

    let (text, whole) = valid_prefix(encoding, &bytes);
    let first_bad = (!whole).then(|| text.len() - text.matches("\r\n").count());
    match stated {
        Some(_) => (text, first_bad),
        None => (WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned(), first_bad),
    }
}

/// The text before the first malformed byte, and whether that is all of it.
fn valid_prefix(encoding: &'static Encoding, mut bytes: &[u8]) -> (String, bool) {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(bytes.len() + 16);
        match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
            (DecoderResult::InputEmpty, _) => return (text, true),
            (DecoderResult::Malformed(..), _) => return (text, false),
            (DecoderResult::OutputFull, read) => bytes = &bytes[read..],
        }
    }
}

/// Text has no NUL, and few control characters besides white space.
fn is_binary(text: &str) -> bool {
    let head = &text.as_bytes()[..text.len().min(HEAD)];
    let controls = head.iter().filter(|b| **b < b' ' && !b.is_ascii_whitespace()).count();
    memchr(0, text.as_bytes()).is_some() || controls > 2 + head.len() / 20
}

fn with_plain_line_ends(text: String) -> String {
    match memchr(b'\r', text.as_bytes()) {
        Some(_) => text.replace("\r\n", "\n").replace('\r', "\n"),
        None => text,
    }
}
