//! Statements.

use super::call::{QUERIES, UPDATES, unknown_method};
use super::expr::{builtin, constant};
use super::scope::ExprContext;
use super::time;
use super::{Checker, is_known};
use crate::diagnostic::codes::language::{MISMATCH, MISPLACED, READ_ONLY};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Name;
use crate::model::expr::{self as written, BinaryOp, Indexed, Stmt as Written};
use crate::program::{Expr, Role, Sequence, Slot, Stmt, StmtKind, Type, Update, Value, Variable};

pub(super) fn always_returns(block: &[Stmt]) -> bool {
    block.iter().any(returns)
}

/// A loop does not count, as its body may never run.
fn returns(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Return(_) => true,
        StmtKind::If(_, then, otherwise) => always_returns(then) && always_returns(otherwise),
        _ => false,
    }
}

impl Checker<'_> {
    /// What follows a `return` is checked and left out.
    pub(super) fn block(&mut self, statements: &[Written]) -> Vec<Stmt> {
        let start = self.scope.enter();
        let mut block: Vec<_> =
            statements.iter().filter_map(|statement| self.statement(statement)).collect();
        self.scope.leave(start);

        if let Some(last) = block.iter().position(returns) {
            block.truncate(last + 1);
        }
        block
    }

    fn statement(&mut self, statement: &Written) -> Option<Stmt> {
        let (kind, span) = match statement {
            Written::Let { name, ty, value } => (self.local(name, ty.as_ref(), value), &value.span),
            Written::Assign { target, op, value } => {
                (self.assign(target, *op, value), &target.span)
            }
            Written::Update { list, method, arguments } => {
                (self.update(list, method, arguments)?, &method.span)
            }
            Written::If { condition, then, otherwise } => {
                let checked = self.expect(condition, &Type::Bool);
                (StmtKind::If(checked, self.block(then), self.block(otherwise)), &condition.span)
            }
            Written::For { variable, over, body } => {
                let (slot, over, body) =
                    self.repetition(variable, over, |checker| checker.block(body));
                (StmtKind::For(slot, over, body), &variable.span)
            }
            Written::Emit { port, value } => (self.output(port, value.as_ref())?, &port.name.span),
            Written::Assert { condition, message } => {
                let checked = self.expect(condition, &Type::Bool);
                let message = match message {
                    Some(message) => self.expect(message, &Type::String),
                    None => constant(Value::string("an assertion failed"), Type::String),
                };
                (StmtKind::Assert(checked, message), &condition.span)
            }
            Written::Return(value) => {
                let ExprContext::Function(result) = self.scope.context.clone() else {
                    self.error(MISPLACED, &value.span, "`return` is for functions");
                    return None;
                };
                (StmtKind::Return(self.expect(value, &result)), &value.span)
            }
        };

        Some(Stmt { kind, origin: self.origin(span) })
    }

    fn local(
        &mut self,
        name: &Name,
        ty: Option<&written::Type>,
        value: &written::Expr,
    ) -> StmtKind {
        let declared = ty.map(|ty| self.resolve(ty, name.as_str()));
        let value = match &declared {
            Some(ty) => self.expect(value, ty),
            None => self.expr(value, None),
        };

        let ty = declared.unwrap_or_else(|| value.ty.clone());
        StmtKind::Let(self.scope.declare(name, ty, Role::Local), value)
    }

    fn assign(
        &mut self,
        target: &written::Expr,
        op: Option<BinaryOp>,
        value: &written::Expr,
    ) -> StmtKind {
        let checked = self.expr(target, None);
        self.note_change(&checked, &target.span);

        match op {
            Some(op) if op.is_arithmetic() => self.operator_applies(op, &checked.ty, &target.span),
            // The grammar has no such operator, but IR JSON can hold it.
            Some(op) => {
                self.error(MISMATCH, &target.span, format!("there is no `{}=`", op.symbol()))
            }
            None => {}
        }

        let value = self.expect(value, &checked.ty);
        match op.and_then(|op| time::operation(op, &checked, &value)) {
            // The target is read as well, so it must be the same place both times.
            Some(decimal) if !checked.draws() => {
                let sum = builtin(decimal, vec![checked.clone(), value], Type::Real);
                StmtKind::Assign(checked, None, sum)
            }
            _ => StmtKind::Assign(checked, op, value),
        }
    }

    /// Checks a `for` of statements or of members.
    pub(super) fn repetition<T>(
        &mut self,
        variable: &Name,
        over: &written::Sequence,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Slot, Sequence, T) {
        let (over, item) = match over {
            written::Sequence::Range(start, end) => {
                let start = self.expect(start, &Type::Int);
                (Sequence::Range(start, self.expect(end, &Type::Int)), Type::Int)
            }
            written::Sequence::List(list) => {
                let (list, item) = self.list_operand(list);
                (Sequence::List(list), item)
            }
        };

        let start = self.scope.enter();
        let slot = self.scope.declare(variable, item, Role::Bound);
        let body = body(self);
        self.scope.leave(start);
        (slot, over, body)
    }

    /// Marks the variable that `target` lies in as changed, or reports that it cannot be.
    fn note_change(&mut self, target: &Expr, span: &Span) {
        let variable = target.root().map(|slot| &mut self.scope.variables[slot]);
        let message = match variable {
            Some(Variable { role: Role::State | Role::Local, is_changed, .. }) => {
                *is_changed = true;
                return;
            }
            Some(Variable { role: Role::Parameter, name, .. }) => {
                format!("the parameter `{name}` cannot be changed")
            }
            Some(Variable { name, .. }) => format!("`{name}` cannot be changed"),
            None if is_known(&target.ty) => "this is not a variable".to_owned(),
            None => return,
        };

        let hint = "only state variables and `let`s change";
        self.emit(Diagnostic::new(READ_ONLY, message).at(span).help(hint));
    }

    fn update(
        &mut self,
        list: &written::Expr,
        method: &Name,
        arguments: &[written::Expr],
    ) -> Option<StmtKind> {
        let (checked, item) = self.list_operand(list);
        let (update, parameters) = match method.as_str() {
            "push" => (Update::Push, vec![item]),
            "insert" => (Update::Insert, vec![Type::Int, item]),
            "remove" => (Update::Remove, vec![Type::Int]),
            "clear" => (Update::Clear, vec![]),
            query if QUERIES.contains(&query) => {
                let message = format!("the result of `{method}` is not used");
                self.error(MISPLACED, &method.span, message);
                return None;
            }
            _ => {
                self.emit(unknown_method(method, &UPDATES));
                return None;
            }
        };

        self.note_change(&checked, &list.span);
        self.has_arity(method, arguments.len(), parameters.len());
        let arguments =
            arguments.iter().zip(&parameters).map(|(argument, ty)| self.expect(argument, ty));
        Some(StmtKind::Update(checked, update, arguments.collect()))
    }

    fn output(&mut self, port: &Indexed, value: Option<&written::Expr>) -> Option<StmtKind> {
        let name = &port.name;
        if self.scope.context != ExprContext::AfterBody {
            let hint = "output comes with an internal event: to answer at once, set a flag for an `after 0.0` rule";
            let message = format!("{} cannot emit", self.scope.context.describe());
            self.emit(Diagnostic::new(MISPLACED, message).at(&name.span).help(hint));
            return None;
        }

        let (element, ty) = self.port(self.scope.component, port, false)?;
        match (value, &ty) {
            (None, Type::Unit) => {}
            (None, _) => self.mismatch(&name.span, &self.describe(&ty), &Type::Unit),
            (Some(value), Type::Unit) => {
                self.error(MISMATCH, &value.span, format!("port `{name}` carries no value"));
            }
            (Some(value), _) => {
                return Some(StmtKind::Emit(element, Some(self.expect(value, &ty))));
            }
        }
        Some(StmtKind::Emit(element, None))
    }
}
