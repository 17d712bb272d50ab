//! The names of a signal's value and index. A DEVS rule chooses its own; UML has no place for that.

use crate::model::Name;
use crate::model::devs::{Enum, OnRule, Variable};
use crate::model::expr::{Expr, ExprKind, Stmt};
use crate::model::visit::VisitorMut;

/// What guards and effects call the index and the value of the signal at hand.
pub(super) struct Binders {
    pub index: Name,
    pub value: Name,
}

impl Binders {
    /// `index` and `value`, with underscores added while a variable or a variant has that name.
    pub fn new(parameters: &[Variable], attributes: &[Variable], enums: &[Enum]) -> Self {
        let is_taken = |name: &Name| {
            parameters.iter().chain(attributes).any(|variable| variable.name == *name)
                || enums.iter().any(|known| known.variants.contains(name))
        };
        let free = |word: &str| {
            let mut name = Name::from(word);
            while is_taken(&name) {
                name.text.push('_');
            }
            name
        };
        Self { index: free("index"), value: free("value") }
    }

    /// The rule with these names for its index and its value.
    pub fn rebind(&self, rule: &OnRule) -> OnRule {
        let mut rule = rule.clone();
        if let Some(own) = rule.index.clone() {
            Swap(&own, &self.index).rule(&mut rule);
        }
        if let Some(own) = rule.value.clone() {
            Swap(&own, &self.value).rule(&mut rule);
        }
        rule
    }
}

/// Exchanges two variables' names. Unlike renaming one, that cannot capture a local.
struct Swap<'a>(&'a Name, &'a Name);

impl Swap<'_> {
    fn rule(&mut self, rule: &mut OnRule) {
        for name in rule.index.iter_mut().chain(&mut rule.value) {
            self.name(name);
        }
        self.walk_optional(&mut rule.guard);
        self.visit_block(&mut rule.body);
    }

    fn name(&self, name: &mut Name) {
        if name == self.0 {
            name.clone_from(self.1);
        } else if name == self.1 {
            name.clone_from(self.0);
        }
    }
}

impl VisitorMut for Swap<'_> {
    fn visit_stmt(&mut self, statement: &mut Stmt) {
        if let Stmt::Let { name, .. } | Stmt::For { variable: name, .. } = statement {
            self.name(name);
        }
        self.walk_stmt(statement);
    }

    fn visit_expr(&mut self, expr: &mut Expr) {
        if let ExprKind::Name(name) = &mut expr.kind {
            self.name(name);
        }
        self.walk_expr(expr);
    }
}
