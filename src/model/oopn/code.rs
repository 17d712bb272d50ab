//! The inscriptions of an OOPN: terms on arcs, and Smalltalk in guards and actions.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::{Name, is_default};

/// The deepest that brackets and messages may nest. Each message of a chain is a level.
pub(crate) const DEEPEST_NESTING: usize = 150;

/// A token or a pattern for one. It displays as its literal, in the form that arcs use.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Term {
    Nil,
    Bool(bool),
    Int(i64),
    /// Always finite.
    Real(f64),
    Char(char),
    String(String),
    Symbol(String),
    /// Also `self` and `super`.
    Variable(Name),
    Class(Name),
    /// In code, its items are constants.
    Tuple(Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Expr {
    Term(Term),
    Assign {
        variable: Name,
        value: Box<Expr>,
    },
    /// More than one message makes a cascade, whose value is that of the last.
    Send {
        receiver: Box<Expr>,
        messages: Vec<MessageSend>,
    },
    Block {
        #[serde(default, skip_serializing_if = "is_default")]
        parameters: Vec<Name>,
        body: Vec<Expr>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "struct Message")]
pub(crate) struct MessageSend {
    pub selector: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub arguments: Vec<Expr>,
}

/// How loosely an expression binds, tightest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Precedence {
    Unary,
    Binary,
    Keyword,
    /// An assignment or a cascade.
    Statement,
}

impl Term {
    /// What a word stands for. A class starts with a capital.
    pub fn of_word(word: Name) -> Self {
        match word.as_str() {
            "nil" => Self::Nil,
            "true" | "false" => Self::Bool(word.text == "true"),
            text if text.starts_with(char::is_uppercase) => Self::Class(word),
            _ => Self::Variable(word),
        }
    }

    /// Whether it has no variable in it.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Variable(_) => false,
            Self::Tuple(items) => items.iter().all(Self::is_constant),
            _ => true,
        }
    }

    pub(super) fn add_classes<'a>(&'a self, names: &mut Vec<&'a Name>) {
        match self {
            Self::Class(name) => names.push(name),
            Self::Tuple(items) => {
                for item in items {
                    item.add_classes(names);
                }
            }
            _ => {}
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| format!("'{}'", text.replace('\'', "''"));
        let is_plain = |text: &str| {
            !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };

        match self {
            Self::Nil => f.write_str("nil"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Int(value) => write!(f, "{value}"),
            // `Debug` keeps the point of a whole number.
            Self::Real(value) => write!(f, "{value:?}"),
            Self::Char(letter) => write!(f, "${letter}"),
            Self::String(text) => f.write_str(&quoted(text)),
            Self::Symbol(text) if is_plain(text) => write!(f, "#{text}"),
            Self::Symbol(text) => write!(f, "#{}", quoted(text)),
            Self::Variable(name) | Self::Class(name) => write!(f, "{name}"),
            Self::Tuple(items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(f, "({})", items.join(", "))
            }
        }
    }
}

impl MessageSend {
    pub fn precedence(&self) -> Precedence {
        if self.arguments.is_empty() {
            Precedence::Unary
        } else if self.selector.text.ends_with(':') {
            Precedence::Keyword
        } else {
            Precedence::Binary
        }
    }

    /// The loosest receiver that needs no brackets.
    pub fn receiver_precedence(&self) -> Precedence {
        if self.precedence() == Precedence::Unary { Precedence::Unary } else { Precedence::Binary }
    }

    /// The loosest argument that needs no brackets.
    pub fn argument_precedence(&self) -> Precedence {
        if self.precedence() == Precedence::Keyword {
            Precedence::Binary
        } else {
            Precedence::Unary
        }
    }
}

impl Expr {
    pub fn precedence(&self) -> Precedence {
        match self {
            Self::Term(_) | Self::Block { .. } => Precedence::Unary,
            Self::Assign { .. } => Precedence::Statement,
            Self::Send { messages, .. } => match messages.as_slice() {
                [] => Precedence::Unary,
                [message] => message.precedence(),
                [_, _, ..] => Precedence::Statement,
            },
        }
    }

    pub fn send(self, selector: Name, arguments: Vec<Expr>) -> Self {
        Self::Send { receiver: Box::new(self), messages: vec![MessageSend { selector, arguments }] }
    }

    pub(super) fn add_classes<'a>(&'a self, names: &mut Vec<&'a Name>) {
        match self {
            Self::Term(term) => term.add_classes(names),
            Self::Assign { value, .. } => value.add_classes(names),
            Self::Send { receiver, messages } => {
                receiver.add_classes(names);
                for argument in messages.iter().flat_map(|message| &message.arguments) {
                    argument.add_classes(names);
                }
            }
            Self::Block { body, .. } => {
                for statement in body {
                    statement.add_classes(names);
                }
            }
        }
    }
}
