//! What a piece of code does with names.

use std::collections::HashSet;

use crate::model::Name;
use crate::model::expr::{Expr, ExprKind, Stmt};
use crate::model::visit::Visitor;
use crate::program::builtin::DRAWS;

/// The names in all the code that it has visited.
#[derive(Default)]
pub(super) struct Uses {
    pub mentioned: HashSet<String>,
    pub changed: HashSet<String>,
    pub declared: HashSet<String>,
    /// Whether the code gives output.
    pub emits: bool,
    /// Whether the code draws a random number.
    pub draws: bool,
}

impl Uses {
    pub fn of(block: &[Stmt]) -> Self {
        let mut uses = Self::default();
        uses.visit_block(block);
        uses
    }

    pub fn of_expr(expr: &Expr) -> Self {
        let mut uses = Self::default();
        uses.visit_expr(expr);
        uses
    }

    /// Whether the code can stand in the guard of an `after` rule.
    pub fn is_timeless(&self) -> bool {
        !self.mentioned.contains("now") && !self.mentioned.contains("elapsed")
    }
}

impl Visitor<'_> for Uses {
    fn visit_stmt(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Let { name, .. } | Stmt::For { variable: name, .. } => {
                self.declared.insert(name.to_string());
            }
            Stmt::Assign { target, .. } | Stmt::Update { list: target, .. } => {
                self.changed.extend(root(target).map(Name::to_string));
            }
            Stmt::Emit { .. } => self.emits = true,
            _ => {}
        }
        self.walk_stmt(statement);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Name(name) => {
                self.mentioned.insert(name.to_string());
            }
            ExprKind::Call { function, .. } => {
                self.draws |= DRAWS.iter().any(|draw| draw.name == function.text);
            }
            _ => {}
        }
        self.walk_expr(expr);
    }
}

/// The variable that an assignment to `target` changes, such as `a` for `a.b[0]`.
fn root(target: &Expr) -> Option<&Name> {
    match &target.kind {
        ExprKind::Name(name) => Some(name),
        ExprKind::Field { record: inner, .. } | ExprKind::Index { list: inner, .. } => root(inner),
        _ => None,
    }
}
