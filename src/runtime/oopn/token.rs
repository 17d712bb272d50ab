//! The values that places hold and variables are bound to.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex};

use super::slab::Id;

/// The deepest that tuples may nest. Comparing, printing and dropping them recurse.
pub(super) const DEEPEST_TUPLE: usize = 200;
const LARGEST_TUPLE: usize = 1_000_000;

#[derive(Clone)]
pub(super) enum Token {
    Nil,
    Bool(bool),
    Int(i64),
    /// In lowest terms, with a denominator above 1.
    Fraction(i64, i64),
    /// Always finite.
    Real(f64),
    Char(char),
    Text(Arc<str>),
    Symbol(Arc<str>),
    Class(Arc<str>),
    Tuple(Arc<Tuple>),
    Law(Arc<Law>),
    Object(Arc<Handle>),
}

pub(super) struct Tuple {
    pub items: Vec<Token>,
    depth: usize,
    /// Its items, and those of all the tuples within it.
    size: usize,
}

/// A distribution to draw from.
#[derive(PartialEq)]
pub(super) struct Law {
    pub class: Arc<str>,
    pub parameters: [f64; 2],
}

/// The objects that no token refers to any more.
pub(super) type Orphans = Arc<Mutex<Vec<Id>>>;

/// What all references to one object share. The last to go reports the object as an orphan.
pub(super) struct Handle {
    pub id: Id,
    /// Objects are numbered as they are created.
    pub number: u64,
    pub class: Arc<str>,
    pub orphans: Orphans,
}

impl Drop for Handle {
    fn drop(&mut self) {
        if let Ok(mut orphans) = self.orphans.lock() {
            orphans.push(self.id);
        }
    }
}

impl Token {
    /// A tuple, unless it is too deep or too large.
    pub fn tuple(items: Vec<Token>) -> Result<Self, String> {
        let mut depth = 1;
        let mut size = items.len();
        for item in &items {
            if let Self::Tuple(inner) = item {
                depth = depth.max(inner.depth + 1);
                size += inner.size;
            }
        }

        if depth > DEEPEST_TUPLE {
            Err(format!("tuples are nested more than {DEEPEST_TUPLE} deep"))
        } else if size > LARGEST_TUPLE {
            Err(format!("a tuple has more than {LARGEST_TUPLE} items"))
        } else {
            Ok(Self::Tuple(Arc::new(Tuple { items, depth, size })))
        }
    }

    pub fn law(class: &Arc<str>, parameters: [f64; 2]) -> Self {
        Self::Law(Arc::new(Law { class: Arc::clone(class), parameters }))
    }

    /// The value as a whole number, if it is one.
    pub fn whole(&self) -> Option<i64> {
        match *self {
            Self::Int(value) => Some(value),
            Self::Real(value) if value.fract() == 0.0 && value.abs() < i64::MAX as f64 => {
                Some(value as i64)
            }
            _ => None,
        }
    }

    /// The value as a real, if it is a number.
    pub fn real(&self) -> Option<f64> {
        match *self {
            Self::Int(value) => Some(value as f64),
            Self::Fraction(above, below) => Some(above as f64 / below as f64),
            Self::Real(value) => Some(value),
            _ => None,
        }
    }

    /// Text, a symbol or a character without its quotes; anything else as it prints.
    pub fn bare(&self) -> String {
        match self {
            Self::Text(text) | Self::Symbol(text) => text.to_string(),
            Self::Char(letter) => letter.to_string(),
            _ => self.to_string(),
        }
    }

    /// Visits the objects that it refers to, in tuples too.
    pub fn for_each_object(&self, visit: &mut impl FnMut(Id)) {
        match self {
            Self::Object(handle) => visit(handle.id),
            Self::Tuple(tuple) => {
                for item in &tuple.items {
                    item.for_each_object(visit);
                }
            }
            _ => {}
        }
    }
}

/// Numbers are equal by value, objects by identity, and all else by content.
impl PartialEq for Token {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nil, Self::Nil) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Char(a), Self::Char(b)) => a == b,
            (Self::Text(a), Self::Text(b))
            | (Self::Symbol(a), Self::Symbol(b))
            | (Self::Class(a), Self::Class(b)) => a == b,
            (Self::Tuple(a), Self::Tuple(b)) => a.items == b.items,
            (Self::Law(a), Self::Law(b)) => a == b,
            (Self::Object(a), Self::Object(b)) => a.number == b.number,
            (Self::Fraction(a, b), Self::Fraction(c, d)) => (a, b) == (c, d),
            (Self::Int(a), b) | (b, Self::Int(a)) => b.whole() == Some(*a),
            _ => self.real().is_some() && self.real() == other.real(),
        }
    }
}

impl Eq for Token {}

impl Hash for Token {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Nil | Self::Law(_) => {}
            Self::Bool(value) => value.hash(state),
            Self::Char(letter) => letter.hash(state),
            Self::Text(text) | Self::Symbol(text) | Self::Class(text) => text.hash(state),
            Self::Tuple(tuple) => tuple.items.hash(state),
            Self::Object(handle) => handle.number.hash(state),
            // Adding zero turns a negative zero into zero.
            Self::Int(_) | Self::Fraction(..) | Self::Real(_) => {
                self.real().map(|value| (value + 0.0).to_bits()).hash(state)
            }
        }
    }
}

/// As PNtalk writes it.
impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => f.write_str("nil"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Fraction(above, below) => write!(f, "{above}/{below}"),
            Self::Real(value) => write!(f, "{value:?}"),
            Self::Char(letter) => write!(f, "${letter}"),
            Self::Text(text) => write!(f, "'{}'", text.replace('\'', "''")),
            Self::Symbol(text) if !text.is_empty() && text.chars().all(super::literal::in_word) => {
                write!(f, "#{text}")
            }
            Self::Symbol(text) => write!(f, "#{}", Self::Text(Arc::clone(text))),
            Self::Class(name) => f.write_str(name),
            Self::Tuple(tuple) => {
                let items: Vec<_> = tuple.items.iter().map(Self::to_string).collect();
                write!(f, "({})", items.join(", "))
            }
            Self::Law(law) => write!(f, "a {}", law.class),
            Self::Object(handle) => write!(f, "{}@{}", handle.class, handle.number),
        }
    }
}
