//! Users' text, made fit for XML.

use crate::write::xml::is_xml_char;

/// `text` as the content of an element can keep it: trimmed, and with legal characters only.
pub(super) fn printable(text: &str) -> String {
    text.trim_ascii().replace(|c: char| !is_xml_char(c), "\u{fffd}")
}

/// The nearest text to `id` that is an XML name without a colon.
pub(super) fn xml_name(id: &str) -> String {
    let starts = |c: char| {
        c == '_'
            || c.is_alphabetic()
                && matches!(c, 'A'..='z' | '\u{c0}'..='\u{2ff}' | '\u{370}'..='\u{1fff}' | '\u{3001}'..='\u{d7ff}')
    };
    let continues = |c: char| starts(c) || matches!(c, '0'..='9' | '-' | '.');

    let name = id.replace(|c: char| !continues(c), "_");
    if name.starts_with(starts) { name } else { format!("_{name}") }
}
