//! The inscriptions of an OOPN: terms on arcs, and Smalltalk in guards and actions.

use serde::{Deserialize, Serialize};

use crate::model::{Name, is_default};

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
            Self::Tuple(items) => items.iter().for_each(|item| item.add_classes(names)),
            _ => {}
        }
    }
}

impl Expr {
    pub fn send(self, selector: Name, arguments: Vec<Expr>) -> Self {
        Self::Send { receiver: Box::new(self), messages: vec![MessageSend { selector, arguments }] }
    }

    pub(super) fn add_classes<'a>(&'a self, names: &mut Vec<&'a Name>) {
        match self {
            Self::Term(term) => term.add_classes(names),
            Self::Assign { value, .. } => value.add_classes(names),
            Self::Send { receiver, messages } => {
                receiver.add_classes(names);
                let arguments = messages.iter().flat_map(|message| &message.arguments);
                arguments.for_each(|argument| argument.add_classes(names));
            }
            Self::Block { body, .. } => body.iter().for_each(|expr| expr.add_classes(names)),
        }
    }
}
