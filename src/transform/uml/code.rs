//! Making, searching and changing expressions and statements.

use std::collections::HashSet;

use crate::model::Name;
use crate::model::devs::{Enum, Variable};
use crate::model::expr::{BinaryOp, Expr, ExprKind, Sequence, Stmt, Type};

pub(super) fn boolean(value: bool) -> Expr {
    ExprKind::Bool(value).into()
}

pub(super) fn variant(of: &str, variant: &str) -> Expr {
    ExprKind::Variant { of: of.into(), variant: variant.into() }.into()
}

pub(super) fn binary(left: Expr, op: BinaryOp, right: Expr) -> Expr {
    ExprKind::Binary { op, left: left.into(), right: right.into() }.into()
}

pub(super) fn equal(left: Expr, right: Expr) -> Expr {
    binary(left, BinaryOp::Equal, right)
}

pub(super) fn truth(expr: &Expr) -> Option<bool> {
    if let ExprKind::Bool(value) = expr.kind { Some(value) } else { None }
}

/// Order comparisons are not turned round, which would be wrong for NaN.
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
    let terms: Vec<Expr> = terms.into_iter().filter(|term| truth(term) != Some(neutral)).collect();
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
    ExprKind::Method {
        receiver: Expr::name(list).into(),
        method: method.into(),
        arguments: Vec::new(),
    }
    .into()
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
    match block.iter().any(|statement| matches!(statement, Stmt::Let { .. })) {
        true => vec![Stmt::If { condition: boolean(true), then: block, otherwise: Vec::new() }],
        false => block,
    }
}

/// What guards and effects call the index and the value of the signal at hand.
#[derive(Clone)]
pub(super) struct Binders {
    pub index: Name,
    pub value: Name,
}

impl Binders {
    /// `index` and `value`, with underscores added while a variable or a variant has that name.
    pub fn new(parameters: &[Variable], attributes: &[Variable], enums: &[Enum]) -> Self {
        let free = |word: &str| {
            let variables = || parameters.iter().chain(attributes).map(|variable| &variable.name);
            let taken = || variables().chain(enums.iter().flat_map(|known| &known.variants));
            let mut name: Name = word.into();
            while taken().any(|known| *known == name) {
                name.text.push('_');
            }
            name
        };
        Self { index: free("index"), value: free("value") }
    }
}

pub(super) fn operands(expr: &mut Expr) -> Vec<&mut Expr> {
    match &mut expr.kind {
        ExprKind::List(items) => items.iter_mut().collect(),
        ExprKind::Not(inner) | ExprKind::Negate(inner) | ExprKind::Field { record: inner, .. } => {
            vec![inner]
        }
        ExprKind::Repeat { item: left, count: right }
        | ExprKind::Binary { left, right, .. }
        | ExprKind::Index { list: left, index: right } => vec![left, right],
        ExprKind::If { condition, then, otherwise } => vec![condition, then, otherwise],
        ExprKind::Call { arguments, .. } => {
            arguments.iter_mut().map(|given| &mut given.value).collect()
        }
        ExprKind::Method { receiver, arguments, .. } => {
            std::iter::once(&mut **receiver).chain(arguments).collect()
        }
        _ => Vec::new(),
    }
}

/// The expressions of a statement, without those of the blocks in it.
pub(super) fn expressions(statement: &mut Stmt) -> Vec<&mut Expr> {
    match statement {
        Stmt::Let { value, .. }
        | Stmt::Return(value)
        | Stmt::If { condition: value, .. }
        | Stmt::For { over: Sequence::List(value), .. } => vec![value],
        Stmt::Assign { target: first, value: second, .. }
        | Stmt::For { over: Sequence::Range(first, second), .. } => vec![first, second],
        Stmt::Update { list, arguments, .. } => std::iter::once(list).chain(arguments).collect(),
        Stmt::Emit { port, value } => port.index.as_deref_mut().into_iter().chain(value).collect(),
        Stmt::Assert { condition, message } => std::iter::once(condition).chain(message).collect(),
    }
}

pub(super) fn change_expr(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    visit(expr);
    operands(expr).into_iter().for_each(|operand| change_expr(operand, visit));
}

pub(super) fn change_statements(block: &mut [Stmt], visit: &mut impl FnMut(&mut Stmt)) {
    for statement in block {
        visit(statement);
        match statement {
            Stmt::If { then, otherwise, .. } => {
                change_statements(then, visit);
                change_statements(otherwise, visit);
            }
            Stmt::For { body, .. } => change_statements(body, visit),
            _ => {}
        }
    }
}

/// What some code does with names.
#[derive(Default)]
pub(super) struct Uses {
    pub mentioned: HashSet<String>,
    pub changed: HashSet<String>,
    pub declared: HashSet<String>,
    pub called: HashSet<String>,
    pub emits: bool,
}

impl Uses {
    pub fn of(block: &[Stmt]) -> Self {
        let mut uses = Self::default();
        uses.add(block);
        uses
    }

    pub fn of_expr(expr: &Expr) -> Self {
        let mut uses = Self::default();
        uses.add_expr(expr);
        uses
    }

    pub fn add(&mut self, block: &[Stmt]) {
        change_statements(&mut block.to_vec(), &mut |statement| {
            match statement {
                Stmt::Let { name, .. } | Stmt::For { variable: name, .. } => {
                    self.declared.insert(name.to_string());
                }
                Stmt::Assign { target, .. } | Stmt::Update { list: target, .. } => {
                    self.changed.extend(root(target))
                }
                Stmt::Emit { .. } => self.emits = true,
                _ => {}
            }
            expressions(statement).into_iter().for_each(|expr| self.add_expr(expr));
        });
    }

    pub fn add_expr(&mut self, expr: &Expr) {
        change_expr(&mut expr.clone(), &mut |expr| match &expr.kind {
            ExprKind::Name(name) => self.mentioned.extend([name.to_string()]),
            ExprKind::Call { function, .. } => self.called.extend([function.to_string()]),
            _ => {}
        });
    }

    /// Whether the code draws a random number.
    pub fn draws(&self) -> bool {
        crate::program::builtin::DRAWS.iter().any(|draw| self.called.contains(draw.name))
    }

    /// Whether the code can stand in the guard of an `after` rule.
    pub fn is_timeless(&self) -> bool {
        !self.mentioned.contains("now") && !self.mentioned.contains("elapsed")
    }
}

fn root(target: &Expr) -> Option<String> {
    match &target.kind {
        ExprKind::Name(name) => Some(name.to_string()),
        ExprKind::Field { record: inner, .. } | ExprKind::Index { list: inner, .. } => root(inner),
        _ => None,
    }
}
