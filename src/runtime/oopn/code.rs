//! The compiled classes of an OOPN, which refer to each other by position.

use std::collections::HashMap;
use std::sync::Arc;

use super::token::Token;
use crate::runtime::error::Fault;
use crate::runtime::values::data::Data;

/// The variables of a rule, and after them its intermediate results.
pub(super) type Slots = [Option<Token>];

/// An OOPN, ready to run.
#[derive(Default)]
pub struct CompiledOopn {
    pub(super) rules: Vec<Rule>,
    pub(super) nets: Vec<CompiledNet>,
    pub(super) classes: Vec<Class>,
    pub(super) class_ids: HashMap<Arc<str>, usize>,
    pub(super) main: Option<usize>,
    /// Each port's role, and the form of its values: see `form`.
    pub(super) ports: Vec<(PortRole, Data)>,
}

impl CompiledOopn {
    /// The member for a selector, from `class` upwards.
    pub(super) fn member(&self, class: Option<usize>, selector: &str) -> Option<Member> {
        std::iter::successors(class, |&class| self.classes[class].parent)
            .find_map(|class| self.classes[class].members.get(selector).copied())
    }
}

/// What a DEVS port of the OOPN is for. An input or an output stands for a place of the object net.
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
    pub object_net: usize,
    pub members: HashMap<String, Member>,
}

/// What a selector means in a class: a method net, or the rule of a port or negative predicate.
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
    /// The place `return`, in a method net.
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

/// One instruction of a rule, with where it came from.
pub(super) struct Step {
    pub op: Op,
    pub origin: usize,
    pub line: usize,
}

pub(super) enum Op {
    /// An input arc.
    Take(Inscription),
    /// A test arc.
    Read(Inscription),
    /// Lets go of what the rule's test arcs have claimed.
    Release,
    /// An output arc.
    Put(Inscription),
    Send(MessageSend),
    Assign(usize, Term),
    /// Backtracks unless the term is true.
    Require(Term),
    /// Goes to a step if the term has this truth value.
    Branch(Term, bool, usize),
    Fail(String),
}

/// So many of a token, in a place.
pub(super) struct Inscription {
    /// Whether the place is the method's, and not the object's.
    pub is_local: bool,
    pub place: usize,
    pub count: Term,
    pub token: Term,
}

/// A message, and the slot for its result.
pub(super) struct MessageSend {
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
    /// Whether all its variables have values.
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
        let bound: Vec<_> =
            bound.filter_map(|(name, slot)| Some(format!("{name} = {}", slot.as_ref()?))).collect();
        format!("{}({})", self.name, bound.join(", "))
    }
}
