//! Formulas with their names resolved and their types known, ready to be evaluated on a marking.

use super::Count;
use crate::model::expr::{BinaryOp, Expr};
use crate::runtime::error::Fault;
use crate::runtime::values::ops;

/// The type of a formula or a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Bool,
    Int,
    Real,
}

impl Sort {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Bool, Self::Int, Self::Real].into_iter().find(|sort| sort.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Real => "real",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Scalar {
    Bool(bool),
    Int(i64),
    Real(f64),
}

impl Scalar {
    pub fn literal(self) -> Expr {
        match self {
            Self::Bool(value) => Expr::bool(value),
            Self::Int(value) => Expr::int(value),
            Self::Real(value) => Expr::real(value),
        }
    }
}

/// The tokens of the place at each index of the net.
pub(crate) type Tokens<'a> = &'a dyn Fn(usize) -> Count;

/// A formula, as [`super::Scope::compile`] gives it. The operands of one operation have one sort.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    Constant(Scalar),
    /// A parameter that has no value.
    Unbound(String),
    Tokens(usize),
    Binary(BinaryOp, Box<[Term; 2]>),
    If(Box<[Term; 3]>),
    Apply(Function, Vec<Term>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Function {
    Not,
    Negate,
    Abs,
    Min,
    Max,
    ToInt,
    ToReal,
    Pow,
    Maths(fn(f64) -> f64),
}

impl Term {
    /// The value of a formula that was compiled as a bool.
    pub fn holds(&self, tokens: Tokens<'_>) -> Result<bool, Fault> {
        Ok(self.value(tokens)? == Scalar::Bool(true))
    }

    /// The value of a formula that was compiled as an int.
    pub fn int(&self, tokens: Tokens<'_>) -> Result<i64, Fault> {
        let Scalar::Int(value) = self.value(tokens)? else { unreachable!("sorts are checked") };
        Ok(value)
    }

    /// The value of a formula that was compiled as a real.
    pub fn real(&self, tokens: Tokens<'_>) -> Result<f64, Fault> {
        let Scalar::Real(value) = self.value(tokens)? else { unreachable!("sorts are checked") };
        Ok(value)
    }

    pub fn value(&self, tokens: Tokens<'_>) -> Result<Scalar, Fault> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Unbound(name) => Err(Fault::new(format!("the parameter `{name}` has no value"))),
            Self::Tokens(place) => Ok(Scalar::Int(tokens(*place))),
            Self::If(parts) => parts[if parts[0].holds(tokens)? { 1 } else { 2 }].value(tokens),
            Self::Binary(op, operands) => match (op, operands[0].value(tokens)?) {
                (BinaryOp::And, decided @ Scalar::Bool(false))
                | (BinaryOp::Or, decided @ Scalar::Bool(true)) => Ok(decided),
                (_, left) => binary(*op, left, operands[1].value(tokens)?),
            },
            Self::Apply(function, arguments) => {
                let first = arguments[0].value(tokens)?;
                let second = arguments.get(1).map_or(Ok(first), |term| term.value(tokens))?;
                apply(*function, first, second)
            }
        }
    }
}

fn binary(op: BinaryOp, left: Scalar, right: Scalar) -> Result<Scalar, Fault> {
    use Scalar::{Bool, Int, Real};

    Ok(match (op, left, right) {
        (BinaryOp::And | BinaryOp::Or, ..) => right,
        (BinaryOp::Equal, ..) => Bool(left == right),
        (BinaryOp::NotEqual, ..) => Bool(left != right),
        (BinaryOp::Less, ..) => Bool(left < right),
        (BinaryOp::LessOrEqual, ..) => Bool(left <= right),
        (BinaryOp::Greater, ..) => Bool(left > right),
        (BinaryOp::GreaterOrEqual, ..) => Bool(left >= right),
        (BinaryOp::Add, Int(a), Int(b)) => Int(ops::add(a, b)?),
        (BinaryOp::Subtract, Int(a), Int(b)) => Int(ops::sub(a, b)?),
        (BinaryOp::Multiply, Int(a), Int(b)) => Int(ops::mul(a, b)?),
        (BinaryOp::Divide, Int(a), Int(b)) => Int(ops::div(a, b)?),
        (BinaryOp::Remainder, Int(a), Int(b)) => Int(ops::rem(a, b)?),
        (BinaryOp::Add, Real(a), Real(b)) => Real(a + b),
        (BinaryOp::Subtract, Real(a), Real(b)) => Real(a - b),
        (BinaryOp::Multiply, Real(a), Real(b)) => Real(a * b),
        (BinaryOp::Divide, Real(a), Real(b)) => Real(a / b),
        (BinaryOp::Remainder, Real(a), Real(b)) => Real(a % b),
        _ => unreachable!("sorts are checked"),
    })
}

/// A function of one argument is given it twice.
fn apply(function: Function, first: Scalar, second: Scalar) -> Result<Scalar, Fault> {
    use Scalar::{Bool, Int, Real};

    Ok(match (function, first, second) {
        (Function::Not, Bool(a), _) => Bool(!a),
        (Function::Negate, Int(a), _) => Int(ops::sub(0, a)?),
        (Function::Negate, Real(a), _) => Real(-a),
        (Function::Abs, Int(a), _) => Int(ops::abs(a)?),
        (Function::Abs, Real(a), _) => Real(a.abs()),
        (Function::Min, Int(a), Int(b)) => Int(a.min(b)),
        (Function::Min, Real(a), Real(b)) => Real(ops::min(a, b)),
        (Function::Max, Int(a), Int(b)) => Int(a.max(b)),
        (Function::Max, Real(a), Real(b)) => Real(ops::max(a, b)),
        (Function::ToInt, Real(a), _) => Int(ops::int(a)?),
        (Function::ToReal, Int(a), _) => Real(a as f64),
        (Function::ToInt | Function::ToReal, same, _) => same,
        (Function::Pow, Real(a), Real(b)) => Real(a.powf(b)),
        (Function::Maths(maths), Real(a), _) => Real(maths(a)),
        _ => unreachable!("sorts are checked"),
    })
}
