//! An atomic seen from inside, for a check that runs it outside the kernel.

use super::RuleAtomic;
use crate::program::eval::Eval;
use crate::program::{Expr, ExprKind, OnRule, Role, Value};
use crate::runtime::kernel::atomic::Port;
use crate::runtime::kernel::rules::Collision;
use crate::runtime::values::random::Random;

impl RuleAtomic {
    /// A copy that draws from `random`.
    pub fn drawing_from(&self, random: Random) -> Self {
        Self { random, ..self.clone() }
    }

    /// The state variables, each with its name.
    pub fn state_variables(&self) -> impl Iterator<Item = (&str, &Value)> {
        let declared = &self.behaviour.program.components[self.behaviour.component].variables;
        let slots = self.behaviour.rules.state.iter();
        slots.map(|&(slot, _)| (declared[slot].name.as_str(), &self.variables[slot]))
    }

    /// Whether this input leaves its variables and its deadline as they are, in any state. Only
    /// the names that rules bind are changed.
    pub fn is_deaf_to(&mut self, port: Port, message: &Value) -> bool {
        let rules = &self.behaviour.rules;
        let eval = Eval::new(&self.behaviour.program, &self.random);

        for rule in rules.on.iter().filter(|rule| rule.port == port.id as usize) {
            if let Some(slot) = rule.index {
                self.variables[slot] = Value::Int(i64::from(port.index));
            }
            if let Some(slot) = rule.value {
                self.variables[slot] = message.clone();
            }

            if self.guard_varies(rule) || rules.collision == Collision::OwnRules {
                return false;
            }
            match eval.holds(rule.guard.as_ref(), &self.variables) {
                Ok(false) => {}
                Ok(true) => return rule.body.is_empty() && rule.resume,
                Err(_) => return false,
            }
        }
        true
    }

    /// Whether a guard reads more than the parameters and the input.
    fn guard_varies(&self, rule: &OnRule) -> bool {
        let declared = &self.behaviour.program.components[self.behaviour.component].variables;
        let varies = |expr: &Expr| match expr.kind {
            ExprKind::Variable(slot) => declared[slot].role == Role::State,
            ExprKind::Now | ExprKind::Elapsed | ExprKind::Remaining | ExprKind::Call(..) => true,
            _ => false,
        };
        rule.guard.as_ref().is_some_and(|guard| guard.draws() || guard.any(varies))
    }
}
