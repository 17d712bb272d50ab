//! The internal subset of a DTD: its entities, and the types and defaults of attributes.
//!
//! The other declarations are checked for their form alone, since nothing is validated.

use std::collections::HashMap;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};

use super::entities::Entities;
use super::lexical::{Grammar, Rule, ill_formed};
use super::strings::Strings;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::LIMIT;

pub(super) struct Dtd {
    pub entities: Entities,
    /// By the name of the element as written: a DTD knows nothing of namespaces.
    pub attribute_lists: HashMap<String, AttributeList>,
}

/// What the `ATTLIST` declarations say about one element.
#[derive(Default)]
pub(super) struct AttributeList {
    /// For each attribute, whether its type is a list of tokens and not `CDATA`.
    is_tokenised: HashMap<String, bool>,
    /// The names and values of the attributes that have a default.
    pub defaults: Vec<(String, String)>,
}

impl AttributeList {
    /// The value with one space between its tokens and none around them, if its type asks for that.
    pub fn collapsed(&self, name: &str, value: &str) -> Option<String> {
        let tokens = value.split(' ').filter(|token| !token.is_empty());
        self.is_tokenised.get(name)?.then(|| tokens.collect::<Vec<_>>().join(" "))
    }
}

impl Dtd {
    pub fn new(entities: Entities) -> Self {
        Self { entities, attribute_lists: HashMap::new() }
    }

    /// Reads a whole `DOCTYPE`. Gives the file that it names as its external subset, if any.
    pub fn read<'t>(
        &mut self,
        doctype: &'t str,
        strings: &Strings<'_>,
    ) -> Result<Option<&'t str>, Diagnostic> {
        let parts = parse(Rule::doctype, doctype, strings)?;
        let external = parts.peek().filter(|part| part.as_rule() == Rule::external_id);
        self.declare_all(parts, strings)?;
        Ok(external.and_then(|id| find(&id, Rule::literal)))
    }

    fn declare_all(
        &mut self,
        declarations: Pairs<'_, Rule>,
        strings: &Strings<'_>,
    ) -> Result<(), Diagnostic> {
        for declaration in declarations {
            let declared = match declaration.as_rule() {
                Rule::entity => self.declare_entity(&declaration),
                Rule::attribute_list => self.declare_attributes(&declaration),
                Rule::parameter_reference => self.include(declaration.as_str(), strings),
                _ => Ok(()),
            };
            declared.map_err(|error| error.or_at(&strings.span_of(declaration.as_str())))?;
        }
        Ok(())
    }

    fn declare_entity(&mut self, declaration: &Pair<'_, Rule>) -> Result<(), Diagnostic> {
        let sigil = find(declaration, Rule::parameter).unwrap_or("&");
        let name = find(declaration, Rule::name).unwrap_or_default();
        self.entities.declare(format!("{sigil}{name};"), find(declaration, Rule::literal))
    }

    fn declare_attributes(&mut self, declaration: &Pair<'_, Rule>) -> Result<(), Diagnostic> {
        let element = find(declaration, Rule::qualified_name).unwrap_or_default();
        let list = self.attribute_lists.entry(element.to_owned()).or_default();

        for attribute in declaration.clone().into_inner().skip(1) {
            let name = find(&attribute, Rule::qualified_name).unwrap_or_default();
            let literal = find(&attribute, Rule::literal);
            let default = literal.map(|text| self.entities.attribute_value(text)).transpose()?;

            // The first declaration of an attribute is the one that binds.
            if list.is_tokenised.contains_key(name) {
                continue;
            }
            list.is_tokenised.insert(name.to_owned(), find(&attribute, Rule::token_type).is_some());
            if let Some(value) = default {
                let value = list.collapsed(name, &value).unwrap_or_else(|| value.into_owned());
                list.defaults.push((name.to_owned(), value));
            }
        }
        Ok(())
    }

    /// Reads the declarations that a parameter entity stands for.
    fn include(&mut self, reference: &str, strings: &Strings<'_>) -> Result<(), Diagnostic> {
        let text = self.entities.enter(reference)?;
        self.declare_all(parse(Rule::subset, &text, strings)?, strings)?;
        self.entities.leave();
        Ok(())
    }
}

fn parse<'t>(
    rule: Rule,
    text: &'t str,
    strings: &Strings<'_>,
) -> Result<Pairs<'t, Rule>, Diagnostic> {
    Grammar::parse(rule, text).map_err(|error| {
        let diagnostic = match error.variant {
            ErrorVariant::ParsingError { .. } => ill_formed("the DOCTYPE is malformed here"),
            ErrorVariant::CustomError { .. } => Diagnostic::new(LIMIT, "this is nested too deeply"),
        };
        let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
        let line = text[start..].lines().next().unwrap_or(text);
        diagnostic.at(&strings.span_of(line))
    })
}

/// The text of the first part of `pair` that matches `rule`.
fn find<'t>(pair: &Pair<'t, Rule>, rule: Rule) -> Option<&'t str> {
    pair.clone().into_inner().find(|part| part.as_rule() == rule).map(|part| part.as_str())
}
