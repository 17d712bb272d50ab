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
mod names;
mod namespaces;
mod strings;
mod tag;

use std::ops::Range;
use std::sync::Arc;

use quick_xml::events::Event;

pub(crate) use self::element::{Attribute, Element};
pub(crate) use self::events::parse;
use self::names::{NameId, Names};
use self::namespaces::Uris;
use self::strings::{Slice, Strings};
use crate::diagnostic::Source;

/// A well-formed XML document. Its elements lie in document order, so no walk has to recurse.
pub(crate) struct Document<'a> {
    strings: Strings<'a>,
    names: Names,
    uris: Uris,
    elements: Vec<ElementData>,
    attributes: Vec<AttributeData>,
    /// The first byte of each attribute's value, or 0, for [`Element::attribute_is`].
    initials: Vec<u8>,
    /// The texts of the elements that have one, after an empty one for all the others.
    texts: Vec<Slice>,
    /// Where an attribute's name is written, by its index, if its value has no place to point at.
    attribute_names: Vec<(usize, Slice)>,
}

// These two are kept small: much of the time for a large file goes on getting fresh memory.
struct ElementData {
    name: NameId,
    /// Where its name is in the source, or else the reference to the entity that it comes from.
    position: u32,
    /// An index of [`Document::texts`].
    text: u32,
    first_attribute: u32,
    /// The index after the last descendant.
    end: u32,
}

struct AttributeData {
    name: NameId,
    value: Slice,
}

impl<'a> Document<'a> {
    fn new(source: &'a Arc<Source>) -> Self {
        Self {
            strings: Strings::new(source),
            names: Names::new(),
            uris: Uris::default(),
            elements: Vec::new(),
            attributes: Vec::new(),
            initials: Vec::new(),
            texts: vec![Slice::default()],
            attribute_names: Vec::new(),
        }
    }

    pub fn root(&self) -> Element<'_> {
        self.element(0)
    }

    /// Whether the document uses any namespace besides that of its root.
    pub fn has_other_namespaces(&self) -> bool {
        self.uris.count() > usize::from(self.root().namespace().is_some())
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
            self.elements[index].name = NameId::HIDDEN;
        }
    }

    /// Takes the attributes that are `foreign` off their elements.
    pub fn hide_attributes(&mut self, foreign: fn(Attribute<'_>) -> bool) {
        for index in 0..self.attributes.len() {
            if foreign(Attribute::new(self, &self.attributes[index])) {
                self.attributes[index].name = NameId::HIDDEN;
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
