//! Types, expressions and statements, as written: names are not yet resolved.

use serde::{Deserialize, Serialize};

use super::{Name, is_default};
use crate::diagnostic::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Type {
    /// `bool`, `int`, `real`, `string`, or an enum or record of the model.
    Named(Name),
    List(Box<Type>),
    /// An enum with no name. Two with the same variants are the same type.
    Enum(Vec<Name>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    #[serde(skip)]
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum ExprKind {
    Bool(bool),
    Int(i64),
    /// Always finite: infinity is the name `inf`.
    Real(f64),
    String(String),
    /// A variable, a variant, or one of `now`, `elapsed`, `remaining`, `inf` and `pi`.
    Name(Name),
    Variant {
        of: Name,
        variant: Name,
    },
    List(Vec<Expr>),
    Repeat {
        item: Box<Expr>,
        count: Box<Expr>,
    },
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary {
        op: BinaryOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// A function, built in or the model's own, or the making of a record.
    Call {
        function: Name,
        arguments: Vec<Argument>,
    },
    Method {
        receiver: Box<Expr>,
        method: Name,
        arguments: Vec<Expr>,
    },
    Field {
        record: Box<Expr>,
        field: Name,
    },
    Index {
        list: Box<Expr>,
        index: Box<Expr>,
    },
}

/// An argument, by name or by position.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Argument {
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// How tightly an expression binds, loosest first. Rust and C++ agree with this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Conditional,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl BinaryOp {
    pub const ALL: [Self; 13] = [
        Self::Or,
        Self::And,
        Self::Equal,
        Self::NotEqual,
        Self::Less,
        Self::LessOrEqual,
        Self::Greater,
        Self::GreaterOrEqual,
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Remainder,
    ];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "||",
            Self::And => "&&",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Self::Or => Precedence::Or,
            Self::And => Precedence::And,
            Self::Add | Self::Subtract => Precedence::Sum,
            Self::Multiply | Self::Divide | Self::Remainder => Precedence::Product,
            _ => Precedence::Comparison,
        }
    }

    pub fn is_arithmetic(self) -> bool {
        self.precedence() >= Precedence::Sum
    }

    /// How tightly its left and its right operand must bind to need no parentheses.
    pub fn operand_precedences(self) -> (Precedence, Precedence) {
        match self.precedence() {
            Precedence::Or => (Precedence::Or, Precedence::And),
            Precedence::And => (Precedence::And, Precedence::Comparison),
            Precedence::Sum => (Precedence::Sum, Precedence::Product),
            Precedence::Product => (Precedence::Product, Precedence::Prefix),
            // Comparisons do not chain in Rust, so either side of one takes parentheses.
            _ => (Precedence::Sum, Precedence::Sum),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Stmt {
    Let {
        name: Name,
        #[serde(rename = "type", default, skip_serializing_if = "is_default")]
        ty: Option<Type>,
        value: Expr,
    },
    /// `target = value`, or with an operator, `target += value` and the like.
    Assign {
        target: Expr,
        #[serde(default, skip_serializing_if = "is_default")]
        op: Option<BinaryOp>,
        value: Expr,
    },
    /// A method that changes a list.
    Update {
        list: Expr,
        method: Name,
        arguments: Vec<Expr>,
    },
    If {
        condition: Expr,
        then: Vec<Stmt>,
        #[serde(default, skip_serializing_if = "is_default")]
        otherwise: Vec<Stmt>,
    },
    For {
        variable: Name,
        over: Sequence,
        body: Vec<Stmt>,
    },
    Emit {
        port: Indexed,
        #[serde(default, skip_serializing_if = "is_default")]
        value: Option<Expr>,
    },
    Assert {
        condition: Expr,
        #[serde(default, skip_serializing_if = "is_default")]
        message: Option<Expr>,
    },
    Return(Expr),
}

/// What a `for` runs over.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sequence {
    /// From the first up to, but without, the second.
    Range(Expr, Expr),
    List(Expr),
}

/// A port or a part, with an index if it is an array.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Indexed {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub index: Option<Box<Expr>>,
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Self {
        Self { kind, span: Span::default() }
    }
}

impl Expr {
    pub fn bool(value: bool) -> Self {
        ExprKind::Bool(value).into()
    }

    pub fn int(value: i64) -> Self {
        ExprKind::Int(value).into()
    }

    /// Any real, though only finite ones have literals.
    pub fn real(value: f64) -> Self {
        let inf = || Box::new(Self::name("inf"));
        match value {
            f64::INFINITY => Self::name("inf"),
            f64::NEG_INFINITY => ExprKind::Negate(inf()).into(),
            _ if value.is_nan() => {
                ExprKind::Binary { op: BinaryOp::Subtract, left: inf(), right: inf() }.into()
            }
            _ => ExprKind::Real(value).into(),
        }
    }

    pub fn string(text: &str) -> Self {
        ExprKind::String(text.to_owned()).into()
    }

    pub fn name(name: &str) -> Self {
        ExprKind::Name(name.into()).into()
    }

    pub fn list(items: impl IntoIterator<Item = Expr>) -> Self {
        ExprKind::List(items.into_iter().collect()).into()
    }

    pub fn call(function: &str, arguments: impl IntoIterator<Item = Argument>) -> Self {
        let arguments = arguments.into_iter().collect();
        ExprKind::Call { function: function.into(), arguments }.into()
    }
}

impl Argument {
    pub fn named(name: &str, value: Expr) -> Self {
        Self { name: Some(name.into()), value }
    }

    /// Named arguments for the values that are there, with no spare room: the mapping of a large
    /// net has very many such lists.
    pub fn given<const N: usize>(all: [(&str, Option<Expr>); N]) -> Vec<Self> {
        let mut given = Vec::with_capacity(all.iter().filter(|(_, value)| value.is_some()).count());
        given.extend(all.into_iter().filter_map(|(name, value)| Some(Self::named(name, value?))));
        given
    }

    pub fn positional(value: Expr) -> Self {
        Self { name: None, value }
    }
}

impl Type {
    pub fn named(name: &str) -> Self {
        Self::Named(name.into())
    }
}
