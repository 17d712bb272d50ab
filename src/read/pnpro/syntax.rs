//! The text of an attribute as a tree, whose names are not yet resolved.

use pest::Parser;

use self::grammar::{Grammar, Rule};
use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::codes::net::BAD_FORMULA;
use crate::diagnostic::{Diagnostic, Limit, Source};
use crate::model::net::Checked;
use crate::read::syntax::syntax_error;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/pnpro.pest"]
    pub(super) struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// A number, a truth value, a colour, a set of colours or a density.
pub(super) enum Phrase<'a> {
    Number(&'a str),
    Name(&'a str),
    /// `#place`.
    Marking(&'a str),
    /// `@class[index]`, which in a filter is one component of the tuple at hand.
    Component {
        class: Option<&'a str>,
        index: &'a str,
    },
    /// A colour so many steps on, by `++` and `--`.
    Step(Box<Phrase<'a>>, i64),
    /// An operator or a function, as it is spelled, with its operands.
    Apply(&'a str, Vec<Phrase<'a>>),
    /// A string, which only the functions that read other files take.
    Text,
}

/// The items of a sum, each with whether it is subtracted.
pub(super) type Signed<T> = Vec<(bool, T)>;

/// One item of a multiset.
pub(super) enum Part<'a> {
    Tuple(Tuple<'a>),
    Marking(&'a str),
    Constant(&'a str),
}

/// `count [predicate] <sets> [filter]`.
#[derive(Default)]
pub(super) struct Tuple<'a> {
    pub count: Option<Phrase<'a>>,
    pub predicate: Option<Phrase<'a>>,
    pub sets: Vec<Signed<Phrase<'a>>>,
    pub filter: Option<Phrase<'a>>,
}

pub(super) enum Class<'a> {
    Simple { is_circular: bool, subclasses: Vec<(Option<&'a str>, Members<'a>)> },
    Product(Vec<&'a str>),
}

pub(super) enum Members<'a> {
    Listed(Vec<&'a str>),
    Interval { prefix: &'a str, first: Phrase<'a>, last: Phrase<'a> },
}

/// Parses attributes into trees that are at most this many levels deep.
#[derive(Clone, Copy)]
pub(super) struct Syntax {
    pub levels: usize,
}

impl Syntax {
    pub fn formula(self, text: &str) -> Checked<Phrase<'_>> {
        if text.starts_with("FN:") {
            let message = "it names a C++ function, which is not in the file";
            return Err(Diagnostic::new(BAD_FORMULA, message).into());
        }
        self.phrase(parse(Rule::whole_formula, text)?)
    }

    pub fn multiset(self, text: &str) -> Checked<Signed<Part<'_>>> {
        // A parenthesis is tried as a count and then as a multiset, which is slow if they nest deeply.
        let step = |depth: &mut usize, byte| {
            *depth = (*depth + usize::from(byte == b'(')).saturating_sub((byte == b')').into());
            Some(*depth)
        };
        self.below(text.bytes().scan(0, step).max().unwrap_or(0))?;
        self.parts(parse(Rule::whole_multiset, text)?)
    }

    pub fn class(self, text: &str) -> Checked<Class<'_>> {
        let class = parse(Rule::whole_class, text)?;
        if class.as_rule() == Rule::class_product {
            return Ok(Class::Product(children(class).map(|name| name.as_str()).collect()));
        }

        let (orders, subclasses): (Vec<_>, Vec<_>) =
            children(class).partition(|child| child.as_rule() == Rule::order);
        let is_circular = orders.iter().any(|it| matches!(it.as_str(), "circular" | "ordered"));
        let subclasses = subclasses.into_iter().map(|subclass| {
            let name = children(subclass.clone()).nth(1).map(|name| name.as_str());
            Ok((name, self.members(first(subclass))?))
        });
        Ok(Class::Simple { is_circular, subclasses: subclasses.collect::<Checked<_>>()? })
    }

    fn members(self, members: Pair<'_>) -> Checked<Members<'_>> {
        if members.as_rule() == Rule::list {
            return Ok(Members::Listed(children(members).map(|name| name.as_str()).collect()));
        }

        let items: Vec<_> = children(members).collect();
        let [prefix @ .., first, last] = &items[..] else { unreachable!("it has two ends") };
        Ok(Members::Interval {
            prefix: prefix.first().map_or("", Pair::as_str),
            first: self.phrase(first.clone())?,
            last: self.phrase(last.clone())?,
        })
    }

    /// The items of a multiset, with its parentheses undone.
    fn parts(self, multiset: Pair<'_>) -> Checked<Signed<Part<'_>>> {
        let mut parts = Vec::new();
        for (is_subtracted, item) in signed(multiset) {
            let part = match item.as_rule() {
                Rule::multiset => {
                    let inner = self.below(1)?.parts(item)?.into_iter();
                    parts.extend(inner.map(|(sign, part)| (sign != is_subtracted, part)));
                    continue;
                }
                Rule::tuple => Part::Tuple(self.tuple(item)?),
                Rule::marking => Part::Marking(first(item).as_str()),
                _ => Part::Constant(item.as_str()),
            };
            parts.push((is_subtracted, part));
        }
        Ok(parts)
    }

    fn tuple(self, pair: Pair<'_>) -> Checked<Tuple<'_>> {
        let mut tuple = Tuple::default();
        for child in children(pair) {
            match child.as_rule() {
                Rule::predicate => tuple.predicate = Some(self.phrase(first(child))?),
                Rule::filter => tuple.filter = Some(self.phrase(first(child))?),
                Rule::set => {
                    let items = signed(child);
                    let inner = self.below(items.len())?;
                    let items = items.into_iter().map(|(sign, it)| Ok((sign, inner.phrase(it)?)));
                    tuple.sets.push(items.collect::<Checked<_>>()?);
                }
                _ => tuple.count = Some(self.phrase(child)?),
            }
        }
        Ok(tuple)
    }

    fn phrase(self, pair: Pair<'_>) -> Checked<Phrase<'_>> {
        let (rule, text) = (pair.as_rule(), pair.as_str());
        let items: Vec<_> = children(pair).collect();
        let word = |rule| items.iter().find(|item| item.as_rule() == rule).map(Pair::as_str);

        Ok(match rule {
            Rule::number => Phrase::Number(text),
            Rule::name => Phrase::Name(text),
            Rule::text => Phrase::Text,
            Rule::marking => Phrase::Marking(items[0].as_str()),
            Rule::component => Phrase::Component {
                class: word(Rule::name),
                index: word(Rule::number).unwrap_or("0"),
            },
            Rule::call => Phrase::Apply(items[0].as_str(), self.phrases(&items[1..])?),
            Rule::size => Phrase::Apply("Card", self.phrases(&items)?),
            Rule::choice => Phrase::Apply("If", self.phrases(&items[1..])?),
            Rule::formula if items.len() == 1 => self.below(1)?.phrase(items[0].clone())?,
            _ if items.len() == 1 => self.phrase(items[0].clone())?,
            Rule::colour => {
                let steps = items[1..].iter().map(|it| if it.as_str() == "++" { 1 } else { -1 });
                Phrase::Step(Box::new(self.phrase(items[0].clone())?), steps.sum())
            }
            Rule::negation | Rule::signed => {
                let [prefixes @ .., operand] = &items[..] else { unreachable!("it has several") };
                let operand = self.below(prefixes.len())?.phrase(operand.clone())?;
                prefixes.iter().fold(operand, |phrase, it| Phrase::Apply(it.as_str(), vec![phrase]))
            }
            _ => self.below(items.len() / 2)?.chain(&items)?,
        })
    }

    fn phrases<'a>(self, pairs: &[Pair<'a>]) -> Checked<Vec<Phrase<'a>>> {
        pairs.iter().map(|pair| self.phrase(pair.clone())).collect()
    }

    /// Operands with operators between them, which group from the left.
    fn chain<'a>(self, items: &[Pair<'a>]) -> Checked<Phrase<'a>> {
        let looseness =
            |at: &usize| ["&&", "||", "->", "<->"].iter().position(|it| *it == items[*at].as_str());
        let Some(at) = (1..items.len()).step_by(2).max_by_key(looseness) else {
            return self.phrase(items[0].clone());
        };

        let operands = vec![self.chain(&items[..at])?, self.chain(&items[at + 1..])?];
        Ok(Phrase::Apply(items[at].as_str(), operands))
    }

    pub fn below(self, levels: usize) -> Checked<Self> {
        let too_deep =
            || Diagnostic::new(LIMIT, "it is nested too deeply").help(Limit::Nesting.hint());
        Ok(Self { levels: self.levels.checked_sub(levels).ok_or_else(too_deep)? })
    }
}

fn parse(rule: Rule, text: &str) -> Checked<Pair<'_>> {
    let mut pairs = Grammar::parse(rule, text).map_err(|error| {
        // Entities shift an attribute's text against the file, so the caller says where it is.
        let error = syntax_error(&error, &Source::new("", text), 0, describe);
        Diagnostic::new(SYNTAX, error.message().replace("the end of the file", "its end"))
    })?;
    Ok(pairs.next().unwrap_or_else(|| unreachable!("each whole has one part")))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::formula | Rule::negation | Rule::comparison | Rule::sum => "a value",
        Rule::product | Rule::signed | Rule::number => "a value",
        Rule::multiset | Rule::tuple | Rule::open_angle => "a tuple such as `<x>`",
        Rule::set | Rule::colour => "a colour",
        Rule::class | Rule::subclass | Rule::open_brace => "colours such as `c{1..3}` or `{a, b}`",
        Rule::connective | Rule::relation | Rule::sign | Rule::scaling => "an operator",
        Rule::name => "a name",
        Rule::comma => "`,`",
        Rule::close => "`)`",
        Rule::close_bracket => "`]`",
        Rule::close_angle => "`>`",
        Rule::close_brace => "`}`",
        _ => return None,
    })
}

/// What is inside, less the punctuation, which has rules only so that errors can name it.
fn children(pair: Pair<'_>) -> impl Iterator<Item = Pair<'_>> {
    use Rule::{close, close_angle, close_brace, close_bracket, comma, open_angle, open_brace};

    let marks = [comma, close, close_bracket, open_angle, close_angle, open_brace, close_brace];
    pair.into_inner().filter(move |child| !marks.contains(&child.as_rule()))
}

fn first(pair: Pair<'_>) -> Pair<'_> {
    children(pair).next().unwrap_or_else(|| unreachable!("the rule is never empty"))
}

fn signed(sum: Pair<'_>) -> Signed<Pair<'_>> {
    let items: Vec<_> = children(sum).collect();
    let item = |at: usize| (at > 0 && items[at - 1].as_str() == "-", items[at].clone());
    (0..items.len()).step_by(2).map(item).collect()
}
