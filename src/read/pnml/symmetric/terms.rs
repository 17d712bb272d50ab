//! Colours, multisets, numbers and guards.

use super::{ColourReader, DeclarationKind, Parsed, bad, first_child, integer, sorts};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::LIMIT;
use crate::model::coloured::{Operator, Sort, Term};
use crate::read::xml::Element;

/// The most terms that named operators and partitions may expand to, all uses together.
const MOST_EXPANDED: usize = 1_000_000;

/// One use of a named operator, whose arguments are read where its body mentions them.
pub(super) struct Call<'a, 'c> {
    arguments: Vec<(&'a str, Element<'a>)>,
    caller: Option<&'c Call<'a, 'c>>,
}

impl<'a> Call<'a, '_> {
    fn argument(&self, parameter: &str) -> Option<Element<'a>> {
        self.arguments.iter().find(|(name, _)| *name == parameter).map(|(_, value)| *value)
    }
}

/// The call in whose body a term stands, if it stands in one.
type CallScope<'a, 'c> = Option<&'c Call<'a, 'c>>;

fn operands(term: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    term.children()
        .filter_map(|child| if child.is("subterm") { child.children().next() } else { Some(child) })
}

/// An operator, with the least and the most operands that it takes.
fn operator(name: &str) -> Option<(Operator, usize, usize)> {
    const ANY: usize = usize::MAX;
    Some(match name {
        "tuple" => (Operator::Tuple, 1, ANY),
        "add" => (Operator::Add, 0, ANY),
        "subtract" => (Operator::Subtract, 1, ANY),
        "numberof" | "scalarproduct" => (Operator::Scale, 1, ANY),
        "cardinality" => (Operator::Cardinality, 1, 1),
        "cardinalityof" => (Operator::CardinalityOf, 2, 2),
        "contains" => (Operator::Contains, 2, 2),
        "and" => (Operator::And, 1, ANY),
        "or" => (Operator::Or, 1, ANY),
        "not" => (Operator::Not, 1, 1),
        "imply" => (Operator::Imply, 2, 2),
        "equality" => (Operator::Equal, 2, 2),
        "inequality" => (Operator::Unequal, 2, 2),
        "lessthan" | "lt" | "ltp" => (Operator::Less, 2, 2),
        "lessthanorequal" | "leq" => (Operator::AtMost, 2, 2),
        "greaterthan" | "gt" | "gtp" => (Operator::Greater, 2, 2),
        "greaterthanorequal" | "geq" => (Operator::AtLeast, 2, 2),
        "addition" => (Operator::Plus, 2, ANY),
        "subtraction" => (Operator::Minus, 2, 2),
        "mult" => (Operator::Times, 2, ANY),
        "div" => (Operator::Quotient, 2, 2),
        "mod" => (Operator::Remainder, 2, 2),
        _ => return None,
    })
}

impl<'a> ColourReader<'a> {
    pub(super) fn term(&mut self, term: Element<'a>, scope: CallScope<'a, '_>) -> Parsed<Term> {
        self.expanded += usize::from(scope.is_some());
        if self.expanded > MOST_EXPANDED {
            let message = format!("declarations expand to more than {MOST_EXPANDED} terms");
            return Err(Diagnostic::new(LIMIT, message).at(&term.span()));
        }
        self.nested(term, |reader| reader.new_term(term, scope))
    }

    fn new_term(&mut self, term: Element<'a>, scope: CallScope<'a, '_>) -> Parsed<Term> {
        Ok(match term.name() {
            "subterm" => self.term(first_child(term)?, scope)?,
            "variable" => {
                // A parameter stands for its argument, which is read where the call was made.
                let id = term.attribute("refvariable");
                match scope.and_then(|call| Some((call.argument(id?)?, call.caller))) {
                    Some((value, caller)) => self.term(value, caller)?,
                    None => Term::Variable(self.variable(term)?),
                }
            }
            "useroperator" => self.user_operator(term, scope)?,
            "dotconstant" => Term::Constant { sort: self.add_sort(Sort::Dot), index: 0 },
            "booleanconstant" => {
                let index = usize::from(matches!(term.attribute("value"), Some("true" | "1")));
                Term::Constant { sort: self.add_sort(Sort::Bool), index }
            }
            "numberconstant" => Term::Integer(integer(term, "value")?),
            "finiteintrangeconstant" => self.range_constant(term)?,
            "all" => Term::All(self.domain(first_child(term)?)?),
            "empty" => Term::Apply(Operator::Add, Vec::new()),
            "successor" | "predecessor" => self.step(term, scope)?,
            "partitionelementof" => self.partition_element_of(term, scope)?,
            _ => self.application(term, scope)?,
        })
    }

    fn application(&mut self, term: Element<'a>, scope: CallScope<'a, '_>) -> Parsed<Term> {
        let name = term.name();
        let Some((operator, least, most)) = operator(name) else {
            return Err(bad(term, format!("`<{name}>` is not a term of symmetric nets")));
        };
        let mut terms = self.terms(operands(term), scope)?;
        if !(least..=most).contains(&terms.len()) {
            return Err(bad(term, format!("`<{name}>` cannot take {} operands", terms.len())));
        }

        // To equal a partition element that stands for a set of colours is to be one of them.
        let subset = operands(term).position(|operand| self.subset(operand).is_some());
        Ok(match (operator, subset) {
            (Operator::Equal | Operator::Unequal, Some(at)) => {
                terms.swap(0, at);
                let within = Term::Apply(Operator::Contains, terms);
                if operator == Operator::Equal {
                    within
                } else {
                    Term::Apply(Operator::Not, vec![within])
                }
            }
            (Operator::Tuple | Operator::Scale, _) if terms.len() == 1 => terms.swap_remove(0),
            _ => Term::Apply(operator, terms),
        })
    }

    fn terms(
        &mut self,
        terms: impl Iterator<Item = Element<'a>>,
        scope: CallScope<'a, '_>,
    ) -> Parsed<Vec<Term>> {
        terms.map(|term| self.term(term, scope)).collect()
    }

    fn only_operand(&mut self, term: Element<'a>, scope: CallScope<'a, '_>) -> Parsed<Term> {
        self.term(first_child(term)?, scope)
    }

    /// The partition element that `term` names, if it stands for the colours in it.
    fn subset(&self, term: Element<'a>) -> Option<Element<'a>> {
        let (owner, index) = *self.constants.get(term.attribute("declaration")?)?;
        let is_set =
            owner.is("partition") && !self.partition_sorts.contains(owner.attribute("id")?);
        is_set.then(|| sorts::constants(owner).nth(index))?
    }

    /// The colours in one element of a partition, as a multiset.
    fn members(&mut self, part: Element<'a>) -> Parsed<Term> {
        // A scope of its own charges the members to the limit on expansion.
        let call = Call { arguments: Vec::new(), caller: None };
        Ok(Term::Apply(Operator::Add, self.terms(operands(part), Some(&call))?))
    }

    fn user_operator(&mut self, term: Element<'a>, scope: CallScope<'a, '_>) -> Parsed<Term> {
        if let Some(part) = self.subset(term) {
            return self.members(part);
        }

        let id = term.attribute("declaration").unwrap_or_default();
        if let Some(&(owner, index)) = self.constants.get(id) {
            return Ok(Term::Constant { sort: self.basic_sort(owner)?, index });
        }

        // TAPAAL uses the plain token without declaring it.
        if id == "dot" && !self.declarations.contains_key(&(DeclarationKind::Operator, id)) {
            return Ok(Term::Constant { sort: self.add_sort(Sort::Dot), index: 0 });
        }

        let declaration = self.declaration(DeclarationKind::Operator, term, "declaration")?;
        let parameters: Vec<_> = declaration
            .children_named("parameter")
            .flat_map(Element::children)
            .filter_map(|parameter| parameter.attribute("id"))
            .collect();
        if parameters.len() != operands(term).count() {
            return Err(bad(term, format!("`{id}` takes {} operands", parameters.len())));
        }

        let Some(body) = declaration.child("def") else {
            return Err(bad(declaration, format!("`{id}` has no `<def>`")));
        };
        let arguments = parameters.into_iter().zip(operands(term)).collect();
        self.only_operand(body, Some(&Call { arguments, caller: scope }))
    }

    fn range_constant(&mut self, term: Element<'a>) -> Parsed<Term> {
        let value = integer(term, "value")?;
        let Some(range) = term.children().next() else { return Ok(Term::Integer(value)) };
        let sort = self.basic_sort(range)?;
        match self.colours.sorts[sort] {
            Sort::Range { start, end } if (start..=end).contains(&value) => {
                Ok(Term::Constant { sort, index: value.abs_diff(start) as usize })
            }
            _ => Err(bad(term, format!("{value} is outside its range"))),
        }
    }

    /// A `successor` or `predecessor`, which needs the sort of its operand to wrap around.
    fn step(&mut self, term: Element<'a>, scope: CallScope<'a, '_>) -> Parsed<Term> {
        let operand = self.only_operand(term, scope)?;
        let sort = match operand {
            Term::Constant { sort, .. }
            | Term::Apply(
                Operator::Next(sort) | Operator::Previous(sort) | Operator::PartOf(sort),
                _,
            ) => Some(sort),
            Term::Variable(index) => match self.colours.variables[index].domain[..] {
                [only] => Some(only),
                _ => None,
            },
            _ => None,
        };

        let Some(sort) = sort else {
            let message = format!("`<{}>` needs one colour of an ordered sort", term.name());
            return Err(bad(term, message));
        };

        let operator =
            if term.is("successor") { Operator::Next(sort) } else { Operator::Previous(sort) };
        Ok(Term::Apply(operator, vec![operand]))
    }

    fn partition_element_of(
        &mut self,
        term: Element<'a>,
        scope: CallScope<'a, '_>,
    ) -> Parsed<Term> {
        let partition = self.declaration(DeclarationKind::Sort, term, "refpartition")?;
        let mut terms = vec![self.only_operand(term, scope)?];
        for part in sorts::constants(partition) {
            terms.push(self.members(part)?);
        }
        Ok(Term::Apply(Operator::PartOf(self.basic_sort(partition)?), terms))
    }
}
