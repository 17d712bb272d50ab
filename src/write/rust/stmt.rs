//! Statements.

use super::expr::{Translator, checked};
use crate::model::expr::{BinaryOp, Precedence};
use crate::program::{Expr, ExprKind, IndexedId, Sequence, Slot, Stmt, StmtKind, Type, Update};
use crate::write::lines::{Lines, commas};

impl Translator<'_> {
    pub fn block(&mut self, statements: &[Stmt], out: &mut Lines) {
        for statement in statements {
            self.statement(&statement.kind, out);
        }
    }

    fn statement(&mut self, statement: &StmtKind, out: &mut Lines) {
        match statement {
            StmtKind::Let(slot, value) => {
                // Without its type, a whole number would be an `i32`.
                let ty = self.catalogue.ty(&self.variables[*slot].ty);
                out.line(format!("let {}: {ty} = {};", self.binding(*slot), self.value(value)));
            }
            StmtKind::Assign(target, op, value) => self.assign(target, *op, value, out),
            StmtKind::Update(list, update, arguments) => {
                let (list, arguments) = self.change(list, arguments, out);
                out.line(match update {
                    Update::Push => format!("{list}.push_item({})?;", commas(arguments)),
                    Update::Insert => format!("{list}.insert_at({})?;", commas(arguments)),
                    Update::Remove => format!("{list}.remove_at({})?;", commas(arguments)),
                    Update::Clear => format!("{list}.clear();"),
                });
            }

            StmtKind::If(condition, then, otherwise) => {
                self.branches(condition, then, otherwise, out)
            }
            StmtKind::For(slot, over, body) => {
                self.open_loop(*slot, over, |list| changes(body, list), out);
                self.block(body, out);
                out.close("}");
            }

            StmtKind::Emit(port, value) => self.emit(port, value.as_ref(), out),
            StmtKind::Assert(condition, message) => {
                out.open(format!("if !{} {{", self.operand(condition, Precedence::Prefix)));
                out.line(format!("return Err(Fault::new({}));", self.text(message)));
                out.close("}");
            }
            StmtKind::Return(value) => out.line(format!("return Ok({});", self.value(value))),
        }
    }

    fn branches(
        &mut self,
        condition: &Expr,
        then: &[Stmt],
        mut otherwise: &[Stmt],
        out: &mut Lines,
    ) {
        out.open(format!("if {} {{", self.value(condition)));
        self.block(then, out);

        // An `else` that holds one `if` and nothing more continues the chain.
        while let [Stmt { kind: StmtKind::If(condition, then, rest), .. }] = otherwise {
            out.reopen(format!("}} else if {} {{", self.value(condition)));
            self.block(then, out);
            otherwise = rest;
        }

        if !otherwise.is_empty() {
            out.reopen("} else {");
            self.block(otherwise, out);
        }
        out.close("}");
    }

    /// A loop runs over the list as it was at the start, so a list that `is_changed` is copied.
    pub fn open_loop(
        &mut self,
        slot: Slot,
        over: &Sequence,
        is_changed: impl Fn(Slot) -> bool,
        out: &mut Lines,
    ) {
        let items = match over {
            Sequence::Range(start, end) => {
                let start = self.operand(start, Precedence::Or);
                format!("{start}..{}", self.operand(end, Precedence::Or))
            }
            Sequence::List(list) if list.root().is_none_or(is_changed) => self.value(list),
            Sequence::List(list) => {
                self.borrowed.insert(slot);
                format!("{}.iter()", self.receiver(list))
            }
        };
        out.open(format!("for {} in {items} {{", self.binding(slot)));
    }

    fn emit(&mut self, port: &IndexedId, value: Option<&Expr>, out: &mut Lines) {
        let id = self.catalogue.port(self.component, self.component, port.id);
        let message = self.catalogue.message(self.component, port.id);
        let port = match &port.index {
            Some(index) => format!("Port::element({id}, {})?", self.value(index)),
            None => format!("Port::single({id})"),
        };
        let value = value.map_or_else(|| "()".to_owned(), |value| self.value(value));
        out.line(format!("{}.emit({port}, {message}({value}));", self.using("out")));
    }

    fn assign(&mut self, target: &Expr, op: Option<BinaryOp>, value: &Expr, out: &mut Lines) {
        let (mut place, operands) = self.change(target, std::slice::from_ref(value), out);
        if matches!(target.kind, ExprKind::Index(..)) {
            place.insert(0, '*');
        }

        let value = &operands[0];
        out.line(match (op, &target.ty) {
            (None, _) => format!("{place} = {value};"),
            (Some(op), Type::Int) => format!("{place} = {};", checked(op, &place, value)),
            (Some(_), Type::String) => format!("{place} = ops::join(&{place}, &{value})?;"),
            (Some(op), _) => format!("{place} {}= {value};", op.symbol()),
        });
    }

    /// A target and the operands of a change to it. If the target has an index, Rust borrows the
    /// whole variable while it works that out, so whatever is not plain is evaluated beforehand.
    fn change(
        &mut self,
        target: &Expr,
        operands: &[Expr],
        out: &mut Lines,
    ) -> (String, Vec<String>) {
        let root = target.root();
        let operand = |operand| {
            if has_index(target) {
                self.settled(operand, root, "operand", out)
            } else {
                self.value(operand)
            }
        };
        let operands = operands.iter().map(operand).collect();
        (self.place(target, out), operands)
    }

    /// A target as something to assign to, or to call a method on that changes it.
    fn place(&mut self, target: &Expr, out: &mut Lines) -> String {
        match &target.kind {
            ExprKind::Field(record, at) => {
                format!("{}.{}", self.place(record, out), self.field(&record.ty, *at))
            }
            ExprKind::Index(list, index) => {
                let list = self.place(list, out);
                format!("{list}.at_mut({})?", self.settled(index, None, "index", out))
            }
            _ => self.receiver(target),
        }
    }

    /// A constant or a variable other than `root` as it is; anything else in a new variable.
    fn settled(&mut self, expr: &Expr, root: Option<Slot>, name: &str, out: &mut Lines) -> String {
        let value = self.value(expr);
        if matches!(expr.kind, ExprKind::Constant(_))
            || matches!(expr.kind, ExprKind::Variable(slot) if Some(slot) != root)
        {
            return value;
        }

        let name = self.free.claim(name);
        out.line(format!("let {name}: {} = {value};", self.catalogue.ty(&expr.ty)));
        name
    }
}

fn has_index(target: &Expr) -> bool {
    match &target.kind {
        ExprKind::Field(record, _) => has_index(record),
        kind => matches!(kind, ExprKind::Index(..)),
    }
}

/// Whether any statement of `block` changes `variable`, or a part of it.
fn changes(block: &[Stmt], variable: Slot) -> bool {
    block.iter().any(|statement| match &statement.kind {
        StmtKind::Assign(target, ..) | StmtKind::Update(target, ..) => {
            target.root() == Some(variable)
        }
        StmtKind::If(_, then, otherwise) => changes(then, variable) || changes(otherwise, variable),
        StmtKind::For(_, _, body) => changes(body, variable),
        _ => false,
    })
}
