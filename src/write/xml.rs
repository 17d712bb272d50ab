//! What the XML formats share: which characters they can hold, and how text is escaped.

/// Whether an XML 1.0 document can hold `c` at all.
pub(super) fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Where escaped text is to stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Within {
    /// Between tags, where quotes, tabs and line feeds can stay as they are.
    Element,
    /// Between double quotes. Such text is fit for an element too, and stays on one line.
    Attribute,
}

/// Text that a parser reads back unchanged, except that a character which XML cannot hold becomes
/// U+FFFD.
pub(super) fn escape(text: &str, within: Within) -> String {
    let in_attribute = within == Within::Attribute;
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' if in_attribute => escaped.push_str("&quot;"),
            // A parser turns these into spaces in an attribute, and a carriage return anywhere
            // into a line feed.
            '\t' if in_attribute => escaped.push_str("&#9;"),
            '\n' if in_attribute => escaped.push_str("&#10;"),
            '\r' => escaped.push_str("&#13;"),
            _ if is_xml_char(c) => escaped.push(c),
            _ => escaped.push(char::REPLACEMENT_CHARACTER),
        }
    }
    escaped
}
