//! A formula of a coloured net under one binding.

use crate::model::coloured::Slot;
use crate::model::expr::{BinaryOp, Expr, ExprKind};
use crate::model::net::Scope;
use crate::model::net::formula::{as_tokens, number};
use crate::model::visit::VisitorMut;

/// Puts the colours of a binding in a formula, and works out what they decide.
pub(super) struct Specialiser<'a> {
    /// Has no names, so only what is made of literals has a value in it.
    pub scope: &'a Scope<'a>,
    pub index_of: &'a dyn Fn(Slot) -> usize,
    /// The number of nodes that it has looked at.
    pub work: usize,
}

impl VisitorMut for Specialiser<'_> {
    fn visit_expr(&mut self, formula: &mut Expr) {
        self.work += 1;
        if let Some(slot) = Slot::of(formula) {
            formula.kind = ExprKind::Int((self.index_of)(slot) as i64);
            return;
        }
        self.walk_expr(formula);

        let decided = match &formula.kind {
            ExprKind::If { condition, then, otherwise } => {
                truth(condition).map(|holds| if holds { then } else { otherwise }).cloned()
            }
            ExprKind::Binary { op: op @ (BinaryOp::And | BinaryOp::Or), left, right } => {
                let is_decisive = |holds| holds == (*op == BinaryOp::Or);
                let by = |known, other| {
                    truth(known).map(|it| if is_decisive(it) { known } else { other })
                };
                by(&**left, &**right).or(by(right, left)).cloned().map(Box::new)
            }
            _ if has_literal_operands(formula) => {
                // What has no value may lie in a branch that is not taken.
                let term = self.scope.infer(formula).ok();
                term.and_then(|(term, _)| term.value(&|_| 0).ok()).map(|it| Box::new(it.literal()))
            }
            _ => None,
        };
        if let Some(decided) = decided {
            formula.kind = decided.kind;
        }
    }
}

fn truth(formula: &Expr) -> Option<bool> {
    if let ExprKind::Bool(holds) = formula.kind { Some(holds) } else { None }
}

fn has_literal_operands(formula: &Expr) -> bool {
    let is_literal = |operand: &Expr| number(operand).is_some() || truth(operand).is_some();
    match &formula.kind {
        ExprKind::Not(operand) | ExprKind::Negate(operand) => is_literal(operand),
        ExprKind::Binary { left, right, .. } => is_literal(left) && is_literal(right),
        ExprKind::Call { arguments, .. } => {
            as_tokens(formula).is_none() && arguments.iter().all(|it| is_literal(&it.value))
        }
        _ => false,
    }
}
