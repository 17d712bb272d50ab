//! Expressions. A hint of the expected type flows down, to tell what a bare variant or `[]` is.

use super::{Checker, is_known, no_such, time};
use crate::diagnostic::codes::language::{MISMATCH, MISPLACED, UNKNOWN_NAME};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Name;
use crate::model::expr::{self as written, BinaryOp, ExprKind as Written};
use crate::program::builtin::Builtin;
use crate::program::{Expr, ExprKind, Type, Value};

pub(super) fn constant(value: Value, ty: Type) -> Expr {
    Expr { kind: ExprKind::Constant(value), ty }
}

pub(super) fn unknown() -> Expr {
    constant(Value::Unit, Type::Unknown)
}

pub(super) fn builtin(builtin: Builtin, arguments: Vec<Expr>, ty: Type) -> Expr {
    Expr { kind: ExprKind::Builtin(builtin, arguments), ty }
}

/// A list or a record, made now if all its items are constants.
pub(super) fn aggregate(items: Vec<Expr>, make: fn(Vec<Expr>) -> ExprKind, ty: Type) -> Expr {
    let known = |item: &Expr| {
        if let ExprKind::Constant(value) = &item.kind { Some(value.clone()) } else { None }
    };
    let value: Option<Value> = items.iter().map(known).collect();
    Expr { kind: value.map_or_else(|| make(items), ExprKind::Constant), ty }
}

/// An int as a real; anything else as it is.
pub(super) fn widen(expr: Expr) -> Expr {
    match (&expr.ty, &expr.kind) {
        (Type::Int, ExprKind::Constant(Value::Int(value))) => {
            constant(Value::Real(*value as f64), Type::Real)
        }
        (Type::Int, _) => builtin(Builtin::ToReal, vec![expr], Type::Real),
        _ => expr,
    }
}

impl Checker<'_> {
    /// Checks an expression that must have this type. An int will do for a real.
    pub(super) fn expect(&mut self, expr: &written::Expr, ty: &Type) -> Expr {
        let checked = self.expr(expr, Some(ty));
        self.coerce(checked, ty, &expr.span)
    }

    fn coerce(&mut self, expr: Expr, ty: &Type, span: &Span) -> Expr {
        let expr = if *ty == Type::Real { widen(expr) } else { expr };
        if expr.ty == Type::Real && *ty == Type::Int {
            let hint = "`int(x)` cuts a real towards zero; `int(round(x))` rounds it";
            let error = Diagnostic::new(MISMATCH, "expected `int`, found `real`");
            self.emit(error.at(span).help(hint));
        } else if expr.ty != *ty && is_known(ty) {
            self.mismatch(span, &self.describe(ty), &expr.ty);
        }
        expr
    }

    /// Checks expressions that must share one type, and gives that type.
    pub(super) fn alike(
        &mut self,
        exprs: &[&written::Expr],
        hint: Option<&Type>,
    ) -> (Vec<Expr>, Type) {
        // The first whose type is plain by itself gives the others their hint.
        let leader = exprs.iter().position(|expr| !self.needs_hint(expr)).unwrap_or(0);
        let first = self.expr(exprs[leader], hint);
        let others = exprs.iter().enumerate().filter(|&(at, _)| at != leader);
        let mut checked: Vec<_> =
            others.map(|(_, expr)| self.expr(expr, Some(&first.ty))).collect();

        // One real among ints makes them all reals.
        let is_mixed = first.ty == Type::Int && checked.iter().any(|expr| expr.ty == Type::Real);
        let ty = if is_mixed { Type::Real } else { first.ty.clone() };
        checked.insert(leader, first);

        let coerced = checked
            .into_iter()
            .zip(exprs)
            .map(|(checked, expr)| self.coerce(checked, &ty, &expr.span));
        (coerced.collect(), ty)
    }

    /// Whether it is a bare variant, or a list of nothing else.
    fn needs_hint(&self, expr: &written::Expr) -> bool {
        match &expr.kind {
            Written::Name(name) => self.scope.find(name).is_none(),
            Written::List(items) => items.iter().all(|item| self.needs_hint(item)),
            _ => false,
        }
    }

    pub(super) fn expr(&mut self, expr: &written::Expr, hint: Option<&Type>) -> Expr {
        let span = &expr.span;
        match &expr.kind {
            Written::Bool(value) => constant(Value::Bool(*value), Type::Bool),
            Written::Int(value) => constant(Value::Int(*value), Type::Int),
            Written::Real(value) => constant(Value::Real(*value), Type::Real),
            Written::String(text) => constant(Value::string(text), Type::String),
            Written::Name(name) => self.name(name, hint),
            Written::Variant { of, variant } => self.qualified(of, variant),
            Written::List(items) => self.list(items, hint, span),
            Written::Repeat { item, count } => {
                let item = match hint {
                    Some(Type::List(ty)) => self.expect(item, ty),
                    _ => self.expr(item, None),
                };
                let ty = self.list_of(item.ty.clone(), span);
                builtin(Builtin::Repeat, vec![item, self.expect(count, &Type::Int)], ty)
            }
            Written::Not(inner) => {
                builtin(Builtin::Not, vec![self.expect(inner, &Type::Bool)], Type::Bool)
            }
            Written::Negate(inner) => self.numeric(Builtin::Negate, &[inner]),
            Written::Binary { op, left, right } => self.binary(*op, left, right),
            Written::If { condition, then, otherwise } => {
                let condition = self.expect(condition, &Type::Bool);
                let (mut branches, ty) = self.alike(&[then, otherwise], hint);
                let then = branches.remove(0);
                let otherwise = branches.remove(0);
                Expr { kind: ExprKind::If(condition.into(), then.into(), otherwise.into()), ty }
            }
            Written::Call { function, arguments } => self.call(function, arguments),
            Written::Method { receiver, method, arguments } => {
                self.method(receiver, method, arguments)
            }
            Written::Field { record, field } => self.field(record, field),
            Written::Index { list, index } => {
                let (list, ty) = self.list_operand(list);
                let index = self.expect(index, &Type::Int);
                Expr { kind: ExprKind::Index(list.into(), index.into()), ty }
            }
        }
    }

    /// Checks an expression that must be a list, and gives the type of its items.
    pub(super) fn list_operand(&mut self, list: &written::Expr) -> (Expr, Type) {
        let checked = self.expr(list, None);
        let item = if let Type::List(item) = &checked.ty {
            Type::clone(item)
        } else {
            self.mismatch(&list.span, "a list", &checked.ty);
            Type::Unknown
        };
        (checked, item)
    }

    /// A variable, else a variant, else a built-in value. Where an enum is expected, its variant
    /// goes before a variable of another type.
    fn name(&mut self, name: &Name, hint: Option<&Type>) -> Expr {
        let expected = hint.and_then(|ty| self.variant(ty, name));
        let fits =
            |slot: &usize| expected.is_none() || Some(&self.scope.variables[*slot].ty) == hint;
        if let Some(slot) = self.scope.find(name).filter(fits) {
            let variable = &mut self.scope.variables[slot];
            variable.is_read = true;
            return Expr { kind: ExprKind::Variable(slot), ty: variable.ty.clone() };
        }
        if let Some(variant) = expected {
            return variant;
        }

        let (kind, allowed) = match name.as_str() {
            "inf" => (ExprKind::Constant(Value::Real(f64::INFINITY)), true),
            "pi" => (ExprKind::Constant(Value::Real(std::f64::consts::PI)), true),
            "now" => (ExprKind::Now, self.scope.context.has_now()),
            "elapsed" => (ExprKind::Elapsed, self.scope.context.has_elapsed()),
            // A variant of that name goes first, wherever a variant could stand.
            "remaining" if hint == Some(&Type::Real) || self.variants_named(name).is_empty() => {
                self.scope.looks_ahead.extend(self.scope.port);
                (ExprKind::Remaining, self.scope.context.has_remaining())
            }
            _ => return self.any_variant(name, hint),
        };
        if !allowed {
            let message = format!("`{name}` cannot be used in {}", self.scope.context.describe());
            self.error(MISPLACED, &name.span, message);
        }
        Expr { kind, ty: Type::Real }
    }

    pub(super) fn variant(&self, ty: &Type, name: &Name) -> Option<Expr> {
        let at = self.variants(ty).position(|variant| variant == name.text)?;
        Some(constant(Value::Variant(at), ty.clone()))
    }

    fn variants(&self, ty: &Type) -> impl Iterator<Item = &str> {
        let variants: &[String] =
            if let Type::Enum(id) = ty { &self.program.enums[*id].variants } else { &[] };
        variants.iter().map(String::as_str)
    }

    fn variants_named(&self, name: &Name) -> Vec<Expr> {
        (0..self.program.enums.len()).filter_map(|id| self.variant(&Type::Enum(id), name)).collect()
    }

    /// A variant that no hint explains, which will do if just one enum has it.
    fn any_variant(&mut self, name: &Name, hint: Option<&Type>) -> Expr {
        let mut found = self.variants_named(name);
        let diagnostic = match found.len() {
            1 => return found.remove(0),
            0 => {
                let variants = self.variants(hint.unwrap_or(&Type::Unit));
                let candidates = self.scope.names().chain(variants).chain([
                    "now",
                    "elapsed",
                    "remaining",
                    "inf",
                    "pi",
                ]);
                no_such("variable or variant", name).suggest(name.as_str(), candidates)
            }
            _ if hint == Some(&Type::Unknown) => return unknown(),
            _ => Diagnostic::new(UNKNOWN_NAME, format!("several enums have a variant `{name}`"))
                .at(&name.span)
                .help(format!("write `Enum::{name}`, or give the variable a type")),
        };
        self.emit(diagnostic);
        unknown()
    }

    fn qualified(&mut self, of: &Name, name: &Name) -> Expr {
        let ty = self.named_type(of);
        self.variant(&ty, name).unwrap_or_else(|| {
            if is_known(&ty) {
                let error = no_such(&format!("variant of `{of}` named"), name);
                self.emit(error.suggest(name.as_str(), self.variants(&ty)));
            }
            unknown()
        })
    }

    fn list(&mut self, items: &[written::Expr], hint: Option<&Type>, span: &Span) -> Expr {
        let (items, item) = match hint {
            Some(Type::List(ty)) => {
                (items.iter().map(|item| self.expect(item, ty)).collect(), Type::clone(ty))
            }
            _ if !items.is_empty() => self.alike(&items.iter().collect::<Vec<_>>(), None),
            Some(Type::Unknown) => return unknown(),
            Some(other) => {
                let message = format!("expected {}, found a list", self.describe(other));
                self.error(MISMATCH, span, message);
                return unknown();
            }
            None => {
                let error = Diagnostic::new(MISMATCH, "the type of this empty list is not known");
                self.emit(error.at(span).help("give it a type, as in `let items: [int] = [];`"));
                return unknown();
            }
        };

        aggregate(items, ExprKind::List, self.list_of(item, span))
    }

    /// A builtin that takes ints or reals and gives the same.
    pub(super) fn numeric(&mut self, which: Builtin, operands: &[&written::Expr]) -> Expr {
        let (checked, ty) = self.alike(operands, None);
        if !matches!(ty, Type::Int | Type::Real) {
            self.mismatch(&operands[0].span, "a number", &ty);
            return unknown();
        }
        builtin(which, checked, ty)
    }

    fn binary(&mut self, op: BinaryOp, left: &written::Expr, right: &written::Expr) -> Expr {
        let (mut operands, ty) = if matches!(op, BinaryOp::And | BinaryOp::Or) {
            (vec![self.expect(left, &Type::Bool), self.expect(right, &Type::Bool)], Type::Bool)
        } else {
            self.alike(&[left, right], None)
        };
        self.operator_applies(op, &ty, &left.span);

        if let Some(decimal) = time::operation(op, &operands[0], &operands[1]) {
            return builtin(decimal, operands, ty);
        }

        let left = operands.remove(0);
        let right = operands.remove(0);
        let ty = if op.is_arithmetic() { ty } else { Type::Bool };
        Expr { kind: ExprKind::Binary(op, left.into(), right.into()), ty }
    }

    /// Reports an operator that operands of this type do not have.
    pub(super) fn operator_applies(&mut self, op: BinaryOp, ty: &Type, span: &Span) {
        let applies = match (op, ty) {
            (BinaryOp::And | BinaryOp::Or, _) => *ty == Type::Bool,
            (BinaryOp::Equal | BinaryOp::NotEqual, _) | (_, Type::Int | Type::Real) => true,
            // Strings can be joined and ordered.
            (_, Type::String) => op == BinaryOp::Add || !op.is_arithmetic(),
            _ => !is_known(ty),
        };
        if !applies {
            let message = format!("`{}` does not apply to {}", op.symbol(), self.describe(ty));
            self.error(MISMATCH, span, message);
        }
    }

    fn field(&mut self, record: &written::Expr, name: &Name) -> Expr {
        let checked = self.expr(record, None);
        let Type::Record(id) = checked.ty else {
            self.mismatch(&record.span, "a record", &checked.ty);
            return unknown();
        };

        let fields = &self.program.records[id].fields;
        let Some(at) = fields.iter().position(|field| field.name == name.text) else {
            let known = fields.iter().map(|field| field.name.as_str());
            self.emit(no_such("field", name).suggest(name.as_str(), known));
            return unknown();
        };
        Expr { ty: fields[at].ty.clone(), kind: ExprKind::Field(checked.into(), at) }
    }
}
