//! Start tags: their names, their attributes, what the DTD adds to those, and their namespaces.

use hashbrown::HashSet;
use quick_xml::events::BytesStart;
use quick_xml::name::QName;

use super::events::{OpenElement, TreeBuilder};
use super::lexical::{bad_name, ill_formed, prefix_length, syntax};
use super::namespaces::NamespaceId;
use super::strings::Slice;
use super::{Attribute, AttributeData, Document, ElementData};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Diagnostic, Limit};

impl TreeBuilder<'_, '_> {
    /// Opens an element. An error that has no closer position gets that of the tag's name.
    #[inline]
    pub(super) fn start_tag(&mut self, tag: &BytesStart<'_>) -> Result<(), Diagnostic> {
        let name = tag.name().into_inner();
        self.open_element(name, tag).map_err(|error| error.or_at(&self.span_of(name)))
    }

    #[inline]
    fn open_element(&mut self, name: &str, tag: &BytesStart<'_>) -> Result<(), Diagnostic> {
        if self.open.len() == self.deepest {
            let message = format!("elements nest more than {} deep", self.deepest);
            return Err(Diagnostic::new(LIMIT, message).help(Limit::Nesting.hint()));
        }
        if self.open.is_empty() && !self.document.elements.is_empty() {
            return Err(syntax("the XML has a second root element"));
        }
        let Some(prefix) = prefix_length(name) else {
            return Err(if name.is_empty() {
                syntax("this tag has no name")
            } else {
                bad_name(name)
            });
        };
        let written = self.document.strings.add(name);

        let first = self.document.attributes.len();
        let mut uses_namespaces = prefix > 0;
        if tag.len() > name.len() {
            uses_namespaces |= self.read_attributes(tag)?;
        }
        if !self.dtd.attribute_lists.is_empty() {
            uses_namespaces |= self.apply_attribute_list(name, first)?;
        }

        // Most tags have no prefix and declare none, and need no look-up.
        let inherited = self.open.last().map(|parent| parent.default_namespace).unwrap_or_default();
        let (namespace, default_namespace) = if uses_namespaces {
            self.resolve_namespaces(name, first)?
        } else {
            self.document.refuse_repeats(first)?;
            (inherited, inherited)
        };

        let index = self.document.elements.len();
        self.open.push(OpenElement { index, default_namespace, joined: None });
        self.document.elements.push(ElementData {
            start: written.start,
            local_name: Slice { start: written.start + prefix as u32, ..written },
            text: Slice::default(),
            first_attribute: first as u32,
            end: 0,
            namespace,
            is_hidden: false,
        });
        Ok(())
    }

    /// Adds the attributes that are written. Tells whether any has a prefix or declares a namespace.
    #[inline]
    fn read_attributes(&mut self, tag: &BytesStart<'_>) -> Result<bool, Diagnostic> {
        let mut uses_namespaces = false;

        // Repeats are looked for later, since two prefixes can stand for one namespace.
        for attribute in tag.attributes().with_checks(false) {
            let Ok(attribute) = attribute else {
                return Err(syntax("an attribute here is not written as name=\"value\""));
            };

            let name = attribute.key.into_inner();
            let Some(prefix) = prefix_length(name) else {
                return Err(bad_name(name).at(&self.span_of(name)));
            };
            let offset = name.as_ptr().addr() - tag.as_ptr().addr();
            if !tag.as_bytes()[offset - 1].is_ascii_whitespace() {
                let cause = "there is no space before this attribute";
                return Err(ill_formed(cause).at(&self.span_of(name)));
            }
            uses_namespaces |= prefix > 0 || name == "xmlns";

            let value = self.dtd.entities.attribute_value(&attribute.value);
            let value = value.map_err(|error| error.at(&self.span_of(&attribute.value)))?;
            self.document.add_attribute(name, &value);
        }
        Ok(uses_namespaces)
    }

    /// Applies the DTD to the attributes from `first` on. Tells whether it says anything of them.
    fn apply_attribute_list(&mut self, element: &str, first: usize) -> Result<bool, Diagnostic> {
        let Some(list) = self.dtd.attribute_lists.get(element) else { return Ok(false) };

        let Document { attributes, strings, .. } = &mut self.document;
        let mut written = HashSet::new();
        for AttributeData { name, value, .. } in &mut attributes[first..] {
            written.insert(strings.get(*name).to_owned());
            if let Some(tokens) = list.collapsed(strings.get(*name), strings.get(*value)) {
                *value = strings.add(&tokens);
            }
        }

        for (name, value) in list.defaults.iter().filter(|(name, _)| !written.contains(name)) {
            // Like an entity, a default is written once and can be used any number of times.
            self.dtd.entities.spend(name.len() + value.len() + r#" ="""#.len())?;
            self.document.add_attribute(name, value);
        }
        Ok(true)
    }

    /// Gives the attributes from `first` on their namespaces. Returns the namespace of the element,
    /// and the default one inside it.
    fn resolve_namespaces(
        &mut self,
        element: &str,
        first: usize,
    ) -> Result<(NamespaceId, NamespaceId), Diagnostic> {
        let Document { attributes, strings, uris, .. } = &mut self.document;
        let located = |name: &str, error: Diagnostic| error.at(&strings.span_of(name));

        // A declaration also holds for the attributes that are written before it.
        let mut declarations = Vec::new();
        for (index, attribute) in attributes.iter().enumerate().skip(first) {
            let name = strings.get(attribute.name);
            if let Some(prefix) = QName(name).as_namespace_binding() {
                let uri = strings.get(attribute.value);
                let bound = self.bindings.bind(prefix, uri, self.open.len() + 1);
                bound.map_err(|error| located(name, error))?;
                declarations.push(index);
            }
        }

        for attribute in &mut attributes[first..] {
            let name = strings.get(attribute.name);
            let Some((_, local_name)) = name.split_once(':') else { continue };
            let namespace = self.bindings.resolve(name, uris);
            attribute.namespace = namespace.map_err(|error| located(name, error))?;

            // To XML itself a value is only text, so a prefix there need not be declared.
            let value = strings.get(attribute.value);
            if local_name == "type" && value.contains(':') {
                attribute.type_namespace = self.bindings.resolve(value, uris).unwrap_or_default();
            }
        }

        if element.starts_with("xmlns:") {
            return Err(bad_name(element));
        }
        let namespaces = (self.bindings.resolve(element, uris)?, self.bindings.resolve("", uris)?);

        self.document.refuse_repeats(first)?;
        for index in declarations {
            self.document.attributes[index].name = Slice::default();
        }
        Ok(namespaces)
    }
}

impl Document<'_> {
    #[inline]
    fn add_attribute(&mut self, name: &str, value: &str) {
        self.attributes.push(AttributeData {
            name: self.strings.add(name),
            value: self.strings.add(value),
            namespace: NamespaceId::default(),
            type_namespace: NamespaceId::default(),
        });
    }

    /// Refuses two attributes, from `first` on, that have one name in one namespace.
    #[inline]
    fn refuse_repeats(&self, first: usize) -> Result<(), Diagnostic> {
        /// Up to this many, comparing each pair is quicker than hashing.
        const FEW: usize = 12;

        let attributes = &self.attributes[first..];
        let are_same = |one: &AttributeData, other: &AttributeData| {
            if one.namespace == NamespaceId::default() {
                one.name.len() == other.name.len()
                    && self.strings.spells(one.name, self.strings.get(other.name))
            } else {
                self.expanded_name(one) == self.expanded_name(other)
            }
        };

        let repeat = if attributes.len() <= FEW {
            let repeats =
                |&at: &usize| attributes[..at].iter().any(|one| are_same(one, &attributes[at]));
            (1..attributes.len()).find(repeats)
        } else {
            let mut seen = HashSet::new();
            attributes.iter().position(|data| !seen.insert(self.expanded_name(data)))
        };

        let Some(repeat) = repeat else { return Ok(()) };
        let span = self.strings.span(attributes[repeat].name).unwrap_or_default();
        Err(syntax("this attribute is given twice").at(&span))
    }

    fn expanded_name<'d>(&'d self, data: &'d AttributeData) -> (NamespaceId, &'d str) {
        (data.namespace, Attribute::new(self, data).name())
    }
}
