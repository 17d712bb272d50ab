//! GreatSPN's colours and multisets.
//!
//! In a multiset a colour is a term of the unfolding. In a condition or a number it is the index
//! that it has in its class, so that guards and rates are ordinary formulas.

use std::ops::Range;

use super::names::{Names, Symbol, bad_colour};
use super::syntax::{Part, Phrase, Signed, Tuple};
use crate::model::coloured::{Operator, Slot, SortId, Term};
use crate::model::expr::{BinaryOp, Expr};
use crate::model::net::formula::{binary, conditional, not};
use crate::model::net::{Checked, Sort};

/// What an arc or a marking says.
#[derive(Default)]
pub(super) struct Multiset {
    added: Vec<Term>,
    subtracted: Vec<Term>,
    /// The places whose whole markings it adds.
    pub places: Vec<usize>,
    /// What a binding must satisfy, so that no `++` or `--` leaves a class that is not circular.
    pub conditions: Vec<Expr>,
}

impl Multiset {
    pub fn has_tuples(&self) -> bool {
        !self.added.is_empty()
    }

    pub fn into_term(self) -> Term {
        let added = Term::Apply(Operator::Add, self.added);
        Term::Apply(Operator::Subtract, [vec![added], self.subtracted].concat())
    }
}

/// A colour, as its index.
struct Colour {
    index: Expr,
    /// When there is such a colour, if not always.
    exists: Option<Expr>,
}

impl Names<'_> {
    pub fn read_multiset(&mut self, text: &str, domain: &[SortId]) -> Checked<Multiset> {
        let mut multiset = Multiset::default();
        self.add_parts(text, domain, false, &mut multiset)?;
        if !multiset.places.is_empty() && !multiset.subtracted.is_empty() {
            return Err(bad_colour("nothing can be subtracted from the marking of a place"));
        }
        Ok(multiset)
    }

    fn add_parts(
        &mut self,
        text: &str,
        domain: &[SortId],
        is_negated: bool,
        multiset: &mut Multiset,
    ) -> Checked<()> {
        self.spend(1 + text.len() / 2)?;
        for (sign, part) in self.syntax.multiset(text)? {
            let is_subtracted = sign != is_negated;
            match part {
                Part::Tuple(tuple) => {
                    let term = self.tuple(&tuple, domain, &mut multiset.conditions)?;
                    if is_subtracted {
                        multiset.subtracted.push(term)
                    } else {
                        multiset.added.push(term)
                    }
                }
                Part::Marking(name) => {
                    let place = self.place(name)?;
                    if is_subtracted || self.colours.domains[place] != domain {
                        let cause = "can only be added, and only where its colours are wanted";
                        return Err(bad_colour(format!("`#{name}` {cause}")));
                    }
                    multiset.places.push(place);
                }
                Part::Constant(name) => {
                    let Some(&Symbol::Multiset(constant)) = self.symbols.get(name) else {
                        return Err(self.is_not(name, "a multiset"));
                    };
                    // A constant that is defined by itself runs out of levels.
                    let outer = self.syntax;
                    self.syntax = outer.below(1)?;
                    let value = constant.attribute("value").unwrap_or_default();
                    self.add_parts(value, domain, is_subtracted, multiset)?;
                    self.syntax = outer;
                }
            }
        }
        Ok(())
    }

    fn tuple(
        &mut self,
        tuple: &Tuple<'_>,
        domain: &[SortId],
        conditions: &mut Vec<Expr>,
    ) -> Checked<Term> {
        if tuple.sets.len() != domain.len() {
            let (found, wanted) = (tuple.sets.len(), domain.len());
            return Err(bad_colour(format!(
                "a tuple has {found} colours where the place has {wanted}"
            )));
        }

        let mut exist = Vec::new();
        let sets =
            tuple.sets.iter().zip(domain).map(|(set, &sort)| self.set(set, sort, &mut exist));
        let mut term = Term::Apply(Operator::Tuple, sets.collect::<Checked<_>>()?);
        if let Some(filter) = &tuple.filter {
            self.filtered = Some(domain.to_vec());
            let test = Term::Formula(Box::new(self.fixed_formula(filter, Sort::Bool)?));
            self.filtered = None;
            term = Term::Apply(Operator::Filter, vec![term, test]);
        }
        if let Some(count) = &tuple.count {
            term = times(self.fixed_formula(count, Sort::Int)?, term);
        }

        let mut exist = exist.into_iter().reduce(and);
        if let Some(predicate) = &tuple.predicate {
            let predicate = self.fixed_formula(predicate, Sort::Bool)?;
            exist = exist.map(|exist| binary(BinaryOp::Or, not(predicate.clone()), exist));
            term = only_if(predicate, term);
        }
        conditions.extend(exist);
        Ok(term)
    }

    /// One component of a tuple. Here `+` is a union: it gives no colour twice.
    fn set(
        &mut self,
        items: &Signed<Phrase<'_>>,
        sort: SortId,
        exist: &mut Vec<Expr>,
    ) -> Checked<Term> {
        let mut set = None;
        for (is_subtracted, item) in items {
            let term = self.members_of(item, sort, exist)?;
            set = Some(match set {
                None => term,
                Some(set) => {
                    let rest = Term::Apply(Operator::Subtract, vec![set, term.clone()]);
                    if *is_subtracted { rest } else { Term::Apply(Operator::Add, vec![rest, term]) }
                }
            });
        }
        Ok(set.unwrap_or_else(|| unreachable!("a set has an item")))
    }

    fn members_of(
        &mut self,
        item: &Phrase<'_>,
        sort: SortId,
        exist: &mut Vec<Expr>,
    ) -> Checked<Term> {
        let listed = |range: Range<usize>| {
            Term::Apply(Operator::Add, range.map(|index| Term::Constant { sort, index }).collect())
        };
        let size = self.classes[sort].indices.len();

        Ok(match (item, self.subclass(item, sort)?) {
            (_, Some(range)) if range.len() == size => Term::All(vec![sort]),
            (_, Some(range)) => self.spend(range.len()).map(|()| listed(range))?,
            (Phrase::Apply("Subclass", operands), _) if operands.len() == 1 => {
                self.spend(size)?;
                let colour = self.colour(&operands[0], sort)?;
                exist.extend(colour.exists);
                let subclasses = self.classes[sort].subclasses.iter();
                let parts =
                    subclasses.map(|it| only_if(within(&colour.index, it), listed(it.clone())));
                Term::Apply(Operator::Add, parts.collect())
            }
            _ => {
                let colour = self.colour(item, sort)?;
                exist.extend(colour.exists);
                match Slot::of(&colour.index) {
                    Some(Slot::Variable(index)) => Term::Variable(index),
                    _ => {
                        Term::Apply(Operator::ColourAt(sort), vec![Term::of_formula(colour.index)])
                    }
                }
            }
        })
    }

    /// The indices of the colours, if `phrase` is `All`, a class or a subclass.
    fn subclass(&self, phrase: &Phrase<'_>, sort: SortId) -> Checked<Option<Range<usize>>> {
        let Phrase::Name(name) = phrase else { return Ok(None) };
        let all = 0..self.classes[sort].indices.len();
        match self.symbols.get(name) {
            _ if *name == "All" => Ok(Some(all)),
            _ if self.classes[sort].indices.contains_key(*name) => Ok(None),
            Some(Symbol::Class(domain)) if *domain == [sort] => Ok(Some(all)),
            Some(Symbol::Subclass(class, range)) if *class == sort => Ok(Some(range.clone())),
            Some(Symbol::Class(_) | Symbol::Subclass(..)) => Err(bad_colour(format!(
                "`{name}` is no part of the class `{}`",
                self.classes[sort].name
            ))),
            _ => Ok(None),
        }
    }

    /// The class of a colour, and whether that is certain: two classes may have a colour of one name.
    pub fn class_of(&self, phrase: &Phrase<'_>) -> Option<(bool, SortId)> {
        match phrase {
            Phrase::Step(colour, _) => self.class_of(colour),
            Phrase::Component { class, index } => {
                self.component(*class, index).ok().map(|it| (true, it.1))
            }
            Phrase::Name(name) => match self.symbols.get(name) {
                Some(&Symbol::Variable(at)) => Some((true, self.colours.variables[at].domain[0])),
                Some(Symbol::Parameter(_)) => None,
                _ => Some((
                    false,
                    self.classes.iter().position(|it| it.indices.contains_key(*name))?,
                )),
            },
            _ => None,
        }
    }

    fn class_among(&self, phrases: &[&Phrase<'_>]) -> Checked<SortId> {
        let class = phrases.iter().filter_map(|phrase| self.class_of(phrase)).max();
        class.map(|(_, sort)| sort).ok_or_else(|| match phrases[0] {
            Phrase::Name(name) => self.is_not(name, "a colour or a colour variable"),
            _ => bad_colour("it has something else where a colour is needed"),
        })
    }

    pub fn compare_colours(
        &mut self,
        op: BinaryOp,
        a: &Phrase<'_>,
        b: &Phrase<'_>,
    ) -> Checked<Expr> {
        let sort = self.class_among(&[a, b])?;
        let (a, b) = (self.colour(a, sort)?, self.colour(b, sort)?);
        Ok(a.exists.into_iter().chain(b.exists).fold(binary(op, a.index, b.index), and))
    }

    pub fn membership(&mut self, member: &Phrase<'_>, set: &Phrase<'_>) -> Checked<Expr> {
        let sort = self.class_among(&[member])?;
        let colour = self.colour(member, sort)?;

        let test = match (set, self.subclass(set, sort)?) {
            (_, Some(range)) => within(&colour.index, &range),
            (Phrase::Apply("Subclass", operands), _) if operands.len() == 1 => {
                let other = self.colour(&operands[0], sort)?;
                self.syntax.below(self.classes[sort].subclasses.len())?;
                let subclasses = self.classes[sort].subclasses.iter();
                let both =
                    subclasses.map(|it| and(within(&colour.index, it), within(&other.index, it)));
                both.fold(Expr::bool(false), |any, both| binary(BinaryOp::Or, any, both))
            }
            _ => return self.compare_colours(BinaryOp::Equal, member, set),
        };
        Ok(colour.exists.into_iter().fold(test, and))
    }

    /// `CN[colour]`, which counts from 1.
    pub fn ordinal(&mut self, colour: &Phrase<'_>) -> Checked<Expr> {
        let colour = self.colour(colour, self.class_among(&[colour])?)?;
        Ok(binary(BinaryOp::Add, colour.index, Expr::int(1)))
    }

    fn colour(&self, phrase: &Phrase<'_>, sort: SortId) -> Checked<Colour> {
        let class = &self.classes[sort];
        let index = match (phrase, self.class_of(phrase)) {
            (Phrase::Step(colour, steps), _) => {
                let size = class.indices.len();
                let start = self.colour(colour, sort)?.index;
                if !class.is_circular {
                    let index = binary(BinaryOp::Add, start, Expr::int(*steps));
                    return Ok(Colour { exists: Some(within(&index, &(0..size))), index });
                }
                let ahead = binary(BinaryOp::Add, start, Expr::int(steps.rem_euclid(size as i64)));
                binary(BinaryOp::Remainder, ahead, Expr::int(size as i64))
            }
            (_, Some((true, other))) if other != sort => {
                let (found, wanted) = (self.classes[other].name, class.name);
                return Err(bad_colour(format!(
                    "it has a colour of `{found}` where one of `{wanted}` is needed"
                )));
            }
            (Phrase::Component { class, index }, _) => {
                Slot::Component(self.component(*class, index)?.0).formula()
            }
            (Phrase::Name(name), _) => match (self.symbols.get(name), class.indices.get(*name)) {
                (Some(&Symbol::Variable(at)), _) => Slot::Variable(at).formula(),
                (_, Some(&index)) => Expr::int(index as i64),
                _ => {
                    return Err(
                        self.is_not(name, &format!("a colour or a variable of `{}`", class.name))
                    );
                }
            },
            _ => return Err(bad_colour("it has something else where a colour is needed")),
        };
        Ok(Colour { index, exists: None })
    }

    /// The position and the class of `@class[index]`.
    fn component(&self, class: Option<&str>, index: &str) -> Checked<(usize, SortId)> {
        let components = self.filtered.iter().flatten().copied().enumerate();
        let mut named =
            components.filter(|&(_, sort)| class.is_none_or(|it| it == self.classes[sort].name));
        let component = index.parse().ok().and_then(|index| named.nth(index));
        component.ok_or_else(|| bad_colour("`@` names no component of a filtered tuple"))
    }
}

fn and(a: Expr, b: Expr) -> Expr {
    binary(BinaryOp::And, a, b)
}

fn within(index: &Expr, range: &Range<usize>) -> Expr {
    let compare = |op, end: usize| binary(op, index.clone(), Expr::int(end as i64));
    and(compare(BinaryOp::GreaterOrEqual, range.start), compare(BinaryOp::Less, range.end))
}

fn times(count: Expr, term: Term) -> Term {
    Term::Apply(Operator::Scale, vec![Term::of_formula(count), term])
}

fn only_if(condition: Expr, term: Term) -> Term {
    times(conditional(condition, Expr::int(1), Expr::int(0)), term)
}
