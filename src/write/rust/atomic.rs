//! The methods of an atomic model.

use serde::Serialize;

use super::catalogue::comment;
use super::expr::Translator;
use super::view::Field;
use crate::model::expr::Precedence;
use crate::program::{AfterRule, Atomic, OnRule, Role, Slot, Variable};
use crate::runtime::kernel::rules::Collision;
use crate::write::lines::Lines;

/// A method's body, and its arguments as they must be declared for that body.
#[derive(Serialize)]
pub(super) struct Method {
    arguments: Vec<String>,
    body: String,
}

#[derive(Serialize)]
pub(super) struct AtomicView {
    /// The parameters that the rules read, and the state.
    fields: Vec<Field>,
    state: Vec<Field>,
    draws: bool,
    collision: Option<String>,
    create: Method,
    time_advance: Method,
    expire: Method,
    receive: Method,
}

impl Translator<'_> {
    pub fn atomic(&mut self, atomic: &Atomic) -> AtomicView {
        self.in_method = true;
        let time_advance =
            self.method(2, None, &["now"], |this, out| this.time_advance(&atomic.after, out));
        let expire = self.method(2, Some("clock"), &["clock", "out"], |this, out| {
            this.expire(&atomic.after, out)
        });
        let receive = self.method(2, Some("timer"), &["timer", "port", "message"], |this, out| {
            this.receive(&atomic.on, out)
        });
        let draws = self.argument("random") == "random";
        let is_kept = |(slot, variable): &(Slot, &Variable)| {
            variable.role == Role::State
                || variable.role == Role::Parameter && self.used_variables.contains(slot)
        };
        let kept = self.variables.iter().enumerate().filter(is_kept);
        let fields: Vec<Field> = kept.map(|(slot, _)| self.variable_field(slot)).collect();
        let state: Vec<Field> =
            atomic.state.iter().map(|&(slot, _)| self.variable_field(slot)).collect();
        self.in_method = false;
        let create = self.method(3, None, &["random"], |this, out| {
            for (slot, initial) in &atomic.state {
                let (ty, value) = (this.catalogue.ty(&initial.ty), this.value(initial));
                out.line(format!("let {}: {ty} = {value};", this.ident(*slot)));
            }
            if draws {
                this.using("random");
            }
        });
        let collision = (atomic.collision != Collision::InternalFirst)
            .then(|| format!("{:?}", atomic.collision));
        AtomicView { fields, state, draws, collision, create, time_advance, expire, receive }
    }

    fn variable_field(&self, slot: Slot) -> Field {
        let Variable { name, doc, ty, .. } = &self.variables[slot];
        Field::new(self.catalogue, self.ident(slot), name, doc.as_deref(), ty)
    }

    pub fn method(
        &mut self,
        depth: usize,
        clock: Option<&'static str>,
        arguments: &[&'static str],
        body: impl FnOnce(&mut Self, &mut Lines),
    ) -> Method {
        let mut out = Lines::at_depth(depth);
        self.clock = clock;
        body(self, &mut out);
        Method {
            arguments: arguments.iter().map(|argument| self.argument(argument)).collect(),
            body: out.finish(),
        }
    }

    fn time_advance(&mut self, rules: &[AfterRule], out: &mut Lines) {
        for rule in rules {
            let Some(guard) = &rule.guard else {
                return out.line(format!("Ok({})", self.value(&rule.time)));
            };
            out.open(format!("if {} {{", self.value(guard)));
            out.line(format!("return Ok({});", self.value(&rule.time)));
            out.close("}");
        }
        out.line("Ok(f64::INFINITY)");
    }

    fn expire(&mut self, rules: &[AfterRule], out: &mut Lines) {
        for (position, rule) in rules.iter().enumerate() {
            match (position, rule.guard.as_ref().map(|guard| self.value(guard))) {
                (0, Some(guard)) => out.open(format!("if {guard} {{")),
                (0, None) => {}
                (_, Some(guard)) => out.reopen(format!("}} else if {guard} {{")),
                (_, None) => out.reopen("} else {"),
            }
            remark(rule.doc.as_deref(), out);
            self.block(&rule.body, out);
        }
        if rules.first().is_some_and(|rule| rule.guard.is_some()) {
            out.close("}");
        }
        out.line("Ok(())");
    }

    fn receive(&mut self, rules: &[OnRule], out: &mut Lines) {
        if rules.is_empty() {
            return out.line("Ok(Reaction::Ignored)");
        }
        let has_index = rules.iter().any(|rule| rule.index.is_some());
        let index = if has_index { " i64::from(port.index)," } else { "" };
        out.open(format!("match ({}.id,{index} {}) {{", self.using("port"), self.using("message")));
        for rule in rules {
            remark(rule.doc.as_deref(), out);
            out.open(format!("{}{} => {{", self.pattern(rule, has_index), self.arm_guard(rule)));
            if rule.resume {
                out.line(format!("{}.settle(self)?;", self.using("timer")));
            }
            self.block(&rule.body, out);
            out.line(if rule.resume { "Ok(Reaction::Resume)" } else { "Ok(Reaction::Restart)" });
            out.close("}");
        }
        out.line("_ => Ok(Reaction::Ignored),");
        out.close("}");
    }

    fn pattern(&mut self, rule: &OnRule, has_index: bool) -> String {
        let port = self.catalogue.port(self.component, self.component, rule.port);
        let index = match rule.index {
            Some(slot) => format!(" {},", self.binding(slot)),
            None => (if has_index { " _," } else { "" }).to_owned(),
        };
        let Some(slot) = rule.value else { return format!("({port},{index} _)") };
        let is_copy = self.catalogue.is_copy(&self.variables[slot].ty);
        self.borrowed.extend((!is_copy).then_some(slot));
        let message = self.catalogue.message(self.component, rule.port);
        format!(
            "({port},{index} {}{message}({}))",
            if is_copy { "&" } else { "" },
            self.binding(slot)
        )
    }

    fn arm_guard(&mut self, rule: &OnRule) -> String {
        match (&rule.guard, rule.is_confluent) {
            (None, false) => String::new(),
            (Some(guard), false) => format!(" if {}", self.value(guard)),
            (None, true) => format!(" if {}.collided", self.using("timer")),
            (Some(guard), true) => {
                format!(
                    " if {}.collided && {}",
                    self.using("timer"),
                    self.operand(guard, Precedence::And)
                )
            }
        }
    }
}

fn remark(doc: Option<&str>, out: &mut Lines) {
    comment(doc).iter().for_each(|line| out.line(format!("// {line}").trim_end()));
}
