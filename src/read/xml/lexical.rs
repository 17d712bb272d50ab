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
pub(super) fn prefix_length(name: &str) -> Option<usize> {
    let is_name = is_ascii_word(name) || Grammar::parse(Rule::whole_name, name).is_ok();
    is_name.then(|| name.find(':').map_or(0, |colon| colon + 1))
}

/// Whether `name` is a name with no prefix.
pub(super) fn is_plain_name(name: &str) -> bool {
    prefix_length(name) == Some(0)
}

/// A file can have a reference such as `&lt;` on every line, which is too many for the grammar.
fn is_ascii_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

pub(super) fn bad_name(name: &str) -> Diagnostic {
    let shown: String = name.chars().take_while(|c| *c != '\n').take(40).collect();
    ill_formed(&format!("`{shown}` is not a name that XML allows here"))
}
