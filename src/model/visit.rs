//! The one walk over definitions, members, statements, expressions and types.
//!
//! [`Visitor`] reads and [`VisitorMut`] changes. Each `visit_x` is a hook, which by default calls
//! `walk_x` to visit what is directly inside. An override calls `walk_x` itself to go on: last to
//! work from the top down, first to work from the bottom up, or not at all to skip the inside.
//!
//! Where one hook is enough, a closure can be the visitor. Those work from the top down:
//!
//! ```text
//! EachExpr(&mut |expr| count += 1).visit_block(&rule.body);
//! ```
//!
//! No `match` here has a catch-all arm, so the compiler points here when the language grows.

use super::devs::{AfterRule, Atomic, Body, Component, Confluent, Endpoint, Enum, Function};
use super::devs::{Member, OnRule, Part, Port, Record, Variable};
use super::expr::{Argument, Expr, ExprKind, Indexed, Sequence, Stmt, Type};
use super::{Definition, Name};

/// The methods of both visitors. `&$by` is `&'a` or `&mut`, and patterns do the rest.
macro_rules! visitor_methods {
    ($by:tt) => {
        /// A name that may stand for a definition: a type, a function or a model.
        fn visit_reference(&mut self, _name: &$by Name) {}

        fn visit_definition(&mut self, definition: &$by Definition) {
            self.walk_definition(definition);
        }

        fn visit_port(&mut self, port: &$by Port) {
            self.walk_port(port);
        }

        fn visit_variable(&mut self, variable: &$by Variable) {
            self.walk_variable(variable);
        }

        fn visit_type(&mut self, ty: &$by Type) {
            self.walk_type(ty);
        }

        fn visit_members(&mut self, members: &$by [Member]) {
            for member in members {
                self.visit_member(member);
            }
        }

        fn visit_member(&mut self, member: &$by Member) {
            self.walk_member(member);
        }

        fn visit_block(&mut self, block: &$by [Stmt]) {
            for statement in block {
                self.visit_stmt(statement);
            }
        }

        fn visit_stmt(&mut self, statement: &$by Stmt) {
            self.walk_stmt(statement);
        }

        fn visit_expr(&mut self, expr: &$by Expr) {
            self.walk_expr(expr);
        }

        fn walk_definition(&mut self, definition: &$by Definition) {
            match definition {
                Definition::Enum(Enum { .. }) | Definition::Net(_) | Definition::Oopn(_) => {}
                Definition::Record(Record { fields, .. }) => self.walk_variables(fields),
                Definition::Function(Function { result, parameters, body, .. }) => {
                    self.visit_type(result);
                    self.walk_variables(parameters);
                    self.visit_block(body);
                }
                Definition::Component(component) => self.walk_component(component),
            }
        }

        fn walk_component(&mut self, Component { ports, parameters, body, .. }: &$by Component) {
            for port in ports {
                self.visit_port(port);
            }
            self.walk_variables(parameters);

            match body {
                Body::Atomic(atomic) => self.walk_atomic(atomic),
                Body::Coupled(members) => self.visit_members(members),
                Body::Extern => {}
            }
        }

        fn walk_port(&mut self, Port { size, ty, .. }: &$by Port) {
            self.walk_optional(size);
            if let Some(ty) = ty {
                self.visit_type(ty);
            }
        }

        fn walk_variables(&mut self, variables: &$by [Variable]) {
            for variable in variables {
                self.visit_variable(variable);
            }
        }

        fn walk_variable(&mut self, Variable { ty, value, .. }: &$by Variable) {
            self.visit_type(ty);
            self.walk_optional(value);
        }

        fn walk_type(&mut self, ty: &$by Type) {
            match ty {
                Type::Named(name) => self.visit_reference(name),
                Type::List(item) => self.visit_type(item),
                Type::Enum(_) => {}
            }
        }

        fn walk_atomic(&mut self, Atomic { state, on, after, confluent, chart: _ }: &$by Atomic) {
            self.walk_variables(state);
            self.walk_on_rules(on);

            for AfterRule { time, guard, body, .. } in after {
                self.visit_expr(time);
                self.walk_optional(guard);
                self.visit_block(body);
            }

            match confluent {
                Confluent::Rules(rules) => self.walk_on_rules(rules),
                Confluent::InternalFirst | Confluent::ExternalFirst => {}
            }
        }

        fn walk_on_rules(&mut self, rules: &$by [OnRule]) {
            for OnRule { guard, body, .. } in rules {
                self.walk_optional(guard);
                self.visit_block(body);
            }
        }

        fn walk_member(&mut self, member: &$by Member) {
            match member {
                Member::Part(Part { size, model, arguments, .. }) => {
                    if let Some(size) = size {
                        self.visit_expr(size);
                    }
                    self.visit_reference(model);
                    self.walk_arguments(arguments);
                }
                Member::Coupling { from, to } => {
                    for Endpoint { part, port } in [from, to] {
                        if let Some(part) = part {
                            self.walk_indexed(part);
                        }
                        self.walk_indexed(port);
                    }
                }
                Member::Select(parts) => {
                    for part in parts {
                        self.walk_indexed(part);
                    }
                }
                Member::If { condition, then, otherwise } => {
                    self.visit_expr(condition);
                    self.visit_members(then);
                    self.visit_members(otherwise);
                }
                Member::For { variable: _, over, body } => {
                    self.walk_sequence(over);
                    self.visit_members(body);
                }
            }
        }

        fn walk_stmt(&mut self, statement: &$by Stmt) {
            match statement {
                Stmt::Let { name: _, ty, value } => {
                    if let Some(ty) = ty {
                        self.visit_type(ty);
                    }
                    self.visit_expr(value);
                }
                Stmt::Assign { target, op: _, value } => {
                    self.visit_expr(target);
                    self.visit_expr(value);
                }
                Stmt::Update { list, method: _, arguments } => {
                    self.visit_expr(list);
                    self.walk_exprs(arguments);
                }
                Stmt::If { condition, then, otherwise } => {
                    self.visit_expr(condition);
                    self.visit_block(then);
                    self.visit_block(otherwise);
                }
                Stmt::For { variable: _, over, body } => {
                    self.walk_sequence(over);
                    self.visit_block(body);
                }
                Stmt::Emit { port, value } => {
                    self.walk_indexed(port);
                    self.walk_optional(value);
                }
                Stmt::Assert { condition, message } => {
                    self.visit_expr(condition);
                    self.walk_optional(message);
                }
                Stmt::Return(value) => self.visit_expr(value),
            }
        }

        fn walk_expr(&mut self, Expr { kind, .. }: &$by Expr) {
            match kind {
                ExprKind::Bool(_)
                | ExprKind::Int(_)
                | ExprKind::Real(_)
                | ExprKind::String(_)
                | ExprKind::Name(_) => {}
                ExprKind::Variant { of, variant: _ } => self.visit_reference(of),
                ExprKind::List(items) => self.walk_exprs(items),
                ExprKind::Not(operand)
                | ExprKind::Negate(operand)
                | ExprKind::Field { record: operand, field: _ } => self.visit_expr(operand),
                ExprKind::Repeat { item: left, count: right }
                | ExprKind::Binary { op: _, left, right }
                | ExprKind::Index { list: left, index: right } => {
                    self.visit_expr(left);
                    self.visit_expr(right);
                }
                ExprKind::If { condition, then, otherwise } => {
                    self.visit_expr(condition);
                    self.visit_expr(then);
                    self.visit_expr(otherwise);
                }
                ExprKind::Call { function, arguments } => {
                    self.visit_reference(function);
                    self.walk_arguments(arguments);
                }
                ExprKind::Method { receiver, method: _, arguments } => {
                    self.visit_expr(receiver);
                    self.walk_exprs(arguments);
                }
            }
        }

        fn walk_sequence(&mut self, sequence: &$by Sequence) {
            match sequence {
                Sequence::Range(start, end) => {
                    self.visit_expr(start);
                    self.visit_expr(end);
                }
                Sequence::List(list) => self.visit_expr(list),
            }
        }

        fn walk_indexed(&mut self, Indexed { name: _, index }: &$by Indexed) {
            if let Some(index) = index {
                self.visit_expr(index);
            }
        }

        fn walk_arguments(&mut self, arguments: &$by [Argument]) {
            for Argument { name: _, value } in arguments {
                self.visit_expr(value);
            }
        }

        fn walk_exprs(&mut self, exprs: &$by [Expr]) {
            for expr in exprs {
                self.visit_expr(expr);
            }
        }

        fn walk_optional(&mut self, expr: &$by Option<Expr>) {
            if let Some(expr) = expr {
                self.visit_expr(expr);
            }
        }
    };
}

/// A walk that reads, and may keep what it is shown for as long as the tree lives.
pub(crate) trait Visitor<'a> {
    visitor_methods!('a);
}

/// A walk that changes the tree in place.
pub(crate) trait VisitorMut {
    visitor_methods!(mut);
}

/// Defines the two visitors that pass what one hook is shown to a closure, and then go on.
macro_rules! closure_visitors {
    ($reading:ident, $changing:ident, $tree:ty, $hook:ident $(, $walk:ident)?) => {
        #[allow(dead_code, reason = "the two come as a pair")]
        pub(crate) struct $reading<'f, 'a>(pub &'f mut dyn FnMut(&'a $tree));

        impl<'a> Visitor<'a> for $reading<'_, 'a> {
            fn $hook(&mut self, tree: &'a $tree) {
                self.0(tree);
                $(self.$walk(tree);)?
            }
        }

        #[allow(dead_code, reason = "the two come as a pair")]
        pub(crate) struct $changing<'f>(pub &'f mut dyn FnMut(&mut $tree));

        impl VisitorMut for $changing<'_> {
            fn $hook(&mut self, tree: &mut $tree) {
                self.0(tree);
                $(self.$walk(tree);)?
            }
        }
    };
}

closure_visitors!(EachReference, EachReferenceMut, Name, visit_reference);
closure_visitors!(EachMember, EachMemberMut, Member, visit_member, walk_member);
closure_visitors!(EachStmt, EachStmtMut, Stmt, visit_stmt, walk_stmt);
closure_visitors!(EachExpr, EachExprMut, Expr, visit_expr, walk_expr);
