//! A document after checking: every name resolved to an index and every expression typed.
//!
//! The interpreter runs this, and code generators translate it.

pub(crate) mod builtin;
pub(crate) mod eval;
mod value;
pub(crate) mod watch;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use value::Value;

use self::builtin::Builtin;
use crate::diagnostic::Span;
use crate::model::Semantics;
use crate::model::expr::BinaryOp;
use crate::runtime::kernel::rules::Collision;
use crate::runtime::kernel::structure::{ModelType, PortSpec};
use crate::runtime::values::data::Data;

/// The definitions of one document, which refer to each other by position.
#[derive(Debug, Default)]
pub(crate) struct Program {
    pub enums: Vec<Enum>,
    /// Each after the records that it contains.
    pub records: Vec<Record>,
    /// Each after the functions that it calls.
    pub functions: Vec<Function>,
    pub components: Vec<Component>,
    /// The types that ports carry, each once.
    pub message_types: Vec<Type>,
    pub main: Option<usize>,
    pub semantics: Semantics,
    /// Where each [`Origin`] is in the source.
    pub origins: Vec<Span>,
}

/// An index into [`Program::origins`], which a fault carries out of the runtime.
pub(crate) type Origin = usize;

/// An index into the variables of the component or function at hand.
pub(crate) type Slot = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// Of a port with no value.
    Unit,
    Bool,
    Int,
    Real,
    String,
    Enum(usize),
    Record(usize),
    List(Arc<Type>),
    /// Of something already reported. It matches any type, and no checked program holds it.
    Unknown,
}

#[derive(Debug)]
pub(crate) struct Enum {
    /// For one declared in place, a name made from that place.
    pub name: String,
    pub is_inline: bool,
    pub doc: Option<String>,
    pub variants: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Record {
    pub name: String,
    pub doc: Option<String>,
    pub fields: Vec<Parameter>,
}

/// A parameter or a field.
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    pub doc: Option<String>,
    pub ty: Type,
    pub default: Option<Value>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: String,
    pub doc: Option<String>,
    pub parameters: Vec<Parameter>,
    pub result: Type,
    /// The parameters, then the locals.
    pub variables: Vec<Variable>,
    pub body: Vec<Stmt>,
}

/// What a [`Slot`] holds, and how the code uses it.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub doc: Option<String>,
    pub ty: Type,
    pub role: Role,
    pub is_read: bool,
    pub is_changed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Parameter,
    State,
    /// Made by `let`.
    Local,
    /// An input value, an index or a loop's variable.
    Bound,
}

/// A model type, atomic or coupled.
#[derive(Debug)]
pub(crate) struct Component {
    pub name: String,
    pub doc: Option<String>,
    pub origin: Origin,
    pub annotations: BTreeMap<String, String>,
    pub parameters: Vec<Parameter>,
    pub ports: Vec<TypedPort>,
    /// The parameters, then the state variables, then the locals of all rules.
    pub variables: Vec<Variable>,
    pub body: Body,
}

/// A port, or with a size an array of ports, whose message type is resolved.
#[derive(Debug)]
pub(crate) struct TypedPort {
    pub name: String,
    pub doc: Option<String>,
    pub is_input: bool,
    pub size: Option<Expr>,
    /// An index into [`Program::message_types`].
    pub message_type: usize,
}

#[derive(Debug)]
pub(crate) enum Body {
    Atomic(Arc<Atomic>),
    Extern,
    /// The rows of the table that `runtime::oopn::load` loads.
    Oopn(Vec<Data>),
    Coupled(Coupled),
}

#[derive(Debug)]
pub(crate) struct Atomic {
    /// Each state variable with its initial value.
    pub state: Vec<(Slot, Expr)>,
    pub on: Vec<OnRule>,
    pub after: Vec<AfterRule>,
    pub collision: Collision,
    /// The ports that have a rule which reads `remaining`, in order.
    pub looks_ahead: Vec<usize>,
}

/// One case of the external transition.
#[derive(Debug)]
pub(crate) struct OnRule {
    pub doc: Option<String>,
    pub origin: Origin,
    /// Whether it applies only in a collision. Such rules come first.
    pub is_confluent: bool,
    pub port: usize,
    pub index: Option<Slot>,
    pub value: Option<Slot>,
    pub guard: Option<Expr>,
    pub body: Vec<Stmt>,
    /// Whether the pending deadline stands.
    pub resume: bool,
}

/// One case of the time advance, with the output and internal transition that follow it.
#[derive(Debug)]
pub(crate) struct AfterRule {
    pub doc: Option<String>,
    pub origin: Origin,
    pub time: Expr,
    /// Whether it is an `at` rule, whose time counts from 0 and not from now.
    pub is_date: bool,
    pub guard: Option<Expr>,
    pub body: Vec<Stmt>,
}

/// How a rule's time gives its deadline: the function of this name in `runtime::values::time`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    After,
    AfterDraw,
    At,
}

impl AfterRule {
    /// The timing of `branch`, which is the rule's time or, if that is an `if`, one of its ends.
    pub fn timing(&self, branch: &Expr) -> Timing {
        if self.is_date {
            Timing::At
        } else if branch.is_drawn() {
            Timing::AfterDraw
        } else {
            Timing::After
        }
    }
}

#[derive(Debug)]
pub(crate) struct Coupled {
    pub parts: Vec<Part>,
    /// In each block, parts are built before they are coupled.
    pub members: Vec<Member>,
}

/// A part of a coupled model, or with a size an array of parts.
#[derive(Debug)]
pub(crate) struct Part {
    pub name: String,
    pub component: usize,
    pub size: Option<Expr>,
    pub index: Option<Slot>,
    /// One for each parameter.
    pub arguments: Vec<Expr>,
    /// Whether a coupling or a `select` names it.
    pub is_used: bool,
}

#[derive(Debug)]
pub(crate) struct Member {
    pub kind: MemberKind,
    pub origin: Origin,
}

#[derive(Debug)]
pub(crate) enum MemberKind {
    /// An index into [`Coupled::parts`].
    Part(usize),
    Coupling(Endpoint, Endpoint),
    /// With no index, all elements of a part array.
    Select(IndexedId),
    If(Expr, Vec<Member>, Vec<Member>),
    For(Slot, Sequence, Vec<Member>),
}

/// A part or a port by its position, with an index if it is an array.
#[derive(Debug)]
pub(crate) struct IndexedId {
    pub id: usize,
    pub index: Option<Box<Expr>>,
}

/// One end of a coupling. With no part, the port is the coupled model's own.
#[derive(Debug)]
pub(crate) struct Endpoint {
    pub part: Option<IndexedId>,
    pub port: IndexedId,
}

#[derive(Debug)]
pub(crate) struct Stmt {
    pub kind: StmtKind,
    pub origin: Origin,
}

/// A change evaluates its operands first, and then the indices of its target from the left.
#[derive(Debug)]
pub(crate) enum StmtKind {
    Let(Slot, Expr),
    /// The target is a variable, or a field or an item of a target.
    Assign(Expr, Option<BinaryOp>, Expr),
    Update(Expr, Update, Vec<Expr>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    For(Slot, Sequence, Vec<Stmt>),
    Emit(IndexedId, Option<Expr>),
    Assert(Expr, Expr),
    Return(Expr),
}

/// A method that changes a list in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Update {
    Push,
    Insert,
    Remove,
    Clear,
}

/// What a `for` runs over.
#[derive(Debug)]
pub(crate) enum Sequence {
    Range(Expr, Expr),
    List(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Constant(Value),
    Variable(Slot),
    Now,
    Elapsed,
    Remaining,
    List(Vec<Expr>),
    /// One value for each field.
    Record(Vec<Expr>),
    Field(Box<Expr>, usize),
    Index(Box<Expr>, Box<Expr>),
    /// Both operands have one type.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// An index into [`Program::functions`], and one value for each parameter.
    Call(usize, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
}

impl Expr {
    /// The variable that this is, or is a piece of.
    pub fn root(&self) -> Option<Slot> {
        match &self.kind {
            ExprKind::Variable(slot) => Some(*slot),
            ExprKind::Field(whole, _) | ExprKind::Index(whole, _) => whole.root(),
            _ => None,
        }
    }

    /// Whether evaluating it can advance the random stream.
    pub fn draws(&self) -> bool {
        self.any(|inner| matches!(inner.kind, ExprKind::Builtin(Builtin::Draw(_), _)))
    }

    /// Whether it is a real whose digits may come from a draw in it. One that a draw only chooses
    /// is not, and neither is a whole number.
    pub fn is_drawn(&self) -> bool {
        match &self.kind {
            ExprKind::Builtin(Builtin::ToReal, _) => false,
            ExprKind::If(_, then, otherwise) => then.is_drawn() || otherwise.is_drawn(),
            ExprKind::Index(whole, _) | ExprKind::Field(whole, _) => whole.is_drawn(),
            _ => self.draws(),
        }
    }

    /// Whether `test` holds of this expression or of any within it.
    pub fn any(&self, test: impl Fn(&Expr) -> bool + Copy) -> bool {
        if test(self) {
            return true;
        }

        match &self.kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) => false,
            ExprKind::Now | ExprKind::Elapsed | ExprKind::Remaining => false,
            ExprKind::List(operands)
            | ExprKind::Record(operands)
            | ExprKind::Call(_, operands)
            | ExprKind::Builtin(_, operands) => operands.iter().any(|operand| operand.any(test)),
            ExprKind::Field(record, _) => record.any(test),
            ExprKind::Index(left, right) | ExprKind::Binary(_, left, right) => {
                left.any(test) || right.any(test)
            }
            ExprKind::If(condition, then, otherwise) => {
                condition.any(test) || then.any(test) || otherwise.any(test)
            }
        }
    }
}

impl Program {
    /// A type as the language writes it.
    pub fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Unit => String::new(),
            Type::Bool => "bool".to_owned(),
            Type::Int => "int".to_owned(),
            Type::Real => "real".to_owned(),
            Type::String => "string".to_owned(),
            Type::Enum(id) if self.enums[*id].is_inline => {
                format!("enum {{ {} }}", self.enums[*id].variants.join(", "))
            }
            Type::Enum(id) => self.enums[*id].name.clone(),
            Type::Record(id) => self.records[*id].name.clone(),
            Type::List(item) => format!("[{}]", self.type_name(item)),
            Type::Unknown => "_".to_owned(),
        }
    }

    /// The type of the messages that `port` carries.
    pub fn port_type(&self, port: &TypedPort) -> &Type {
        &self.message_types[port.message_type]
    }

    /// The model types as the runtime knows them.
    pub fn kinds(&self) -> Vec<ModelType> {
        let port_kind = |port: &TypedPort| PortSpec {
            name: port.name.clone(),
            is_input: port.is_input,
            is_array: port.size.is_some(),
            type_name: self.type_name(self.port_type(port)),
            type_id: port.message_type,
        };
        let kind = |component: &Component| ModelType {
            name: component.name.clone(),
            ports: component.ports.iter().map(port_kind).collect(),
        };

        self.components.iter().map(kind).collect()
    }
}
