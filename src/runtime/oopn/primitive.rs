//! The messages that Smalltalk itself would answer.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::sync::Arc;

use super::code::CompiledOopn;
use super::number::{self, Reply};
use super::token::Token;
use super::world::World;
use crate::runtime::error::Fault;

/// The classes that need no definition.
pub const CLASSES: &[&str] = &[
    "Array",
    "Exponential",
    "Float",
    "Normal",
    "OrderedCollection",
    "Random",
    "Transcript",
    "Uniform",
];

/// The messages that change nothing, and so may stand in a guard.
#[rustfmt::skip]
pub const QUERIES: &[&str] = &[
    "+", "-", "*", "/", "//", "\\\\", "%", "**", "quo:", "rem:", "raisedTo:", "negated", "abs", "squared",
    "reciprocal", "sign", "floor", "ceiling", "truncated", "asInteger", "rounded", "asFloat", "sqrt", "exp",
    "ln", "log", "sin", "cos", "tan", "arcTan", "even", "odd", "isZero", "positive", "negative", "factorial",
    "=", "==", "~=", "~~", "notEquals:", "<", ">", "<=", ">=", "max:", "min:", "between:and:", "&", "|", "and:",
    "or:", "xor:", "not", "isNil", "notNil", "isNumber", "isString", "isSymbol", "yourself", "class", "printString",
    "asString", "displayString", "asSymbol", ",", "size", "isEmpty", "notEmpty", "at:", "first", "last",
    "includes:", "asArray", "time", "pi", "with:", "with:with:", "with:with:with:", "with:with:with:with:",
    "from:to:", "mean:deviation:", "mean:", "error:",
];

/// The messages that only an action may send.
#[rustfmt::skip]
pub const COMMANDS: &[&str] = &[
    "new", "new:", "hold:", "next", "atRandom", "show:", "print:", "cr", "tab", "space", "add:", "addLast:",
    "addFirst:", "removeFirst", "removeLast", "remove:", "at:put:",
];

/// The most bytes in a string, and the most items in a collection.
const LONGEST: usize = 10_000_000;

impl World {
    /// Answers a message from a guard.
    pub(super) fn ask(
        &self,
        code: &CompiledOopn,
        receiver: &Token,
        selector: &str,
        arguments: &[Token],
    ) -> Result<Token, String> {
        let reply = self.query(receiver, selector, arguments);
        match explain(code, receiver, selector, reply) {
            Err(_) if COMMANDS.contains(&selector) => {
                Err(format!("a guard cannot send `{selector}`"))
            }
            answer => answer,
        }
    }

    /// Answers a message from an action.
    pub(super) fn tell(
        &mut self,
        code: &CompiledOopn,
        receiver: &Token,
        selector: &str,
        arguments: &[Token],
    ) -> Result<Token, String> {
        let reply = self.query(receiver, selector, arguments);
        let reply = reply.or_else(|| self.command(receiver, selector, arguments));
        explain(code, receiver, selector, reply)
    }

    /// The items of the collection that a token refers to, if it refers to one.
    pub(super) fn items_of(&self, token: &Token) -> Option<&VecDeque<Token>> {
        let Token::Object(handle) = token else { return None };
        self.objects
            .get(handle.id)
            .filter(|object| object.body.is_none())
            .map(|object| &object.items)
    }

    /// Answers one of the [`QUERIES`].
    fn query(&self, receiver: &Token, selector: &str, arguments: &[Token]) -> Reply {
        let truth = |value: bool| Some(Ok(Token::Bool(value)));
        match (receiver, selector, arguments) {
            (_, "=" | "==", [other]) => truth(receiver == other),
            (_, "~=" | "~~" | "notEquals:", [other]) => truth(receiver != other),
            (_, "<" | ">" | "<=" | ">=" | "max:" | "min:", [other]) => {
                Some(order(receiver, other).map(|order| match selector {
                    "<" => Token::Bool(order.is_lt()),
                    ">" => Token::Bool(order.is_gt()),
                    "<=" => Token::Bool(order.is_le()),
                    ">=" => Token::Bool(order.is_ge()),
                    _ if order.is_gt() == (selector == "max:") => receiver.clone(),
                    _ => other.clone(),
                }))
            }
            (_, "between:and:", [low, high]) => Some(order(receiver, low).and_then(|above| {
                Ok(Token::Bool(above.is_ge() && order(receiver, high)?.is_le()))
            })),

            (Token::Bool(a), "not", []) => truth(!a),
            (Token::Bool(a), "&" | "and:", [Token::Bool(b)]) => truth(*a && *b),
            (Token::Bool(a), "|" | "or:", [Token::Bool(b)]) => truth(*a || *b),
            (Token::Bool(a), "xor:", [Token::Bool(b)]) => truth(a != b),

            (_, "isNil", []) => truth(matches!(receiver, Token::Nil)),
            (_, "notNil", []) => truth(!matches!(receiver, Token::Nil)),
            (_, "isNumber", []) => truth(receiver.real().is_some()),
            (_, "isString", []) => truth(matches!(receiver, Token::Text(_))),
            (_, "isSymbol", []) => truth(matches!(receiver, Token::Symbol(_))),
            (_, "yourself", []) => Some(Ok(receiver.clone())),
            (_, "error:", [cause]) => Some(Err(cause.bare())),
            (_, "printString", []) => Some(text(receiver.to_string())),
            (_, "asString" | "displayString", []) => Some(text(receiver.bare())),

            (Token::Object(handle), "class", []) => {
                Some(Ok(Token::Class(Arc::clone(&handle.class))))
            }
            (Token::Object(_), "time", []) => {
                Some(Ok(Token::Real(self.now).whole().map_or(Token::Real(self.now), Token::Int)))
            }
            (Token::Class(class), ..) => construct(class, selector, arguments),

            (Token::Text(a) | Token::Symbol(a), "asSymbol", []) => {
                Some(Ok(Token::Symbol(Arc::clone(a))))
            }
            (Token::Text(a) | Token::Symbol(a), ",", [b]) => Some(text(format!("{a}{}", b.bare()))),
            (Token::Text(a) | Token::Symbol(a), ..) => {
                let letters: Vec<_> = a.chars().collect();
                sequence(letters.len(), |at| Token::Char(letters[at]), selector, arguments)
            }
            (Token::Tuple(a), ",", [Token::Tuple(b)]) => {
                Some(Token::tuple([&a.items[..], &b.items[..]].concat()))
            }
            (Token::Tuple(a), ..) => {
                sequence(a.items.len(), |at| a.items[at].clone(), selector, arguments)
            }
            (Token::Object(_), ..) => {
                let items = self.items_of(receiver)?;
                sequence(items.len(), |at| items[at].clone(), selector, arguments)
            }

            (_, _, []) => number::unary(receiver, selector),
            (_, _, [right]) => number::binary(receiver, selector, right),
            _ => None,
        }
    }

    /// Carries out one of the [`COMMANDS`].
    fn command(&mut self, receiver: &Token, selector: &str, arguments: &[Token]) -> Reply {
        let drawn = |draw: Result<Token, Fault>| Some(draw.map_err(|fault| fault.at(None).message));

        match (receiver, selector, arguments) {
            (Token::Int(most), "atRandom", []) => {
                drawn(self.random.uniform_int(1, *most).map(Token::Int))
            }
            (Token::Law(law), "next", []) => {
                let [a, b] = law.parameters;
                let value = match &*law.class {
                    "Normal" => self.random.normal(a, b),
                    "Exponential" => self.random.exponential(1.0 / a),
                    _ => self.random.uniform(a, b),
                };
                drawn(value.and_then(|value| number::real(value).map_err(Fault::new)))
            }
            (Token::Class(class), ..) if &**class == "Transcript" => {
                Some(self.write(selector, arguments)?.map(|()| receiver.clone()))
            }
            (Token::Class(class), "new", []) if &**class == "Random" => {
                Some(Ok(Token::law(class, [0.0, 1.0])))
            }
            (Token::Class(class), ..) => {
                let items = initial_items(class, selector, arguments)?;
                Some(items.and_then(|items| self.allocate(class, items)).map(Token::Object))
            }
            (Token::Object(handle), ..) if self.items_of(receiver).is_some() => {
                // Guards may have read the collection.
                self.wake_volatile();
                update(&mut self.objects[handle.id].items, selector, arguments)
            }
            _ => None,
        }
    }

    /// Carries out a message to `Transcript`.
    fn write(&mut self, selector: &str, arguments: &[Token]) -> Option<Result<(), String>> {
        match (selector, arguments) {
            ("show:", [token]) => self.unfinished_line += &token.bare(),
            ("print:", [token]) => self.unfinished_line += &token.to_string(),
            ("tab", []) => self.unfinished_line.push('\t'),
            ("space", []) => self.unfinished_line.push(' '),
            ("cr", []) => self.transcript.push(std::mem::take(&mut self.unfinished_line)),
            _ => return None,
        }
        Some(within_length(self.unfinished_line.len()))
    }
}

/// The reply, or an error that names the message and its receiver.
fn explain(
    code: &CompiledOopn,
    receiver: &Token,
    selector: &str,
    reply: Reply,
) -> Result<Token, String> {
    match (reply, receiver) {
        (Some(reply), _) => {
            reply.map_err(|cause| format!("`{selector}` sent to {receiver} failed: {cause}"))
        }
        (None, Token::Class(name))
            if !code.class_ids.contains_key(name) && !CLASSES.contains(&&**name) =>
        {
            Err(format!("there is no class `{name}`"))
        }
        (None, _) => Err(format!("{receiver} does not understand `{selector}`")),
    }
}

fn within_length(length: usize) -> Result<(), String> {
    if length <= LONGEST { Ok(()) } else { Err(format!("the length is over {LONGEST}")) }
}

fn text(text: String) -> Result<Token, String> {
    within_length(text.len()).map(|()| Token::Text(text.into()))
}

fn order(a: &Token, b: &Token) -> Result<Ordering, String> {
    number::compare(a, b).ok_or_else(|| format!("it cannot be compared with {b}"))
}

/// The values that a built-in class makes.
fn construct(class: &Arc<str>, selector: &str, arguments: &[Token]) -> Reply {
    match (&**class, selector) {
        ("Float", "pi") => Some(Ok(Token::Real(std::f64::consts::PI))),
        ("Array", _) if selector.starts_with("with:") => Some(Token::tuple(arguments.to_vec())),
        ("Uniform", "from:to:") | ("Normal", "mean:deviation:") | ("Exponential", "mean:") => {
            let numbers = arguments[0].real().zip(arguments.last()?.real());
            let law = numbers.map(|(a, b)| Token::law(class, [a, b]));
            Some(law.ok_or_else(|| "it takes numbers".to_owned()))
        }
        _ => None,
    }
}

/// The items of the collection that a message to a built-in class makes, if it makes one.
fn initial_items(
    class: &str,
    selector: &str,
    arguments: &[Token],
) -> Option<Result<VecDeque<Token>, String>> {
    Some(match (class, selector, arguments) {
        ("OrderedCollection", "new" | "new:", _) | ("Array", "new", []) => Ok(VecDeque::new()),
        ("OrderedCollection", ..) if selector.starts_with("with:") => {
            Ok(arguments.iter().cloned().collect())
        }
        ("Array", "new:", [size]) => match size.whole().map(usize::try_from) {
            Some(Ok(size)) if size <= LONGEST => Ok(vec![Token::Nil; size].into()),
            _ => Err(format!("a size is from 0 to {LONGEST}, not {size}")),
        },
        _ => return None,
    })
}

/// Smalltalk counts from 1.
fn position(index: &Token, size: usize) -> Result<usize, String> {
    match index.whole() {
        Some(whole) if (1..=size as i64).contains(&whole) => Ok(whole as usize - 1),
        _ => Err(format!("there is no item {index} among {size}")),
    }
}

/// Answers what strings, tuples and collections all understand.
fn sequence(
    size: usize,
    item: impl Fn(usize) -> Token,
    selector: &str,
    arguments: &[Token],
) -> Reply {
    Some(match (selector, arguments) {
        ("size", []) => Ok(Token::Int(size as i64)),
        ("isEmpty", []) => Ok(Token::Bool(size == 0)),
        ("notEmpty", []) => Ok(Token::Bool(size > 0)),
        ("at:", [index]) => position(index, size).map(item),
        ("first", []) => position(&Token::Int(1), size).map(item),
        ("last", []) => position(&Token::Int(size as i64), size).map(item),
        ("includes:", [wanted]) => Ok(Token::Bool((0..size).any(|at| item(at) == *wanted))),
        ("asArray", []) => Token::tuple((0..size).map(item).collect()),
        _ => return None,
    })
}

/// Changes a collection. What adds or replaces an item answers with that item.
fn update(items: &mut VecDeque<Token>, selector: &str, arguments: &[Token]) -> Reply {
    let present =
        |item: Option<Token>| Some(item.ok_or_else(|| "there is no such item".to_owned()));

    match (selector, arguments) {
        ("add:" | "addLast:", [item]) => items.push_back(item.clone()),
        ("addFirst:", [item]) => items.push_front(item.clone()),
        ("removeFirst", []) => return present(items.pop_front()),
        ("removeLast", []) => return present(items.pop_back()),
        ("remove:", [item]) => {
            let at = items.iter().position(|held| held == item);
            return present(at.and_then(|at| items.remove(at)));
        }
        ("at:put:", [index, item]) => match position(index, items.len()) {
            Ok(at) => items[at] = item.clone(),
            Err(cause) => return Some(Err(cause)),
        },
        _ => return None,
    }

    Some(within_length(items.len()).and(Ok(arguments.last()?.clone())))
}
