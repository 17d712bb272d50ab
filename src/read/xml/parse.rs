//! Builds a [`Document`].
//!
//! Tags and text, which are nearly all of a file, are read here in one pass over their bytes.
//! quick-xml reads the rest: declarations, comments, instructions and `CDATA`.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashSet;
use quick_xml::Reader;
use quick_xml::errors::Error;
use quick_xml::events::Event;

use super::cursor::Cursor;
use super::entities::Entities;
use super::{Document, Element, Node, Pair, Slice};
use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source, Span};

/// Keeps every offset, those of expanded text too, within 32 bits.
const MOST_BYTES: usize = 2_000_000_000;

/// Parses `source`, or reports the first place where it is not well-formed.
pub(crate) fn parse<'a>(source: &'a Arc<Source>, report: &mut Report) -> Outcome<Document<'a>> {
    let document =
        Document { source, nodes: Vec::new(), attributes: Vec::new(), expanded: String::new() };
    let text = &source.text;
    let cursor = Cursor { text, at: text.len() - text.trim_start_matches('\u{feff}').len() };
    let builder = Builder {
        document,
        cursor,
        open: Vec::new(),
        entities: Entities::new(report.limit(Limit::Expansion)),
        deepest: report.limit(Limit::Nesting),
    };
    builder.build().map_err(|diagnostic| report.error(diagnostic))
}

/// The root element's name without its prefix, if `text` starts as XML does.
pub(crate) fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                return Some(tag.local_name().into_inner().to_owned());
            }
            Event::Text(text) if text.trim_ascii().is_empty() => {}
            Event::Decl(_) | Event::PI(_) | Event::Comment(_) | Event::DocType(_) => {}
            _ => return None,
        }
    }
}

struct Builder<'a> {
    document: Document<'a>,
    cursor: Cursor<'a>,
    open: Vec<Open>,
    entities: Entities<'a>,
    deepest: usize,
}

/// An element whose end tag is still to come.
struct Open {
    index: usize,
    /// Its text so far, once that is no longer one piece of the source.
    joined: Option<String>,
}

impl<'a> Builder<'a> {
    fn build(mut self) -> Result<Document<'a>, Diagnostic> {
        if self.cursor.text.len() > MOST_BYTES {
            let message = format!("the XML is longer than {MOST_BYTES} bytes");
            return Err(Diagnostic::new(LIMIT, message).at(&self.span(0..0)));
        }
        loop {
            self.text()?;
            match self.cursor.rest() {
                [] => return self.finish(),
                [b'&', ..] => self.reference()?,
                [b'<', b'/', ..] => self.end_tag()?,
                [b'<', b'!' | b'?', ..] => self.other_markup()?,
                _ => self.start_tag()?,
            }
        }
    }

    fn start_tag(&mut self) -> Result<(), Diagnostic> {
        self.cursor.eat(b"<");
        let (written, name) = self.cursor.name();
        if self.open.len() == self.deepest {
            let message = format!("elements nest more than {} deep", self.deepest);
            return Err(Diagnostic::new(LIMIT, message)
                .at(&self.span(written.range()))
                .help(Limit::Nesting.hint()));
        } else if self.open.is_empty() && !self.document.nodes.is_empty() {
            return Err(self.syntax("the XML has a second root element", written.range()));
        } else if written.is_empty() {
            return Err(self.syntax("this tag has no name", written.range()));
        }
        let first_attribute = self.document.attributes.len();
        self.cursor.skip_space();
        while !matches!(self.cursor.rest(), [b'>', ..] | [b'/', b'>', ..]) {
            let pair = self.attribute(written)?;
            self.document.attributes.push(pair);
            self.cursor.skip_space();
        }
        if let Some(name) = self.repeated(&self.document.attributes[first_attribute..]) {
            return Err(self.syntax("this attribute is given twice", name.range()));
        }
        self.open.push(Open { index: self.document.nodes.len(), joined: None });
        self.document.nodes.push(Node {
            start: written.start,
            name,
            text: Slice::default(),
            first_attribute: first_attribute as u32,
            end: 0,
        });
        if self.cursor.eat(b"/") {
            self.close();
        }
        self.cursor.eat(b">");
        Ok(())
    }

    fn attribute(&mut self, tag: Slice) -> Result<Pair, Diagnostic> {
        let (name, _) = self.cursor.name();
        let Some(quote) = self.cursor.opening_quote().filter(|_| !name.is_empty()) else {
            return Err(self.bad_attribute(tag));
        };
        let is_replaced = |byte: u8| matches!(byte, b'&' | b'\n' | b'\t' | b'\r');
        let plain = self.cursor.until(|byte| byte == quote || is_replaced(byte));
        if self.cursor.eat(&[quote]) {
            return Ok(Pair { name, value: plain });
        }
        let written = Slice { start: plain.start, ..self.cursor.until(|byte| byte == quote) };
        if !self.cursor.eat(&[quote]) {
            return Err(self.bad_attribute(tag));
        }
        let raw = self.cursor.text[written.range()].replace(['\n', '\t', '\r'], " ");
        let mut value = String::new();
        self.entities
            .expand(&raw, &mut value)
            .map_err(|diagnostic| diagnostic.at(&self.span(written.range())))?;
        Ok(Pair { name, value: self.store(&value) })
    }

    fn repeated(&self, pairs: &[Pair]) -> Option<Slice> {
        const FEW: usize = 12;
        let name = |pair: &Pair| &self.document.source.text.as_bytes()[pair.name.range()];
        if pairs.len() > FEW {
            let mut seen = HashSet::new();
            return pairs.iter().find(|pair| !seen.insert(name(pair))).map(|pair| pair.name);
        }
        let repeats = |at: &usize| {
            pairs[..*at].iter().any(|first| first.name.spells(name(&pairs[*at]), self.cursor.text))
        };
        (1..pairs.len()).find(repeats).map(|at| pairs[at].name)
    }

    fn end_tag(&mut self) -> Result<(), Diagnostic> {
        let start = self.cursor.at;
        self.cursor.eat(b"</");
        let expected = self.innermost().map(Element::written_name);
        if expected.is_some_and(|name| self.cursor.eat(&self.cursor.text.as_bytes()[name.range()]))
        {
            self.cursor.skip_space();
            if self.cursor.eat(b">") {
                self.close();
                return Ok(());
            }
        }
        Err(self.bad_end_tag(start))
    }

    fn close(&mut self) {
        let Some(Open { index, joined }) = self.open.pop() else { return };
        if let Some(text) = joined {
            self.document.nodes[index].text = self.store(&text);
        }
        self.document.nodes[index].end = self.document.nodes.len() as u32;
    }

    fn other_markup(&mut self) -> Result<(), Diagnostic> {
        let (start, text) = (self.cursor.at, self.cursor.text);
        let mut reader = Reader::from_str(&text[start..]);
        reader.config_mut().check_comments = true;
        let event = reader.read_event().map_err(|error| {
            let cause = match error {
                Error::IllFormed(cause) => cause.to_string(),
                Error::Syntax(cause) => cause.to_string(),
                other => other.to_string(),
            };
            self.ill_formed(&cause, start + reader.error_position() as usize)
        })?;
        self.cursor.at += reader.buffer_position() as usize;
        match event {
            Event::CData(piece) => {
                let written = self.locate(&piece);
                self.characters(written, written.end - piece.trim_ascii_start().len() as u32)?;
            }
            Event::DocType(_) => self.entities.declare(&text[start..self.cursor.at]),
            _ => {}
        }
        Ok(())
    }

    /// Reads up to the next tag or reference.
    fn text(&mut self) -> Result<(), Diagnostic> {
        let start = self.cursor.at;
        self.cursor.skip_space();
        let visible = self.cursor.until(|byte| matches!(byte, b'<' | b'&'));
        self.characters(self.cursor.since(start), visible.start)
    }

    /// Adds to the open element's text a piece that is blank up to the offset `visible`.
    #[inline]
    fn characters(&mut self, written: Slice, visible: u32) -> Result<(), Diagnostic> {
        let blank = visible == written.end;
        let Some(open) = self.open.last() else {
            return if blank { Ok(()) } else { Err(self.outside_root(visible as usize)) };
        };
        let text = &mut self.document.nodes[open.index].text;
        if !written.is_empty() && (open.joined.is_some() || !text.is_empty()) {
            let piece = &self.cursor.text[written.range()];
            self.joined().into_iter().for_each(|(text, _)| text.push_str(piece));
        } else if !blank {
            *text = written;
        }
        Ok(())
    }

    fn reference(&mut self) -> Result<(), Diagnostic> {
        let start = self.cursor.at;
        self.cursor.eat(b"&");
        self.cursor.until(|byte| matches!(byte, b';' | b'&' | b'<'));
        if !self.cursor.eat(b";") {
            return Err(self.ill_formed("this `&` starts no reference; write it as `&amp;`", start));
        }
        let written = start..self.cursor.at;
        let raw = &self.cursor.text[written.clone()];
        let Some((text, entities)) = self.joined() else {
            return Err(self.outside_root(written.start));
        };
        entities.expand(raw, text).map_err(|diagnostic| diagnostic.at(&self.span(written)))
    }

    /// The open element's text, in a form that can be added to.
    fn joined(&mut self) -> Option<(&mut String, &mut Entities<'a>)> {
        let open = self.open.last_mut()?;
        let so_far = self.document.string(self.document.nodes[open.index].text);
        Some((open.joined.get_or_insert_with(|| so_far.to_owned()), &mut self.entities))
    }

    fn finish(self) -> Result<Document<'a>, Diagnostic> {
        let end = self.document.source.text.trim_end().len();
        match self.innermost() {
            Some(open) => {
                let message = format!("the file ends inside `<{}>`", open.qualified_name());
                Err(self.syntax(message, end..end).related(&open.span(), "opened here"))
            }
            None if self.document.nodes.is_empty() => {
                Err(self.syntax("the file holds no XML element", end..end))
            }
            None => Ok(self.document),
        }
    }

    fn innermost(&self) -> Option<Element<'_>> {
        self.open.last().map(|open| Element { document: &self.document, index: open.index as u32 })
    }

    /// Where `part`, which quick-xml borrowed from the source, lies in it.
    fn locate(&self, part: &str) -> Slice {
        let start = part.as_ptr().addr() - self.document.source.text.as_ptr().addr();
        Slice { start: start as u32, end: (start + part.len()) as u32 }
    }

    fn store(&mut self, text: &str) -> Slice {
        let start = self.document.source.text.len() + self.document.expanded.len();
        self.document.expanded.push_str(text);
        Slice { start: start as u32, end: (start + text.len()) as u32 }
    }

    fn bad_attribute(&self, tag: Slice) -> Diagnostic {
        match self.cursor.rest() {
            [] => self.ill_formed("the file ends inside this tag", tag.start as usize),
            _ => self.syntax("an attribute here is not written as name=\"value\"", tag.range()),
        }
    }

    fn bad_end_tag(&self, start: usize) -> Diagnostic {
        let mut cursor = Cursor { at: start + "</".len(), ..self.cursor };
        let found = &cursor.text[cursor.name().0.range()];
        cursor.skip_space();
        match self.innermost() {
            _ if !cursor.eat(b">") => self.ill_formed("this end tag is not a name and `>`", start),
            Some(open) => {
                let name = open.qualified_name();
                let cause = format!("expected `</{name}>`, but `</{found}>` was found");
                self.ill_formed(&cause, start).related(&open.span(), "opened here")
            }
            None => self.ill_formed(&format!("`</{found}>` closes no element"), start),
        }
    }

    fn ill_formed(&self, cause: &str, at: usize) -> Diagnostic {
        self.syntax(format!("the XML is not well-formed: {cause}"), at..at + 1)
    }

    fn outside_root(&self, at: usize) -> Diagnostic {
        self.syntax("the XML has text outside its root element", at..at + 1)
    }

    fn syntax(&self, message: impl Into<String>, bytes: Range<usize>) -> Diagnostic {
        Diagnostic::new(SYNTAX, message).at(&self.span(bytes))
    }

    fn span(&self, bytes: Range<usize>) -> Span {
        self.document.source.span(bytes)
    }
}
