//! Constant folding, for known values of the finite variables.

use std::collections::HashSet;

use crate::model::devs::Enum;
use crate::model::expr::{BinaryOp, Expr, ExprKind, Stmt};
use crate::model::visit::VisitorMut;
use crate::transform::uml::code::{all, any, boolean, enclosed, truth, variant};
use crate::transform::uml::uses::Uses;

/// A variable whose values are spelled out as states.
pub(super) struct FiniteVariable<'a> {
    pub name: &'a str,
    /// None for a boolean.
    pub of: Option<&'a Enum>,
}

impl FiniteVariable<'_> {
    pub fn constant(&self, value: usize) -> Expr {
        match self.of {
            Some(of) => variant(of, value),
            None => boolean(value == 1),
        }
    }
}

/// A value for each finite variable: the number of a variant, or 1 for true.
pub(super) type Valuation = Vec<usize>;

/// Specialises the code of one atomic to one valuation at a time.
pub(super) struct Specialiser<'a> {
    pub finite: &'a [FiniteVariable<'a>],
    /// The variables that could hide a variant of the same name.
    pub hiding: &'a HashSet<String>,
}

impl Specialiser<'_> {
    /// Puts in the values that are known, which are those of the first variables, and simplifies.
    pub fn fold(&self, mut expr: Expr, values: &[usize]) -> Expr {
        Folder { specialiser: self, values }.visit_expr(&mut expr);
        expr
    }

    /// Folds a statement that sets no finite variable.
    pub fn fold_statement(&self, mut statement: Stmt, values: &[usize]) -> Vec<Stmt> {
        Folder { specialiser: self, values }.visit_stmt(&mut statement);
        without_dead_branches(vec![statement])
    }

    /// The value that a folded expression gives to a finite variable, if that is known.
    pub fn value_of(&self, variable: usize, expr: &Expr) -> Option<usize> {
        let Some(of) = self.finite[variable].of else { return truth(expr).map(usize::from) };
        match &expr.kind {
            ExprKind::Name(name) if self.hiding.contains(name.as_str()) => None,
            ExprKind::Name(name) | ExprKind::Variant { variant: name, .. } => {
                of.variants.iter().position(|known| known == name)
            }
            _ => None,
        }
    }
}

struct Folder<'a> {
    specialiser: &'a Specialiser<'a>,
    values: &'a [usize],
}

impl VisitorMut for Folder<'_> {
    fn visit_expr(&mut self, expr: &mut Expr) {
        self.walk_expr(expr);
        if let Some(simpler) = self.simplify(expr) {
            *expr = simpler;
        }
    }
}

impl Folder<'_> {
    /// A simpler form of an expression whose operands are folded already.
    fn simplify(&self, expr: &Expr) -> Option<Expr> {
        match &expr.kind {
            ExprKind::Name(name) => {
                let mut known = self.specialiser.finite.iter().zip(self.values);
                let (variable, value) = known.find(|(variable, _)| variable.name == name.text)?;
                Some(variable.constant(*value))
            }
            ExprKind::Not(inner) => Some(boolean(!truth(inner)?)),
            ExprKind::If { condition, then, otherwise } => {
                let (taken, other) =
                    if truth(condition)? { (then, otherwise) } else { (otherwise, then) };
                keeps_type(taken, other).then(|| Expr::clone(taken))
            }
            ExprKind::Binary { op, left, right } => self.simplify_binary(*op, left, right),
            _ => None,
        }
    }

    fn simplify_binary(&self, op: BinaryOp, left: &Expr, right: &Expr) -> Option<Expr> {
        // A draw on the left is made whatever stands on the right.
        let has_constant =
            || truth(left).is_some() || truth(right).is_some() && !Uses::of_expr(left).draws;
        let both = || [left.clone(), right.clone()];

        match op {
            BinaryOp::And if has_constant() => Some(all(both())),
            BinaryOp::Or if has_constant() => Some(any(both())),
            BinaryOp::Equal => Some(boolean(self.are_equal(left, right)?)),
            BinaryOp::NotEqual => Some(boolean(!self.are_equal(left, right)?)),
            _ => None,
        }
    }

    /// Compares two booleans or two variants. Of anything else it cannot tell.
    fn are_equal(&self, left: &Expr, right: &Expr) -> Option<bool> {
        use ExprKind::{Bool, Name, Variant};
        match (&left.kind, &right.kind) {
            (Bool(first), Bool(second)) => Some(first == second),
            (Variant { variant: first, .. }, Variant { variant: second, .. }) => {
                Some(first == second)
            }
            (Variant { variant, .. }, Name(name)) | (Name(name), Variant { variant, .. }) => {
                (!self.specialiser.hiding.contains(name.as_str())).then(|| variant == name)
            }
            _ => None,
        }
    }
}

/// Whether an `if` has the type of the branch that is taken. With a number in it, the other branch
/// still decides between int and real.
fn keeps_type(taken: &Expr, other: &Expr) -> bool {
    use ExprKind::{Bool, Int, Real, String, Variant};
    matches!(taken.kind, Real(_) | Bool(_) | String(_) | Variant { .. })
        || matches!(other.kind, Int(_) | Bool(_) | String(_))
}

/// Replaces each `if` on a constant by the branch that it takes.
fn without_dead_branches(block: Vec<Stmt>) -> Vec<Stmt> {
    let mut live = Vec::new();
    for statement in block {
        match statement {
            Stmt::If { condition, then, otherwise } => {
                let then = without_dead_branches(then);
                let otherwise = without_dead_branches(otherwise);
                match truth(&condition) {
                    Some(holds) => live.extend(enclosed(if holds { then } else { otherwise })),
                    None => live.push(Stmt::If { condition, then, otherwise }),
                }
            }
            Stmt::For { variable, over, body } => {
                live.push(Stmt::For { variable, over, body: without_dead_branches(body) });
            }
            other => live.push(other),
        }
    }
    live
}
