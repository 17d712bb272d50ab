//! Sets out the XMI that the templates give: a tag to a line, indented by its depth.
//!
//! This spares the templates what Jinja does badly: a macro need not know how deep it is called,
//! and an element need not know whether it will be empty. Attributes with no value are dropped.

use std::iter::repeat_n;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// Why some text is not XML.
pub(super) struct Malformed {
    pub cause: String,
    /// The line of the text at which that showed.
    pub near: String,
}

pub(super) fn indent(xml: &str) -> Result<String, Malformed> {
    let mut reader = Reader::from_str(xml);
    let mut printer = Printer { out: String::with_capacity(xml.len()), ..Printer::default() };
    loop {
        let start = reader.buffer_position();
        let malformed = |cause: String| Malformed { cause, near: line_at(xml, start as usize) };

        match reader.read_event().map_err(|error| malformed(error.to_string()))? {
            Event::Start(tag) => printer.start(&tag).map_err(malformed)?,
            Event::End(tag) => printer.end(tag.name().0),
            Event::Empty(tag) => {
                printer.start(&tag).map_err(malformed)?;
                printer.end(tag.name().0);
            }

            Event::Text(text) => printer.text.push_str(&text),
            Event::GeneralRef(name) => printer.text.extend(["&", &name, ";"]),
            Event::CData(data) => printer.text.extend(["<![CDATA[", &data, "]]>"]),

            Event::Decl(content) => printer.line(["<?", &content, "?>"]),
            Event::PI(content) => printer.line(["<?", &content, "?>"]),
            Event::Comment(content) => printer.line(["<!--", &content, "-->"]),
            Event::DocType(content) => printer.line(["<!DOCTYPE ", &content, ">"]),

            Event::Eof if printer.depth == 0 => return Ok(printer.finish()),
            Event::Eof => return Err(malformed("an element is never closed".to_owned())),
        }
    }
}

/// The line around `offset`, or else the last one before it that is not blank.
fn line_at(text: &str, offset: usize) -> String {
    let rest = text.get(offset..).unwrap_or_default();
    let end = text.len() - rest.len() + rest.find('\n').unwrap_or(rest.len());
    let line = text[..end].trim_end().lines().next_back().unwrap_or_default();
    line.trim_start().to_owned()
}

#[derive(Default)]
struct Printer {
    out: String,
    depth: usize,
    /// The text since the last tag, still escaped.
    text: String,
    /// Whether the last start tag still lacks its `>`.
    is_in_tag: bool,
    /// Whether the last tag opened a `body`, in which even blank text is the user's.
    is_in_body: bool,
}

impl Printer {
    fn start(&mut self, tag: &BytesStart<'_>) -> Result<(), String> {
        self.make_way();
        self.out.push('<');

        // Most tags of a large model need no change, and copying one is much faster than parsing it.
        if tag.contains('\n') || tag.contains("=\"\"") {
            self.out.push_str(tag.name().0);
            self.attributes(tag)?;
        } else {
            self.out.push_str(tag.trim_end());
        }

        self.depth += 1;
        self.is_in_tag = true;
        self.is_in_body = tag.name().0 == "body";
        Ok(())
    }

    fn attributes(&mut self, tag: &BytesStart<'_>) -> Result<(), String> {
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| error.to_string())?;
            if !attribute.value.is_empty() {
                let quote = if attribute.value.contains('"') { "'" } else { "\"" };
                self.out.extend([" ", attribute.key.0, "=", quote, &attribute.value, quote]);
            }
        }
        Ok(())
    }

    fn end(&mut self, name: &str) {
        self.depth -= 1;
        if self.is_in_tag && !self.has_text() {
            self.out.push_str("/>");
            self.text.clear();
            self.is_in_tag = false;
        } else {
            self.line(["</", name, ">"]);
        }
    }

    fn line(&mut self, pieces: [&str; 3]) {
        self.make_way();
        self.out.extend(pieces);
    }

    fn finish(mut self) -> String {
        self.make_way();
        self.out
    }

    fn has_text(&self) -> bool {
        self.is_in_body || !self.text.trim_ascii().is_empty()
    }

    /// Gets ready for the next tag: right after any text, and otherwise on a new line.
    fn make_way(&mut self) {
        if std::mem::take(&mut self.is_in_tag) {
            self.out.push('>');
        }

        if self.has_text() {
            self.out.push_str(&self.text);
        } else if !self.out.is_empty() {
            self.out.push('\n');
            self.out.extend(repeat_n("  ", self.depth));
        }
        self.text.clear();
        self.is_in_body = false;
    }
}
