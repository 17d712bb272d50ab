//! Dates, and the arithmetic that is done on times and so is decimal.

use std::collections::HashSet;

use super::expr::builtin;
use crate::model::expr::BinaryOp;
use crate::program::builtin::{ADD_TIMES, Builtin, SUBTRACT_TIMES, TIDY_DATE};
use crate::program::{AfterRule, Expr, ExprKind, Slot, Stmt, StmtKind, Type};

/// The decimal form of an operation, if it adds to a reading of the clock or subtracts with one.
pub(super) fn operation(op: BinaryOp, left: &Expr, right: &Expr) -> Option<Builtin> {
    let decimal = match op {
        BinaryOp::Add => &ADD_TIMES,
        BinaryOp::Subtract => &SUBTRACT_TIMES,
        _ => return None,
    };
    let applies = (is_time(left) || is_time(right)) && !left.is_drawn() && !right.is_drawn();
    applies.then_some(Builtin::Time(decimal))
}

fn is_time(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Now | ExprKind::Elapsed | ExprKind::Remaining => true,
        ExprKind::Builtin(Builtin::Time(_), _) => true,
        ExprKind::Builtin(Builtin::Min | Builtin::Max | Builtin::Abs, operands) => {
            operands.iter().any(is_time)
        }
        ExprKind::If(_, then, otherwise) => is_time(then) || is_time(otherwise),
        _ => false,
    }
}

/// The date of an `at` rule, less the rounding error of its own arithmetic. A date that is only
/// read is left as it is, so that it equals `now` when the rule runs.
pub(super) fn date(mut date: Expr) -> Expr {
    match date.kind {
        ExprKind::If(condition, then, otherwise) => {
            let [then, otherwise] = [*then, *otherwise].map(self::date);
            date.kind = ExprKind::If(condition, then.into(), otherwise.into());
            date
        }
        ExprKind::Binary(..) | ExprKind::Call(..) if !date.is_drawn() => {
            builtin(Builtin::Time(&TIDY_DATE), vec![date], Type::Real)
        }
        _ => date,
    }
}

/// Whether an `at` rule is sure to be due again once it has run. `earlier` are the rules above it.
pub(super) fn is_endless(rule: &AfterRule, earlier: &[AfterRule]) -> bool {
    if !rule.is_date || rule.time.draws() {
        return false;
    }

    let mut changed = HashSet::new();
    add_changed(&rule.body, &mut changed);
    let may_differ = |expr: &Expr| match &expr.kind {
        ExprKind::Variable(slot) => changed.contains(slot),
        other => matches!(other, ExprKind::Now),
    };

    let guards = earlier.iter().chain([rule]).rev().filter_map(|rule| rule.guard.as_ref());
    ![&rule.time].into_iter().chain(guards).any(|expr| expr.any(may_differ))
}

fn add_changed(block: &[Stmt], changed: &mut HashSet<Slot>) {
    for statement in block {
        match &statement.kind {
            StmtKind::Assign(target, ..) | StmtKind::Update(target, ..) => {
                changed.extend(target.root());
            }
            StmtKind::If(_, then, otherwise) => {
                add_changed(then, changed);
                add_changed(otherwise, changed);
            }
            StmtKind::For(_, _, body) => add_changed(body, changed),
            _ => {}
        }
    }
}
