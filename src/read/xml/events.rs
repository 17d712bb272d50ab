//! From quick-xml's events to a [`Document`].
//!
//! An error inside an entity has no position at first, and gets that of the outermost reference.

use std::sync::Arc;

use pest::Parser;
use quick_xml::errors::{Error, IllFormedError, SyntaxError};
use quick_xml::events::Event;

use super::dtd::Dtd;
use super::entities::Entities;
use super::lexical::{self, Grammar, Rule, bad_name, ill_formed, syntax};
use super::names::NameId;
use super::namespaces::{Bindings, NamespaceId};
use super::strings::Slice;
use super::{Document, Element};
use crate::diagnostic::codes::general::{EXTERNAL_DTD, LIMIT};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source, Span};

/// Keeps every offset, those of copied strings too, within 32 bits.
const MOST_BYTES: usize = 1_000_000_000;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Parses `source`, whose lines end in `\n`, or reports a place where it is not well-formed.
pub(crate) fn parse<'a>(source: &'a Arc<Source>, report: &mut Report) -> Outcome<Document<'a>> {
    let builder = TreeBuilder {
        document: Document::new(source),
        open: Vec::new(),
        deepest: report.limit(Limit::Nesting),
        bindings: Bindings::new(),
        dtd: Dtd::new(Entities::new(report.limit(Limit::Expansion))),
        reference: 0,
        has_doctype: false,
        is_standalone: false,
        report,
    };
    builder.build().map_err(|diagnostic| report.error(diagnostic))
}

pub(super) struct TreeBuilder<'a, 'r> {
    pub document: Document<'a>,
    pub open: Vec<OpenElement>,
    /// The limit on nesting.
    pub deepest: usize,
    pub bindings: Bindings,
    pub dtd: Dtd,
    /// Where the outermost reference is, while an entity is being expanded.
    pub reference: u32,
    has_doctype: bool,
    /// Whether the XML declaration promises that no other file bears on the document.
    is_standalone: bool,
    report: &'r mut Report,
}

/// An element whose end tag is still to come.
pub(super) struct OpenElement {
    pub index: usize,
    pub name: NameId,
    pub default_namespace: NamespaceId,
    pub text: OpenText,
}

/// The text of an element so far.
pub(super) enum OpenText {
    Blank,
    OnePiece(Slice),
    Joined(String),
}

impl<'a> TreeBuilder<'a, '_> {
    fn build(mut self) -> Result<Document<'a>, Diagnostic> {
        let source = self.document.strings.source;
        if source.text.len() > MOST_BYTES {
            let message = format!("the XML is longer than {MOST_BYTES} bytes");
            return Err(Diagnostic::new(LIMIT, message).at(&source.span(0..0)));
        }
        if let Some((offset, c)) = lexical::find_illegal(&source.text) {
            let cause = format!("the character U+{:04X} is not allowed", u32::from(c));
            return Err(ill_formed(&cause).at(&source.span(offset..offset)));
        }

        // Two slips are let through: a second byte-order mark, and space before the declaration.
        self.content(source.text.trim_start_matches(BYTE_ORDER_MARK).trim_ascii_start())?;

        let end = source.text.trim_end().len();
        let unfinished = match self.innermost() {
            Some(open) => syntax(format!("the file ends inside `<{}>`", open.qualified_name()))
                .related(&open.span(), "opened here"),
            None if self.document.elements.is_empty() => syntax("the file holds no XML element"),
            None => return Ok(self.document),
        };
        Err(unfinished.at(&source.span(end..end)))
    }

    /// Reads the document, or the replacement text of an entity.
    fn content(&mut self, whole: &str) -> Result<(), Diagnostic> {
        // quick-xml would drop these, and then count its positions from after them.
        let text = whole.trim_start_matches(BYTE_ORDER_MARK);
        self.characters(&whole[..whole.len() - text.len()])?;

        let mut reader = quick_xml::Reader::from_str(text);
        let config = reader.config_mut();
        // Half the events of a file would be its indentation.
        config.trim_text_start = true;
        // `end_tag` checks these, and can also say where the element was opened.
        config.check_end_names = false;
        config.allow_unmatched_ends = true;

        let depth = self.open.len();
        loop {
            // White space does count once an element has text.
            let start = reader.buffer_position() as usize;
            if self.has_text() {
                let rest = &text[start..];
                self.characters(&rest[..rest.len() - rest.trim_ascii_start().len()])?;
            }

            let event = reader.read_event();
            let markup = || text[start..reader.buffer_position() as usize].trim_ascii_start();
            match &event {
                Ok(Event::Start(tag)) => self.start_tag(tag)?,
                Ok(Event::Empty(tag)) => {
                    self.start_tag(tag)?;
                    self.close();
                }
                Ok(Event::End(name)) if self.open.len() > depth && self.is_innermost(name) => {
                    self.close();
                }
                Ok(Event::End(name)) => return Err(self.bad_end_tag(name, markup(), depth)),
                Ok(Event::Text(piece)) => self.text(piece)?,
                Ok(Event::CData(_)) if self.open.is_empty() => {
                    return Err(self.outside_root(markup()));
                }
                Ok(Event::CData(piece)) => self.characters(piece)?,
                Ok(Event::GeneralRef(_)) => self.reference(markup())?,
                Ok(Event::Comment(comment)) => self.comment(comment)?,
                Ok(Event::PI(instruction)) => self.instruction(instruction.target())?,
                Ok(Event::Decl(_)) => self.declaration(markup(), start == 0 && depth == 0)?,
                Ok(Event::DocType(_)) => self.doctype(markup())?,
                Ok(Event::Eof) => return Ok(()),
                Err(error) => return Err(self.reworded(error, text[start..].trim_ascii_start())),
            }
        }
    }

    #[inline]
    fn is_innermost(&self, name: &str) -> bool {
        self.open.last().is_some_and(|open| self.document.names[open.name].is(name))
    }

    #[inline]
    fn close(&mut self) {
        let Some(OpenElement { index, text, .. }) = self.open.pop() else { return };
        self.bindings.unwind(self.open.len());

        let Document { elements, strings, texts, .. } = &mut self.document;
        elements[index].end = elements.len() as u32;

        let text = match text {
            OpenText::Blank => return,
            OpenText::OnePiece(slice) => slice,
            OpenText::Joined(text) => strings.add(&text),
        };
        elements[index].text = texts.len() as u32;
        texts.push(text);
    }

    fn text(&mut self, piece: &str) -> Result<(), Diagnostic> {
        match piece.as_bytes().windows(3).position(|bytes| bytes == b"]]>") {
            Some(at) => Err(ill_formed("`]]>` ends no CDATA section")
                .at(&self.span_of(&piece[at..at + 3]))
                .help("write it as `]]&gt;`")),
            None => self.characters(piece),
        }
    }

    /// Adds to the text of the open element.
    fn characters(&mut self, piece: &str) -> Result<(), Diagnostic> {
        if piece.is_empty() {
            return Ok(());
        }
        let Some(open) = self.open.last_mut() else { return Err(self.outside_root(piece)) };

        let strings = &mut self.document.strings;
        match &mut open.text {
            OpenText::Blank if piece.trim_ascii_start().is_empty() => {}
            OpenText::Blank => open.text = OpenText::OnePiece(strings.add(piece)),
            OpenText::OnePiece(first) => {
                open.text = OpenText::Joined([strings.get(*first), piece].concat())
            }
            OpenText::Joined(text) => text.push_str(piece),
        }
        Ok(())
    }

    #[inline]
    fn has_text(&self) -> bool {
        self.open.last().is_some_and(|open| !matches!(open.text, OpenText::Blank))
    }

    fn reference(&mut self, reference: &str) -> Result<(), Diagnostic> {
        if self.open.is_empty() {
            return Err(self.outside_root(reference));
        }
        self.expand(reference).map_err(|error| error.or_at(&self.span_of(reference)))
    }

    fn expand(&mut self, reference: &str) -> Result<(), Diagnostic> {
        if let Some(c) = self.dtd.entities.character(reference)? {
            return self.characters(c.encode_utf8(&mut [0; 4]));
        }

        let text = self.dtd.entities.enter(reference)?;
        if let Some(written) = self.document.strings.locate(reference) {
            self.reference = written.start;
        }

        let depth = self.open.len();
        self.content(&text)?;
        if let Some(open) = self.innermost().filter(|_| self.open.len() > depth) {
            let cause = format!("`{reference}` ends inside `<{}>`", open.qualified_name());
            return Err(ill_formed(&cause));
        }
        self.dtd.entities.leave();
        Ok(())
    }

    /// quick-xml has this check too, but misplaces the error if a lone hyphen comes before it.
    fn comment(&self, comment: &str) -> Result<(), Diagnostic> {
        let last_hyphen = || comment.strip_suffix('-').map(str::len);
        let Some(at) = comment.find("--").or_else(last_hyphen) else { return Ok(()) };
        let cause = IllFormedError::DoubleHyphenInComment.to_string();
        Err(ill_formed(&cause).at(&self.first_character(&comment[at..])))
    }

    fn instruction(&self, target: &str) -> Result<(), Diagnostic> {
        if lexical::is_plain_name(target) && !target.eq_ignore_ascii_case("xml") {
            return Ok(());
        }
        Err(bad_name(target).at(&self.span_of(target)))
    }

    fn declaration(&mut self, markup: &str, is_first: bool) -> Result<(), Diagnostic> {
        let span = self.span_of(markup);
        if !is_first {
            return Err(ill_formed("the XML declaration is not at the start of the file").at(&span));
        }

        let parts = Grammar::parse(Rule::xml_declaration, markup).map_err(|_| {
            let hint = r#"its usual form is <?xml version="1.0" encoding="UTF-8"?>"#;
            ill_formed("the XML declaration is malformed").at(&span).help(hint)
        })?;
        for part in parts {
            match part.as_rule() {
                Rule::version => self.dtd.entities.allows_controls = part.as_str() == "1.1",
                Rule::standalone => self.is_standalone = true,
                _ => {}
            }
        }
        Ok(())
    }

    fn doctype(&mut self, markup: &str) -> Result<(), Diagnostic> {
        if self.has_doctype || !self.document.elements.is_empty() {
            let cause = "a DOCTYPE may come only once, before the root element";
            return Err(ill_formed(cause).at(&self.first_character(markup)));
        }
        self.has_doctype = true;

        let external = self.dtd.read(markup, &self.document.strings)?;
        if let Some(file) = external.filter(|_| !self.is_standalone) {
            let message = format!("the DTD `{file}` is not opened, so its defaults do not apply");
            self.report.warn(Diagnostic::new(EXTERNAL_DTD, message).at(&self.span_of(file)));
        }
        Ok(())
    }

    /// `depth` elements were open where the entity being read began, and it cannot close those.
    fn bad_end_tag(&self, found: &str, markup: &str, depth: usize) -> Diagnostic {
        let diagnostic = match self.innermost().filter(|_| self.open.len() > depth) {
            _ if found.contains(|c: char| c.is_ascii_whitespace()) => malformed_end_tag(),
            Some(open) => {
                let expected = open.qualified_name();
                ill_formed(&format!("expected `</{expected}>`, but `</{found}>` was found"))
                    .related(&open.span(), "opened here")
            }
            None => ill_formed(&format!("`</{found}>` closes no element")),
        };
        diagnostic.at(&self.first_character(markup))
    }

    /// An error of quick-xml's, about the markup that `rest` starts with.
    fn reworded(&self, error: &Error, rest: &str) -> Diagnostic {
        let (diagnostic, place) = match error {
            Error::Syntax(_) if rest.starts_with("</") => (malformed_end_tag(), rest),
            Error::Syntax(
                SyntaxError::UnclosedTag
                | SyntaxError::UnclosedSingleQuotedAttributeValue
                | SyntaxError::UnclosedDoubleQuotedAttributeValue,
            ) => {
                let whole = if self.dtd.entities.innermost().is_some() { "entity" } else { "file" };
                let name = rest.get(1..).filter(|name| !name.is_empty()).unwrap_or(rest);
                let unclosed = ill_formed(&format!("the {whole} ends inside this tag"));
                (unclosed.help("look for a missing quote or `>`"), name)
            }
            Error::IllFormed(IllFormedError::UnclosedReference) => {
                (ill_formed("this `&` starts no reference; write it as `&amp;`"), rest)
            }
            Error::IllFormed(cause) => (ill_formed(&cause.to_string()), rest),
            Error::Syntax(cause) => (ill_formed(&cause.to_string()), rest),
            other => (ill_formed(&other.to_string()), rest),
        };
        diagnostic.at(&self.first_character(place))
    }

    fn outside_root(&self, text: &str) -> Diagnostic {
        syntax("the XML has text outside its root element").at(&self.first_character(text))
    }

    #[inline]
    fn innermost(&self) -> Option<Element<'_>> {
        self.open.last().map(|open| self.document.element(open.index))
    }

    pub(super) fn span_of(&self, text: &str) -> Span {
        self.document.strings.span_of(text)
    }

    fn first_character(&self, text: &str) -> Span {
        self.span_of(&text[..text.chars().next().map_or(0, char::len_utf8)])
    }
}

fn malformed_end_tag() -> Diagnostic {
    ill_formed("this end tag is not a name and `>`")
}
