//! What a reader sees of a [`Document`]. Look-ups by name are inlined, to compare with constants.

use super::names::{NameId, QualifiedName};
use super::strings::{Slice, Strings};
use super::{AttributeData, Document, ElementData};
use crate::diagnostic::Span;

/// One element of a [`Document`].
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    document: &'a Document<'a>,
    index: u32,
}

impl<'a> Element<'a> {
    pub(super) fn new(document: &'a Document<'a>, index: usize) -> Self {
        Self { document, index: index as u32 }
    }

    /// The element's number in document order, which identifies it.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The name without its prefix.
    #[inline]
    pub fn name(self) -> &'a str {
        &self.full_name().local
    }

    /// Whether the name without its prefix is `name`.
    #[inline]
    pub fn is(self, name: &str) -> bool {
        self.name() == name
    }

    /// The name as written, such as `xmi:XMI`.
    #[inline]
    pub fn qualified_name(self) -> &'a str {
        &self.full_name().written
    }

    /// The URI of the element's namespace, if it is in one.
    pub fn namespace(self) -> Option<&'a str> {
        self.document.uris.get(self.full_name().namespaces.own)
    }

    /// The character data directly inside, without white space at either end.
    pub fn text(self) -> &'a str {
        self.strings().get(self.untrimmed_text()).trim_ascii()
    }

    /// The value of the attribute `name` that has no prefix, and so no namespace.
    #[inline(always)]
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        Some(self.strings().get(self.find_attribute(name)?.1))
    }

    /// Whether the attribute `name` is `value`. Its length and first byte rule out most values
    /// without a look at the source, which in a large file is a cache miss.
    #[inline(always)]
    pub fn attribute_is(self, name: &str, value: &str) -> bool {
        self.find_attribute(name).is_some_and(|(index, found)| {
            found.len() == value.len()
                && self.document.initials[index] == value.bytes().next().unwrap_or_default()
                && self.strings().get(found) == value
        })
    }

    /// The attributes, other than those that declare namespaces.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        let shown = self.attribute_data().iter().filter(|data| data.name != NameId::HIDDEN);
        shown.map(|data| Attribute::new(self.document, data))
    }

    #[inline]
    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let end = self.data().end;
        let mut next = self.index + 1;
        std::iter::from_fn(move || {
            while next < end {
                let child = Element { index: next, ..self };
                next = child.data().end;
                if child.data().name != NameId::HIDDEN {
                    return Some(child);
                }
            }
            None
        })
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
        (self.index + 1..self.data().end)
            .map(move |index| Element { index, ..self })
            .filter(|element| element.data().name != NameId::HIDDEN)
    }

    /// The name in the start tag, or the reference to the entity that the element comes from.
    pub fn span(self) -> Span {
        let source = self.strings().source;
        let start = self.data().position as usize;
        let length = match source.text[start..].strip_prefix('&') {
            Some(reference) => reference.find(';').unwrap_or_default() + "&;".len(),
            None => self.qualified_name().len(),
        };
        source.span(start..start + length)
    }

    /// Where an attribute's value is written, or else its name, or else the element.
    #[inline(always)]
    pub fn attribute_span(self, name: &str) -> Span {
        let Some((index, value)) = self.find_attribute(name) else { return self.span() };
        self.strings().span(value).unwrap_or_else(|| self.attribute_name_span(index))
    }

    fn attribute_name_span(self, index: usize) -> Span {
        let names = &self.document.attribute_names;
        let found = names.binary_search_by_key(&index, |(index, _)| *index).ok();
        found.and_then(|at| self.strings().span(names[at].1)).unwrap_or_else(|| self.span())
    }

    /// Where the character data is written, or else the element.
    pub fn text_span(self) -> Span {
        let untrimmed = self.untrimmed_text();
        let indent = untrimmed.len() - self.strings().get(untrimmed).trim_ascii_start().len();
        let start = untrimmed.start + indent as u32;
        let trimmed = Slice { start, end: start + self.text().len() as u32 };
        self.strings().span(trimmed).unwrap_or_else(|| self.span())
    }

    #[inline]
    fn full_name(self) -> &'a QualifiedName {
        &self.document.names[self.data().name]
    }

    fn untrimmed_text(self) -> Slice {
        self.document.texts[self.data().text as usize]
    }

    #[inline]
    fn strings(self) -> &'a Strings<'a> {
        &self.document.strings
    }

    #[inline]
    fn data(self) -> &'a ElementData {
        &self.document.elements[self.index()]
    }

    #[inline(always)]
    fn attribute_data(self) -> &'a [AttributeData] {
        let Document { elements, attributes, .. } = self.document;
        let next = elements.get(self.index() + 1);
        let end = next.map_or(attributes.len(), |next| next.first_attribute as usize);
        &attributes[self.data().first_attribute as usize..end]
    }

    /// The attribute's index in the document, and its value.
    #[inline(always)]
    fn find_attribute(self, name: &str) -> Option<(usize, Slice)> {
        let attributes = self.attribute_data();
        let at = attributes.iter().position(|data| self.document.names[data.name].is(name))?;
        Some((self.data().first_attribute as usize + at, attributes[at].value))
    }
}

/// One attribute of an [`Element`].
#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    document: &'a Document<'a>,
    data: &'a AttributeData,
}

impl<'a> Attribute<'a> {
    pub(super) fn new(document: &'a Document<'a>, data: &'a AttributeData) -> Self {
        Self { document, data }
    }

    /// The name without its prefix.
    pub fn name(self) -> &'a str {
        &self.full_name().local
    }

    pub fn value(self) -> &'a str {
        self.document.strings.get(self.data.value)
    }

    /// The URI of the attribute's namespace. Only a prefix gives it one.
    pub fn namespace(self) -> Option<&'a str> {
        self.document.uris.get(self.full_name().namespaces.own)
    }

    /// For `xsi:type` and its like, whose value is itself a name: the URI that the value's prefix
    /// is bound to.
    pub fn type_namespace(self) -> Option<&'a str> {
        self.document.uris.get(self.full_name().namespaces.of_type)
    }

    fn full_name(self) -> &'a QualifiedName {
        &self.document.names[self.data.name]
    }
}
