//! Whether PNtalk can write an OOPN.
//!
//! IR JSON can hold what PNtalk cannot: a name with a space, a selector short of arguments, two
//! places of one name. The compiler counts on there being none of that, and so does `.devs`,
//! which keeps an OOPN as PNtalk text.

use std::collections::HashSet;

use pest::unicode::{ALPHABETIC, NUMBER};

use crate::model::Name;
use crate::model::oopn::{
    Class, Clauses, CountedToken, DEEPEST_NESTING, Expr, MessageSend, Net, Oopn, Precedence, Term,
};

/// The characters of a binary selector. A `-` can only be its first.
const SIGNS: &str = "+*/\\<>=~,@%&|?!";

/// Whether the PNtalk text of `oopn` would be read back as `oopn`.
pub(super) fn is_writable(oopn: &Oopn) -> bool {
    !oopn.classes.is_empty() && are_words(&oopn.main) && oopn.classes.iter().all(class)
}

fn class(Class { name, superclass, object, methods, ports }: &Class) -> bool {
    are_words([name, superclass])
        && net(object)
        && are_distinct(methods.iter().map(|method| &method.selector))
        && methods.iter().all(|it| pattern(&it.selector, &it.parameters) && net(&it.net))
        && are_distinct(ports.iter().map(|port| &port.selector))
        && ports.iter().all(|it| pattern(&it.selector, &it.parameters) && clauses(&it.clauses))
}

fn pattern(selector: &Name, parameters: &[Name]) -> bool {
    arity(selector.as_str()) == Some(parameters.len()) && are_words(parameters)
}

fn net(Net { places, transitions }: &Net) -> bool {
    are_distinct(places.iter().map(|place| &place.name))
        && places.iter().all(|it| multiset(&it.name, &it.marking) && code(&it.init))
        && are_distinct(transitions.iter().map(|transition| &transition.name))
        && transitions.iter().all(|it| is_word(it.name.as_str()) && clauses(&it.clauses))
}

fn clauses(Clauses { cond, precond, guard, action, postcond }: &Clauses) -> bool {
    let mut arcs = cond.iter().chain(precond).chain(postcond);
    arcs.all(|arc| multiset(&arc.place, &arc.items)) && code(guard) && code(action)
}

/// A marking or an arc.
fn multiset(place: &Name, items: &[CountedToken]) -> bool {
    // Only a number or a word can stand before the backtick.
    let count = |count: &Term| {
        !matches!(count, Term::Char(_) | Term::String(_) | Term::Symbol(_) | Term::Tuple(_))
            && term(count, 1)
    };
    is_word(place.as_str())
        && items.iter().all(|item| item.count.iter().all(count) && term(&item.token, 1))
}

/// `depth` is the number of levels around it, as the reader counts them.
fn term(written: &Term, depth: usize) -> bool {
    match written {
        Term::Nil | Term::Bool(_) | Term::Int(_) => true,
        Term::Char(_) | Term::String(_) | Term::Symbol(_) => true,
        Term::Real(value) => value.is_finite(),
        Term::Variable(name) | Term::Class(name) => {
            is_word(name.as_str()) && Term::of_word(name.clone()) == *written
        }
        Term::Tuple(items) => {
            depth < DEEPEST_NESTING && items.iter().all(|item| term(item, depth + 1))
        }
    }
}

fn code(body: &[Expr]) -> bool {
    statements(body, 0)
}

fn statements(body: &[Expr], depth: usize) -> bool {
    body.iter().all(|statement| expr(statement, Precedence::Statement, depth).is_some())
}

/// The depth at which a message to this expression would start, or `None` if it cannot be written.
///
/// Each message of a chain is a level, and brackets end a chain.
fn expr(written: &Expr, allowed: Precedence, depth: usize) -> Option<usize> {
    let deeper = |depth: usize| (depth < DEEPEST_NESTING).then_some(depth + 1);
    if written.precedence() > allowed {
        expr(written, Precedence::Statement, deeper(depth)?)?;
        return Some(depth);
    }

    let (is_writable, end) = match written {
        Expr::Term(value) => (term(value, deeper(depth)?) && !is_tuple_with_names(value), depth),
        Expr::Assign { variable, value } => {
            let end = expr(value, Precedence::Statement, deeper(depth)?)?;
            (is_word(variable.as_str()), end)
        }
        Expr::Send { receiver, messages } => {
            let allowed = messages.first()?.receiver_precedence();
            let end = deeper(expr(receiver, allowed, depth)?)?;
            (messages.iter().all(|sent| message(sent, end)), end)
        }
        Expr::Block { parameters, body } => {
            (are_words(parameters) && statements(body, deeper(depth)?), depth)
        }
    };
    is_writable.then_some(end)
}

fn message(sent @ MessageSend { selector, arguments }: &MessageSend, depth: usize) -> bool {
    let allowed = sent.argument_precedence();
    arity(selector.as_str()) == Some(arguments.len())
        && arguments.iter().all(|argument| expr(argument, allowed, depth).is_some())
}

/// In code a tuple is a literal array, where the name of a variable or a class is a symbol.
fn is_tuple_with_names(term: &Term) -> bool {
    let Term::Tuple(items) = term else { return false };
    let is_name = |item: &Term| matches!(item, Term::Variable(_) | Term::Class(_));
    items.iter().any(|item| is_name(item) || is_tuple_with_names(item))
}

/// How many arguments a selector takes, if it is one.
fn arity(selector: &str) -> Option<usize> {
    if let Some(keywords) = selector.strip_suffix(':') {
        return keywords.split(':').all(is_word).then(|| keywords.split(':').count());
    }
    if is_word(selector) {
        return Some(0);
    }

    let signs = selector.strip_prefix('-').unwrap_or(selector);
    (!selector.is_empty() && signs.chars().all(|sign| SIGNS.contains(sign))).then_some(1)
}

/// With pest's tables, whose version of Unicode need not be that of `char`.
fn is_word(text: &str) -> bool {
    let is_letter = |letter: char| ALPHABETIC(letter) || letter == '_';
    text.starts_with(is_letter) && text.chars().all(|next| is_letter(next) || NUMBER(next))
}

fn are_words<'a>(names: impl IntoIterator<Item = &'a Name>) -> bool {
    names.into_iter().all(|name| is_word(name.as_str()))
}

fn are_distinct<'a>(mut names: impl Iterator<Item = &'a Name>) -> bool {
    let mut seen = HashSet::new();
    names.all(|name| seen.insert(name.as_str()))
}

#[cfg(test)]
mod tests;
