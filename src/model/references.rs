//! Where one definition names another.

use std::collections::HashSet;

use super::devs::{Atomic, Body, Confluent, Endpoint, Member, OnRule, Variable};
use super::expr::{Argument, Expr, ExprKind, Indexed, Sequence, Stmt, Type};
use super::{Definition, Name};

impl Definition {
    /// The names that may stand for other definitions. Built-in names are among them.
    pub fn references(&mut self) -> HashSet<String> {
        let mut names = HashSet::new();
        self.visit_references(&mut |name| {
            if !names.contains(name.as_str()) {
                names.insert(name.to_string());
            }
        });
        names
    }

    /// Calls `visit` for each name of a type, a function or a model that this definition uses.
    pub fn visit_references(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        let mut walk = Walk(visit);
        match self {
            Self::Enum(_) | Self::Net(_) | Self::Oopn(_) => {}
            Self::Record(record) => walk.variables(&mut record.fields),
            Self::Function(function) => {
                walk.variables(&mut function.parameters);
                walk.ty(&mut function.result);
                walk.block(&mut function.body);
            }
            Self::Component(component) => {
                walk.variables(&mut component.parameters);
                for port in &mut component.ports {
                    walk.exprs(&mut port.size);
                    port.ty.iter_mut().for_each(|ty| walk.ty(ty));
                }
                match &mut component.body {
                    Body::Atomic(atomic) => walk.atomic(atomic),
                    Body::Extern => {}
                    Body::Coupled(members) => walk.members(members),
                }
            }
        }
    }
}

struct Walk<'a>(&'a mut dyn FnMut(&mut Name));

impl Walk<'_> {
    fn variables(&mut self, variables: &mut [Variable]) {
        for variable in variables {
            self.ty(&mut variable.ty);
            self.exprs(&mut variable.value);
        }
    }

    fn ty(&mut self, ty: &mut Type) {
        match ty {
            Type::Named(name) => self.0(name),
            Type::List(item) => self.ty(item),
            Type::Enum(_) => {}
        }
    }

    fn atomic(&mut self, Atomic { state, on, after, confluent }: &mut Atomic) {
        self.variables(state);
        let own: &mut [OnRule] =
            if let Confluent::Rules(rules) = confluent { rules } else { &mut [] };
        for rule in on.iter_mut().chain(own) {
            self.exprs(&mut rule.guard);
            self.block(&mut rule.body);
        }
        for rule in after {
            self.expr(&mut rule.time);
            self.exprs(&mut rule.guard);
            self.block(&mut rule.body);
        }
    }

    fn members(&mut self, members: &mut [Member]) {
        for member in members {
            match member {
                Member::Part(part) => {
                    self.0(&mut part.model);
                    self.exprs(part.size.as_deref_mut());
                    self.arguments(&mut part.arguments);
                }
                Member::Coupling { from, to } => {
                    for Endpoint { part, port } in [from, to] {
                        part.iter_mut().chain([port]).for_each(|indexed| self.indexed(indexed));
                    }
                }
                Member::Select(parts) => parts.iter_mut().for_each(|part| self.indexed(part)),
                Member::If { condition, then, otherwise } => {
                    self.expr(condition);
                    self.members(then);
                    self.members(otherwise);
                }
                Member::For { over, body, .. } => {
                    self.sequence(over);
                    self.members(body);
                }
            }
        }
    }

    fn block(&mut self, block: &mut [Stmt]) {
        for statement in block {
            match statement {
                Stmt::Let { ty, value, .. } => {
                    ty.iter_mut().for_each(|ty| self.ty(ty));
                    self.expr(value);
                }
                Stmt::Assign { target, value, .. } => self.exprs([target, value]),
                Stmt::Update { list, arguments, .. } => {
                    self.exprs(arguments.iter_mut().chain([list]))
                }
                Stmt::If { condition, then, otherwise } => {
                    self.expr(condition);
                    self.block(then);
                    self.block(otherwise);
                }
                Stmt::For { over, body, .. } => {
                    self.sequence(over);
                    self.block(body);
                }
                Stmt::Emit { port, value } => {
                    self.indexed(port);
                    self.exprs(value);
                }
                Stmt::Assert { condition, message } => {
                    self.exprs(message.iter_mut().chain([condition]))
                }
                Stmt::Return(value) => self.expr(value),
            }
        }
    }

    fn sequence(&mut self, sequence: &mut Sequence) {
        match sequence {
            Sequence::Range(start, end) => self.exprs([start, end]),
            Sequence::List(list) => self.expr(list),
        }
    }

    fn indexed(&mut self, indexed: &mut Indexed) {
        self.exprs(indexed.index.as_deref_mut());
    }

    fn arguments(&mut self, arguments: &mut [Argument]) {
        self.exprs(arguments.iter_mut().map(|argument| &mut argument.value));
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e mut Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Real(_) => {}
            ExprKind::String(_) | ExprKind::Name(_) => {}
            ExprKind::Variant { of, .. } => self.0(of),
            ExprKind::List(items) => self.exprs(items),
            ExprKind::Not(inner)
            | ExprKind::Negate(inner)
            | ExprKind::Field { record: inner, .. } => {
                self.expr(inner);
            }
            ExprKind::Repeat { item: first, count: second }
            | ExprKind::Binary { left: first, right: second, .. }
            | ExprKind::Index { list: first, index: second } => self.exprs([&mut **first, second]),
            ExprKind::If { condition, then, otherwise } => {
                self.exprs([&mut **condition, then, otherwise]);
            }
            ExprKind::Call { function, arguments } => {
                self.0(function);
                self.arguments(arguments);
            }
            ExprKind::Method { receiver, arguments, .. } => {
                self.expr(receiver);
                self.exprs(arguments);
            }
        }
    }
}
