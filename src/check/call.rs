//! Calls, and the matching of arguments to parameters.

use super::expr::{aggregate, builtin, constant, unknown, widen};
use super::{Checker, Symbol, is_known, no_such};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::language::{ARGUMENTS, MISPLACED};
use crate::model::Name;
use crate::model::expr::{self as written, Argument};
use crate::program::builtin::{Builtin, Draw, functions};
use crate::program::{Expr, ExprKind, Parameter, Type};

/// The methods that give a value, and those that change a list.
pub(super) const QUERIES: [&str; 3] = ["len", "is_empty", "contains"];
pub(super) const UPDATES: [&str; 4] = ["push", "insert", "remove", "clear"];

impl Checker<'_> {
    pub(super) fn call(&mut self, name: &Name, arguments: &[Argument]) -> Expr {
        match self.symbols.get(name.as_str()) {
            Some(&Symbol::Function(id)) => {
                let parameters = self.program.functions[id].parameters.clone();
                let kind = ExprKind::Call(id, self.arguments(name, &parameters, arguments));
                Expr { kind, ty: self.program.functions[id].result.clone() }
            }
            Some(&Symbol::Type(Type::Record(id))) => {
                let fields = self.program.records[id].fields.clone();
                let values = self.arguments(name, &fields, arguments);
                aggregate(values, ExprKind::Record, Type::Record(id))
            }
            _ => self.builtin_call(name, arguments),
        }
    }

    /// One value for each parameter: given by position, then by name, or else its default.
    pub(super) fn arguments(
        &mut self,
        callee: &Name,
        parameters: &[Parameter],
        given: &[Argument],
    ) -> Vec<Expr> {
        let mut values = vec![None; parameters.len()];
        let mut all_placed = true;
        for (position, argument) in given.iter().enumerate() {
            match parameter_of(callee, parameters, position, argument) {
                Ok(at) if values[at].is_none() => {
                    values[at] = Some(self.expect(&argument.value, &parameters[at].ty));
                }
                Ok(at) => {
                    let message = format!("`{}` is given twice", parameters[at].name);
                    self.error(ARGUMENTS, &argument.value.span, message);
                }
                Err(diagnostic) => {
                    all_placed = false;
                    self.emit(*diagnostic);
                }
            }
        }

        let complete = |(value, parameter): (_, &Parameter)| match (value, &parameter.default) {
            (Some(value), _) => value,
            (None, Some(default)) => constant(default.clone(), parameter.ty.clone()),
            (None, None) => {
                // An argument that found no parameter may have been meant for this one.
                if all_placed {
                    let message = format!("`{callee}` needs a value for `{}`", parameter.name);
                    self.error(ARGUMENTS, &callee.span, message);
                }
                unknown()
            }
        };
        values.into_iter().zip(parameters).map(complete).collect()
    }

    fn builtin_call(&mut self, name: &Name, arguments: &[Argument]) -> Expr {
        let Some((_, which)) = functions().find(|(known, _)| *known == name.text) else {
            self.unknown_function(name);
            return unknown();
        };
        let arity = match which {
            Builtin::Draw(draw) => return self.draw(name, draw, arguments),
            Builtin::Maths(maths) => maths.arity,
            Builtin::Min | Builtin::Max => 2,
            _ => 1,
        };

        if let Some(named) = arguments.iter().find_map(|argument| argument.name.as_ref()) {
            self.error(ARGUMENTS, &named.span, format!("the arguments of `{name}` have no names"));
        }
        if !self.has_arity(name, arguments.len(), arity) {
            return unknown();
        }

        let operands: Vec<_> = arguments.iter().map(|argument| &argument.value).collect();
        match which {
            Builtin::Maths(_) => {
                let reals = operands.iter().map(|operand| self.expect(operand, &Type::Real));
                builtin(which, reals.collect(), Type::Real)
            }
            Builtin::ToString => builtin(which, vec![self.expr(operands[0], None)], Type::String),
            Builtin::ToInt | Builtin::ToReal => self.conversion(which, operands[0]),
            _ => self.numeric(which, &operands),
        }
    }

    fn unknown_function(&mut self, name: &Name) {
        let own = self.symbols.iter().filter(|(_, symbol)| {
            matches!(symbol, Symbol::Function(_) | Symbol::Type(Type::Record(_)))
        });
        let known = own.map(|(name, _)| name.as_str()).chain(functions().map(|(name, _)| name));
        self.emit(no_such("function or record", name).suggest(name.as_str(), known));
    }

    /// A random draw. Unlike those of other built-in functions, its arguments may be named.
    fn draw(&mut self, name: &Name, draw: &'static Draw, arguments: &[Argument]) -> Expr {
        if !self.scope.context.may_draw() {
            let message = format!("{} cannot draw random numbers", self.scope.context.describe());
            let error = Diagnostic::new(MISPLACED, message).at(&name.span);
            self.emit(error.help("draw into a state variable"));
        }

        let parameter = |name: &&str| Parameter {
            name: (*name).to_owned(),
            doc: None,
            ty: draw.parameter_type.clone(),
            default: None,
        };
        let parameters: Vec<_> = draw.parameters.iter().map(parameter).collect();
        let values = self.arguments(name, &parameters, arguments);
        builtin(Builtin::Draw(draw), values, draw.result.clone())
    }

    /// `int(x)` or `real(x)`.
    fn conversion(&mut self, which: Builtin, operand: &written::Expr) -> Expr {
        let checked = self.expr(operand, None);
        match (which, &checked.ty) {
            (Builtin::ToInt, Type::Int) => checked,
            (Builtin::ToInt, Type::Real) => builtin(which, vec![checked], Type::Int),
            (_, Type::Int | Type::Real) => widen(checked),
            (_, other) => {
                self.mismatch(&operand.span, "a number", other);
                unknown()
            }
        }
    }

    /// Reports a wrong number of arguments.
    pub(super) fn has_arity(&mut self, callee: &Name, given: usize, wanted: usize) -> bool {
        if given != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{callee}` takes {wanted} argument{plural}, not {given}");
            self.error(ARGUMENTS, &callee.span, message);
        }
        given == wanted
    }

    pub(super) fn method(
        &mut self,
        receiver: &written::Expr,
        name: &Name,
        arguments: &[written::Expr],
    ) -> Expr {
        let checked = self.expr(receiver, None);
        let item = match &checked.ty {
            Type::List(item) => Type::clone(item),
            Type::String => Type::String,
            other => {
                self.mismatch(&receiver.span, "a list or a string", other);
                return unknown();
            }
        };

        let (which, arity, ty) = match name.as_str() {
            "len" => (Builtin::Length, 0, Type::Int),
            "is_empty" => (Builtin::IsEmpty, 0, Type::Bool),
            "contains" => (Builtin::Contains, 1, Type::Bool),
            update if UPDATES.contains(&update) => {
                let message = format!("`{name}` changes a list and gives no value");
                self.error(MISPLACED, &name.span, message);
                return unknown();
            }
            _ => {
                self.emit(unknown_method(name, &QUERIES));
                return unknown();
            }
        };

        if !self.has_arity(name, arguments.len(), arity) || !is_known(&item) {
            return unknown();
        }
        let arguments = arguments.iter().map(|argument| self.expect(argument, &item));
        builtin(which, std::iter::once(checked).chain(arguments).collect(), ty)
    }
}

pub(super) fn unknown_method(name: &Name, known: &[&str]) -> Diagnostic {
    no_such("method", name)
        .help(format!("the methods here are {}", known.join(", ")))
        .suggest(name.as_str(), known.iter().copied())
}

/// The parameter that an argument is for.
fn parameter_of(
    callee: &Name,
    parameters: &[Parameter],
    position: usize,
    argument: &Argument,
) -> Result<usize, Box<Diagnostic>> {
    let Some(name) = &argument.name else {
        if position < parameters.len() {
            return Ok(position);
        }
        let message = format!("`{callee}` takes no more arguments");
        return Err(Diagnostic::new(ARGUMENTS, message).at(&argument.value.span).into());
    };

    let known = || parameters.iter().map(|parameter| parameter.name.as_str());
    known().position(|known| known == name.text).ok_or_else(|| {
        let message = format!("`{callee}` has no parameter `{name}`");
        Diagnostic::new(ARGUMENTS, message).at(&name.span).suggest(name.as_str(), known()).into()
    })
}
