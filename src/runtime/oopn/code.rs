//! Compiled classes, and their loading from the table that the compiler writes.
//!
//! The table has one row of JSON for each rule, net, class and port, which refer to each other by
//! position. It is private to one release.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::sync::Arc;

use super::literal;
use super::token::Token;
use crate::runtime::error::Fault;
use crate::runtime::values::data::Data;
use crate::runtime::values::json;

/// The variables of a rule, and after them its intermediate results.
pub(super) type Slots = [Option<Token>];

/// An OOPN, ready to run.
#[derive(Default)]
pub struct CompiledOopn {
    pub(super) rules: Vec<Rule>,
    pub(super) shapes: Vec<CompiledNet>,
    pub(super) classes: Vec<Class>,
    pub(super) class_ids: HashMap<Arc<str>, usize>,
    pub(super) main: Option<usize>,
    /// Each port's role, and the form of its values: see `wrapper`.
    pub(super) ports: Vec<(PortRole, Data)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PortRole {
    Input(usize),
    Output(usize),
    Call,
    Answer,
    Transcript,
}

pub(super) struct Class {
    pub name: Arc<str>,
    pub parent: Option<usize>,
    /// The object net, whose first places are those of the parent's.
    pub shape: usize,
    pub members: HashMap<String, Member>,
}

#[derive(Clone, Copy)]
pub(super) enum Member {
    Method(usize),
    Constructor(usize),
    Port(usize),
    Inhibitor(usize),
}

/// An object net or a method net.
pub(super) struct CompiledNet {
    /// Each name with its initial marking.
    pub places: Vec<(String, Vec<(i64, Token)>)>,
    pub transitions: Vec<usize>,
    /// The rules that mark places which have `init` code.
    pub initialisers: Vec<usize>,
    /// The place of each argument.
    pub parameters: Vec<usize>,
    pub result: Option<usize>,
}

/// A transition, a port or a negative predicate. Its parameters are its first variables.
pub(super) struct Rule {
    pub name: String,
    /// Its class, method and name, for messages.
    pub title: String,
    /// The class in which `super` starts to look.
    pub parent: Option<usize>,
    pub variables: Vec<String>,
    pub slots: usize,
    /// What must succeed, with backtracking, for it to fire.
    pub search: Vec<Step>,
    /// What a transition then does.
    pub action: Vec<Step>,
}

pub(super) struct Step {
    pub op: Op,
    origin: usize,
    line: usize,
}

pub(super) enum Op {
    Take(Inscription),
    Read(Inscription),
    /// Lets go of what the rule's test arcs have claimed.
    Release,
    Put(Inscription),
    Send(Send),
    Assign(usize, Term),
    Require(Term),
    /// Goes to a step if the term has this truth value.
    Branch(Term, bool, usize),
    Fail(String),
}

pub(super) struct Inscription {
    /// Whether the place is the method's, and not the object's.
    pub is_local: bool,
    pub place: usize,
    pub count: Term,
    pub token: Term,
}

pub(super) struct Send {
    pub result: usize,
    pub receiver: Term,
    pub selector: String,
    pub arguments: Vec<Term>,
}

pub(super) enum Term {
    Constant(Token),
    Variable(usize),
    This,
    Super,
    Tuple(Vec<Term>),
}

impl Term {
    pub fn is_bound(&self, slots: &Slots) -> bool {
        match self {
            Self::Variable(slot) => slots[*slot].is_some(),
            Self::Tuple(items) => items.iter().all(|item| item.is_bound(slots)),
            Self::Constant(_) | Self::This | Self::Super => true,
        }
    }
}

/// What the terms of a rule are evaluated in.
#[derive(Clone, Copy)]
pub(super) struct Environment<'a> {
    pub rule: &'a Rule,
    pub slots: &'a Slots,
    pub this: &'a Token,
}

impl Environment<'_> {
    pub fn value(self, term: &Term) -> Result<Token, String> {
        match term {
            Term::Constant(token) => Ok(token.clone()),
            Term::This | Term::Super => Ok(self.this.clone()),
            Term::Tuple(items) => Token::tuple(self.values(items)?),
            Term::Variable(slot) => self.slots[*slot].clone().ok_or_else(|| {
                let name = self.rule.variables.get(*slot).map_or("", String::as_str);
                format!("the variable `{name}` is unbound")
            }),
        }
    }

    pub fn values(self, terms: &[Term]) -> Result<Vec<Token>, String> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    pub fn count(self, term: &Term) -> Result<i64, String> {
        let token = self.value(term)?;
        let count = token.whole().filter(|count| *count >= 0);
        count.ok_or_else(|| format!("a count of tokens is {token}, not a whole number from 0 up"))
    }

    pub fn truth(self, term: &Term) -> Result<bool, String> {
        match self.value(term)? {
            Token::Bool(truth) => Ok(truth),
            other => Err(format!("a condition is {other}, not true or false")),
        }
    }
}

impl Rule {
    #[cold]
    pub fn fault(&self, step: &Step, cause: &str) -> Fault {
        let line = if step.line > 0 { format!(", line {}", step.line) } else { String::new() };
        Fault::new(format!("{}{line}: {cause}", self.title)).with_origin(step.origin)
    }

    /// The rule with its bound variables, as in `t1(x = 10)`.
    pub fn describe(&self, slots: &Slots) -> String {
        let bound = self.variables.iter().zip(slots);
        let bound: Vec<String> =
            bound.filter_map(|(name, slot)| Some(format!("{name} = {}", slot.as_ref()?))).collect();
        format!("{}({})", self.name, bound.join(", "))
    }
}

impl CompiledOopn {
    /// Loads a table.
    pub fn load(table: &str) -> Result<Arc<Self>, Fault> {
        Self::of_rows(table.lines().filter(|line| !line.is_empty()).map(json::parse))
    }

    /// Loads a table's rows, of which a missing one could not be read.
    pub fn of_rows(
        rows: impl Iterator<Item = Option<impl Borrow<Data>>>,
    ) -> Result<Arc<Self>, Fault> {
        let mut code = Self::default();
        for row in rows {
            let added = row.and_then(|row| code.add(row.borrow()));
            added.ok_or_else(|| Fault::new("the table of an OOPN is damaged"))?;
        }
        Ok(Arc::new(code))
    }

    /// The member for a selector, from `class` upwards.
    pub(super) fn member(&self, class: Option<usize>, selector: &str) -> Option<Member> {
        std::iter::successors(class, |&class| self.classes[class].parent)
            .find_map(|class| self.classes[class].members.get(selector).copied())
    }

    fn add(&mut self, row: &Data) -> Option<()> {
        match tagged(row)? {
            ("rule", [name, title, parent, variables, slots, search, action]) => {
                self.rules.push(Rule {
                    name: text(name)?,
                    title: text(title)?,
                    parent: number(parent),
                    variables: each(variables, text)?,
                    slots: number(slots)?,
                    search: each(search, step)?,
                    action: each(action, step)?,
                })
            }
            ("net", [places, transitions, initialisers, parameters, result]) => {
                self.shapes.push(CompiledNet {
                    places: each(places, place)?,
                    transitions: each(transitions, number)?,
                    initialisers: each(initialisers, number)?,
                    parameters: each(parameters, number)?,
                    result: number(result),
                })
            }
            ("class", [name, parent, shape, members]) => {
                let name: Arc<str> = text(name)?.into();
                self.class_ids.insert(Arc::clone(&name), self.classes.len());
                let members: HashMap<String, Member> = each(members, member)?.into_iter().collect();
                self.classes.push(Class {
                    name,
                    parent: number(parent),
                    shape: number(shape)?,
                    members,
                });
            }
            ("main", [class]) => self.main = number(class),
            ("in", [form, place]) => {
                self.ports.push((PortRole::Input(number(place)?), form.clone()))
            }
            ("out", [form, place]) => {
                self.ports.push((PortRole::Output(number(place)?), form.clone()))
            }
            ("call", [form, _]) => self.ports.push((PortRole::Call, form.clone())),
            ("answer", [form, _]) => self.ports.push((PortRole::Answer, form.clone())),
            ("transcript", [form, _]) => self.ports.push((PortRole::Transcript, form.clone())),
            _ => return None,
        }
        Some(())
    }
}

fn tagged(row: &Data) -> Option<(&str, &[Data])> {
    let Data::List(cells) = row else { return None };
    let (tag, rest) = cells.split_first()?;
    Some((tag.to_text().ok()?, rest))
}

fn each<T>(list: &Data, read: fn(&Data) -> Option<T>) -> Option<Vec<T>> {
    list.to_list().ok()?.iter().map(read).collect()
}

fn text(cell: &Data) -> Option<String> {
    cell.to_text().ok().map(str::to_owned)
}

fn number(cell: &Data) -> Option<usize> {
    usize::try_from(cell.to_int().ok()?).ok()
}

fn place(row: &Data) -> Option<(String, Vec<(i64, Token)>)> {
    let (name, cells) = tagged(row)?;
    let item = |pair: &[Data]| -> Option<(i64, Token)> {
        let Term::Constant(token) = term(pair.get(1)?)? else { return None };
        Some((pair[0].to_int().ok()?, token))
    };
    Some((name.to_owned(), cells.chunks(2).map(item).collect::<Option<_>>()?))
}

fn member(row: &Data) -> Option<(String, Member)> {
    let (kind, [selector, id]) = tagged(row)? else { return None };
    let member: fn(usize) -> Member = match kind {
        "method" => Member::Method,
        "constructor" => Member::Constructor,
        "sync" => Member::Port,
        _ => Member::Inhibitor,
    };
    Some((text(selector)?, member(number(id)?)))
}

fn step(row: &Data) -> Option<Step> {
    let (kind, [origin, line, operands @ ..]) = tagged(row)? else { return None };
    let op = match (kind, operands) {
        ("take", _) => Op::Take(inscription(operands)?),
        ("read", _) => Op::Read(inscription(operands)?),
        ("put", _) => Op::Put(inscription(operands)?),
        ("release", []) => Op::Release,
        ("send", [result, receiver, selector, arguments]) => Op::Send(Send {
            result: number(result)?,
            receiver: term(receiver)?,
            selector: text(selector)?,
            arguments: each(arguments, term)?,
        }),
        ("assign", [slot, value]) => Op::Assign(number(slot)?, term(value)?),
        ("require", [test]) => Op::Require(term(test)?),
        ("branch", [test, Data::Bool(truth), to]) => Op::Branch(term(test)?, *truth, number(to)?),
        ("fail", [cause]) => Op::Fail(text(cause)?),
        _ => return None,
    };
    Some(Step { op, origin: number(origin)?, line: number(line)? })
}

fn inscription(operands: &[Data]) -> Option<Inscription> {
    let [Data::Bool(is_local), place, count, token] = operands else { return None };
    Some(Inscription {
        is_local: *is_local,
        place: number(place)?,
        count: term(count)?,
        token: term(token)?,
    })
}

/// A number is a slot, a list is a tuple, and text is as PNtalk writes it.
fn term(cell: &Data) -> Option<Term> {
    Some(match cell {
        Data::Text(word) if word == "self" => Term::This,
        Data::Text(word) if word == "super" => Term::Super,
        Data::Text(word) if word.starts_with(char::is_uppercase) => {
            Term::Constant(Token::Class(word.as_str().into()))
        }
        Data::Text(word) => Term::Constant(literal::parse(word)?),
        Data::List(_) => {
            let items = each(cell, term)?;
            let constant = |item: &Term| {
                if let Term::Constant(token) = item { Some(token.clone()) } else { None }
            };
            let tokens: Option<Vec<Token>> = items.iter().map(constant).collect();
            tokens.and_then(|all| Token::tuple(all).ok()).map_or(Term::Tuple(items), Term::Constant)
        }
        _ => Term::Variable(number(cell)?),
    })
}
