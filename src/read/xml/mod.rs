//! A read-only XML tree that knows where each part was written.
//!
//! quick-xml splits the text into events, and leaves most rules of well-formedness to its caller.
//! `events` and `tag` hold the events to those rules while they build the tree, and `dtd` reads the
//! internal subset. Nothing here opens a file or a connection.
//!
//! Names are matched without their namespaces, since the producers of one format disagree about
//! them. A reader therefore first hides whatever is in a namespace foreign to its format.

mod dtd;
mod element;
mod entities;
mod events;
mod lexical;
mod namespaces;
mod strings;
mod tag;

use std::ops::Range;

use quick_xml::events::Event;

pub(crate) use self::element::{Attribute, Element};
pub(crate) use self::events::parse;
use self::namespaces::{NamespaceId, Uris};
use self::strings::{Slice, Strings};

/// A well-formed XML document. Its elements lie in document order, so no walk has to recurse.
pub(crate) struct Document<'a> {
    strings: Strings<'a>,
    uris: Uris,
    elements: Vec<ElementData>,
    attributes: Vec<AttributeData>,
}

struct ElementData {
    /// Where the prefix starts, or else the local name.
    start: u32,
    local_name: Slice,
    text: Slice,
    first_attribute: u32,
    /// The index after the last descendant.
    end: u32,
    namespace: NamespaceId,
    is_hidden: bool,
}

struct AttributeData {
    /// With its prefix. It is empty if the attribute is hidden or declares a namespace.
    name: Slice,
    value: Slice,
    namespace: NamespaceId,
    /// See [`Attribute::type_namespace`].
    type_namespace: NamespaceId,
}

impl Document<'_> {
    pub fn root(&self) -> Element<'_> {
        self.element(0)
    }

    /// Whether the elements differ in their namespaces.
    pub fn mixes_namespaces(&self) -> bool {
        let of_root = self.elements[0].namespace;
        self.elements.iter().any(|element| element.namespace != of_root)
    }

    /// Takes the elements that are `foreign` out of the tree, with all that is inside them.
    ///
    /// `foreign` is given an element's ancestors, from the root down, and the element.
    pub fn hide_elements(&mut self, foreign: &mut dyn FnMut(&[Element<'_>], Element<'_>) -> bool) {
        let mut hidden = Vec::new();
        let mut ancestors = vec![self.root()];
        let mut next = 1;
        while next < self.elements.len() {
            let has_ended = |ancestor: &Element<'_>| self.subtree(ancestor.index()).end <= next;
            while ancestors.last().is_some_and(has_ended) {
                ancestors.pop();
            }

            let element = self.element(next);
            if foreign(&ancestors, element) {
                hidden.push(self.subtree(next));
                next = self.subtree(next).end;
            } else {
                ancestors.push(element);
                next += 1;
            }
        }

        for index in hidden.into_iter().flatten() {
            self.elements[index].is_hidden = true;
        }
    }

    /// Takes the attributes that are `foreign` off their elements.
    pub fn hide_attributes(&mut self, foreign: fn(Attribute<'_>) -> bool) {
        for index in 0..self.attributes.len() {
            if foreign(Attribute::new(self, &self.attributes[index])) {
                self.attributes[index].name = Slice::default();
            }
        }
    }

    fn element(&self, index: usize) -> Element<'_> {
        Element::new(self, index)
    }

    /// The indices of an element and its descendants.
    fn subtree(&self, index: usize) -> Range<usize> {
        index..self.elements[index].end as usize
    }
}

/// The root element's name without its prefix, if `text` starts as XML does.
pub(crate) fn root_name(text: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(text);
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

#[cfg(test)]
mod tests;
