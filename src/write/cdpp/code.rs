//! Types, expressions and statements in C++11. They mean what `program::eval` says.

use crate::model::cdpp::identifier;
use crate::model::expr::BinaryOp;
use crate::program::builtin::Builtin;
use crate::program::{
    Expr, ExprKind, IndexedId, Program, Sequence, Slot, Stmt, StmtKind, Type, Update, Value,
    Variable,
};

const INDENT: &str = "    ";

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

/// Arithmetic on ints goes through functions that fail on overflow or a zero divisor.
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

/// Prints the code of one function or atomic.
pub(super) struct CppPrinter<'a> {
    pub program: &'a Program,
    pub variables: &'a [Variable],
}

impl CppPrinter<'_> {
    pub fn variable(&self, slot: Slot) -> String {
        numbered(&self.variables[slot].name, slot)
    }

    /// A variable with its type before it.
    pub fn declaration(&self, slot: Slot) -> String {
        format!("{} {}", type_name(self.program, &self.variables[slot].ty), self.variable(slot))
    }

    pub fn expr(&self, Expr { kind, ty }: &Expr) -> String {
        match kind {
            ExprKind::Constant(value) => self.constant(ty, value),
            ExprKind::Variable(slot) => self.variable(*slot),
            ExprKind::Now => "now".to_owned(),
            ExprKind::Elapsed => "elapsed".to_owned(),
            ExprKind::Remaining => "timer.remaining".to_owned(),
            ExprKind::List(items) | ExprKind::Record(items) => {
                self.in_order(items, |items| self.aggregate(ty, items))
            }
            ExprKind::Field(record, at) => self.field(record, *at),
            ExprKind::Index(list, index) => self.call("at", [&**list, &**index]),
            // These two have an order in C++ too, and may skip their right operand.
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                operation(*op, ty, &self.expr(left), &self.expr(right))
            }
            ExprKind::Binary(op, left, right) => {
                self.in_order([&**left, &**right], |both| operation(*op, ty, &both[0], &both[1]))
            }
            ExprKind::If(condition, then, otherwise) => {
                let condition = self.expr(condition);
                format!("({condition} ? {} : {})", self.expr(then), self.expr(otherwise))
            }
            ExprKind::Call(id, arguments) => {
                self.call(&function_name(self.program, *id), arguments)
            }
            ExprKind::Builtin(builtin, arguments) => self.call(&builtin_name(*builtin), arguments),
        }
    }

    fn constant(&self, ty: &Type, value: &Value) -> String {
        match (ty, value) {
            (_, Value::Bool(value)) => value.to_string(),
            // Its digits without the sign are too large for a literal.
            (_, Value::Int(i64::MIN)) => "Int(INT64_MIN)".to_owned(),
            (_, Value::Int(value)) => format!("Int({value})"),
            (_, Value::Real(value)) if value.is_nan() => "double(NAN)".to_owned(),
            (_, Value::Real(value)) => format!("{value:?}").replace("inf", "HUGE_VAL"),
            (_, Value::String(text)) => format!("text({})", quoted(text)),
            (Type::Enum(id), Value::Variant(at)) => {
                let variant = numbered(&self.program.enums[*id].variants[*at], *at);
                format!("{}::{variant}", type_name(self.program, ty))
            }
            (Type::List(item_type), _) => {
                let items = value.items().iter().map(|item| self.constant(item_type, item));
                self.aggregate(ty, &items.collect::<Vec<_>>())
            }
            (Type::Record(id), _) => {
                let fields = self.program.records[*id].fields.iter().zip(value.items());
                let fields = fields.map(|(field, value)| self.constant(&field.ty, value));
                self.aggregate(ty, &fields.collect::<Vec<_>>())
            }
            _ => self.aggregate(ty, &[]),
        }
    }

    /// A list or a record, from its items.
    fn aggregate(&self, ty: &Type, items: &[String]) -> String {
        format!("{}{{{}}}", type_name(self.program, ty), items.join(", "))
    }

    fn field(&self, record: &Expr, at: usize) -> String {
        let Type::Record(id) = record.ty else { unreachable!("a checked field is a record's") };
        let field = numbered(&self.program.records[id].fields[at].name, at);
        format!("{}.{field}", self.expr(record))
    }

    fn call<'e>(&self, function: &str, arguments: impl IntoIterator<Item = &'e Expr>) -> String {
        self.in_order(arguments, |arguments| format!("{function}({})", arguments.join(", ")))
    }

    /// What `combine` makes of the operands' code, with the operands evaluated from the left.
    fn in_order<'e>(
        &self,
        operands: impl IntoIterator<Item = &'e Expr>,
        combine: impl Fn(&[String]) -> String,
    ) -> String {
        let operands: Vec<_> = operands.into_iter().collect();
        let texts: Vec<_> = operands.iter().map(|operand| self.expr(operand)).collect();
        if operands.iter().filter(|operand| operand.draws()).count() < 2 {
            return combine(&texts);
        }

        // C++ evaluates operands in any order, which would shuffle the draws. A lambda that is
        // called at once gives each a statement of its own.
        let names: Vec<_> = (0..texts.len()).map(|at| format!("operand{at}")).collect();
        let steps = names.iter().zip(&texts).map(|(name, text)| format!("auto {name} = {text}; "));
        format!("[&] {{ {}return {}; }}()", steps.collect::<String>(), combine(&names))
    }

    /// Statements, each on its lines, indented `depth` times.
    pub fn block(&self, block: &[Stmt], depth: usize) -> String {
        let indent = INDENT.repeat(depth);
        let line = |Stmt { kind, .. }: &Stmt| format!("{indent}{}\n", self.statement(kind, depth));
        block.iter().map(line).collect()
    }

    fn braced(&self, block: &[Stmt], depth: usize) -> String {
        format!("{{\n{}{}}}", self.block(block, depth + 1), INDENT.repeat(depth))
    }

    fn statement(&self, statement: &StmtKind, depth: usize) -> String {
        match statement {
            StmtKind::Let(slot, value) => {
                format!("{} = {};", self.declaration(*slot), self.expr(value))
            }
            StmtKind::Assign(target, op, value) => self.assignment(target, *op, value),
            StmtKind::Update(list, update, arguments) => self.update(list, *update, arguments),
            StmtKind::If(condition, then, otherwise) => {
                let mut text =
                    format!("if ({}) {}", self.expr(condition), self.braced(then, depth));
                if !otherwise.is_empty() {
                    text += &format!(" else {}", self.braced(otherwise, depth));
                }
                text
            }
            StmtKind::For(slot, over, body) => {
                format!("for ({}) {}", self.loop_head(*slot, over), self.braced(body, depth))
            }
            StmtKind::Emit(port, value) => self.emit(port, value.as_ref()),
            StmtKind::Assert(condition, message) => {
                format!("if (!{}) fail({});", self.expr(condition), self.expr(message))
            }
            StmtKind::Return(value) => format!("return {};", self.expr(value)),
        }
    }

    fn assignment(&self, target: &Expr, op: Option<BinaryOp>, value: &Expr) -> String {
        let updated = |old: &str, value: &str| match op {
            Some(op) => operation(op, &target.ty, old, value),
            None => value.to_owned(),
        };
        let place = self.expr(target);
        let value = self.expr(value);
        if let ExprKind::Variable(_) = target.kind {
            return format!("{place} = {};", updated(&place, &value));
        }

        // The value is evaluated before the target's indices, and those only once.
        let new = updated("target", "value");
        format!("{{ auto value = {value}; auto &target = {place}; target = {new}; }}")
    }

    fn update(&self, list: &Expr, update: Update, arguments: &[Expr]) -> String {
        let function = match update {
            Update::Push => "push",
            Update::Insert => "insert_at",
            Update::Remove => "remove_at",
            Update::Clear => "clear",
        };

        let list = self.expr(list);
        let call = self.in_order(arguments, |arguments| {
            let rest: String = arguments.iter().flat_map(|argument| [", ", argument]).collect();
            format!("{function}({list}{rest})")
        });
        call + ";"
    }

    /// The body may change what the sequence was made from, so that is evaluated once and kept.
    fn loop_head(&self, slot: Slot, over: &Sequence) -> String {
        match over {
            Sequence::Range(start, end) => {
                let name = self.variable(slot);
                let start = self.expr(start);
                format!("Int {name} = {start}, end = {}; {name} < end; ++{name}", self.expr(end))
            }
            Sequence::List(list) => {
                format!("{} : copied({})", self.declaration(slot), self.expr(list))
            }
        }
    }

    fn emit(&self, port: &IndexedId, value: Option<&Expr>) -> String {
        let operands = [port.index.as_deref(), value].into_iter().flatten();
        let call = self.in_order(operands, |texts| {
            let index = if port.index.is_some() { &texts[0] } else { "0" };
            let value = if value.is_some() { &texts[texts.len() - 1] } else { "Signal{}" };
            format!("out.emit({}, {index}, {value})", port.id)
        });
        call + ";"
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
        Builtin::Time(time) => time.name,
        Builtin::Draw(draw) => return format!("random.{}", draw.name),
    };
    name.to_owned()
}
