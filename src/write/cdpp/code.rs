//! Types, expressions and statements in C++11. They mean what `program::eval` says.

use super::class::identifier;
use crate::model::expr::BinaryOp;
use crate::program::builtin::Builtin;
use crate::program::{
    Expr, ExprKind, Program, Sequence, Slot, Stmt, StmtKind, Type, Update, Value, Variable,
};

/// Every generated name has a number, which keeps it from the others, from keywords and from macros.
pub(super) fn numbered(name: &str, number: usize) -> String {
    format!("{}_{number}", identifier(name))
}

pub(super) fn function_name(program: &Program, id: usize) -> String {
    format!("{}_f{id}", identifier(&program.functions[id].name))
}

pub(super) fn type_name(program: &Program, ty: &Type) -> String {
    match ty {
        Type::Unit | Type::Unknown => "Signal".to_owned(),
        Type::Bool => "bool".to_owned(),
        Type::Int => "Int".to_owned(),
        Type::Real => "double".to_owned(),
        Type::String => "std::string".to_owned(),
        Type::Enum(id) => format!("Enum{id}_{}", identifier(&program.enums[*id].name)),
        Type::Record(id) => format!("Record{id}_{}", identifier(&program.records[*id].name)),
        Type::List(item) => format!("List<{}>", type_name(program, item)),
    }
}

/// A string literal. Octal escapes cannot run on, and a `?` could start a trigraph.
pub(super) fn quoted(text: &str) -> String {
    let spell = |byte: u8| {
        let is_plain = matches!(byte, b' '..=b'~') && !b"\"\\?".contains(&byte);
        if is_plain { char::from(byte).to_string() } else { format!("\\{byte:03o}") }
    };
    format!("\"{}\"", text.bytes().map(spell).collect::<String>())
}

/// Whether evaluating `expr` can advance the random stream.
fn draws(expr: &Expr) -> bool {
    expr.any(|inner| matches!(inner.kind, ExprKind::Builtin(Builtin::Draw(_), _)))
}

fn operation(op: BinaryOp, ty: &Type, left: &str, right: &str) -> String {
    let function = match (op, ty) {
        (BinaryOp::Add, Type::Int) => "add",
        (BinaryOp::Subtract, Type::Int) => "sub",
        (BinaryOp::Multiply, Type::Int) => "mul",
        (BinaryOp::Divide, Type::Int) => "quotient",
        (BinaryOp::Remainder, Type::Int) => "rem",
        (BinaryOp::Remainder, _) => "std::fmod",
        _ => return format!("({left} {} {right})", op.symbol()),
    };
    format!("{function}({left}, {right})")
}

/// The code of one function or atomic.
pub(super) struct Code<'a> {
    pub program: &'a Program,
    pub variables: &'a [Variable],
}

impl Code<'_> {
    pub fn variable(&self, slot: Slot) -> String {
        numbered(&self.variables[slot].name, slot)
    }

    /// A variable with its type before it.
    pub fn declaration(&self, slot: Slot) -> String {
        format!("{} {}", type_name(self.program, &self.variables[slot].ty), self.variable(slot))
    }

    fn constant(&self, ty: &Type, value: &Value) -> String {
        let name = type_name(self.program, ty);
        let items = match (ty, value) {
            (_, Value::Bool(value)) => return value.to_string(),
            (_, Value::Int(i64::MIN)) => return "Int(INT64_MIN)".to_owned(),
            (_, Value::Int(value)) => return format!("Int({value})"),
            (_, Value::Real(value)) if value.is_nan() => return "double(NAN)".to_owned(),
            (_, Value::Real(value)) => return format!("{value:?}").replace("inf", "HUGE_VAL"),
            (_, Value::String(text)) => return format!("text({})", quoted(text)),
            (Type::Enum(id), Value::Variant(at)) => {
                return format!(
                    "{name}::{}",
                    numbered(&self.program.enums[*id].variants[*at], *at)
                );
            }
            (Type::List(item), _) => {
                value.items().iter().map(|value| self.constant(item, value)).collect()
            }
            (Type::Record(id), _) => self.program.records[*id]
                .fields
                .iter()
                .zip(value.items())
                .map(|(field, value)| self.constant(&field.ty, value))
                .collect(),
            _ => Vec::new(),
        };
        format!("{name}{{{}}}", items.join(", "))
    }

    /// `combine` of the operands. C++ evaluates them in any order, so draws are put in theirs first.
    fn in_order<'e>(
        &self,
        operands: impl IntoIterator<Item = &'e Expr>,
        combine: impl Fn(&[String]) -> String,
    ) -> String {
        let operands: Vec<&Expr> = operands.into_iter().collect();
        let texts: Vec<String> = operands.iter().map(|operand| self.expr(operand)).collect();
        if operands.iter().filter(|operand| draws(operand)).count() < 2 {
            return combine(&texts);
        }
        let names: Vec<String> = (0..texts.len()).map(|at| format!("operand{at}")).collect();
        let steps: String = names
            .iter()
            .zip(&texts)
            .map(|(name, text)| format!("auto {name} = {text}; "))
            .collect();
        format!("[&] {{ {steps}return {}; }}()", combine(&names))
    }

    pub fn expr(&self, Expr { kind, ty }: &Expr) -> String {
        let call = |function: &str, arguments: &[Expr]| {
            self.in_order(arguments, |all| format!("{function}({})", all.join(", ")))
        };
        match kind {
            ExprKind::Constant(value) => self.constant(ty, value),
            ExprKind::Variable(slot) => self.variable(*slot),
            ExprKind::Now => "now".to_owned(),
            ExprKind::Elapsed => "elapsed".to_owned(),
            ExprKind::List(items) | ExprKind::Record(items) => self.in_order(items, |all| {
                format!("{}{{{}}}", type_name(self.program, ty), all.join(", "))
            }),
            ExprKind::Field(record, at) => {
                let Type::Record(id) = record.ty else {
                    unreachable!("a checked field is a record's")
                };
                format!(
                    "{}.{}",
                    self.expr(record),
                    numbered(&self.program.records[id].fields[*at].name, *at)
                )
            }
            ExprKind::Index(list, index) => {
                self.in_order([&**list, &**index], |all| format!("at({})", all.join(", ")))
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                operation(*op, ty, &self.expr(left), &self.expr(right))
            }
            ExprKind::Binary(op, left, right) => {
                self.in_order([&**left, &**right], |all| operation(*op, ty, &all[0], &all[1]))
            }
            ExprKind::If(condition, then, otherwise) => format!(
                "({} ? {} : {})",
                self.expr(condition),
                self.expr(then),
                self.expr(otherwise)
            ),
            ExprKind::Call(id, arguments) => call(&function_name(self.program, *id), arguments),
            ExprKind::Builtin(builtin, arguments) => call(&builtin_name(*builtin), arguments),
        }
    }

    pub fn block(&self, block: &[Stmt], depth: usize) -> String {
        block
            .iter()
            .map(|statement| {
                format!("{}{}\n", "    ".repeat(depth), self.statement(&statement.kind, depth))
            })
            .collect()
    }

    fn statement(&self, statement: &StmtKind, depth: usize) -> String {
        let braced = |block: &[Stmt]| {
            format!("{{\n{}{}}}", self.block(block, depth + 1), "    ".repeat(depth))
        };
        match statement {
            StmtKind::Let(slot, value) => {
                format!("{} = {};", self.declaration(*slot), self.expr(value))
            }
            StmtKind::Assign(target, op, value) => {
                let new = |old: &str, value: &str| {
                    op.map_or(value.to_owned(), |op| operation(op, &target.ty, old, value))
                };
                let (place, value) = (self.expr(target), self.expr(value));
                match target.kind {
                    ExprKind::Variable(_) => format!("{place} = {};", new(&place, &value)),
                    _ => format!(
                        "{{ auto value = {value}; auto &target = {place}; target = {}; }}",
                        new("target", "value")
                    ),
                }
            }
            StmtKind::Update(list, update, arguments) => {
                let function = match update {
                    Update::Push => "push",
                    Update::Insert => "insert_at",
                    Update::Remove => "remove_at",
                    Update::Clear => "clear",
                };
                let list = self.expr(list);
                self.in_order(arguments, |all| {
                    format!(
                        "{function}({})",
                        [std::slice::from_ref(&list), all].concat().join(", ")
                    )
                }) + ";"
            }
            StmtKind::If(condition, then, otherwise) => {
                let rest = if otherwise.is_empty() {
                    String::new()
                } else {
                    format!(" else {}", braced(otherwise))
                };
                format!("if ({}) {}{rest}", self.expr(condition), braced(then))
            }
            StmtKind::For(slot, Sequence::Range(start, end), body) => {
                let (name, start, end) = (self.variable(*slot), self.expr(start), self.expr(end));
                format!(
                    "for (Int {name} = {start}, end = {end}; {name} < end; ++{name}) {}",
                    braced(body)
                )
            }
            StmtKind::For(slot, Sequence::List(list), body) => {
                format!(
                    "for ({} : copied({})) {}",
                    self.declaration(*slot),
                    self.expr(list),
                    braced(body)
                )
            }
            StmtKind::Emit(port, value) => {
                self.in_order(port.index.as_deref().into_iter().chain(value), |all| {
                    let index = if port.index.is_some() { &all[0] } else { "0" };
                    let value = if value.is_some() { &all[all.len() - 1] } else { "Signal{}" };
                    format!("out.emit({}, {index}, {value})", port.id)
                }) + ";"
            }
            StmtKind::Assert(condition, message) => {
                format!("if (!{}) fail({});", self.expr(condition), self.expr(message))
            }
            StmtKind::Return(value) => format!("return {};", self.expr(value)),
        }
    }
}

fn builtin_name(builtin: Builtin) -> String {
    let name = match builtin {
        Builtin::Not => "!",
        Builtin::Negate => "negated",
        Builtin::Repeat => "repeated",
        Builtin::Length => "length",
        Builtin::IsEmpty => "is_empty",
        Builtin::Contains => "contains",
        Builtin::Abs => "magnitude",
        Builtin::Min => "lesser",
        Builtin::Max => "greater",
        Builtin::ToInt => "to_int",
        Builtin::ToReal => "to_real",
        Builtin::ToString => "show",
        Builtin::Maths(maths) if maths.name == "ln" => "std::log",
        Builtin::Maths(maths) => return format!("std::{}", maths.name),
        Builtin::Draw(draw) => return format!("random.{}", draw.name),
    };
    name.to_owned()
}
