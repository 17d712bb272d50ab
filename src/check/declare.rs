//! Types, functions, and the outsides of models.

use std::sync::Arc;

use super::scope::{ExprContext, Scope};
use super::stmt::always_returns;
use super::{Checker, Symbol, no_such, unique};
use crate::diagnostic::Span;
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::language::{FAULT, MISMATCH, NO_RESULT, REPEATED};
use crate::model::devs::{self, Direction};
use crate::model::{Document, Name, expr};
use crate::program::eval::Eval;
use crate::program::{self, Body, Enum, Parameter, Role, Type, TypedPort, Value, builtin};
use crate::runtime::values::random::Random;

/// The most values that a default may be made of.
const LARGEST_DEFAULT: usize = 1_000_000;
/// The most lists directly within each other.
const DEEPEST_LIST: usize = 16;

impl Checker<'_> {
    /// Declares the built-in types, and refuses the definitions that take a built-in name.
    pub(super) fn declare_primitives(&mut self, document: &Document) {
        for ty in [Type::Bool, Type::Int, Type::Real, Type::String] {
            self.symbols.insert(self.program.type_name(&ty), Symbol::Type(ty));
        }

        for definition in &document.definitions {
            let name = definition.name();
            // A model is never called, so it may have the name of a function.
            let is_function = builtin::functions().any(|(known, _)| known == name.text);
            if self.symbols.contains_key(name.as_str()) || (is_function && !definition.is_model()) {
                self.error(REPEATED, &name.span, format!("the name `{name}` is built in"));
            }
        }
    }

    pub(super) fn declare_enum(&mut self, item: &devs::Enum) {
        let ty = self.add_enum(item.name.to_string(), false, item.doc.clone(), &item.variants);
        self.symbols.insert(item.name.to_string(), Symbol::Type(ty));
    }

    fn add_enum(
        &mut self,
        name: String,
        is_inline: bool,
        doc: Option<String>,
        variants: &[Name],
    ) -> Type {
        unique(variants, "variants", self.report);
        if variants.is_empty() {
            self.error(MISMATCH, &Span::default(), "an enum needs a variant");
        }

        self.program.enums.push(Enum {
            name,
            is_inline,
            doc,
            variants: variants.iter().map(Name::to_string).collect(),
        });
        Type::Enum(self.program.enums.len() - 1)
    }

    pub(super) fn declare_record(&mut self, item: &devs::Record) {
        let fields = self.parameters(&item.name, &item.fields, "fields");

        let ty = Type::Record(self.program.records.len());
        self.symbols.insert(item.name.to_string(), Symbol::Type(ty));
        self.program.records.push(program::Record {
            name: item.name.to_string(),
            doc: item.doc.clone(),
            fields,
        });
    }

    pub(super) fn declare_function(&mut self, item: &devs::Function) {
        let parameters = self.parameters(&item.name, &item.parameters, "parameters");
        let result = self.resolve(&item.result, &format!("{} result", item.name));

        self.scope.context = ExprContext::Function(result.clone());
        let body = self.block(&item.body);
        if !always_returns(&body) {
            let message = format!("`{}` can end without a `return`", item.name);
            self.error(NO_RESULT, &item.name.span, message);
        }

        self.symbols.insert(item.name.to_string(), Symbol::Function(self.program.functions.len()));
        self.program.functions.push(program::Function {
            name: item.name.to_string(),
            doc: item.doc.clone(),
            parameters,
            result,
            variables: std::mem::take(&mut self.scope).variables,
            body,
        });
    }

    /// Adds a model with its parameters and ports. Its body is checked once all are known.
    pub(super) fn declare_component(&mut self, item: &devs::Component) {
        let parameters = self.parameters(&item.name, &item.parameters, "parameters");
        unique(item.ports.iter().map(|port| &port.name), "ports", self.report);

        self.scope.context = ExprContext::Structure;
        let component = program::Component {
            name: item.name.to_string(),
            doc: item.doc.clone(),
            origin: self.origin(&item.name.span),
            annotations: item.annotations.clone(),
            parameters,
            ports: item.ports.iter().map(|port| self.declare_port(&item.name, port)).collect(),
            variables: std::mem::take(&mut self.scope).variables,
            body: Body::Extern,
        };

        self.ports.push(item.ports.iter().map(|port| port.name.to_string()).zip(0..).collect());
        let id = self.program.components.len();
        self.symbols.insert(component.name.clone(), Symbol::Component(id));
        self.program.components.push(component);
    }

    fn declare_port(&mut self, owner: &Name, port: &devs::Port) -> TypedPort {
        let ty = match &port.ty {
            Some(ty) => self.resolve(ty, &format!("{owner} {}", port.name)),
            None => Type::Unit,
        };

        // Ports of one type share one number for it.
        let known = &mut self.program.message_types;
        let message_type = known.iter().position(|known| *known == ty).unwrap_or_else(|| {
            known.push(ty);
            known.len() - 1
        });
        TypedPort {
            name: port.name.to_string(),
            doc: port.doc.clone(),
            is_input: port.direction == Direction::In,
            size: port.size.as_ref().map(|size| self.expect(size, &Type::Int)),
            message_type,
        }
    }

    /// Checks parameters or fields, and starts a scope that holds them. Defaults cannot see it.
    fn parameters(&mut self, owner: &Name, items: &[devs::Variable], what: &str) -> Vec<Parameter> {
        unique(items.iter().map(|item| &item.name), what, self.report);
        self.scope = Scope::default();

        let parameter = |item: &devs::Variable| {
            let ty = self.resolve(&item.ty, &format!("{owner} {}", item.name));
            let default = item.value.as_ref().map(|value| self.constant(value, &ty));
            Parameter { name: item.name.to_string(), doc: item.doc.clone(), ty, default }
        };
        let parameters: Vec<_> = items.iter().map(parameter).collect();

        for (item, parameter) in items.iter().zip(&parameters) {
            self.scope.declare(&item.name, parameter.ty.clone(), Role::Parameter);
        }
        parameters
    }

    /// Checks a default, and evaluates it.
    fn constant(&mut self, written: &expr::Expr, ty: &Type) -> Value {
        let checked = self.expect(written, ty);
        // After any error the program may be ill typed, and cannot be run.
        if self.report.checkpoint().is_err() {
            return Value::Unit;
        }

        let mut room = LARGEST_DEFAULT;
        match Eval::new(&self.program, &Random::new(0)).value(&checked, &[]) {
            Ok(value) if value.fits(&mut room) => return value,
            Ok(_) => {
                let message = format!("this default has over {LARGEST_DEFAULT} values");
                self.error(LIMIT, &written.span, message);
            }
            Err(fault) => self.error(FAULT, &written.span, fault.at(None).message),
        }
        Value::Unit
    }

    /// The type that is written. An enum first met here is named after `place`.
    pub(super) fn resolve(&mut self, ty: &expr::Type, place: &str) -> Type {
        match ty {
            expr::Type::Named(name) => self.named_type(name),
            expr::Type::List(item) => {
                let item = self.resolve(item, place);
                self.list_of(item, &Span::default())
            }
            expr::Type::Enum(variants) => {
                let key = variants.iter().map(Name::to_string).collect();
                let next = self.program.enums.len();
                match *self.inline_enums.entry(key).or_insert(next) {
                    id if id == next => self.add_enum(place.to_owned(), true, None, variants),
                    id => Type::Enum(id),
                }
            }
        }
    }

    pub(super) fn named_type(&mut self, name: &Name) -> Type {
        if let Some(Symbol::Type(ty)) = self.symbols.get(name.as_str()) {
            return ty.clone();
        }

        // What other languages call our types is too far off for a spelling suggestion.
        let ours = match name.as_str() {
            "float" | "double" | "f32" | "f64" | "time" => Some("real"),
            "integer" | "long" | "i32" | "i64" | "u32" | "u64" | "usize" => Some("int"),
            "boolean" => Some("bool"),
            "str" | "text" => Some("string"),
            _ => None,
        };
        match ours {
            Some(ours) => {
                self.emit(no_such("type", name).help(format!("did you mean `{ours}`?")));
            }
            None => self.unknown("type", name, |symbol| matches!(symbol, Symbol::Type(_))),
        }
        Type::Unknown
    }

    pub(super) fn list_of(&mut self, item: Type, span: &Span) -> Type {
        let levels = std::iter::successors(Some(&item), |ty| {
            if let Type::List(inner) = ty { Some(inner) } else { None }
        });
        if levels.count() > DEEPEST_LIST {
            self.error(LIMIT, span, format!("lists are nested more than {DEEPEST_LIST} deep"));
            return Type::Unknown;
        }
        Type::List(Arc::new(item))
    }
}
