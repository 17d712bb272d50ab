//! Builds a [`Document`] from quick-xml's events.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashSet;
use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event};

use super::entities::Entities;
use super::{Document, Element, Node, Pair, Slice};
use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source, Span};

/// Keeps every offset, those of expanded text too, within 32 bits.
const MOST_BYTES: usize = 2_000_000_000;

/// Parses `source`, or reports the first place where it is not well-formed.
pub(crate) fn parse<'a>(source: &'a Arc<Source>, report: &mut Report) -> Outcome<Document<'a>> {
    let document: Document<'a> =
        Document { source, nodes: Vec::new(), attributes: Vec::new(), expanded: String::new() };
    let builder: Builder<'a> = Builder {
        document,
        open: Vec::new(),
        entities: Entities::new(report.limit(Limit::Expansion)),
        deepest: report.limit(Limit::Nesting),
    };
    builder.build().map_err(|diagnostic| report.error(diagnostic))
}

/// The root element's name without its prefix, if `text` starts as XML does.
pub(crate) fn root_name(text: &str) -> Option<String> {
    let mut reader: Reader<&[u8]> = Reader::from_str(text);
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
        let text: &'a str = &self.document.source.text;
        if text.len() > MOST_BYTES {
            let message: String = format!("the XML is longer than {MOST_BYTES} bytes");
            return Err(Diagnostic::new(LIMIT, message).at(&self.span(0..0)));
        }
        // quick-xml leaves a byte-order mark out of its positions.
        let body: &str = text.trim_start_matches('\u{feff}');
        let skipped: usize = text.len() - body.len();
        let mut reader: Reader<&[u8]> = Reader::from_str(body);
        reader.config_mut().check_comments = true;
        loop {
            let start: usize = skipped + reader.buffer_position() as usize;
            let event: Event<'_> = reader.read_event().map_err(|error| {
                self.ill_formed(&error, skipped + reader.error_position() as usize)
            })?;
            let written: Range<usize> = start..skipped + reader.buffer_position() as usize;
            match event {
                Event::Start(tag) => self.start(&tag)?,
                Event::Empty(tag) => self.start(&tag).map(|()| self.end())?,
                Event::End(_) => self.end(),
                Event::Text(piece) => self.characters(&piece)?,
                Event::CData(piece) => self.characters(&piece)?,
                Event::GeneralRef(_) => self.reference(written)?,
                Event::DocType(_) => self.entities.declare(&text[written]),
                Event::Decl(_) | Event::PI(_) | Event::Comment(_) => {}
                Event::Eof => return self.finish(),
            }
        }
    }

    fn start(&mut self, tag: &BytesStart<'_>) -> Result<(), Diagnostic> {
        let written: Slice = self.locate(tag.name().into_inner());
        if self.open.len() == self.deepest {
            let message: String = format!("elements nest more than {} deep", self.deepest);
            return Err(Diagnostic::new(LIMIT, message)
                .at(&self.span(written.range()))
                .help(Limit::Nesting.hint()));
        }
        match self.open.last() {
            None if !self.document.nodes.is_empty() => {
                return Err(self.syntax("the XML has a second root element", written.range()));
            }
            _ if written.start == written.end => {
                return Err(self.syntax("this tag has no name", written.range()));
            }
            _ => {}
        }
        let first_attribute: usize = self.document.attributes.len();
        for attribute in tag.attributes().with_checks(false) {
            let attribute: Attribute<'_> = attribute.map_err(|_| {
                self.syntax("an attribute here is not written as name=\"value\"", written.range())
            })?;
            let name: Slice = self.locate(attribute.key.into_inner());
            let value: Slice = self.value(&attribute.value)?;
            self.document.attributes.push(Pair { name, value });
        }
        if let Some(name) = self.repeated(&self.document.attributes[first_attribute..]) {
            return Err(self.syntax("this attribute is given twice", name.range()));
        }
        self.open.push(Open { index: self.document.nodes.len(), joined: None });
        self.document.nodes.push(Node {
            start: written.start,
            name: self.locate(tag.local_name().into_inner()),
            text: Slice::default(),
            first_attribute: first_attribute as u32,
            end: 0,
        });
        Ok(())
    }

    fn repeated(&self, pairs: &[Pair]) -> Option<Slice> {
        const FEW: usize = 12;
        let name =
            |pair: &Pair| -> &[u8] { &self.document.source.text.as_bytes()[pair.name.range()] };
        if pairs.len() > FEW {
            let mut seen: HashSet<&[u8]> = HashSet::new();
            return pairs.iter().find(|pair| !seen.insert(name(pair))).map(|pair| pair.name);
        }
        (1..pairs.len())
            .find(|&at| pairs[..at].iter().any(|earlier| name(earlier) == name(&pairs[at])))
            .map(|at| pairs[at].name)
    }

    fn value(&mut self, raw: &str) -> Result<Slice, Diagnostic> {
        let written: Slice = self.locate(raw);
        if !raw.bytes().any(|byte| matches!(byte, b'&' | b'\n' | b'\t' | b'\r')) {
            return Ok(written);
        }
        let mut value: String = String::new();
        self.entities
            .expand(&raw.replace(['\n', '\t', '\r'], " "), &mut value)
            .map_err(|diagnostic| diagnostic.at(&self.span(written.range())))?;
        Ok(self.store(&value))
    }

    fn end(&mut self) {
        let Some(Open { index, joined }) = self.open.pop() else { return };
        if let Some(text) = joined {
            self.document.nodes[index].text = self.store(&text);
        }
        self.document.nodes[index].end = self.document.nodes.len() as u32;
    }

    fn characters(&mut self, piece: &str) -> Result<(), Diagnostic> {
        let written: Slice = self.locate(piece);
        let blank: bool = piece.trim_ascii_start().is_empty();
        let Some(open) = self.open.last() else {
            let start: usize = written.range().end - piece.trim_ascii_start().len();
            return if blank { Ok(()) } else { Err(self.outside_root(start)) };
        };
        let text: &mut Slice = &mut self.document.nodes[open.index].text;
        if open.joined.is_some() || text.start < text.end {
            self.joined().into_iter().for_each(|(text, _)| text.push_str(piece));
        } else if !blank {
            *text = written;
        }
        Ok(())
    }

    fn reference(&mut self, written: Range<usize>) -> Result<(), Diagnostic> {
        let raw: &'a str = &self.document.source.text[written.clone()];
        let Some((text, entities)) = self.joined() else {
            return Err(self.outside_root(written.start));
        };
        entities.expand(raw, text).map_err(|diagnostic| diagnostic.at(&self.span(written)))
    }

    /// The open element's text, in a form that can be added to.
    fn joined(&mut self) -> Option<(&mut String, &mut Entities<'a>)> {
        let open: &mut Open = self.open.last_mut()?;
        let so_far: &str = self.document.string(self.document.nodes[open.index].text);
        Some((open.joined.get_or_insert_with(|| so_far.to_owned()), &mut self.entities))
    }

    fn finish(self) -> Result<Document<'a>, Diagnostic> {
        let end: usize = self.document.source.text.trim_end().len();
        match self.innermost() {
            Some(open) => {
                let message: String = format!("the file ends inside `<{}>`", open.qualified_name());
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
        let start: usize = part.as_ptr().addr() - self.document.source.text.as_ptr().addr();
        Slice { start: start as u32, end: (start + part.len()) as u32 }
    }

    fn store(&mut self, text: &str) -> Slice {
        let start: usize = self.document.source.text.len() + self.document.expanded.len();
        self.document.expanded.push_str(text);
        Slice { start: start as u32, end: (start + text.len()) as u32 }
    }

    fn ill_formed(&self, error: &Error, at: usize) -> Diagnostic {
        let cause: String = match error {
            Error::IllFormed(IllFormedError::UnclosedReference) => {
                "this `&` starts no reference; write it as `&amp;`".to_owned()
            }
            Error::IllFormed(cause) => cause.to_string(),
            Error::Syntax(cause) => cause.to_string(),
            other => other.to_string(),
        };
        let diagnostic: Diagnostic =
            self.syntax(format!("the XML is not well-formed: {cause}"), at..at + 1);
        match (error, self.innermost()) {
            (Error::IllFormed(IllFormedError::MismatchedEndTag { .. }), Some(open)) => {
                diagnostic.related(&open.span(), "opened here")
            }
            _ => diagnostic,
        }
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
