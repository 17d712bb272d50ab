//! Expressions. `program::eval` says what they must mean.

use std::collections::{HashMap, HashSet};

use super::catalogue::Catalogue;
use super::names::Idents;
use crate::model::expr::{BinaryOp, Precedence};
use crate::program::builtin::Builtin;
use crate::program::{Expr, ExprKind, Role, Slot, Type, Value, Variable};
use crate::write::lines::{commas, if_expression};

/// Translates the code of one function or model, and notes what that code uses.
pub(super) struct Translator<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub variables: &'a [Variable],
    /// The model at hand; of no use in a function.
    pub component: usize,
    /// Whether parameters, state and the random stream are fields of `self`.
    pub in_method: bool,
    /// How the method at hand reaches its `Clock`, if it has one and not just `now`.
    pub clock: Option<&'static str>,
    /// The variables that hold references.
    pub borrowed: HashSet<Slot>,
    pub used_variables: HashSet<Slot>,
    /// The arguments of the Rust function at hand that have been used.
    used_arguments: HashSet<&'static str>,
    idents: Vec<String>,
    /// The variable names that are still free.
    pub free: Idents,
}

/// A Rust expression.
struct RustExpr {
    text: String,
    precedence: Precedence,
    form: Form,
}

/// What an expression is to the borrow checker.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// A value of its own.
    Owned,
    /// A place, which must not be moved from.
    Place,
    Reference,
}

impl RustExpr {
    fn atom(text: String, form: Form) -> Self {
        Self { text, precedence: Precedence::Atom, form }
    }

    fn owned(text: String, precedence: Precedence) -> Self {
        Self { text, precedence, form: Form::Owned }
    }

    /// The text, in parentheses unless it binds as tightly as `needed`.
    fn within(self, needed: Precedence) -> String {
        if self.precedence < needed { format!("({})", self.text) } else { self.text }
    }

    fn dereferenced(self) -> Self {
        match self.form {
            Form::Reference => Self {
                text: format!("*{}", self.text),
                precedence: Precedence::Prefix,
                form: Form::Place,
            },
            _ => self,
        }
    }
}

impl<'a> Translator<'a> {
    pub fn new(catalogue: &'a Catalogue<'a>, variables: &'a [Variable], component: usize) -> Self {
        let mut free = catalogue.values.clone();
        // Variables of one name hide each other in Rust just as they do in the model.
        let mut by_name = HashMap::new();
        let ident = |variable: &'a Variable| {
            by_name.entry(&variable.name).or_insert_with(|| free.claim(&variable.name)).clone()
        };

        Self {
            catalogue,
            variables,
            component,
            in_method: false,
            clock: None,
            borrowed: HashSet::new(),
            used_variables: HashSet::new(),
            used_arguments: HashSet::new(),
            idents: variables.iter().map(ident).collect(),
            free,
        }
    }

    pub fn ident(&self, slot: Slot) -> &str {
        &self.idents[slot]
    }

    /// A variable as it is declared: marked as unused, or as mutable, if it is.
    pub fn binding(&self, slot: Slot) -> String {
        let mark = match self.variables[slot] {
            Variable { is_changed: true, .. } => "mut ",
            Variable { is_read: true, .. } => "",
            _ => "_",
        };
        format!("{mark}{}", self.ident(slot))
    }

    /// Notes the use of an argument of the Rust function at hand.
    pub fn using(&mut self, argument: &'static str) -> &'static str {
        self.used_arguments.insert(argument);
        argument
    }

    /// An argument as it is declared, once the function's body has been translated.
    pub fn argument(&mut self, argument: &'static str) -> String {
        format!("{}{argument}", if self.used_arguments.remove(argument) { "" } else { "_" })
    }

    /// The expression as a value of its own.
    pub fn value(&mut self, expr: &Expr) -> String {
        self.operand(expr, Precedence::Conditional)
    }

    /// As [`value`](Self::value), for a place where it must bind as tightly as `needed`.
    pub fn operand(&mut self, expr: &Expr, needed: Precedence) -> String {
        let rust = self.translate(expr);
        if rust.form == Form::Owned || self.catalogue.is_copy(&expr.ty) {
            rust.dereferenced().within(needed)
        } else {
            format!("{}.clone()", rust.text)
        }
    }

    /// The expression as something to call a method on.
    pub fn receiver(&mut self, expr: &Expr) -> String {
        self.translate(expr).within(Precedence::Atom)
    }

    fn reference(&mut self, expr: &Expr) -> String {
        let rust = self.translate(expr);
        if rust.form == Form::Reference {
            rust.text
        } else {
            format!("&{}", rust.within(Precedence::Prefix))
        }
    }

    /// A string as a `&str`.
    pub fn text(&mut self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Constant(Value::String(text)) => format!("{text:?}"),
            _ => format!("{}.as_str()", self.receiver(expr)),
        }
    }

    pub fn variable(&mut self, slot: Slot) -> String {
        self.used_variables.insert(slot);
        let is_field =
            self.in_method && matches!(self.variables[slot].role, Role::Parameter | Role::State);
        format!("{}{}", if is_field { "self." } else { "" }, self.ident(slot))
    }

    pub fn field(&self, record: &Type, at: usize) -> &str {
        let Type::Record(id) = record else { unreachable!("only records have fields") };
        &self.catalogue.records[*id].members[at]
    }

    fn translate(&mut self, expr: &Expr) -> RustExpr {
        let text = match (&expr.kind, &expr.ty) {
            (ExprKind::Variable(slot), _) => {
                let form = if self.borrowed.contains(slot) { Form::Reference } else { Form::Place };
                return RustExpr::atom(self.variable(*slot), form);
            }
            (ExprKind::Field(record, at), _) => {
                let text = format!("{}.{}", self.receiver(record), self.field(&record.ty, *at));
                return RustExpr::atom(text, Form::Place);
            }
            (ExprKind::Index(list, index), _) => {
                let text = format!("{}.at({})?", self.receiver(list), self.value(index));
                return RustExpr::atom(text, Form::Reference);
            }
            (ExprKind::Binary(op, left, right), _) => return self.binary(*op, left, right),
            (ExprKind::If(..), _) => {
                return RustExpr::owned(self.conditional(expr), Precedence::Conditional);
            }

            (ExprKind::Constant(value), ty) => self.catalogue.literal(ty, value),
            (ExprKind::Now, _) => self.clock_reading("now"),
            (ExprKind::Elapsed, _) => self.clock_reading("elapsed()"),
            (ExprKind::Remaining, _) => format!("{}.remaining", self.using("timer")),
            (ExprKind::List(items), Type::List(ty)) => {
                self.catalogue.list(ty, items.iter().map(|item| self.value(item)))
            }
            (ExprKind::Record(fields), Type::Record(id)) => {
                self.catalogue.record(*id, fields.iter().map(|field| self.value(field)))
            }
            (ExprKind::List(_) | ExprKind::Record(_), _) => {
                unreachable!("a checked expression has its type")
            }
            (ExprKind::Call(function, arguments), _) => {
                let passed = |argument: &Expr| {
                    if self.catalogue.is_copy(&argument.ty) {
                        self.value(argument)
                    } else {
                        self.reference(argument)
                    }
                };
                let arguments = commas(arguments.iter().map(passed));
                format!("{}({arguments})?", self.catalogue.functions[*function])
            }
            (ExprKind::Builtin(builtin, arguments), _) => self.builtin(*builtin, arguments),
        };

        // A struct literal needs parentheses wherever a block could follow it.
        let precedence = match text.as_bytes() {
            [.., b'}'] => Precedence::Conditional,
            [b'-' | b'!', ..] => Precedence::Prefix,
            _ => Precedence::Atom,
        };
        RustExpr::owned(text, precedence)
    }

    fn clock_reading(&mut self, reading: &str) -> String {
        match self.clock {
            Some("timer") => format!("{}.clock.{reading}", self.using("timer")),
            Some(clock) => format!("{}.{reading}", self.using(clock)),
            None => self.using("now").to_owned(),
        }
    }

    fn conditional(&mut self, mut expr: &Expr) -> String {
        let mut branches = Vec::new();
        while let ExprKind::If(condition, then, otherwise) = &expr.kind {
            branches.push((self.value(condition), self.value(then)));
            expr = otherwise;
        }
        if_expression(&branches, &self.value(expr))
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> RustExpr {
        let (on_left, on_right) = op.operand_precedences();
        let (left, right) = match left.ty {
            Type::Int if op.is_arithmetic() => {
                let text = checked(op, &self.value(left), &self.value(right));
                return RustExpr::atom(text, Form::Owned);
            }
            Type::String if op.is_arithmetic() => {
                let text = format!("ops::join({}, {})?", self.text(left), self.text(right));
                return RustExpr::atom(text, Form::Owned);
            }
            Type::String => (self.text(left), self.text(right)),
            _ => (
                self.translate(left).dereferenced().within(on_left),
                self.translate(right).dereferenced().within(on_right),
            ),
        };

        RustExpr::owned(format!("{left} {} {right}", op.symbol()), op.precedence())
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expr]) -> String {
        let first = &arguments[0];
        match (builtin, &first.ty) {
            (Builtin::Not, _) => format!("!{}", self.operand(first, Precedence::Prefix)),
            (Builtin::Negate, Type::Int) => checked(BinaryOp::Subtract, "0", &self.value(first)),
            (Builtin::Negate, _) => format!("-{}", self.operand(first, Precedence::Atom)),

            (Builtin::Length, Type::String) => format!("ops::characters({})", self.text(first)),
            (Builtin::Length, _) => format!("{}.length()", self.receiver(first)),
            (Builtin::IsEmpty, _) => format!("{}.is_empty()", self.receiver(first)),
            (Builtin::Contains, Type::String) => {
                format!("{}.contains({})", self.receiver(first), self.text(&arguments[1]))
            }
            (Builtin::Contains, _) => {
                format!("{}.contains({})", self.receiver(first), self.reference(&arguments[1]))
            }
            (Builtin::ToString, ty) => {
                format!("value::show::<{}>({})", self.catalogue.ty(ty), self.reference(first))
            }

            (Builtin::Repeat, _) => self.call("ops::repeat", arguments) + "?",
            (Builtin::Abs, Type::Int) => self.call("ops::abs", arguments) + "?",
            (Builtin::Abs, _) => self.call("f64::abs", arguments),
            (Builtin::Min, Type::Int) => self.call("i64::min", arguments),
            (Builtin::Min, _) => self.call("ops::min", arguments),
            (Builtin::Max, Type::Int) => self.call("i64::max", arguments),
            (Builtin::Max, _) => self.call("ops::max", arguments),
            (Builtin::ToInt, _) => self.call("ops::int", arguments) + "?",
            (Builtin::ToReal, _) => self.call("ops::real", arguments),
            (Builtin::Maths(maths), _) => self.call(&format!("f64::{}", maths.method), arguments),
            (Builtin::Time(time), _) => self.call(&format!("time::{}", time.method), arguments),
            (Builtin::Draw(draw), _) => {
                let owner = if self.in_method { "self." } else { "" };
                let method = format!("{owner}{}.{}", self.using("random"), draw.name);
                self.call(&method, arguments) + "?"
            }
        }
    }

    /// A call that takes its arguments by value.
    fn call(&mut self, function: &str, arguments: &[Expr]) -> String {
        format!("{function}({})", commas(arguments.iter().map(|argument| self.value(argument))))
    }
}

/// Arithmetic on ints, which faults where Rust's would panic or wrap.
pub(super) fn checked(op: BinaryOp, left: &str, right: &str) -> String {
    let function = match op {
        BinaryOp::Add => "add",
        BinaryOp::Subtract => "sub",
        BinaryOp::Multiply => "mul",
        BinaryOp::Divide => "div",
        _ => "rem",
    };
    format!("ops::{function}({left}, {right})?")
}
