//! What the names of one page stand for.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::syntax::{Class, Members, Syntax};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::language::UNKNOWN_NAME;
use crate::diagnostic::codes::net::{BAD_COLOUR, REPEATED_NODE};
use crate::diagnostic::{Diagnostic, Limit, Span};
use crate::model::Name;
use crate::model::coloured::{self, Colours, Domain, SortId};
use crate::model::net::{Checked, Scope, Sort};
use crate::model::unique::OrderedMap;
use crate::read::xml::Element;

/// The sort of the places that have no colours.
pub(super) const PLAIN: SortId = 0;

#[derive(Clone)]
pub(super) enum Symbol<'a> {
    Place(usize),
    Transition,
    /// A constant or a template.
    Parameter(Sort),
    /// A constant with a domain.
    Multiset(Element<'a>),
    Class(Domain),
    Subclass(SortId, Range<usize>),
    Variable(usize),
}

/// The declarations of a page, and the state of the expression that is being read under them.
pub(super) struct Names<'a> {
    pub symbols: OrderedMap<&'a str, Symbol<'a>>,
    pub colours: Colours,
    /// By sort.
    pub classes: Vec<SimpleClass<'a>>,
    /// The values of the parameters.
    pub scope: &'a Scope<'a>,
    /// The parameters that shape the net, and so are replaced by their values.
    pub fixed: HashSet<&'a str>,
    /// Whether the expression at hand shapes the net.
    pub is_fixing: bool,
    /// The domain of the tuple, within a filter.
    pub filtered: Option<Domain>,
    pub syntax: Syntax,
    /// The attribute at hand.
    pub span: Span,
    /// How many more colours and terms there may be, beyond one for each byte of an expression.
    pub room: usize,
}

#[derive(Default)]
pub(super) struct SimpleClass<'a> {
    pub name: &'a str,
    pub is_circular: bool,
    pub indices: HashMap<String, usize>,
    pub subclasses: Vec<Range<usize>>,
}

impl<'a> Names<'a> {
    pub fn new(scope: &'a Scope<'a>, syntax: Syntax, room: usize) -> Self {
        Self {
            symbols: OrderedMap::default(),
            colours: Colours { sorts: vec![coloured::Sort::Dot], ..Colours::default() },
            classes: vec![SimpleClass::default()],
            scope,
            fixed: HashSet::new(),
            is_fixing: false,
            filtered: None,
            syntax,
            span: Span::default(),
            room,
        }
    }

    pub fn declare(&mut self, name: &'a str, symbol: Symbol<'a>, span: &Span) -> Checked<()> {
        if self.symbols.insert(name, symbol).is_none() {
            return Ok(());
        }
        let message = format!("two things on one page have the name `{name}`");
        Err(Diagnostic::new(REPEATED_NODE, message).at(span).into())
    }

    /// Runs `read` on the text of an attribute, unless that is absent or empty. An error is told
    /// as one of `what` of `owner`, such as "the rate" of "`serve`".
    pub fn attribute<T>(
        &mut self,
        element: Element<'a>,
        attribute: &str,
        (what, owner): (&str, &str),
        read: impl FnOnce(&mut Self, &'a str) -> Checked<T>,
    ) -> Checked<Option<T>> {
        let Some(text) = super::stated(element, attribute) else { return Ok(None) };
        self.span = element.attribute_span(attribute);
        self.room = self.room.saturating_add(text.len());

        let context = || format!("{what} of `{owner}` cannot be read");
        read(self, text).map(Some).map_err(|error| error.within(&context()).at(&self.span).into())
    }

    pub fn spend(&mut self, amount: usize) -> Checked<()> {
        let message = "it is larger than the unfolding limit allows";
        let too_large = || Diagnostic::new(LIMIT, message).help(Limit::Unfolding.hint());
        self.room = self.room.checked_sub(amount).ok_or_else(too_large)?;
        Ok(())
    }

    pub fn name(&self, text: &str) -> Name {
        Name::new(text, self.span.clone())
    }

    /// The error that `name` is not `wanted`, such as "a place".
    pub fn is_not(&self, name: &str, wanted: &str) -> Box<Diagnostic> {
        let error = Diagnostic::new(UNKNOWN_NAME, format!("`{name}` is not {wanted}"));
        Box::new(match self.symbols.get(name) {
            Some(Symbol::Place(_)) => error.help(format!("the marking of that place is #{name}")),
            Some(_) => error,
            None => error.suggest(name, self.symbols.keys().copied()),
        })
    }

    pub fn place(&self, name: &str) -> Checked<usize> {
        match self.symbols.get(name) {
            Some(&Symbol::Place(index)) => Ok(index),
            _ => Err(self.is_not(name, "a place")),
        }
    }

    pub fn domain(&self, name: &str) -> Checked<Domain> {
        match self.symbols.get(name) {
            Some(Symbol::Class(domain)) => Ok(domain.clone()),
            _ => Err(self.is_not(name, "a colour class")),
        }
    }

    /// The number of colours in a class or a subclass.
    pub fn size_of(&self, name: &str) -> Checked<usize> {
        match self.symbols.get(name) {
            Some(Symbol::Subclass(_, range)) => Ok(range.len()),
            _ => Ok(self.classes[self.simple_class(name)?].indices.len()),
        }
    }

    pub fn simple_class(&self, name: &str) -> Checked<SortId> {
        match self.domain(name)?[..] {
            [sort] => Ok(sort),
            _ => Err(self.is_not(name, "a simple colour class")),
        }
    }

    /// Reads the definition of the class `name`. The factors of a product must have been read.
    pub fn class(&mut self, name: &'a str, text: &'a str) -> Checked<Domain> {
        let (is_circular, subclasses) = match self.syntax.class(text)? {
            Class::Simple { is_circular, subclasses } => (is_circular, subclasses),
            Class::Product(factors) => {
                return factors.into_iter().map(|factor| self.simple_class(factor)).collect();
            }
        };

        let sort = self.classes.len();
        let mut class = SimpleClass { name, is_circular, ..SimpleClass::default() };
        let mut colours = Vec::new();
        for (subclass, members) in subclasses {
            let start = colours.len();
            colours.extend(self.members(members)?);
            class.subclasses.push(start..colours.len());
            if let Some(subclass) = subclass {
                let symbol = Symbol::Subclass(sort, start..colours.len());
                self.declare(subclass, symbol, &Span::default())?;
            }
        }

        for (index, colour) in colours.iter().enumerate() {
            if class.indices.insert(colour.clone(), index).is_some() {
                return Err(bad_colour(format!("it has the colour `{colour}` twice")));
            }
        }
        if colours.is_empty() {
            return Err(bad_colour("it has no colour"));
        }

        self.classes.push(class);
        self.colours.sorts.push(coloured::Sort::Enumeration(colours));
        Ok(vec![sort])
    }

    fn members(&mut self, members: Members<'a>) -> Checked<Vec<String>> {
        match members {
            Members::Listed(names) => Ok(names.into_iter().map(str::to_owned).collect()),
            Members::Interval { prefix, first, last } => {
                let (start, end) = (self.fixed_int(&first)?, self.fixed_int(&last)?);
                let size = coloured::Sort::Range { start, end }.size();
                self.spend(size.saturating_mul(1 + prefix.len() / 32))?;
                Ok((start..=end).map(|number| format!("{prefix}{number}")).collect())
            }
        }
    }
}

pub(super) fn bad_colour(cause: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::new(BAD_COLOUR, cause).into()
}
