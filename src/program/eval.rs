//! The meaning of expressions and statements. Generated code must agree with this file.

use std::borrow::Cow;
use std::cell::Cell;
use std::cmp::Ordering;
use std::sync::Arc;

use super::builtin::Builtin;
use super::watch::{Observation, Watch};
use super::{
    AfterRule, Expr, ExprKind, Function, IndexedId, Program, Sequence, Slot, Stmt, StmtKind,
    Timing, Update, Value,
};
use crate::model::expr::BinaryOp;
use crate::runtime::error::Fault;
use crate::runtime::kernel::atomic::Port;
use crate::runtime::kernel::messages::Outbox;
use crate::runtime::values::ops::{self, ListOps};
use crate::runtime::values::random::Random;
use crate::runtime::values::time;

/// The most loop rounds and calls in one rule, or in building a model.
const FUEL: u32 = 100_000_000;

/// What an evaluation can see besides its variables.
pub(crate) struct Eval<'a> {
    program: &'a Program,
    random: &'a Random,
    now: f64,
    last: f64,
    remaining: f64,
    fuel: Cell<u32>,
    watch: Option<&'a Watch>,
}

impl<'a> Eval<'a> {
    #[inline]
    pub fn new(program: &'a Program, random: &'a Random) -> Self {
        Self {
            program,
            random,
            now: 0.0,
            last: 0.0,
            remaining: 0.0,
            fuel: Cell::new(FUEL),
            watch: None,
        }
    }

    /// The same, telling `watch` what it does.
    #[inline]
    pub fn watched(self, watch: Option<&'a Watch>) -> Self {
        Self { watch, ..self }
    }

    #[inline]
    pub fn note(&self, observation: impl FnOnce() -> Observation) {
        if let Some(watch) = self.watch {
            watch.note(observation());
        }
    }

    /// The same at time `now`, for an instance that last acted at `last`.
    #[inline]
    pub fn at(self, now: f64, last: f64) -> Self {
        Self { now, last, ..self }
    }

    /// The same with this value for `remaining`.
    #[inline]
    pub fn with_remaining(self, remaining: f64) -> Self {
        Self { remaining, ..self }
    }

    /// When a rule is due.
    #[inline]
    pub fn deadline(&self, rule: &AfterRule, variables: &[Value]) -> Result<f64, Fault> {
        let mut branch = &rule.time;
        while let ExprKind::If(condition, then, otherwise) = &branch.kind {
            branch = if self.test(condition, variables)? { then } else { otherwise };
        }

        let value = self.view(branch, variables)?.real();
        match rule.timing(branch) {
            Timing::After => time::after(self.now, value),
            Timing::AfterDraw => time::after_draw(self.now, value),
            Timing::At => {
                self.note(|| Observation::Date);
                time::at(self.now, value)
            }
        }
    }

    /// Whether a guard holds. No guard always does.
    #[inline]
    pub fn holds(&self, guard: Option<&Expr>, variables: &[Value]) -> Result<bool, Fault> {
        guard.map_or(Ok(true), |guard| self.test(guard, variables))
    }

    #[inline]
    pub fn value(&self, expr: &Expr, variables: &[Value]) -> Result<Value, Fault> {
        self.view(expr, variables).map(Cow::into_owned)
    }

    /// The value of each expression, from the left.
    pub fn values<C: FromIterator<Value>>(
        &self,
        exprs: &[Expr],
        variables: &[Value],
    ) -> Result<C, Fault> {
        exprs.iter().map(|expr| self.value(expr, variables)).collect()
    }

    #[inline]
    pub fn int(&self, expr: &Expr, variables: &[Value]) -> Result<i64, Fault> {
        self.view(expr, variables).map(|value| value.int())
    }

    /// The value of a condition. Comparisons are made here, so that no [`Value`] is built for them.
    fn test(&self, expr: &Expr, variables: &[Value]) -> Result<bool, Fault> {
        let ExprKind::Binary(op, left, right) = &expr.kind else {
            return self.view(expr, variables).map(|value| value.bool());
        };

        Ok(match op {
            BinaryOp::And => self.test(left, variables)? && self.test(right, variables)?,
            BinaryOp::Or => self.test(left, variables)? || self.test(right, variables)?,
            _ => {
                let (first, second) = (self.view(left, variables)?, self.view(right, variables)?);
                if let Some(watch) = self.watch {
                    watch.note_comparison((left, &first), (right, &second));
                }
                compare(*op, &first, &second)
            }
        })
    }

    /// The value, borrowed where it is stored already.
    #[inline]
    fn view<'v>(&self, expr: &'v Expr, variables: &'v [Value]) -> Result<Cow<'v, Value>, Fault> {
        match &expr.kind {
            ExprKind::Constant(value) => Ok(Cow::Borrowed(value)),
            ExprKind::Variable(slot) => Ok(Cow::Borrowed(&variables[*slot])),
            _ => self.compute(expr, variables),
        }
    }

    /// The rest of [`Self::view`], kept apart so that its two commonest cases can be inlined.
    fn compute<'v>(&self, expr: &'v Expr, variables: &'v [Value]) -> Result<Cow<'v, Value>, Fault> {
        Ok(Cow::Owned(match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) => return self.view(expr, variables),
            ExprKind::Field(record, field) => {
                return item(self.view(record, variables)?, *field as i64);
            }
            ExprKind::Index(list, index) => {
                return item(self.view(list, variables)?, self.int(index, variables)?);
            }
            ExprKind::If(condition, then, otherwise) => {
                let branch = if self.test(condition, variables)? { then } else { otherwise };
                return self.view(branch, variables);
            }
            ExprKind::Now => self.reading(Observation::Date, self.now),
            ExprKind::Elapsed => {
                self.reading(Observation::Duration, time::subtract(self.now, self.last))
            }
            ExprKind::Remaining => self.reading(Observation::Duration, self.remaining),
            ExprKind::List(items) | ExprKind::Record(items) => self.values(items, variables)?,
            ExprKind::Binary(op, left, right) if op.is_arithmetic() => {
                arithmetic(*op, &*self.view(left, variables)?, &*self.view(right, variables)?)?
            }
            ExprKind::Binary(..) => Value::Bool(self.test(expr, variables)?),
            ExprKind::Call(function, arguments) => {
                let arguments = self.values(arguments, variables)?;
                self.call(&self.program.functions[*function], arguments)?
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(*builtin, arguments, variables)?
            }
        }))
    }

    fn reading(&self, clock: Observation, time: f64) -> Value {
        self.note(|| clock);
        Value::Real(time)
    }

    fn call(&self, function: &Function, mut variables: Vec<Value>) -> Result<Value, Fault> {
        self.burn()?;
        variables.resize(function.variables.len(), Value::Unit);
        let result = self.run(&function.body, &mut variables, &mut Outbox::discarding())?;
        Ok(result.unwrap_or_else(|| unreachable!("a checked function returns")))
    }

    fn builtin(
        &self,
        builtin: Builtin,
        arguments: &[Expr],
        variables: &[Value],
    ) -> Result<Value, Fault> {
        // A missing argument is a real, since `Maths::apply` always takes two.
        let argument = |at: usize| match arguments.get(at) {
            Some(expr) => self.view(expr, variables),
            None => Ok(Cow::Owned(Value::Real(0.0))),
        };
        let first = argument(0)?;
        let second = argument(1)?;

        Ok(match (builtin, &*first) {
            (Builtin::Not, _) => Value::Bool(!first.bool()),
            (Builtin::Negate, Value::Int(value)) => Value::Int(ops::sub(0, *value)?),
            (Builtin::Negate, _) => Value::Real(-first.real()),
            (Builtin::Repeat, item) => {
                Value::Items(Arc::new(ops::repeat(item.clone(), second.int())?))
            }
            (Builtin::Length, Value::String(text)) => Value::Int(text.chars().count() as i64),
            (Builtin::Length, _) => Value::Int(first.items().length()),
            (Builtin::IsEmpty, Value::String(text)) => Value::Bool(text.is_empty()),
            (Builtin::IsEmpty, _) => Value::Bool(first.items().is_empty()),
            (Builtin::Contains, Value::String(text)) => Value::Bool(text.contains(second.text())),
            (Builtin::Contains, _) => {
                // To a search, this is a comparison with each item.
                if let Some(watch) = self.watch {
                    for item in first.items().iter().take(32) {
                        watch.note_comparison((&arguments[0], item), (&arguments[0], &second));
                    }
                }
                Value::Bool(first.items().contains(&second))
            }
            (Builtin::Abs, Value::Int(value)) => Value::Int(ops::abs(*value)?),
            (Builtin::Abs, _) => Value::Real(first.real().abs()),
            (Builtin::Min, Value::Int(value)) => Value::Int(second.int().min(*value)),
            (Builtin::Min, _) => Value::Real(ops::min(first.real(), second.real())),
            (Builtin::Max, Value::Int(value)) => Value::Int(second.int().max(*value)),
            (Builtin::Max, _) => Value::Real(ops::max(first.real(), second.real())),
            (Builtin::ToInt, _) => Value::Int(ops::int(first.real())?),
            (Builtin::ToReal, _) => Value::Real(first.int() as f64),
            (Builtin::ToString, value) => {
                Value::string(self.program.encode(&arguments[0].ty, value).to_string())
            }
            (Builtin::Maths(maths) | Builtin::Time(maths), _) => {
                Value::Real((maths.apply)(first.real(), second.real()))
            }
            (Builtin::Draw(draw), _) => {
                self.note(|| Observation::Draw);
                let parameters =
                    [first.into_owned(), second.into_owned(), argument(2)?.into_owned()];
                (draw.apply)(self.random, &parameters)?
            }
        })
    }

    /// Runs statements, and gives the value of a `return` if one is reached.
    #[inline]
    pub fn run(
        &self,
        block: &[Stmt],
        variables: &mut [Value],
        out: &mut Outbox<Value>,
    ) -> Result<Option<Value>, Fault> {
        for Stmt { kind, origin } in block {
            self.note(|| Observation::Statement(*origin));
            let result =
                self.execute(kind, variables, out).map_err(|fault| fault.with_origin(*origin))?;
            if result.is_some() {
                return Ok(result);
            }
        }
        Ok(None)
    }

    fn execute(
        &self,
        statement: &StmtKind,
        variables: &mut [Value],
        out: &mut Outbox<Value>,
    ) -> Result<Option<Value>, Fault> {
        match statement {
            StmtKind::Let(slot, value) => variables[*slot] = self.value(value, variables)?,
            StmtKind::Assign(target, op, value) => {
                let value = self.value(value, variables)?;
                let target = self.target(target, variables)?;
                *target = if let Some(op) = op { arithmetic(*op, target, &value)? } else { value };
            }
            StmtKind::Update(list, update, arguments) => {
                self.update(list, *update, arguments, variables)?
            }
            StmtKind::If(condition, then, otherwise) => {
                let branch = if self.test(condition, variables)? { then } else { otherwise };
                return self.run(branch, variables, out);
            }
            StmtKind::For(slot, over, body) => {
                return self
                    .repeat(*slot, over, variables, |variables| self.run(body, variables, out));
            }
            StmtKind::Emit(port, value) => {
                let port = self.port(port, variables)?;
                let message = self.value_or_unit(value.as_ref(), variables)?;
                out.emit(port, message);
            }
            StmtKind::Assert(condition, message) => {
                if !self.test(condition, variables)? {
                    let message = self.view(message, variables)?;
                    self.note(|| Observation::Violation);
                    return Err(Fault::new(message.text()));
                }
            }
            StmtKind::Return(value) => return self.value(value, variables).map(Some),
        }

        Ok(None)
    }

    #[inline]
    fn value_or_unit(&self, expr: Option<&Expr>, variables: &[Value]) -> Result<Value, Fault> {
        expr.map_or(Ok(Value::Unit), |expr| self.value(expr, variables))
    }

    /// The port, or the element of a port array, as the runtime knows it.
    #[inline]
    pub fn port(&self, port: &IndexedId, variables: &[Value]) -> Result<Port, Fault> {
        match &port.index {
            Some(index) => Port::element(port.id as u32, self.int(index, variables)?),
            None => Ok(Port::single(port.id as u32)),
        }
    }

    /// Runs `body` with each value of a sequence in `slot`, until it gives something.
    pub fn repeat<T>(
        &self,
        slot: Slot,
        over: &Sequence,
        variables: &mut [Value],
        mut body: impl FnMut(&mut [Value]) -> Result<Option<T>, Fault>,
    ) -> Result<Option<T>, Fault> {
        // One of the two is empty, so that one loop serves both sorts of sequence.
        let (range, list) = match over {
            Sequence::Range(start, end) => {
                (self.int(start, variables)?..self.int(end, variables)?, None)
            }
            Sequence::List(list) => (0..0, Some(self.value(list, variables)?)),
        };
        let items = list.iter().flat_map(Value::items).cloned();

        for value in range.map(Value::Int).chain(items) {
            self.burn()?;
            variables[slot] = value;
            if let Some(result) = body(variables)? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    fn update(
        &self,
        list: &Expr,
        update: Update,
        arguments: &[Expr],
        variables: &mut [Value],
    ) -> Result<(), Fault> {
        let first = self.value_or_unit(arguments.first(), variables)?;
        let second = self.value_or_unit(arguments.get(1), variables)?;

        let list = self.target(list, variables)?.items_mut();
        match update {
            Update::Push => list.push_item(first)?,
            Update::Insert => list.insert_at(first.int(), second)?,
            Update::Remove => list.remove_at(first.int())?,
            Update::Clear => list.clear(),
        }
        Ok(())
    }

    /// The place that an assignment or an update changes.
    #[inline]
    fn target<'v>(
        &self,
        target: &Expr,
        variables: &'v mut [Value],
    ) -> Result<&'v mut Value, Fault> {
        if let ExprKind::Variable(slot) = target.kind {
            return Ok(&mut variables[slot]);
        }

        // Indices may read the variables, so all are evaluated before one is borrowed for change.
        let mut path = Vec::new();
        let root = self.path(target, variables, &mut path)?;
        path.into_iter().try_fold(&mut variables[root], |whole, at| whole.items_mut().at_mut(at))
    }

    /// Gives a target's variable, and adds the positions that lead from there to the target.
    fn path(&self, target: &Expr, variables: &[Value], path: &mut Vec<i64>) -> Result<Slot, Fault> {
        let (root, at) = match &target.kind {
            ExprKind::Variable(slot) => return Ok(*slot),
            ExprKind::Field(record, field) => (self.path(record, variables, path)?, *field as i64),
            ExprKind::Index(list, index) => {
                (self.path(list, variables, path)?, self.int(index, variables)?)
            }
            _ => unreachable!("a checked target is a piece of a variable"),
        };
        path.push(at);
        Ok(root)
    }

    /// Spends the fuel for one round of a loop, or one call.
    #[inline]
    fn burn(&self) -> Result<(), Fault> {
        let Some(left) = self.fuel.get().checked_sub(1) else {
            return Err(Fault::new(format!("loops and calls pass the limit of {FUEL} rounds")));
        };
        self.fuel.set(left);
        Ok(())
    }
}

/// An item of a list or a field of a record, borrowed if the whole is.
fn item(whole: Cow<'_, Value>, at: i64) -> Result<Cow<'_, Value>, Fault> {
    match whole {
        Cow::Borrowed(whole) => whole.items().at(at).map(Cow::Borrowed),
        Cow::Owned(whole) => whole.items().at(at).cloned().map(Cow::Owned),
    }
}

#[inline]
fn compare(op: BinaryOp, left: &Value, right: &Value) -> bool {
    let order = match (left, right) {
        (Value::Int(left), Value::Int(right)) => left.partial_cmp(right),
        (Value::Real(left), Value::Real(right)) => left.partial_cmp(right),
        (Value::Variant(left), Value::Variant(right)) => left.partial_cmp(right),
        (Value::String(left), Value::String(right)) => left.partial_cmp(right),
        _ => (left == right).then_some(Ordering::Equal),
    };

    // A NaN has no order, so only `!=` holds of it.
    match op {
        BinaryOp::Equal => order.is_some_and(Ordering::is_eq),
        BinaryOp::Less => order.is_some_and(Ordering::is_lt),
        BinaryOp::LessOrEqual => order.is_some_and(Ordering::is_le),
        BinaryOp::Greater => order.is_some_and(Ordering::is_gt),
        BinaryOp::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        _ => !order.is_some_and(Ordering::is_eq),
    }
}

/// Both operands have one type, and the only operation on strings is `+`.
fn arithmetic(op: BinaryOp, left: &Value, right: &Value) -> Result<Value, Fault> {
    Ok(match (left, right) {
        (&Value::Int(left), &Value::Int(right)) => Value::Int(match op {
            BinaryOp::Add => ops::add(left, right)?,
            BinaryOp::Subtract => ops::sub(left, right)?,
            BinaryOp::Multiply => ops::mul(left, right)?,
            BinaryOp::Divide => ops::div(left, right)?,
            _ => ops::rem(left, right)?,
        }),
        (&Value::Real(left), &Value::Real(right)) => Value::Real(match op {
            BinaryOp::Add => left + right,
            BinaryOp::Subtract => left - right,
            BinaryOp::Multiply => left * right,
            BinaryOp::Divide => left / right,
            _ => left % right,
        }),
        _ => Value::string(ops::join(left.text(), right.text())?),
    })
}
