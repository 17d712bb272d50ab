//! The value of a term under one binding of its variables.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::model::coloured::{Colours, Operator, Sort, SortId, Term};
use crate::model::net::Count;

/// One component of a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    Dot,
    Bool(bool),
    Integer(i64),
    Member { sort: SortId, index: usize },
}

/// A multiset of colours. No count in it is zero.
type Bag = BTreeMap<Vec<Atom>, Count>;

enum Value {
    Atom(Atom),
    Bag(Bag),
}

impl Value {
    fn into_bag(self) -> Bag {
        match self {
            Value::Atom(atom) => Bag::from([(vec![atom], 1)]),
            Value::Bag(bag) => bag,
        }
    }
}

/// Why a term has no value.
pub(super) enum Fault {
    /// Completes a sentence whose subject is the term.
    Meaningless(&'static str),
    OutOfSteps,
}

const OVERFLOW: Fault = Fault::Meaningless("gives a number that does not fit in 64 bits");
const OPERANDS: Fault = Fault::Meaningless("has an operator with the wrong number of operands");
const WRONG_SORT: Fault = Fault::Meaningless("gives a colour of another sort than is needed");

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

fn atom(colours: &Colours, sort: SortId, index: usize) -> Atom {
    match colours.sorts[sort] {
        Sort::Dot => Atom::Dot,
        Sort::Bool => Atom::Bool(index == 1),
        Sort::Range { start, .. } => Atom::Integer(start.wrapping_add_unsigned(index as u64)),
        Sort::Enumeration(_) => Atom::Member { sort, index },
    }
}

fn index_in(colours: &Colours, wanted: SortId, atom: Atom) -> Result<usize, Fault> {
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

pub(super) struct Evaluator<'a> {
    colours: &'a Colours,
    /// For each variable, the index of its colour in its domain.
    pub binding: Vec<usize>,
    steps_left: usize,
}

impl<'a> Evaluator<'a> {
    /// Building a colour of a multiset takes about as long as this many simple terms.
    const COLOUR_COST: usize = 4;

    pub fn new(colours: &'a Colours, steps: usize) -> Self {
        Self { colours, binding: vec![0; colours.variables.len()], steps_left: steps }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Fault::OutOfSteps)?;
        Ok(())
    }

    pub fn holds(&mut self, term: &Term) -> Result<bool, Fault> {
        match self.atom(term)? {
            Atom::Bool(truth) => Ok(truth),
            _ => Err(Fault::Meaningless("has no truth value where one is needed")),
        }
    }

    /// A multiset over `domain`, as the index and the count of each colour in it.
    pub fn tokens(&mut self, term: &Term, domain: &[SortId]) -> Result<Vec<(usize, Count)>, Fault> {
        let colours = self.colours;
        let index = |atoms: &[Atom]| -> Result<usize, Fault> {
            if atoms.len() != domain.len() {
                return Err(WRONG_SORT);
            }
            atoms.iter().zip(domain).try_fold(0, |index, (&atom, &sort)| {
                Ok(index * colours.sorts[sort].size() + index_in(colours, sort, atom)?)
            })
        };
        self.bag(term)?.iter().map(|(atoms, &count)| Ok((index(atoms)?, count))).collect()
    }

    fn value(&mut self, term: &Term) -> Result<Value, Fault> {
        self.spend(1)?;
        let colours = self.colours;
        Ok(match *term {
            Term::Constant { sort, index } => Value::Atom(atom(colours, sort, index)),
            Term::Integer(value) => Value::Atom(Atom::Integer(value)),
            Term::Variable(index) => match colours.variables[index].domain.as_slice() {
                &[sort] => Value::Atom(atom(colours, sort, self.binding[index])),
                domain => {
                    Value::Bag(Bag::from([(colour(colours, domain, self.binding[index]), 1)]))
                }
            },
            Term::All(ref domain) => {
                self.make_room(colours.size(domain), domain.len())?;
                let all = (0..colours.size(domain)).map(|at| (colour(colours, domain, at), 1));
                Value::Bag(all.collect())
            }
            Term::Apply(operator, ref operands) => {
                stacker::maybe_grow(64 << 10, 1 << 20, || self.apply(operator, operands))?
            }
        })
    }

    /// Refuses a multiset that would take much of the budget, and of memory, before it is built.
    fn make_room(&mut self, colours: usize, width: usize) -> Result<(), Fault> {
        let colours = colours.saturating_mul(width.div_ceil(4));
        if colours > self.steps_left / super::STEPS_PER_ELEMENT {
            return Err(Fault::OutOfSteps);
        }
        self.spend(colours * Self::COLOUR_COST)
    }

    fn apply(&mut self, operator: Operator, operands: &[Term]) -> Result<Value, Fault> {
        let truth = |truth: bool| Value::Atom(Atom::Bool(truth));
        let number = |number: i64| Value::Atom(Atom::Integer(number));
        Ok(match (operator, operands) {
            (Operator::Tuple, _) => Value::Bag(self.product(operands)?),
            (Operator::Add, _) => Value::Bag(self.sum(operands, 1)?),
            (Operator::Scale, [factor, rest @ ..]) => match self.integer(factor)? {
                ..0 => return Err(Fault::Meaningless("gives a negative number of tokens")),
                0 => Value::Bag(Bag::new()),
                factor => Value::Bag(self.sum(rest, factor)?),
            },
            (Operator::Subtract, [first, rest @ ..]) => {
                let (mut bag, less) = (self.bag(first)?, self.sum(rest, 1)?);
                bag.retain(|colour, count| {
                    *count -= less.get(colour).unwrap_or(&0);
                    *count > 0
                });
                Value::Bag(bag)
            }
            (Operator::Next(sort) | Operator::Previous(sort), [operand]) => {
                let index = index_in(self.colours, sort, self.atom(operand)?)?;
                let last = self.colours.sorts[sort].size() - 1;
                let index = match operator {
                    Operator::Next(_) if index >= last => 0,
                    Operator::Next(_) => index + 1,
                    _ => index.checked_sub(1).unwrap_or(last),
                };
                Value::Atom(atom(self.colours, sort, index))
            }
            (Operator::PartOf(sort), [member, parts @ ..]) => {
                let member = self.bag(member)?;
                for (index, part) in parts.iter().enumerate() {
                    if contains(&self.bag(part)?, &member) {
                        return Ok(Value::Atom(Atom::Member { sort, index }));
                    }
                }
                return Err(Fault::Meaningless("has a colour that is in no part of its partition"));
            }
            (Operator::Cardinality, [bag]) => {
                let bag = self.bag(bag)?;
                number(
                    bag.values()
                        .try_fold(0, |sum: Count, n| sum.checked_add(*n))
                        .ok_or(OVERFLOW)?,
                )
            }
            (Operator::CardinalityOf, [bag, member]) => {
                let (bag, member) = (self.bag(bag)?, self.bag(member)?);
                number(member.keys().next().and_then(|colour| bag.get(colour)).map_or(0, |n| *n))
            }
            (Operator::Contains, [whole, part]) => {
                truth(contains(&self.bag(whole)?, &self.bag(part)?))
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

    fn bag(&mut self, term: &Term) -> Result<Bag, Fault> {
        let bag = self.value(term)?.into_bag();
        self.spend(bag.len())?;
        Ok(bag)
    }

    fn atom(&mut self, term: &Term) -> Result<Atom, Fault> {
        match self.value(term)? {
            Value::Atom(atom) => Ok(atom),
            Value::Bag(_) => Err(Fault::Meaningless("has a multiset where one value is needed")),
        }
    }

    fn integer(&mut self, term: &Term) -> Result<i64, Fault> {
        match self.atom(term)? {
            Atom::Integer(value) => Ok(value),
            _ => Err(Fault::Meaningless("has no number where one is needed")),
        }
    }

    fn any_is(&mut self, wanted: bool, terms: &[Term]) -> Result<bool, Fault> {
        for term in terms {
            if self.holds(term)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn compare(&mut self, left: &Term, right: &Term) -> Result<Ordering, Fault> {
        match (self.value(left)?, self.value(right)?) {
            (Value::Atom(left), Value::Atom(right)) => match (left, right) {
                (Atom::Member { sort, .. }, Atom::Member { sort: other, .. }) if sort == other => {
                    Ok(left.cmp(&right))
                }
                (Atom::Integer(_), Atom::Integer(_))
                | (Atom::Bool(_), Atom::Bool(_))
                | (Atom::Dot, Atom::Dot) => Ok(left.cmp(&right)),
                _ => Err(Fault::Meaningless("compares colours of different sorts")),
            },
            (left, right) => Ok(left.into_bag().cmp(&right.into_bag())),
        }
    }

    fn fold(&mut self, terms: &[Term], step: fn(i64, i64) -> Option<i64>) -> Result<i64, Fault> {
        let (first, rest) = terms.split_first().ok_or(OPERANDS)?;
        let first = self.integer(first)?;
        rest.iter().try_fold(first, |left, right| {
            step(left, self.integer(right)?)
                .ok_or(Fault::Meaningless("overflows or divides by zero"))
        })
    }

    fn sum(&mut self, terms: &[Term], factor: Count) -> Result<Bag, Fault> {
        let mut sum = Bag::new();
        for term in terms {
            for (colour, count) in self.bag(term)? {
                let total = sum.entry(colour).or_default();
                *total = count
                    .checked_mul(factor)
                    .and_then(|n| n.checked_add(*total))
                    .ok_or(OVERFLOW)?;
            }
        }
        Ok(sum)
    }

    fn product(&mut self, terms: &[Term]) -> Result<Bag, Fault> {
        let mut product: Vec<(Vec<Atom>, Count)> = vec![(Vec::with_capacity(terms.len()), 1)];
        for term in terms {
            match self.value(term)? {
                Value::Atom(atom) => {
                    self.spend(product.len())?;
                    product.iter_mut().for_each(|(colour, _)| colour.push(atom));
                }
                Value::Bag(bag) => {
                    let width: usize =
                        terms.len() + bag.keys().next().map_or(0, |colour| colour.len() - 1);
                    self.make_room(product.len().saturating_mul(bag.len()), width)?;
                    let pairs =
                        product.iter().flat_map(|left| bag.iter().map(move |right| (left, right)));
                    product = pairs
                        .map(|((head, m), (tail, n))| {
                            Some(([&head[..], tail].concat(), m.checked_mul(*n)?))
                        })
                        .collect::<Option<_>>()
                        .ok_or(OVERFLOW)?;
                }
            }
        }
        Ok(product.into_iter().collect())
    }
}

fn contains(whole: &Bag, part: &Bag) -> bool {
    part.iter().all(|(colour, count)| whole.get(colour).is_some_and(|held| held >= count))
}
