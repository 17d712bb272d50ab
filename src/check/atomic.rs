//! The state and the rules of an atomic model.

use std::collections::HashMap;
use std::hash::Hash;

use super::expr::unknown;
use super::scope::ExprContext;
use super::{Checker, time, unique};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::language::{
    ARGUMENTS, COUPLING, ENDLESS_DATE, MISMATCH, UNREACHABLE_RULE,
};
use crate::model::devs::{self, Component, Confluent};
use crate::model::{Name, expr};
use crate::program::{AfterRule, Atomic, Expr, OnRule, Origin, Role, Slot, Type};
use crate::runtime::kernel::rules::Collision;

impl Checker<'_> {
    pub(super) fn atomic(&mut self, component: &Component, atomic: &devs::Atomic) -> Atomic {
        // With no state, this would only repeat the errors of the parameters.
        if !atomic.state.is_empty() {
            let variables = component.parameters.iter().chain(&atomic.state);
            unique(variables.map(|variable| &variable.name), "variables", self.report);
        }
        let state = atomic.state.iter().map(|item| self.state(&component.name, item)).collect();

        let (collision, own_rules): (_, &[devs::OnRule]) = match &atomic.confluent {
            Confluent::InternalFirst => (Collision::InternalFirst, &[]),
            Confluent::ExternalFirst => (Collision::ExternalFirst, &[]),
            Confluent::Rules(rules) => (Collision::OwnRules, rules),
        };

        // The confluent rules go first in the one list, as they are tried first.
        let mut on: Vec<_> = own_rules.iter().filter_map(|rule| self.on(rule, true)).collect();
        on.extend(atomic.on.iter().filter_map(|rule| self.on(rule, false)));
        let mut after = atomic.after.iter().map(|rule| self.after(rule)).collect();

        self.drop_hidden(&mut on, |rule| {
            ((rule.port, rule.is_confluent), rule.origin, rule.guard.is_some())
        });
        self.drop_hidden(&mut after, |rule| ((), rule.origin, rule.guard.is_some()));
        self.warn_of_endless_dates(&after);

        let looks_ahead = self.scope.looks_ahead.iter().copied().collect();
        Atomic { state, on, after, collision, looks_ahead }
    }

    fn state(&mut self, owner: &Name, item: &devs::Variable) -> (Slot, Expr) {
        self.scope.context = ExprContext::InitialValue;
        let ty = self.resolve(&item.ty, &format!("{owner} {}", item.name));
        let initial = match &item.value {
            Some(value) => self.expect(value, &ty),
            None => {
                let message = format!("`{}` needs an initial value", item.name);
                self.error(ARGUMENTS, &item.name.span, message);
                unknown()
            }
        };

        // It is declared only now, so that its initial value cannot see it.
        let slot = self.scope.declare(&item.name, ty, Role::State);
        self.scope.variables[slot].doc.clone_from(&item.doc);
        (slot, initial)
    }

    fn on(&mut self, rule: &devs::OnRule, is_confluent: bool) -> Option<OnRule> {
        let port = self.port_id(self.scope.component, &rule.port, true);
        let declared = port.map(|id| &self.program.components[self.scope.component].ports[id]);
        let is_single = declared.is_some_and(|port| port.size.is_none());
        let ty = declared.map_or(Type::Unknown, |port| self.program.port_type(port).clone());
        if is_single && let Some(index) = &rule.index {
            self.error(COUPLING, &index.span, format!("`{}` is not an array", rule.port));
        }

        self.scope.port = port;
        let start = self.scope.enter();
        let index =
            rule.index.as_ref().map(|name| self.scope.declare(name, Type::Int, Role::Bound));
        let value = rule.value.as_ref().map(|name| self.bind_value(&rule.port, name, ty));
        let guard = self.guard(rule.guard.as_ref(), ExprContext::OnGuard);
        self.scope.context = ExprContext::OnBody;
        let body = self.block(&rule.body);
        self.scope.leave(start);

        // A rule for a port that does not exist was checked for its errors alone.
        Some(OnRule {
            doc: rule.doc.clone(),
            origin: self.origin(&rule.port.span),
            is_confluent,
            port: port?,
            index,
            value,
            guard,
            body,
            resume: rule.resume,
        })
    }

    /// Declares the name that an `on` rule gives to its value, which is never a pattern.
    fn bind_value(&mut self, port: &Name, name: &Name, ty: Type) -> Slot {
        if ty == Type::Unit {
            self.error(MISMATCH, &name.span, format!("port `{port}` carries no value"));
        } else if self.variant(&ty, name).is_some() {
            let message = format!("`{name}` here names the value, whichever variant that is");
            let hint =
                format!("to match the variant, write `on {port}(value) when value == {name}`");
            self.emit(Diagnostic::new(MISMATCH, message).at(&name.span).help(hint));
        }
        self.scope.declare(name, ty, Role::Bound)
    }

    fn after(&mut self, rule: &devs::AfterRule) -> AfterRule {
        self.scope.context = ExprContext::AfterTime;
        let time = self.expect(&rule.time, &Type::Real);
        let time = if rule.is_date { time::date(time) } else { time };
        let guard = self.guard(rule.guard.as_ref(), ExprContext::AfterGuard);
        self.scope.context = ExprContext::AfterBody;
        let body = self.block(&rule.body);
        AfterRule {
            doc: rule.doc.clone(),
            origin: self.origin(&rule.time.span),
            time,
            is_date: rule.is_date,
            guard,
            body,
        }
    }

    fn warn_of_endless_dates(&mut self, rules: &[AfterRule]) {
        for (at, rule) in rules.iter().enumerate() {
            if time::is_endless(rule, &rules[..at]) {
                let message = "this rule is due again as soon as it has run, so time would stop";
                let warning = Diagnostic::new(ENDLESS_DATE, message)
                    .at(&self.program.origins[rule.origin])
                    .help("have its body move the date, or make its guard false");
                self.report.warn(warning);
            }
        }
    }

    fn guard(&mut self, guard: Option<&expr::Expr>, context: ExprContext) -> Option<Expr> {
        self.scope.context = context;
        guard.map(|guard| self.expect(guard, &Type::Bool))
    }

    /// Warns of the rules that can never run, and drops them. `describe` gives a rule's trigger,
    /// its position, and whether it has a guard.
    fn drop_hidden<R, T: Eq + Hash>(
        &mut self,
        rules: &mut Vec<R>,
        describe: impl Fn(&R) -> (T, Origin, bool),
    ) {
        let mut unguarded = HashMap::new();
        rules.retain(|rule| {
            let (trigger, origin, has_guard) = describe(rule);
            let Some(&earlier) = unguarded.get(&trigger) else {
                if !has_guard {
                    unguarded.insert(trigger, origin);
                }
                return true;
            };

            let warning = Diagnostic::new(UNREACHABLE_RULE, "this rule can never run")
                .at(&self.program.origins[origin])
                .related(&self.program.origins[earlier], "this one comes first and has no guard");
            self.report.warn(warning);
            false
        });
    }
}
