//! The methods of an atomic model.

use serde::Serialize;

use super::catalogue::comment;
use super::expr::Translator;
use super::view::MemberView;
use crate::model::expr::Precedence;
use crate::program::{AfterRule, Atomic, Expr, ExprKind, OnRule, Role, Slot, Timing, Variable};
use crate::runtime::kernel::rules::Collision;
use crate::write::lines::{Lines, if_expression};

/// A method's body, and its arguments as they must be declared for that body.
#[derive(Serialize)]
pub(super) struct MethodView {
    arguments: Vec<String>,
    body: String,
}

#[derive(Serialize)]
pub(super) struct AtomicView {
    /// The parameters that the rules read, and the state.
    fields: Vec<MemberView>,
    state: Vec<MemberView>,
    draws: bool,
    collision: Option<String>,
    create: MethodView,
    deadline: MethodView,
    expire: MethodView,
    receive: MethodView,
}

impl Translator<'_> {
    /// The rules come first, as they decide which parameters the struct keeps.
    pub fn atomic(&mut self, atomic: &Atomic) -> AtomicView {
        self.in_method = true;
        let deadline =
            self.method(2, None, &["now"], |this, out| this.deadline(&atomic.after, out));
        let expire = self.method(2, Some("clock"), &["clock", "out"], |this, out| {
            this.expire(&atomic.after, out)
        });
        let receive = self.method(2, Some("timer"), &["timer", "port", "message"], |this, out| {
            this.look_ahead(&atomic.looks_ahead, out);
            this.receive(&atomic.on, out)
        });

        let draws = self.argument("random") == "random";
        let is_kept = |(slot, variable): &(Slot, &Variable)| {
            variable.role == Role::State
                || variable.role == Role::Parameter && self.used_variables.contains(slot)
        };
        let kept = self.variables.iter().enumerate().filter(is_kept);
        let fields = kept.map(|(slot, _)| self.variable_field(slot)).collect();
        let state = atomic.state.iter().map(|&(slot, _)| self.variable_field(slot)).collect();

        // The initial values are computed before there is a `self`.
        self.in_method = false;
        let create = self.method(3, None, &["random"], |this, out| {
            for (slot, initial) in &atomic.state {
                let ty = this.catalogue.ty(&initial.ty);
                let value = this.value(initial);
                out.line(format!("let {}: {ty} = {value};", this.ident(*slot)));
            }
            if draws {
                this.using("random");
            }
        });

        let collision = (atomic.collision != Collision::InternalFirst)
            .then(|| format!("{:?}", atomic.collision));
        AtomicView { fields, state, draws, collision, create, deadline, expire, receive }
    }

    fn variable_field(&self, slot: Slot) -> MemberView {
        let Variable { name, doc, ty, .. } = &self.variables[slot];
        MemberView::new(self.catalogue, self.ident(slot), name, doc.as_deref(), ty)
    }

    /// Has `body` write a function's body at `depth`, and declares its `arguments` to suit. `clock`
    /// is the argument through which it reaches the time.
    pub fn method(
        &mut self,
        depth: usize,
        clock: Option<&'static str>,
        arguments: &[&'static str],
        body: impl FnOnce(&mut Self, &mut Lines),
    ) -> MethodView {
        let mut out = Lines::at_depth(depth);
        self.clock = clock;
        body(self, &mut out);
        MethodView {
            arguments: arguments.iter().map(|argument| self.argument(argument)).collect(),
            body: out.finish(),
        }
    }

    fn deadline(&mut self, rules: &[AfterRule], out: &mut Lines) {
        for rule in rules {
            let Some(guard) = &rule.guard else {
                return out.line(self.due(rule, &rule.time));
            };
            out.open(format!("if {} {{", self.value(guard)));
            out.line(format!("return {};", self.due(rule, &rule.time)));
            out.close("}");
        }
        out.line("Ok(f64::INFINITY)");
    }

    /// The deadline that `time` gives. Where some branches are drawn, each has its own timing.
    fn due(&mut self, rule: &AfterRule, mut time: &Expr) -> String {
        let mut branches = Vec::new();
        while let ExprKind::If(condition, then, otherwise) = &time.kind
            && rule.timing(time) == Timing::AfterDraw
        {
            branches.push((self.value(condition), self.due(rule, then)));
            time = otherwise;
        }

        let function = match rule.timing(time) {
            Timing::After => "after",
            Timing::AfterDraw => "after_draw",
            Timing::At => "at",
        };
        let last = format!("time::{function}({}, {})", self.using("now"), self.value(time));
        if branches.is_empty() { last } else { if_expression(&branches, &last) }
    }

    fn look_ahead(&mut self, ports: &[usize], out: &mut Lines) {
        for &port in ports {
            let id = self.catalogue.port(self.component, self.component, port);
            out.open(format!("if {}.id == {id} {{", self.using("port")));
            out.line(format!("{}.look_ahead(self)?;", self.using("timer")));
            out.close("}");
        }
    }

    fn expire(&mut self, rules: &[AfterRule], out: &mut Lines) {
        for (position, rule) in rules.iter().enumerate() {
            match (position, rule.guard.as_ref().map(|guard| self.value(guard))) {
                (0, Some(guard)) => out.open(format!("if {guard} {{")),
                (0, None) => {}
                (_, Some(guard)) => out.reopen(format!("}} else if {guard} {{")),
                (_, None) => out.reopen("} else {"),
            }
            write_comment(rule.doc.as_deref(), out);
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
            write_comment(rule.doc.as_deref(), out);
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

    /// The pattern of a rule's arm: port, index if any rule has one, and message.
    fn pattern(&mut self, rule: &OnRule, has_index: bool) -> String {
        let port = self.catalogue.port(self.component, self.component, rule.port);
        let index = match rule.index {
            Some(slot) => format!(" {},", self.binding(slot)),
            None => (if has_index { " _," } else { "" }).to_owned(),
        };
        let Some(slot) = rule.value else { return format!("({port},{index} _)") };

        // The message is a reference. A value that is `Copy` is taken out, and any other borrowed.
        let mut message = self.catalogue.message(self.component, rule.port);
        if self.catalogue.is_copy(&self.variables[slot].ty) {
            message.insert(0, '&');
        } else {
            self.borrowed.insert(slot);
        }
        format!("({port},{index} {message}({}))", self.binding(slot))
    }

    fn arm_guard(&mut self, rule: &OnRule) -> String {
        match (&rule.guard, rule.is_confluent) {
            (None, false) => String::new(),
            (Some(guard), false) => format!(" if {}", self.value(guard)),
            (None, true) => format!(" if {}.collided", self.using("timer")),
            (Some(guard), true) => {
                let guard = self.operand(guard, Precedence::And);
                format!(" if {}.collided && {guard}", self.using("timer"))
            }
        }
    }
}

fn write_comment(doc: Option<&str>, out: &mut Lines) {
    for line in comment(doc) {
        out.line(format!("// {line}").trim_end());
    }
}
