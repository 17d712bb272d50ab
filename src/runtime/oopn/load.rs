//! Loads the table that the compiler writes for an OOPN.
//!
//! It has one row of JSON for each rule, net, class and port, and is private to one release.

use std::borrow::Borrow;
use std::sync::Arc;

use super::code::{
    Class, CompiledNet, CompiledOopn, Inscription, Member, MessageSend, Op, PortRole, Rule, Step,
    Term,
};
use super::literal;
use super::token::Token;
use crate::runtime::error::Fault;
use crate::runtime::values::data::Data;
use crate::runtime::values::json;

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

    /// Gives None for a row that is damaged.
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
                self.nets.push(CompiledNet {
                    places: each(places, place)?,
                    transitions: each(transitions, number)?,
                    initialisers: each(initialisers, number)?,
                    parameters: each(parameters, number)?,
                    result: number(result),
                })
            }
            ("class", [name, parent, object_net, members]) => {
                let name: Arc<str> = text(name)?.into();
                self.class_ids.insert(Arc::clone(&name), self.classes.len());
                let members = each(members, member)?.into_iter().collect();
                self.classes.push(Class {
                    name,
                    parent: number(parent),
                    object_net: number(object_net)?,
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

/// The first word of a row, and its other cells.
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

/// A name, and then the count and the token of each part of the initial marking.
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
        ("send", [result, receiver, selector, arguments]) => Op::Send(MessageSend {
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
            // A tuple of constants is built here, once.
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
