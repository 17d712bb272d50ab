//! The value of a term under one binding of its variables.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::specialise::Specialiser;
use crate::model::coloured::{Colours, Operator, Slot, Sort, SortId, Term};
use crate::model::expr::{Expr, ExprKind};
use crate::model::net::{Count, Scope};
use crate::model::visit::VisitorMut;

/// One component of a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    Dot,
    Bool(bool),
    Integer(i64),
    Member { sort: SortId, index: usize },
}

/// A multiset of colours. No count in it is zero.
type Multiset = BTreeMap<Vec<Atom>, Count>;

/// A colour of a simple sort is kept as an atom, which needs no allocation.
enum TermValue {
    Atom(Atom),
    Multiset(Multiset),
}

impl TermValue {
    fn into_multiset(self) -> Multiset {
        match self {
            TermValue::Atom(atom) => Multiset::from([(vec![atom], 1)]),
            TermValue::Multiset(multiset) => multiset,
        }
    }
}

/// Why a term has no value.
pub(super) enum TermError {
    /// Completes a sentence whose subject is the term.
    Meaningless(&'static str),
    OutOfSteps,
}

const OVERFLOW: TermError = TermError::Meaningless("gives a number that does not fit in 64 bits");
const OPERANDS: TermError =
    TermError::Meaningless("has an operator with the wrong number of operands");
const WRONG_SORT: TermError =
    TermError::Meaningless("gives a colour of another sort than is needed");

/// The colour at `index` of a domain. The last component varies fastest.
pub(super) fn colour(colours: &Colours, domain: &[SortId], mut index: usize) -> Vec<Atom> {
    let mut atoms = vec![Atom::Dot; domain.len()];
    for (slot, &sort) in atoms.iter_mut().zip(domain).rev() {
        let size = colours.sorts[sort].size();
        *slot = atom(colours, sort, index % size);
        index /= size;
    }
    atoms
}

/// The colour at `index` of a sort.
fn atom(colours: &Colours, sort: SortId, index: usize) -> Atom {
    match colours.sorts[sort] {
        Sort::Dot => Atom::Dot,
        Sort::Bool => Atom::Bool(index == 1),
        Sort::Range { start, .. } => Atom::Integer(start.wrapping_add_unsigned(index as u64)),
        Sort::Enumeration(_) => Atom::Member { sort, index },
    }
}

/// The inverse of [`atom`].
fn index_in(colours: &Colours, wanted: SortId, atom: Atom) -> Result<usize, TermError> {
    match (&colours.sorts[wanted], atom) {
        (Sort::Dot, Atom::Dot) => Ok(0),
        (Sort::Bool, Atom::Bool(truth)) => Ok(truth.into()),
        (&Sort::Range { start, end }, Atom::Integer(value)) if (start..=end).contains(&value) => {
            Ok(value.abs_diff(start) as usize)
        }
        (_, Atom::Member { sort, index }) if sort == wanted => Ok(index),
        _ => Err(WRONG_SORT),
    }
}

/// Evaluates terms on one budget of steps for the whole unfolding.
pub(super) struct Evaluator<'a> {
    colours: &'a Colours,
    /// For each variable, the index of its colour in its domain.
    pub binding: Vec<usize>,
    /// The tuple that a filter is testing.
    filtered: Vec<Atom>,
    literals: Scope<'a>,
    steps_left: usize,
}

impl<'a> Evaluator<'a> {
    /// Building a colour of a multiset takes about as long as this many simple terms.
    const COLOUR_COST: usize = 4;

    pub fn new(colours: &'a Colours, steps: usize) -> Self {
        let binding = vec![0; colours.variables.len()];
        Self {
            colours,
            binding,
            filtered: Vec::new(),
            literals: Scope::default(),
            steps_left: steps,
        }
    }

    /// Puts the colours of the binding in a formula, and works out what they decide.
    pub fn specialise(&mut self, formula: &mut Expr) -> Result<(), TermError> {
        let index_of = |slot| match slot {
            Slot::Variable(at) => self.binding[at],
            Slot::Component(at) => match self.filtered[at] {
                Atom::Member { index, .. } => index,
                _ => unreachable!("only enumerations are filtered"),
            },
        };

        let mut specialiser = Specialiser { scope: &self.literals, index_of: &index_of, work: 0 };
        specialiser.visit_expr(formula);
        self.spend(specialiser.work)
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), TermError> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(TermError::OutOfSteps)?;
        Ok(())
    }

    pub fn holds(&mut self, term: &Term) -> Result<bool, TermError> {
        match self.atom(term)? {
            Atom::Bool(truth) => Ok(truth),
            _ => Err(TermError::Meaningless("has no truth value where one is needed")),
        }
    }

    /// A multiset over `domain`, as the index and the count of each colour in it.
    pub fn tokens(
        &mut self,
        term: &Term,
        domain: &[SortId],
    ) -> Result<Vec<(usize, Count)>, TermError> {
        let colours = self.colours;
        let index = |atoms: &[Atom]| -> Result<usize, TermError> {
            if atoms.len() != domain.len() {
                return Err(WRONG_SORT);
            }
            atoms.iter().zip(domain).try_fold(0, |index, (&atom, &sort)| {
                Ok(index * colours.sorts[sort].size() + index_in(colours, sort, atom)?)
            })
        };

        self.multiset(term)?.iter().map(|(atoms, &count)| Ok((index(atoms)?, count))).collect()
    }

    fn value(&mut self, term: &Term) -> Result<TermValue, TermError> {
        self.spend(1)?;
        let colours = self.colours;
        Ok(match *term {
            Term::Constant { sort, index } => TermValue::Atom(atom(colours, sort, index)),
            Term::Integer(value) => TermValue::Atom(Atom::Integer(value)),
            Term::Variable(index) => match colours.variables[index].domain.as_slice() {
                &[sort] => TermValue::Atom(atom(colours, sort, self.binding[index])),
                domain => TermValue::Multiset(Multiset::from([(
                    colour(colours, domain, self.binding[index]),
                    1,
                )])),
            },
            Term::All(ref domain) => {
                self.make_room(colours.size(domain), domain.len())?;
                let all = (0..colours.size(domain)).map(|at| (colour(colours, domain, at), 1));
                TermValue::Multiset(all.collect())
            }
            Term::Formula(ref formula) => {
                let mut formula = Expr::clone(formula);
                self.specialise(&mut formula)?;
                TermValue::Atom(match formula.kind {
                    ExprKind::Int(value) => Atom::Integer(value),
                    ExprKind::Bool(truth) => Atom::Bool(truth),
                    _ => return Err(TermError::Meaningless("overflows or divides by zero")),
                })
            }
            Term::Apply(operator, ref operands) => {
                // Terms may nest deeply, so the stack grows on demand.
                stacker::maybe_grow(64 << 10, 1 << 20, || self.apply(operator, operands))?
            }
        })
    }

    /// Refuses a multiset that would take much of the budget, and of memory, before it is built.
    fn make_room(&mut self, colours: usize, width: usize) -> Result<(), TermError> {
        let colours = colours.saturating_mul(width.div_ceil(4));
        if colours > self.steps_left / super::STEPS_PER_ELEMENT {
            return Err(TermError::OutOfSteps);
        }
        self.spend(colours * Self::COLOUR_COST)
    }

    fn apply(&mut self, operator: Operator, operands: &[Term]) -> Result<TermValue, TermError> {
        let truth = |truth: bool| TermValue::Atom(Atom::Bool(truth));
        let number = |number: i64| TermValue::Atom(Atom::Integer(number));

        Ok(match (operator, operands) {
            (Operator::Tuple, _) => TermValue::Multiset(self.product(operands)?),
            (Operator::Add, _) => TermValue::Multiset(self.sum(operands, 1)?),
            (Operator::Scale, [factor, rest @ ..]) => {
                TermValue::Multiset(self.scale(factor, rest)?)
            }
            (Operator::Subtract, [first, rest @ ..]) => {
                TermValue::Multiset(self.difference(first, rest)?)
            }

            (Operator::Next(sort) | Operator::Previous(sort), [operand]) => {
                let index = index_in(self.colours, sort, self.atom(operand)?)?;
                let last = self.colours.sorts[sort].size() - 1;
                let index = match operator {
                    Operator::Next(_) if index >= last => 0,
                    Operator::Next(_) => index + 1,
                    _ => index.checked_sub(1).unwrap_or(last),
                };
                TermValue::Atom(atom(self.colours, sort, index))
            }
            (Operator::ColourAt(sort), [index]) => {
                let index = usize::try_from(self.integer(index)?).ok();
                let index = index.filter(|&index| index < self.colours.sorts[sort].size());
                let outside = TermError::Meaningless("steps out of a class that is not circular");
                TermValue::Atom(atom(self.colours, sort, index.ok_or(outside)?))
            }
            (Operator::Filter, [whole, test]) => TermValue::Multiset(self.filter(whole, test)?),
            (Operator::PartOf(sort), [member, parts @ ..]) => {
                TermValue::Atom(Atom::Member { sort, index: self.part_of(member, parts)? })
            }

            (Operator::Cardinality, [whole]) => {
                let total = self.multiset(whole)?.into_values().try_fold(0, Count::checked_add);
                number(total.ok_or(OVERFLOW)?)
            }
            (Operator::CardinalityOf, [whole, member]) => {
                let whole = self.multiset(whole)?;
                let colour = self.multiset(member)?.into_keys().next();
                number(colour.and_then(|colour| whole.get(&colour).copied()).unwrap_or(0))
            }
            (Operator::Contains, [whole, part]) => {
                truth(contains(&self.multiset(whole)?, &self.multiset(part)?))
            }

            (Operator::And, _) => truth(!self.any_is(false, operands)?),
            (Operator::Or, _) => truth(self.any_is(true, operands)?),
            (Operator::Not, [operand]) => truth(!self.holds(operand)?),
            (Operator::Imply, [premise, claim]) => {
                truth(!self.holds(premise)? || self.holds(claim)?)
            }

            (Operator::Equal, [left, right]) => truth(self.compare(left, right)?.is_eq()),
            (Operator::Unequal, [left, right]) => truth(self.compare(left, right)?.is_ne()),
            (Operator::Less, [left, right]) => truth(self.compare(left, right)?.is_lt()),
            (Operator::AtMost, [left, right]) => truth(self.compare(left, right)?.is_le()),
            (Operator::Greater, [left, right]) => truth(self.compare(left, right)?.is_gt()),
            (Operator::AtLeast, [left, right]) => truth(self.compare(left, right)?.is_ge()),

            (Operator::Plus, _) => number(self.fold(operands, i64::checked_add)?),
            (Operator::Minus, _) => number(self.fold(operands, i64::checked_sub)?),
            (Operator::Times, _) => number(self.fold(operands, i64::checked_mul)?),
            (Operator::Quotient, _) => number(self.fold(operands, i64::checked_div_euclid)?),
            (Operator::Remainder, _) => number(self.fold(operands, i64::checked_rem_euclid)?),
            _ => return Err(OPERANDS),
        })
    }

    fn multiset(&mut self, term: &Term) -> Result<Multiset, TermError> {
        let multiset = self.value(term)?.into_multiset();
        self.spend(multiset.len())?;
        Ok(multiset)
    }

    fn atom(&mut self, term: &Term) -> Result<Atom, TermError> {
        match self.value(term)? {
            TermValue::Atom(atom) => Ok(atom),
            TermValue::Multiset(_) => {
                Err(TermError::Meaningless("has a multiset where one value is needed"))
            }
        }
    }

    fn integer(&mut self, term: &Term) -> Result<i64, TermError> {
        match self.atom(term)? {
            Atom::Integer(value) => Ok(value),
            _ => Err(TermError::Meaningless("has no number where one is needed")),
        }
    }

    /// Stops at the first term whose truth is `wanted`.
    fn any_is(&mut self, wanted: bool, terms: &[Term]) -> Result<bool, TermError> {
        for term in terms {
            if self.holds(term)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn compare(&mut self, left: &Term, right: &Term) -> Result<Ordering, TermError> {
        match (self.value(left)?, self.value(right)?) {
            (TermValue::Atom(left), TermValue::Atom(right)) => match (left, right) {
                (Atom::Member { sort, .. }, Atom::Member { sort: other, .. }) if sort == other => {
                    Ok(left.cmp(&right))
                }
                (Atom::Integer(_), Atom::Integer(_))
                | (Atom::Bool(_), Atom::Bool(_))
                | (Atom::Dot, Atom::Dot) => Ok(left.cmp(&right)),
                _ => Err(TermError::Meaningless("compares colours of different sorts")),
            },
            (left, right) => Ok(left.into_multiset().cmp(&right.into_multiset())),
        }
    }

    fn fold(
        &mut self,
        terms: &[Term],
        step: fn(i64, i64) -> Option<i64>,
    ) -> Result<i64, TermError> {
        let (first, rest) = terms.split_first().ok_or(OPERANDS)?;
        let first = self.integer(first)?;
        rest.iter().try_fold(first, |left, right| {
            step(left, self.integer(right)?)
                .ok_or(TermError::Meaningless("overflows or divides by zero"))
        })
    }

    /// `factor` times the sum of `terms`.
    fn sum(&mut self, terms: &[Term], factor: Count) -> Result<Multiset, TermError> {
        let mut sum = Multiset::new();
        for term in terms {
            for (colour, count) in self.multiset(term)? {
                let total = sum.entry(colour).or_default();
                let scaled = count.checked_mul(factor).ok_or(OVERFLOW)?;
                *total = scaled.checked_add(*total).ok_or(OVERFLOW)?;
            }
        }
        Ok(sum)
    }

    fn scale(&mut self, factor: &Term, terms: &[Term]) -> Result<Multiset, TermError> {
        match self.integer(factor)? {
            ..0 => Err(TermError::Meaningless("gives a negative number of tokens")),
            // A multiset holds no count of zero.
            0 => Ok(Multiset::new()),
            factor => self.sum(terms, factor),
        }
    }

    fn difference(&mut self, first: &Term, rest: &[Term]) -> Result<Multiset, TermError> {
        let mut left = self.multiset(first)?;
        let taken = self.sum(rest, 1)?;
        left.retain(|colour, count| {
            *count -= taken.get(colour).unwrap_or(&0);
            *count > 0
        });
        Ok(left)
    }

    fn filter(&mut self, whole: &Term, test: &Term) -> Result<Multiset, TermError> {
        let mut kept = Multiset::new();
        for (tuple, count) in self.multiset(whole)? {
            self.filtered = tuple;
            if self.holds(test)? {
                kept.insert(std::mem::take(&mut self.filtered), count);
            }
        }
        Ok(kept)
    }

    /// The index of the first of `parts` that holds `member`.
    fn part_of(&mut self, member: &Term, parts: &[Term]) -> Result<usize, TermError> {
        let member = self.multiset(member)?;
        for (index, part) in parts.iter().enumerate() {
            if contains(&self.multiset(part)?, &member) {
                return Ok(index);
            }
        }
        Err(TermError::Meaningless("has a colour that is in no part of its partition"))
    }

    /// Every tuple with one colour from each term, as often as the product of their counts.
    fn product(&mut self, terms: &[Term]) -> Result<Multiset, TermError> {
        let mut product: Vec<(Vec<Atom>, Count)> = vec![(Vec::with_capacity(terms.len()), 1)];
        for term in terms {
            let factor = match self.value(term)? {
                TermValue::Multiset(factor) => factor,
                // One colour only lengthens the tuples, which can be done in place.
                TermValue::Atom(atom) => {
                    self.spend(product.len())?;
                    for (colour, _) in &mut product {
                        colour.push(atom);
                    }
                    continue;
                }
            };

            let size = product.len().saturating_mul(factor.len());
            let width = terms.len() + factor.keys().next().map_or(0, |colour| colour.len() - 1);
            self.make_room(size, width)?;

            for (head, m) in std::mem::replace(&mut product, Vec::with_capacity(size)) {
                for (tail, &n) in &factor {
                    product.push(([&head[..], tail].concat(), m.checked_mul(n).ok_or(OVERFLOW)?));
                }
            }
        }
        Ok(product.into_iter().collect())
    }
}

fn contains(whole: &Multiset, part: &Multiset) -> bool {
    part.iter().all(|(colour, count)| whole.get(colour).is_some_and(|held| held >= count))
}
