//! Making expressions and statements, simplified as they are made.

use crate::model::devs::{Enum, Variable};
use crate::model::expr::{BinaryOp, Expr, ExprKind, Stmt, Type};

pub(super) fn boolean(value: bool) -> Expr {
    ExprKind::Bool(value).into()
}

/// The time of what never happens.
pub(super) fn never() -> Expr {
    Expr::real(f64::INFINITY)
}

/// The date at which a delay that starts now ends.
pub(super) fn from_now(delay: Expr) -> Expr {
    binary(Expr::name("now"), BinaryOp::Add, delay)
}

pub(super) fn variant(of: &Enum, at: usize) -> Expr {
    let variant = of.variants[at].as_str().into();
    ExprKind::Variant { of: of.name.as_str().into(), variant }.into()
}

pub(super) fn binary(left: Expr, op: BinaryOp, right: Expr) -> Expr {
    ExprKind::Binary { op, left: left.into(), right: right.into() }.into()
}

pub(super) fn equal(left: Expr, right: Expr) -> Expr {
    binary(left, BinaryOp::Equal, right)
}

/// The value of a condition that is a constant.
pub(super) fn truth(expr: &Expr) -> Option<bool> {
    if let ExprKind::Bool(value) = expr.kind { Some(value) } else { None }
}

/// The negation. Order comparisons are not turned round, which would be wrong for NaN.
pub(super) fn not(expr: Expr) -> Expr {
    match expr.kind {
        ExprKind::Bool(value) => boolean(!value),
        ExprKind::Not(inner) => *inner,
        ExprKind::Binary { op: BinaryOp::Equal, left, right } => {
            binary(*left, BinaryOp::NotEqual, *right)
        }
        ExprKind::Binary { op: BinaryOp::NotEqual, left, right } => equal(*left, *right),
        _ => ExprKind::Not(expr.into()).into(),
    }
}

pub(super) fn all(terms: impl IntoIterator<Item = Expr>) -> Expr {
    chain(terms, BinaryOp::And, true)
}

pub(super) fn any(terms: impl IntoIterator<Item = Expr>) -> Expr {
    chain(terms, BinaryOp::Or, false)
}

/// Joins guards, which have no effects, leaving out the constant ones.
fn chain(terms: impl IntoIterator<Item = Expr>, op: BinaryOp, neutral: bool) -> Expr {
    let terms: Vec<_> = terms.into_iter().filter(|term| truth(term) != Some(neutral)).collect();
    if terms.iter().any(|term| truth(term).is_some()) {
        return boolean(!neutral);
    }
    joined(terms, &|left, right| binary(left, op, right)).unwrap_or_else(|| boolean(neutral))
}

/// Joins terms by an associative operation, in halves if there are many, so that nesting stays shallow.
pub(super) fn joined(mut terms: Vec<Expr>, join: &dyn Fn(Expr, Expr) -> Expr) -> Option<Expr> {
    const LONGEST_CHAIN: usize = 16;
    if terms.len() <= LONGEST_CHAIN {
        return terms.into_iter().reduce(join);
    }
    let second = terms.split_off(terms.len() / 2);
    Some(join(joined(terms, join)?, joined(second, join)?))
}

/// The terms of a conjunction.
pub(super) fn conjuncts(expr: &Expr) -> Vec<Expr> {
    match &expr.kind {
        ExprKind::Binary { op: BinaryOp::And, left, right } => {
            [conjuncts(left), conjuncts(right)].concat()
        }
        ExprKind::Bool(true) => Vec::new(),
        _ => vec![expr.clone()],
    }
}

/// Whether the form of two conjunctions shows that they never both hold.
pub(super) fn exclude_each_other(first: &[Expr], second: &[Expr]) -> bool {
    let denies = |terms: &[Expr], others: &[Expr]| {
        let is_denied = |term: &Expr| {
            conjuncts(&not(term.clone())).iter().all(|denial| others.contains(denial))
        };
        terms.iter().any(is_denied)
    };
    denies(first, second) || denies(second, first)
}

/// A guard, unless it always holds.
pub(super) fn unless_true(guard: Expr) -> Option<Expr> {
    (truth(&guard) != Some(true)).then_some(guard)
}

pub(super) fn assign(variable: &str, value: Expr) -> Stmt {
    Stmt::Assign { target: Expr::name(variable), op: None, value }
}

pub(super) fn increment(variable: &str) -> Stmt {
    Stmt::Assign { target: Expr::name(variable), op: Some(BinaryOp::Add), value: Expr::int(1) }
}

pub(super) fn update(list: &str, method: &str, argument: Expr) -> Stmt {
    Stmt::Update { list: Expr::name(list), method: method.into(), arguments: vec![argument] }
}

pub(super) fn item(list: &str, index: Expr) -> Expr {
    ExprKind::Index { list: Expr::name(list).into(), index: index.into() }.into()
}

pub(super) fn query(list: &str, method: &str) -> Expr {
    let receiver = Expr::name(list).into();
    ExprKind::Method { receiver, method: method.into(), arguments: Vec::new() }.into()
}

pub(super) fn local(name: &str, value: Expr) -> Stmt {
    Stmt::Let { name: name.into(), ty: None, value }
}

pub(super) fn variable(name: &str, ty: Type, value: Expr) -> Variable {
    Variable { name: name.into(), doc: None, ty, value: Some(value) }
}

pub(super) fn when(condition: Expr, then: Vec<Stmt>) -> Vec<Stmt> {
    first_of(vec![(condition, then)])
}

/// `if … else if …`, without the branches that are never taken or do nothing.
pub(super) fn first_of(branches: Vec<(Expr, Vec<Stmt>)>) -> Vec<Stmt> {
    branches.into_iter().rfold(Vec::new(), |otherwise, (condition, then)| match truth(&condition) {
        Some(true) => then,
        Some(false) => otherwise,
        None if then.is_empty() && otherwise.is_empty() => then,
        None => vec![Stmt::If { condition, then, otherwise }],
    })
}

/// Statements whose local variables stay their own, wherever they are put.
pub(super) fn enclosed(block: Vec<Stmt>) -> Vec<Stmt> {
    if block.iter().any(|statement| matches!(statement, Stmt::Let { .. })) {
        vec![Stmt::If { condition: boolean(true), then: block, otherwise: Vec::new() }]
    } else {
        block
    }
}
