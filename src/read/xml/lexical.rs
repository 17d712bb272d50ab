//! XML's characters and names, and the wording of the errors that the other modules share.

use pest::Parser;

pub(super) use self::grammar::{Grammar, Rule};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::SYNTAX;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/xml.pest"]
    pub(in crate::read::xml) struct Grammar;
}

pub(super) fn syntax(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(SYNTAX, message)
}

pub(super) fn ill_formed(cause: &str) -> Diagnostic {
    syntax(format!("the XML is not well-formed: {cause}"))
}

/// Whether XML 1.0 allows `c` in a document.
pub(super) fn is_legal(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// The offset of the first character that XML does not allow, and that character.
pub(super) fn find_illegal(text: &str) -> Option<(usize, char)> {
    const BLOCK: usize = 128;

    // In UTF-8, U+FFFE and U+FFFF start with 0xEF. With no early exit, the compiler vectorises the
    // test of a block, and only the rare block that fails it is decoded.
    let is_suspect = |byte: u8| (byte < b' ' && byte != b'\n' && byte != b'\t') || byte == 0xef;
    let blocks = text.as_bytes().chunks(BLOCK).enumerate();
    blocks
        .filter(|(_, block)| block.iter().fold(false, |any, &byte| any | is_suspect(byte)))
        .flat_map(|(number, block)| number * BLOCK..number * BLOCK + block.len())
        .filter_map(|offset| Some((offset, text.get(offset..)?.chars().next()?)))
        .find(|(_, c)| !is_legal(*c))
}

/// The length of the prefix of `name` with its colon, or `None` if `name` is no qualified name.
#[inline]
pub(super) fn prefix_length(name: &str) -> Option<usize> {
    if is_ascii_name(name) { Some(0) } else { prefix_length_in_general(name) }
}

/// Whether `name` is a name with no prefix.
pub(super) fn is_plain_name(name: &str) -> bool {
    prefix_length(name) == Some(0)
}

fn prefix_length_in_general(name: &str) -> Option<usize> {
    let colon = name.find(':');
    let is_ascii =
        |colon: usize| is_ascii_name(&name[..colon]) && is_ascii_name(&name[colon + 1..]);
    let is_name = colon.is_some_and(is_ascii) || Grammar::parse(Rule::whole_name, name).is_ok();
    is_name.then(|| colon.map_or(0, |colon| colon + 1))
}

/// The usual case, which is too frequent to leave to the grammar.
#[inline]
fn is_ascii_name(name: &str) -> bool {
    const IN_NAME: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte.is_ascii() {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };

    // Of the bytes in a name, those that may start one are the ones from `A` on.
    name.bytes().next() >= Some(b'A') && name.bytes().all(|byte| IN_NAME[byte as usize])
}

pub(super) fn bad_name(name: &str) -> Diagnostic {
    let shown: String = name.chars().take_while(|c| *c != '\n').take(40).collect();
    ill_formed(&format!("`{shown}` is not a name that XML allows here"))
}
