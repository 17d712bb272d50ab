//! Atomic and coupled DEVS models, and the types and functions that they use.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::expr::{Argument, Expr, Indexed, Sequence, Stmt, Type};
use super::uml::SourceChart;
use super::visit::{EachMemberMut, VisitorMut};
use super::{Name, is_default};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Enum {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    pub variants: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Record {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    pub fields: Vec<Variable>,
}

/// A pure function: no state, no randomness and no recursion.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Function {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    pub parameters: Vec<Variable>,
    pub result: Type,
    pub body: Vec<Stmt>,
}

/// A parameter or a field with its default, or a state variable with its initial value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Variable {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    #[serde(rename = "type")]
    pub ty: Type,
    #[serde(default, skip_serializing_if = "is_default")]
    pub value: Option<Expr>,
}

/// A model type: what is seen from outside, and what is inside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Component {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameters: Vec<Variable>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub ports: Vec<Port>,
    /// What another format says of the model and the IR has no other place for, by key.
    #[serde(default, skip_serializing_if = "is_default")]
    pub annotations: BTreeMap<String, String>,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Body {
    Atomic(Atomic),
    /// An atomic whose behaviour the user writes in the target language.
    Extern,
    Coupled(Vec<Member>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Port {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    pub direction: Direction,
    /// The number of elements, for a port array.
    #[serde(default, skip_serializing_if = "is_default")]
    pub size: Option<Expr>,
    /// None for a port that carries bare signals.
    #[serde(rename = "type", default, skip_serializing_if = "is_default")]
    pub ty: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Direction {
    In,
    Out,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Atomic {
    pub state: Vec<Variable>,
    pub on: Vec<OnRule>,
    pub after: Vec<AfterRule>,
    #[serde(skip_serializing_if = "is_default")]
    pub confluent: Confluent,
    /// The UML state machine that it was read from, which pictures show in place of the rules.
    #[serde(skip)]
    pub chart: SourceChart,
}

/// A piece of the external function.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OnRule {
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    pub port: Name,
    /// The name given to the element's index, for a port array.
    #[serde(default, skip_serializing_if = "is_default")]
    pub index: Option<Name>,
    /// The name given to the value.
    #[serde(default, skip_serializing_if = "is_default")]
    pub value: Option<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub guard: Option<Expr>,
    pub body: Vec<Stmt>,
    /// Whether the deadline stands.
    #[serde(default, skip_serializing_if = "is_default")]
    pub resume: bool,
}

/// A piece of the time advance, with its output and internal function.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AfterRule {
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    pub time: Expr,
    /// Whether it is an `at` rule, whose time counts from 0 and not from now.
    #[serde(rename = "date", default, skip_serializing_if = "is_default")]
    pub is_date: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub guard: Option<Expr>,
    pub body: Vec<Stmt>,
}

/// What happens when input arrives at the instant of an internal event.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Confluent {
    #[default]
    InternalFirst,
    ExternalFirst,
    /// The internal function is left out, and these rules are tried before the ordinary ones.
    Rules(Vec<OnRule>),
}

/// A statement of a coupled model. They run once for each instance, to build it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Member {
    Part(Part),
    Coupling {
        from: Endpoint,
        to: Endpoint,
    },
    /// The parts that go first among simultaneous events, under classic semantics.
    Select(Vec<Indexed>),
    If {
        condition: Expr,
        then: Vec<Member>,
        #[serde(default, skip_serializing_if = "is_default")]
        otherwise: Vec<Member>,
    },
    For {
        variable: Name,
        over: Sequence,
        body: Vec<Member>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    /// The number of elements, for a part array.
    #[serde(default, skip_serializing_if = "is_default")]
    pub size: Option<Box<Expr>>,
    /// The name by which the arguments know an element's index.
    #[serde(default, skip_serializing_if = "is_default")]
    pub index: Option<Name>,
    pub model: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub arguments: Vec<Argument>,
}

/// A port of a part, or with no part, of the coupled model itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Endpoint {
    #[serde(default, skip_serializing_if = "is_default")]
    pub part: Option<Indexed>,
    pub port: Indexed,
}

impl Member {
    /// Calls `visit` for every part of `members`, at any depth of `if` and `for`.
    pub fn for_each_part(members: &mut [Member], visit: &mut impl FnMut(&mut Part)) {
        let mut visit_part = |member: &mut Member| {
            if let Member::Part(part) = member {
                visit(part);
            }
        };
        EachMemberMut(&mut visit_part).visit_members(members);
    }
}
