//! The functions of a DEVS graph as expressions. Every term is a real, and truth is 1 or 0.

use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind};

/// The function `name`, in lower case, of these operands. `None` if there is no such function.
pub(super) fn apply(name: &str, operands: Vec<Expr>) -> Option<Expr> {
    use BinaryOp::*;
    let of = |op: BinaryOp, left: &Expr, right: &Expr| binary(op, left.clone(), right.clone());

    Some(match (name, operands.as_slice()) {
        ("value", [only]) => only.clone(),
        ("any", [_]) => Expr::real(1.0),
        ("not", [only]) => as_number(ExprKind::Not(Box::new(truth(only))).into()),
        ("equal", [a, b]) => as_number(of(Equal, a, b)),
        ("notequal", [a, b]) => as_number(of(NotEqual, a, b)),
        ("less", [a, b]) => as_number(of(Less, a, b)),
        ("greater", [a, b]) => as_number(of(Greater, a, b)),
        ("and", [a, b]) => as_number(binary(And, truth(a), truth(b))),
        ("or", [a, b]) => as_number(binary(Or, truth(a), truth(b))),
        ("add", [a, b]) => of(Add, a, b),
        ("minus", [a, b]) => of(Subtract, a, b),
        ("multiply", [a, b]) => of(Multiply, a, b),
        ("divide", [a, b]) => of(Divide, a, b),
        ("pow", [_, _]) => Expr::call("pow", operands.into_iter().map(Argument::positional)),
        ("between", [a, low, high]) => {
            as_number(binary(And, of(LessOrEqual, low, a), of(LessOrEqual, a, high)))
        }
        ("compare", [a, b, less, equal, greater]) => {
            let not_less = choice(of(Equal, a, b), equal.clone(), greater.clone());
            choice(of(Less, a, b), less.clone(), not_less)
        }
        _ => return None,
    })
}

/// The condition `term ? value`, in its plainest form.
pub(super) fn has_value(term: Expr, value: Expr) -> Expr {
    match condition_of(&term) {
        Some(condition) if value == Expr::real(1.0) => condition,
        _ => binary(BinaryOp::Equal, term, value),
    }
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    ExprKind::Binary { op, left: Box::new(left), right: Box::new(right) }.into()
}

fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    ExprKind::If { condition: condition.into(), then: then.into(), otherwise: otherwise.into() }
        .into()
}

/// A condition as the 1 or 0 that a graph's functions give.
fn as_number(condition: Expr) -> Expr {
    choice(condition, Expr::real(1.0), Expr::real(0.0))
}

/// The condition of a term that [`as_number`] made.
fn condition_of(term: &Expr) -> Option<Expr> {
    let ExprKind::If { condition, then, otherwise } = &term.kind else { return None };
    (**then == Expr::real(1.0) && **otherwise == Expr::real(0.0)).then(|| (**condition).clone())
}

/// A term as a condition: anything but 0 is true.
fn truth(term: &Expr) -> Expr {
    condition_of(term).unwrap_or_else(|| binary(BinaryOp::NotEqual, term.clone(), Expr::real(0.0)))
}
