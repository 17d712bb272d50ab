//! Code as statements and expressions. Foreign code is never read: it gets a parameter or a port.

use super::{ChartCompiler, at_once};
use crate::diagnostic::codes::uml::FOREIGN_CODE;
use crate::model::Name;
use crate::model::devs::{AfterRule, Direction, Port};
use crate::model::expr::{Expr, Indexed, Stmt, Type};
use crate::model::uml::{Effect, Opaque};
use crate::transform::uml::code::{
    boolean, enclosed, equal, item, never, not, query, update, variable, when,
};
use crate::transform::uml::to_devs::interface::{Channel, Interface};
use crate::transform::uml::to_devs::names::identifier;

/// Longer code is called after its owner, and not after its text.
const LONGEST_NAME: usize = 48;

impl ChartCompiler<'_, '_> {
    /// A foreign action only joins a list, from which [`Self::action_rule`] gives its output.
    pub(super) fn effects(&mut self, effects: &[Effect]) -> Vec<Stmt> {
        let mut statements = Vec::new();
        for effect in effects {
            match effect {
                Opaque::Devs(block) => statements.extend(enclosed(block.clone())),
                Opaque::Foreign { text, owner } => {
                    let cause = "an action in another language became an output";
                    let port = self.stand_in(cause, text, owner, add_output);
                    statements.push(update(&self.actions, "push", Expr::string(port.as_str())));
                }
            }
        }
        statements
    }

    /// The rule that gives the outputs for foreign actions. Outputs of one step have no order, so
    /// each gets a step of its own.
    pub(super) fn action_rule(&mut self) -> Option<AfterRule> {
        let mut body = Vec::new();
        for Channel { signal, devs, .. } in &self.interface.channels {
            if signal.is_none() && devs.direction == Direction::Out {
                let next = item(&self.actions, Expr::int(0));
                let is_next = equal(next, Expr::string(devs.name.as_str()));
                let port = Indexed { name: devs.name.clone(), index: None };
                body.extend(when(is_next, vec![Stmt::Emit { port, value: None }]));
            }
        }
        if body.is_empty() {
            return None;
        }
        body.push(update(&self.actions, "remove", Expr::int(0)));

        let ty = Type::List(Type::named("string").into());
        self.state.push(variable(&self.actions, ty, Expr::list([])));
        let doc = "The actions of the last step, in their order.".to_owned();
        Some(at_once(doc, not(query(&self.actions, "is_empty")), body))
    }

    pub(super) fn condition(&mut self, code: &Opaque<Expr>) -> Expr {
        let cause = "a guard in another language became a parameter, false unless set";
        self.expression(code, cause, "bool", boolean(false))
    }

    pub(super) fn time(&mut self, code: &Opaque<Expr>) -> Expr {
        let cause = "a time that is no plain number became a parameter, infinite unless set";
        self.expression(code, cause, "real", never())
    }

    /// Foreign code becomes a parameter with this type and default.
    fn expression(
        &mut self,
        code: &Opaque<Expr>,
        cause: &'static str,
        ty: &str,
        default: Expr,
    ) -> Expr {
        match code {
            Opaque::Devs(expr) => expr.clone(),
            Opaque::Foreign { text, owner } => {
                let add = |interface: &mut Interface, name: &str, doc: Option<String>| {
                    interface.add_parameter(name, Type::named(ty), Some(default), doc)
                };
                Expr::name(self.stand_in(cause, text, owner, add).as_str())
            }
        }
    }

    /// The same text always gets the same stand-in, which `add` makes from a name and a comment.
    fn stand_in(
        &mut self,
        cause: &'static str,
        text: &Name,
        owner: &str,
        add: impl FnOnce(&mut Interface, &str, Option<String>) -> Name,
    ) -> Name {
        let code = text.text.trim().replace('\r', "");
        if let Some(known) = self.stand_ins.get(&(cause, code.clone())) {
            return known.clone();
        }

        let mut wanted = identifier(&code);
        if wanted.len() > LONGEST_NAME {
            wanted = identifier(owner).chars().take(LONGEST_NAME).collect();
        }
        let doc = (wanted != code).then(|| code.clone());
        let name = add(self.interface, &wanted, doc);

        let subject = format!("{}.{name}", self.class.name);
        self.translation.remarks.add(FOREIGN_CODE, cause, &subject, &text.span);
        self.stand_ins.insert((cause, code), name.clone());
        name
    }
}

fn add_output(interface: &mut Interface, name: &str, doc: Option<String>) -> Name {
    let devs = Port { name: name.into(), doc, direction: Direction::Out, size: None, ty: None };
    interface.add(Channel { port: None, signal: None, devs })
}
