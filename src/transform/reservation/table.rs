//! The formulas that transitions work out as they run.
//!
//! The language has no function values, so one atomic serves all transitions by calling `net_int`
//! or `net_real` with the number of a formula. Their bodies are made here.

use super::Library;
use crate::model::expr::{BinaryOp, Expr, ExprKind, Stmt};
use crate::model::net::Sort;
use crate::model::unique::OrderedMap;
use crate::model::{Definition, Document};

/// Formulas over a `NetScope`, by their JSON, so that transitions of one shape share theirs.
#[derive(Default)]
pub(super) struct FormulaTable {
    ints: OrderedMap<String, Expr>,
    reals: OrderedMap<String, Expr>,
}

impl FormulaTable {
    /// Gives the number of the formula, for `net_real` if it is a real and else for `net_int`.
    pub fn add(&mut self, formula: Expr, sort: Sort) -> Expr {
        let (known, formula) = match sort {
            Sort::Bool => (&mut self.ints, as_int(formula)),
            Sort::Int => (&mut self.ints, formula),
            Sort::Real => (&mut self.reals, formula),
        };
        let key = serde_json::to_string(&formula);
        let entry = known.entry(key.unwrap_or_else(|_| unreachable!("an expression has no map")));
        let number = entry.index();
        entry.or_insert(formula);
        Expr::int(number as i64)
    }

    /// Gives the library's two functions their bodies.
    pub fn define(self, document: &mut Document, library: &Library) {
        for (name, formulas) in [("net_int", self.ints), ("net_real", self.reals)] {
            let formulas: Vec<_> = formulas.into_values().collect();
            let definition =
                document.definitions.iter_mut().find(|it| it.name().text == library.name(name));
            if let Some(Definition::Function(function)) = definition
                && !formulas.is_empty()
            {
                function.body = search(&formulas, 0);
            }
        }
    }
}

/// Returns the one of `formulas` that the variable `formula` names, where the first is `first`.
fn search(formulas: &[Expr], first: usize) -> Vec<Stmt> {
    let (lower, upper) = match formulas {
        [only] => return vec![Stmt::Return(only.clone())],
        _ => formulas.split_at(formulas.len() / 2),
    };

    let middle = first + lower.len();
    let condition = binary(BinaryOp::Less, Expr::name("formula"), Expr::int(middle as i64));
    let mut block = vec![Stmt::If { condition, then: search(lower, first), otherwise: Vec::new() }];
    block.extend(search(upper, middle));
    block
}

/// `scope.list[index]`.
pub(super) fn in_scope(list: &str, index: usize) -> Expr {
    let list = ExprKind::Field { record: Expr::name("scope").into(), field: list.into() };
    ExprKind::Index { list: Box::new(list.into()), index: Expr::int(index as i64).into() }.into()
}

/// A bool as 1 or 0.
pub(super) fn as_int(condition: Expr) -> Expr {
    let [then, otherwise] = [1, 0].map(|value| Box::new(Expr::int(value)));
    ExprKind::If { condition: condition.into(), then, otherwise }.into()
}

/// The reverse of [`as_int`].
pub(super) fn as_bool(value: Expr) -> Expr {
    binary(BinaryOp::Equal, value, Expr::int(1))
}

fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    ExprKind::Binary { op, left: left.into(), right: right.into() }.into()
}
