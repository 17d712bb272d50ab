//! Start tags: their names, their attributes, what the DTD adds to those, and their namespaces.

use hashbrown::HashSet;
use quick_xml::events::BytesStart;
use quick_xml::name::QName;

use super::events::{OpenElement, OpenText, TreeBuilder};
use super::lexical::{bad_name, ill_formed, syntax};
use super::names::{NameId, Namespaces, QualifiedName};
use super::namespaces::NamespaceId;
use super::{AttributeData, Document, ElementData};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Diagnostic, Limit, Span};

impl TreeBuilder<'_, '_> {
    /// Opens an element. An error that has no closer position gets that of the tag's name.
    #[inline]
    pub(super) fn start_tag(&mut self, tag: &BytesStart<'_>) -> Result<(), Diagnostic> {
        let name = tag.name().into_inner();
        self.open_element(name, tag).map_err(|error| error.or_at(&self.span_of(name)))
    }

    #[inline]
    fn open_element(&mut self, written: &str, tag: &BytesStart<'_>) -> Result<(), Diagnostic> {
        if self.open.len() == self.deepest {
            let message = format!("elements nest more than {} deep", self.deepest);
            return Err(Diagnostic::new(LIMIT, message).help(Limit::Nesting.hint()));
        }
        if self.open.is_empty() && !self.document.elements.is_empty() {
            return Err(syntax("the XML has a second root element"));
        }
        if written.is_empty() {
            return Err(syntax("this tag has no name"));
        }

        // Most tags have no prefix and declare none, and so are in their parent's default namespace.
        let mut default_namespace =
            self.open.last().map(|parent| parent.default_namespace).unwrap_or_default();
        let mut name = self.document.names.intern(written, default_namespace.into())?;
        let mut involves_namespaces = self.document.names[name].involves_namespaces;

        let first = self.document.attributes.len();
        if tag.len() > written.len() {
            involves_namespaces |= self.read_attributes(tag)?;
        }
        if !self.dtd.attribute_lists.is_empty() {
            involves_namespaces |= self.apply_attribute_list(written, first)?;
        }

        if involves_namespaces {
            (name, default_namespace) = self.resolve_namespaces(tag, first)?;
        } else if self.document.attributes.len() > first + 1 {
            self.refuse_repeats(tag, first)?;
        }

        let Document { elements, attributes, initials, strings, .. } = &mut self.document;
        initials.extend(attributes[first..].iter().map(|data| strings.initial(data.value)));

        let index = elements.len();
        self.open.push(OpenElement { index, name, default_namespace, text: OpenText::Blank });
        elements.push(ElementData {
            name,
            position: strings.locate(written).map_or(self.reference, |at| at.start),
            text: 0,
            first_attribute: first as u32,
            end: 0,
        });
        Ok(())
    }

    /// Adds the attributes that are written. Tells whether any has a prefix or declares a namespace.
    #[inline]
    fn read_attributes(&mut self, tag: &BytesStart<'_>) -> Result<bool, Diagnostic> {
        let Document { attributes, attribute_names, names, strings, .. } = &mut self.document;
        let mut involves_namespaces = false;

        // Repeats are looked for later, since two prefixes can stand for one namespace.
        for attribute in tag.attributes().with_checks(false) {
            let Ok(attribute) = attribute else {
                return Err(syntax("an attribute here is not written as name=\"value\""));
            };

            let written = attribute.key.into_inner();
            let name = names.intern(written, Namespaces::default());
            let name = name.map_err(|error| error.at(&strings.span_of(written)))?;
            involves_namespaces |= names[name].involves_namespaces;

            let offset = written.as_ptr().addr() - tag.as_ptr().addr();
            if !tag.as_bytes()[offset - 1].is_ascii_whitespace() {
                let cause = "there is no space before this attribute";
                return Err(ill_formed(cause).at(&strings.span_of(written)));
            }

            let value = self.dtd.entities.attribute_value(&attribute.value);
            let value = value.map_err(|error| error.at(&strings.span_of(&attribute.value)))?;
            let value = strings.add(&value);
            if !strings.is_written(value)
                && let Some(place) = strings.locate(written)
            {
                attribute_names.push((attributes.len(), place));
            }
            attributes.push(AttributeData { name, value });
        }
        Ok(involves_namespaces)
    }

    /// Applies the DTD to the attributes from `first` on. Tells whether it says anything of them.
    fn apply_attribute_list(&mut self, element: &str, first: usize) -> Result<bool, Diagnostic> {
        let Some(list) = self.dtd.attribute_lists.get(element) else { return Ok(false) };
        let Document { attributes, names, strings, .. } = &mut self.document;

        let mut given = HashSet::new();
        for AttributeData { name, value } in &mut attributes[first..] {
            given.insert(*name);
            if let Some(tokens) = list.collapsed(&names[*name].written, strings.get(*value)) {
                *value = strings.add(&tokens);
            }
        }

        for (written, value) in &list.defaults {
            let name = names.intern(written, Namespaces::default())?;
            if !given.contains(&name) {
                // Like an entity, a default is written once and can be used any number of times.
                self.dtd.entities.spend(written.len() + value.len() + r#" ="""#.len())?;
                attributes.push(AttributeData { name, value: strings.add(value) });
            }
        }
        Ok(true)
    }

    /// Gives the attributes from `first` on their namespaces. Returns the element's name in its
    /// namespace, and the default namespace inside the element.
    fn resolve_namespaces(
        &mut self,
        tag: &BytesStart<'_>,
        first: usize,
    ) -> Result<(NameId, NamespaceId), Diagnostic> {
        let attributes = first..self.document.attributes.len();

        // A declaration also holds for the attributes that are written before it.
        let mut declarations = Vec::new();
        for index in attributes.clone() {
            let AttributeData { name, value } = self.document.attributes[index];
            if let Some(prefix) = QName(&self.document.names[name].written).as_namespace_binding() {
                let uri = self.document.strings.get(value);
                let bound = self.bindings.bind(prefix, uri, self.open.len() + 1);
                bound.map_err(|error| error.at(&self.attribute_span(tag, index - first)))?;
                declarations.push(index);
            }
        }

        for index in attributes {
            let resolved = self.resolve_attribute(index);
            resolved.map_err(|error| error.at(&self.attribute_span(tag, index - first)))?;
        }
        self.refuse_repeats(tag, first)?;
        for index in declarations {
            self.document.attributes[index].name = NameId::HIDDEN;
        }

        let written = tag.name().into_inner();
        if written.starts_with("xmlns:") {
            return Err(bad_name(written));
        }
        let Document { names, uris, .. } = &mut self.document;
        let name = names.intern(written, self.bindings.resolve(written, uris)?.into())?;
        Ok((name, self.bindings.resolve("", uris)?))
    }

    fn resolve_attribute(&mut self, index: usize) -> Result<(), Diagnostic> {
        let Document { attributes, names, strings, uris, .. } = &mut self.document;
        let AttributeData { name, value } = attributes[index];

        // The default namespace is for elements only.
        let QualifiedName { written, local, .. } = &names[name];
        if written.len() == local.len() {
            return Ok(());
        }
        let mut namespaces = Namespaces::from(self.bindings.resolve(written, uris)?);

        // To XML itself a value is only text, so a prefix there need not be declared.
        let value = strings.get(value);
        if &**local == "type" && value.contains(':') {
            namespaces.of_type = self.bindings.resolve(value, uris).unwrap_or_default();
        }

        attributes[index].name = names.intern(&written.clone(), namespaces)?;
        Ok(())
    }

    /// Refuses two attributes, from `first` on, that have one name in one namespace.
    #[inline]
    fn refuse_repeats(&self, tag: &BytesStart<'_>, first: usize) -> Result<(), Diagnostic> {
        /// Up to this many, comparing each pair is quicker than hashing.
        const FEW: usize = 12;

        let Document { attributes, names, .. } = &self.document;
        let attributes = &attributes[first..];
        let expanded =
            |data: &AttributeData| (names[data.name].namespaces.own, &*names[data.name].local);

        let repeat = if attributes.len() <= FEW {
            let are_same = |one: &AttributeData, other: &AttributeData| {
                one.name == other.name
                    || (names[one.name].involves_namespaces && expanded(one) == expanded(other))
            };
            (1..attributes.len())
                .find(|&at| attributes[..at].iter().any(|one| are_same(one, &attributes[at])))
        } else {
            let mut seen = HashSet::new();
            attributes.iter().position(|data| !seen.insert(expanded(data)))
        };

        match repeat {
            Some(at) => {
                Err(syntax("this attribute is given twice").at(&self.attribute_span(tag, at)))
            }
            None => Ok(()),
        }
    }

    /// Where the name of a tag's attribute is written. One that the DTD has added is nowhere.
    fn attribute_span(&self, tag: &BytesStart<'_>, index: usize) -> Span {
        let attribute = tag.attributes().with_checks(false).flatten().nth(index);
        attribute.map(|attribute| self.span_of(attribute.key.into_inner())).unwrap_or_default()
    }
}
