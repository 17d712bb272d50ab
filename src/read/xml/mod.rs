//! A read-only XML tree that knows where each part was written.
//!
//! Elements lie in one vector in document order, so nothing here recurses. Strings are ranges of
//! the source, except those that held a reference. Names are matched without their prefixes, since
//! producers disagree about namespaces. Look-ups by name are inlined, to compare with constants.

mod cursor;
mod entities;
mod parse;

use std::ops::Range;
use std::sync::Arc;

use crate::diagnostic::{Source, Span};

pub(crate) use parse::{parse, root_name};

/// A well-formed XML document.
pub(crate) struct Document<'a> {
    source: &'a Arc<Source>,
    nodes: Vec<Node>,
    attributes: Vec<Pair>,
    /// The strings that differ from how they were written.
    expanded: String,
}

/// A range of the source text followed by [`Document::expanded`].
#[derive(Clone, Copy, Default)]
struct Slice {
    start: u32,
    end: u32,
}

impl Slice {
    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// Whether this part of `text` is `word`. Most are told apart by their length alone.
    #[inline]
    fn spells(self, word: &[u8], text: &str) -> bool {
        (self.end - self.start) as usize == word.len()
            && starts_with(&text.as_bytes()[self.start as usize..], word)
    }
}

/// For words as short as XML's names, a loop costs less than the library's call to `memcmp`.
#[inline]
fn starts_with(text: &[u8], word: &[u8]) -> bool {
    text.len() >= word.len() && text.iter().zip(word).all(|(found, wanted)| found == wanted)
}

struct Node {
    /// Where the prefix starts, or else the local name.
    start: u32,
    name: Slice,
    text: Slice,
    first_attribute: u32,
    /// The index after the last descendant.
    end: u32,
}

struct Pair {
    name: Slice,
    value: Slice,
}

impl Document<'_> {
    pub fn root(&self) -> Element<'_> {
        Element { document: self, index: 0 }
    }

    #[inline]
    fn string(&self, slice: Slice) -> &str {
        let (Range { start, end }, text) = (slice.range(), &self.source.text);
        match start.checked_sub(text.len()) {
            Some(offset) => &self.expanded[offset..end - text.len()],
            None => &text[start..end],
        }
    }
}

/// One element of a [`Document`].
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    document: &'a Document<'a>,
    index: u32,
}

impl<'a> Element<'a> {
    /// The element's number in document order, which identifies it.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The name without its prefix.
    #[inline]
    pub fn name(self) -> &'a str {
        self.document.string(self.node().name)
    }

    /// Whether the name without its prefix is `name`.
    #[inline]
    pub fn is(self, name: &str) -> bool {
        self.node().name.spells(name.as_bytes(), &self.document.source.text)
    }

    /// The name as written, such as `xmi:XMI`.
    pub fn qualified_name(self) -> &'a str {
        self.document.string(self.written_name())
    }

    /// The character data directly inside, without white space at either end.
    pub fn text(self) -> &'a str {
        self.document.string(self.node().text).trim_ascii()
    }

    /// The value of the attribute written as `name`, with its prefix if it has one.
    #[inline(always)]
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        Some(self.document.string(self.pair(name)?.value))
    }

    /// Each attribute's name as written, and its value.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let document = self.document;
        self.pairs().iter().map(|pair| (document.string(pair.name), document.string(pair.value)))
    }

    #[inline]
    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let within =
            move |index: u32| (index < self.node().end).then_some(Element { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.node().end))
    }

    #[inline]
    pub fn children_named(self, name: &str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.is(name))
    }

    /// The first child called `name`.
    #[inline(always)]
    pub fn child(self, name: &str) -> Option<Element<'a>> {
        self.children_named(name).next()
    }

    /// Everything inside, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Element<'a>> {
        (self.index + 1..self.node().end).map(move |index| Element { index, ..self })
    }

    /// The name in the start tag.
    pub fn span(self) -> Span {
        self.document.source.span(self.written_name().range())
    }

    /// Where an attribute is written, or else the element.
    #[inline(always)]
    pub fn attribute_span(self, name: &str) -> Span {
        let written = |pair: &Pair| {
            self.span_of(pair.value).or_else(|| self.span_of(pair.name)).unwrap_or_default()
        };
        self.pair(name).map_or_else(|| self.span(), written)
    }

    /// Where the character data is written, or else the element.
    pub fn text_span(self) -> Span {
        let text = self.node().text;
        let indent = text.range().len() - self.document.string(text).trim_ascii_start().len();
        let start = text.start + indent as u32;
        self.span_of(Slice { start, end: start + self.text().len() as u32 })
            .unwrap_or_else(|| self.span())
    }

    fn written_name(self) -> Slice {
        Slice { start: self.node().start, ..self.node().name }
    }

    fn span_of(self, slice: Slice) -> Option<Span> {
        let source = self.document.source;
        (!slice.is_empty() && slice.range().start < source.text.len())
            .then(|| source.span(slice.range()))
    }

    #[inline]
    fn node(self) -> &'a Node {
        &self.document.nodes[self.index()]
    }

    #[inline(always)]
    fn pairs(self) -> &'a [Pair] {
        let Document { nodes, attributes, .. } = self.document;
        let next = nodes.get(self.index() + 1);
        let end = next.map_or(attributes.len(), |node| node.first_attribute as usize);
        &attributes[self.node().first_attribute as usize..end]
    }

    #[inline(always)]
    fn pair(self, name: &str) -> Option<&'a Pair> {
        self.pairs()
            .iter()
            .find(|pair| pair.name.spells(name.as_bytes(), &self.document.source.text))
    }
}

#[cfg(test)]
mod tests;
