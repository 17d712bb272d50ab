//! Finding dates and `remaining` in a document that is not checked, where a name is only a name.

use super::devs::{Atomic, Body, Component, Confluent, OnRule};
use super::expr::{Expr, ExprKind, Stmt, Type};
use super::visit::Visitor;
use super::{Definition, Document, Name};

/// The built-in value for the time that is left, unless a variable or a variant has the name.
const REMAINING: &str = "remaining";

impl Document {
    /// Whether it has an `at` rule or reads `remaining`. Version 1 of the stored formats has neither.
    pub fn has_dates_or_remaining(&self) -> bool {
        let any = |test: fn(&Definition) -> bool| self.definitions.iter().any(test);
        any(Definition::has_date)
            || any(Definition::has_unbound_remaining) && !any(Definition::has_variant_remaining)
    }
}

impl Definition {
    fn has_date(&self) -> bool {
        self.atomic().is_some_and(|(_, atomic)| atomic.after.iter().any(|rule| rule.is_date))
    }

    /// Whether an `on` rule says `remaining` where no variable has that name.
    pub(super) fn has_unbound_remaining(&self) -> bool {
        let Some((component, atomic)) = self.atomic() else { return false };
        let mut variables = component.parameters.iter().chain(&atomic.state);
        if variables.any(|variable| is_remaining(&variable.name)) {
            return false;
        }

        let confluent: &[OnRule] = match &atomic.confluent {
            Confluent::Rules(rules) => rules,
            Confluent::InternalFirst | Confluent::ExternalFirst => &[],
        };
        atomic.on.iter().chain(confluent).any(|rule| {
            let is_bound = rule.index.iter().chain(&rule.value).any(is_remaining);
            let mut usage = Usage { is_bound, ..Usage::default() };
            usage.walk_on_rules(std::slice::from_ref(rule));
            usage.has_unbound
        })
    }

    pub(super) fn has_variant_remaining(&self) -> bool {
        if let Self::Enum(declared) = self {
            return declared.variants.iter().any(is_remaining);
        }
        let mut usage = Usage::default();
        usage.visit_definition(self);
        usage.has_variant
    }

    fn atomic(&self) -> Option<(&Component, &Atomic)> {
        let component = self.as_component()?;
        if let Body::Atomic(atomic) = &component.body { Some((component, atomic)) } else { None }
    }
}

fn is_remaining(name: &Name) -> bool {
    name.text == REMAINING
}

/// What the code visited so far does with the name.
#[derive(Default)]
struct Usage {
    /// Whether a local of that name is in sight.
    is_bound: bool,
    has_unbound: bool,
    /// Whether an enum that is declared in place has it.
    has_variant: bool,
}

impl Visitor<'_> for Usage {
    fn visit_type(&mut self, ty: &Type) {
        self.has_variant |= matches!(ty, Type::Enum(variants) if variants.iter().any(is_remaining));
        self.walk_type(ty);
    }

    fn visit_block(&mut self, block: &[Stmt]) {
        let outside = self.is_bound;
        for statement in block {
            self.visit_stmt(statement);
        }
        self.is_bound = outside;
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        let before = self.is_bound;
        self.is_bound |= matches!(statement, Stmt::For { variable, .. } if is_remaining(variable));
        self.walk_stmt(statement);
        self.is_bound = before || matches!(statement, Stmt::Let { name, .. } if is_remaining(name));
    }

    fn visit_expr(&mut self, expr: &Expr) {
        if let ExprKind::Name(name) = &expr.kind {
            self.has_unbound |= is_remaining(name) && !self.is_bound;
        }
        self.walk_expr(expr);
    }
}
