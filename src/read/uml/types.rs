//! Types, functions, variables and signals.

use super::UmlReader;
use super::code::{Body, body_of};
use super::xmi::{doc, metaclass, name_or, value};
use crate::diagnostic::codes::general::DROPPED;
use crate::model::Name;
use crate::model::devs::{Enum, Function, Record, Variable};
use crate::model::expr::{Expr, ExprKind, Type};
use crate::model::uml::Signal;
use crate::model::unique::Namespace;
use crate::read::devs::fragment;
use crate::read::xml::Element;

impl<'a> UmlReader<'a> {
    /// Data types and functions are of use to `devs` code only, so other files are read without.
    pub(super) fn types(&mut self) {
        let xmi = self.xmi;
        for element in xmi.of_metaclass(&["Enumeration"]) {
            self.enumeration(element);
        }

        // All records are named before any is read, since a field may be of a later one.
        let records: Vec<_> = xmi.of_metaclass(&["DataType"]).filter(|_| xmi.is_native).collect();
        for &element in &records {
            let name = self.claim(element);
            self.types.insert(element.index(), name);
        }
        for element in records {
            let name = self.types[&element.index()].clone();
            let properties = self.members(element, "Property");
            let fields = properties.into_iter().filter_map(|field| self.variable(field)).collect();
            self.model.data_types.push(Record { name, doc: doc(element), fields });
        }

        for element in xmi.of_metaclass(&["FunctionBehavior"]) {
            if let Some(function) = self.function(element) {
                self.model.functions.push(function);
            }
        }
    }

    fn enumeration(&mut self, element: Element<'a>) {
        let mut taken = Namespace::default();
        let literals =
            element.children_named("ownedLiteral").map(|literal| name_or(literal, "literal"));
        let variants: Vec<_> =
            literals.map(|name| Name::new(taken.claim(name.as_str()), name.span)).collect();
        if variants.is_empty() {
            return;
        }

        let name = self.claim(element);
        self.types.insert(element.index(), name.clone());
        self.model.enumerations.push(Enum { name, doc: doc(element), variants });
    }

    fn function(&mut self, element: Element<'a>) -> Option<Function> {
        let Some(Body::Devs(code)) = body_of(element) else { return None };
        let body = self.xmi.parsed(element, fragment::statements(code.as_str(), &code.span))?;

        let (results, parameters): (Vec<_>, Vec<_>) = element
            .children_named("ownedParameter")
            .partition(|parameter| value(*parameter, "direction") == Some("return"));
        let Some(result) = results.first().and_then(|result| self.type_of(*result)) else {
            self.xmi.broken(element, "has no return type");
            return None;
        };

        let parameters =
            parameters.into_iter().filter_map(|parameter| self.variable(parameter)).collect();
        Some(Function { name: self.claim(element), doc: doc(element), parameters, result, body })
    }

    pub(super) fn variable(&self, element: Element<'a>) -> Option<Variable> {
        let Some(ty) = self.type_of(element) else {
            self.xmi.remark(DROPPED, "an attribute whose type DEVS lacks is left out", element);
            return None;
        };

        let value = element.child("defaultValue").and_then(|default| self.default(default, &ty));
        if value.is_none() && element.child("defaultValue").and_then(body_of).is_some() {
            let cause = "a default value that is no literal of its type is left out";
            self.xmi.remark(DROPPED, cause, element);
        }
        Some(Variable { name: name_or(element, "attribute"), doc: doc(element), ty, value })
    }

    /// A default value: `devs` code, or a literal of the type `ty`.
    fn default(&self, element: Element<'a>, ty: &Type) -> Option<Expr> {
        let text = body_of(element);
        let written = match (text, self.xmi.target(element, "instance")) {
            (Some(Body::Devs(code)), _) => {
                return self.xmi.parsed(element, fragment::expression(code.as_str(), &code.span));
            }
            (_, Some(literal)) => name_or(literal, "literal").text,
            (Some(Body::Foreign(text)), _) => text.text,
            (None, None) => return None,
        };

        let Type::Named(name) = ty else { return None };
        let whole = || written.trim().parse::<i64>().ok().map(Expr::int);
        match name.as_str() {
            "bool" => written.trim().parse::<bool>().ok().map(|value| ExprKind::Bool(value).into()),
            "int" => whole(),
            "real" => whole().or_else(|| written.trim().parse::<f64>().ok().map(Expr::real)),
            "string" => Some(Expr::string(&written)),
            _ => {
                let of = self.model.enumerations.iter().find(|known| known.name == *name)?;
                let variant = of.variants.iter().find(|variant| variant.text == written)?.clone();
                Some(ExprKind::Variant { of: name.clone(), variant }.into())
            }
        }
    }

    /// The value of an attribute that is given none.
    pub(super) fn zero(&self, ty: &Type) -> Option<Expr> {
        let Type::Named(name) = ty else { return Some(Expr::list([])) };
        Some(match name.as_str() {
            "bool" => ExprKind::Bool(false).into(),
            "int" => Expr::int(0),
            "real" => Expr::real(0.0),
            "string" => Expr::string(""),
            _ => {
                let of = self.model.enumerations.iter().find(|known| known.name == *name)?;
                ExprKind::Variant { of: name.clone(), variant: of.variants[0].clone() }.into()
            }
        })
    }

    fn type_of(&self, typed: Element<'a>) -> Option<Type> {
        let item = self.item_type(typed)?;
        Some(if is_many(typed) { Type::List(item.into()) } else { item })
    }

    /// The type of an element, whatever its multiplicity.
    fn item_type(&self, typed: Element<'a>) -> Option<Type> {
        // The libraries of primitive types are never opened: the end of the link names the type.
        let link = typed.child("type").and_then(|link| link.attribute("href"));
        if let Some(known) = link.and_then(|link| primitive(link.rsplit(['#', '/']).next()?)) {
            return Some(known);
        }

        let ty = self.xmi.target(typed, "type")?;
        let name = name_or(ty, "");
        match self.types.get(&ty.index()) {
            Some(known) => Some(Type::Named(known.clone())),
            None if self.xmi.is_native && name.text.starts_with('[') => {
                self.xmi.parsed(ty, fragment::ty(name.as_str(), &name.span))
            }
            None if matches!(metaclass(ty), "PrimitiveType" | "DataType") => {
                primitive(name.as_str())
            }
            None => None,
        }
    }

    /// The signal that stands for a signal or an operation of the file.
    pub(super) fn signal(&mut self, element: Element<'a>) -> usize {
        if let Some(known) = self.signals.get(&element.index()) {
            return *known;
        }

        let mut values = self.members(element, "Property");
        let parameters = element.children_named("ownedParameter");
        values.extend(
            parameters.filter(|parameter| value(*parameter, "direction") != Some("return")),
        );

        let carried = if let [only] = values[..] { self.type_of(only) } else { None };
        if carried.is_none() && !values.is_empty() {
            let cause =
                "a message carries no value unless it has just one, of a type that DEVS has";
            self.xmi.remark(DROPPED, cause, element);
        }

        self.model.signals.push(Signal { name: name_or(element, "signal"), value: carried });
        self.signals.insert(element.index(), self.model.signals.len() - 1);
        self.model.signals.len() - 1
    }

    /// The signal that stands for a name which the file defines no signal for.
    pub(super) fn named_signal(&mut self, name: Name) -> usize {
        *self.named_signals.entry(name.to_string()).or_insert_with(|| {
            self.model.signals.push(Signal { name, value: None });
            self.model.signals.len() - 1
        })
    }
}

/// Whether a multiplicity allows more than one.
pub(super) fn is_many(element: Element<'_>) -> bool {
    let upper = element.child("upperValue").and_then(|upper| value(upper, "value"));
    upper.is_some_and(|upper| !matches!(upper, "" | "0" | "1"))
}

fn primitive(name: &str) -> Option<Type> {
    Some(Type::named(match name.to_ascii_lowercase().as_str() {
        "boolean" | "bool" | "eboolean" => "bool",
        "integer" | "int" | "long" | "short" | "unlimitednatural" | "eint" | "elong" => "int",
        "real" | "double" | "float" | "edouble" | "efloat" => "real",
        "string" | "estring" => "string",
        _ => return None,
    }))
}
