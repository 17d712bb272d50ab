//! Code as statements and expressions. Foreign code is never read: it gets a parameter or a port.

use super::{Chart, at_once};
use crate::diagnostic::codes::uml::FOREIGN_CODE;
use crate::model::Name;
use crate::model::devs::{AfterRule, Direction, Port};
use crate::model::expr::{Expr, Indexed, Stmt, Type};
use crate::model::uml::{Effect, Opaque};
use crate::transform::uml::code::{
    boolean, enclosed, equal, item, not, query, update, variable, when,
};
use crate::transform::uml::to_devs::identifier;
use crate::transform::uml::to_devs::interface::{Channel, Interface};

/// Longer code is called after its owner, and not after its text.
const LONGEST_NAME: usize = 48;

impl Chart<'_, '_> {
    pub(super) fn effects(&mut self, effects: &[Effect]) -> Vec<Stmt> {
        let statements = |effect: &Effect| {
            let (text, owner) = match effect {
                Opaque::Devs(block) => return enclosed(block.clone()),
                Opaque::Foreign { text, owner } => (text, owner),
            };
            let name = self.stand_in(
                "an action in another language became an output",
                text,
                owner,
                |interface, name, doc| {
                    let devs = Port {
                        name: name.into(),
                        doc,
                        direction: Direction::Out,
                        size: None,
                        ty: None,
                    };
                    interface.add(Channel { port: None, signal: None, devs })
                },
            );
            vec![update(&self.actions, "push", Expr::string(name.as_str()))]
        };
        effects.iter().flat_map(statements).collect()
    }

    /// The rule that gives the outputs for foreign actions. Outputs of one step have no order, so each gets its own.
    pub(super) fn action_rule(&mut self) -> Option<AfterRule> {
        let outputs =
            self.interface.channels.iter().filter(|channel| {
                channel.signal.is_none() && channel.devs.direction == Direction::Out
            });
        let emit = |Channel { devs: Port { name, .. }, .. }: &Channel| {
            let is_next = equal(item(&self.actions, Expr::int(0)), Expr::string(name.as_str()));
            when(
                is_next,
                vec![Stmt::Emit { port: Indexed { name: name.clone(), index: None }, value: None }],
            )
        };
        let mut body: Vec<Stmt> = outputs.flat_map(emit).collect();
        if body.is_empty() {
            return None;
        }
        body.push(update(&self.actions, "remove", Expr::int(0)));
        self.state.push(variable(
            &self.actions,
            Type::List(Type::named("string").into()),
            Expr::list([]),
        ));
        Some(at_once(
            "The actions of the last step, in their order.".to_owned(),
            not(query(&self.actions, "is_empty")),
            body,
        ))
    }

    pub(super) fn condition(&mut self, code: &Opaque<Expr>) -> Expr {
        self.expression(
            code,
            "a guard in another language became a parameter, false unless set",
            "bool",
            boolean(false),
        )
    }

    pub(super) fn time(&mut self, code: &Opaque<Expr>) -> Expr {
        self.expression(
            code,
            "a time that is no plain number became a parameter, infinite unless set",
            "real",
            Expr::real(f64::INFINITY),
        )
    }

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
        let wanted = Some(identifier(&code))
            .filter(|name| name.len() <= LONGEST_NAME)
            .unwrap_or_else(|| identifier(owner));
        let wanted: String = wanted.chars().take(LONGEST_NAME).collect();
        let name = add(self.interface, &wanted, (wanted != code).then(|| code.clone()));
        self.context.remarks.add(
            FOREIGN_CODE,
            cause,
            &format!("{}.{name}", self.class.name),
            &text.span,
        );
        self.stand_ins.insert((cause, code), name.clone());
        name
    }
}
