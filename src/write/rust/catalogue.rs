//! What a program's types, functions and models are called in Rust, and how its values are spelled.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::names::{Case, Idents};
use crate::program::{Body, Program, Type, Value};
use crate::write::lines::{commas, is_unprintable};

/// What the templates and the prelude define or import.
#[rustfmt::skip]
const RESERVED_TYPES: &[&str] = &[
    "Atomic", "Bag", "Box", "Builder", "Clock", "Clone", "Codec", "Collision", "Copy", "Counts", "Data",
    "Debug", "Default", "Ending", "Eq", "Err", "Error", "ErrorKind", "Externs", "Fault", "From", "Input",
    "Instance", "Instances", "Into", "Iterator", "Kernel", "List", "ListOps", "Message", "Messages",
    "NetView", "None", "Ok", "Option", "Options", "Outbox", "Output", "Parameters", "Part", "PartialEq",
    "Port", "Random", "Reaction", "Result", "Rules", "Semantics", "Send", "Simulation", "Simulator",
    "Site", "Sized", "Some", "String", "Sync", "Timer", "Value", "Vec",
];

/// The variables and functions of the templates.
#[rustfmt::skip]
const RESERVED_VALUES: &[&str] = &[
    "arguments", "builder", "clock", "externs", "kind", "main", "message", "net", "now", "out", "parameters", "port",
    "random", "site", "this", "timer",
];

pub(super) struct Catalogue<'a> {
    pub program: &'a Program,
    pub enums: Vec<Members>,
    pub records: Vec<Members>,
    pub functions: Vec<String>,
    /// A model's members are the constants of its ports.
    pub components: Vec<Members>,
    /// The variants of `Message`, by message type.
    pub messages: Vec<String>,
    pub has_externs: bool,
    /// The type names still free.
    pub types: RefCell<Idents>,
    /// The variable names that no function has taken.
    pub values: Idents,
    /// The port constants that the code has named, as component and port.
    pub used_ports: RefCell<BTreeSet<(usize, usize)>>,
    is_copy: Vec<bool>,
}

/// A type's identifier, and those of its variants, fields or ports.
pub(super) struct Members {
    pub name: String,
    pub members: Vec<String>,
}

impl<'a> Catalogue<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut types = Idents::new(Case::Camel, RESERVED_TYPES.iter().copied());
        let mut values = Idents::new(Case::Snake, RESERVED_VALUES.iter().copied());
        let mut members = |name: &str, case: Case, all: Vec<&str>| Members {
            name: types.claim(name),
            members: Idents::all(case, all),
        };
        let components: Vec<Members> = (program.components.iter())
            .map(|item| {
                members(
                    &item.name,
                    Case::Shouty,
                    item.ports.iter().map(|port| port.name.as_str()).collect(),
                )
            })
            .collect();
        let records: Vec<Members> = (program.records.iter())
            .map(|item| {
                members(
                    &item.name,
                    Case::Snake,
                    item.fields.iter().map(|field| field.name.as_str()).collect(),
                )
            })
            .collect();
        let enums: Vec<Members> = (program.enums.iter())
            .map(|item| {
                members(&item.name, Case::Camel, item.variants.iter().map(String::as_str).collect())
            })
            .collect();
        let mut catalogue = Self {
            program,
            enums,
            records,
            components,
            functions: program
                .functions
                .iter()
                .map(|function| values.claim(&function.name))
                .collect(),
            messages: Vec::new(),
            has_externs: program
                .components
                .iter()
                .any(|component| matches!(component.body, Body::Extern)),
            types: RefCell::new(types),
            values,
            used_ports: RefCell::default(),
            is_copy: Vec::new(),
        };
        for record in &program.records {
            catalogue.is_copy.push(record.fields.iter().all(|field| catalogue.is_copy(&field.ty)));
        }
        let words: Vec<String> =
            program.message_types.iter().map(|ty| catalogue.words(ty)).collect();
        catalogue.messages = Idents::all(Case::Camel, words.iter().map(String::as_str));
        catalogue
    }

    fn words(&self, ty: &Type) -> String {
        match ty {
            Type::Unit => "signal".to_owned(),
            Type::List(item) => format!("{} list", self.words(item)),
            Type::Enum(_) => self.ty(ty),
            _ => self.program.type_name(ty),
        }
    }

    pub fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::Unit | Type::Unknown => "()".to_owned(),
            Type::Bool => "bool".to_owned(),
            Type::Int => "i64".to_owned(),
            Type::Real => "f64".to_owned(),
            Type::String => "String".to_owned(),
            Type::Enum(id) => self.enums[*id].name.clone(),
            Type::Record(id) => self.records[*id].name.clone(),
            Type::List(item) => format!("List<{}>", self.ty(item)),
        }
    }

    pub fn is_copy(&self, ty: &Type) -> bool {
        match ty {
            Type::String | Type::List(_) => false,
            Type::Record(id) => self.is_copy[*id],
            _ => true,
        }
    }

    /// The constant of a port, as seen from the model `from`.
    pub fn port(&self, from: usize, component: usize, port: usize) -> String {
        self.used_ports.borrow_mut().insert((component, port));
        let Members { name, members } = &self.components[component];
        format!("{}::{}", if from == component { "Self" } else { name }, members[port])
    }

    /// The variant of `Message` that a port carries.
    pub fn message(&self, component: usize, port: usize) -> String {
        format!(
            "Message::{}",
            self.messages[self.program.components[component].ports[port].message_type]
        )
    }

    pub fn literal(&self, ty: &Type, value: &Value) -> String {
        match (ty, value) {
            (_, Value::Bool(value)) => value.to_string(),
            // Left to itself, Rust would take a literal for an `i32`.
            (_, Value::Int(value)) if i32::try_from(*value).is_err() => format!("{value}_i64"),
            (_, Value::Int(value)) => value.to_string(),
            (_, Value::Real(value)) => real(*value),
            (_, Value::String(text)) => format!("String::from({text:?})"),
            (Type::Enum(id), Value::Variant(at)) => {
                format!("{}::{}", self.enums[*id].name, self.enums[*id].members[*at])
            }
            (Type::List(ty), Value::Items(items)) => {
                self.list(ty, items.iter().map(|item| self.literal(ty, item)))
            }
            (Type::Record(id), Value::Items(items)) => {
                let fields = self.program.records[*id].fields.iter().zip(items.iter());
                self.record(*id, fields.map(|(field, item)| self.literal(&field.ty, item)))
            }
            _ => "()".to_owned(),
        }
    }

    pub fn list(&self, item: &Type, items: impl Iterator<Item = String>) -> String {
        match commas(items).as_str() {
            "" => format!("List::<{}>::new()", self.ty(item)),
            items => format!("List::from([{items}])"),
        }
    }

    pub fn record(&self, id: usize, values: impl Iterator<Item = String>) -> String {
        let Members { name, members } = &self.records[id];
        let field = |(field, value): (&String, String)| {
            if *field == value { value } else { format!("{field}: {value}") }
        };
        format!("{name} {{ {} }}", commas(members.iter().zip(values).map(field)))
    }
}

fn real(value: f64) -> String {
    match value {
        f64::INFINITY => "f64::INFINITY".to_owned(),
        f64::NEG_INFINITY => "f64::NEG_INFINITY".to_owned(),
        std::f64::consts::PI => "std::f64::consts::PI".to_owned(),
        _ if value.is_nan() => "f64::NAN".to_owned(),
        _ => format!("{value:?}"),
    }
}

/// The user's words as the lines of a comment. Nothing in them can make a block of code, which
/// rustdoc would run as a test.
pub(super) fn comment(text: Option<&str>) -> Vec<String> {
    let line = |line: &str| {
        let line = line.replace(is_unprintable, " ").replace("```", "'''").replace("~~~", "---");
        line.split_whitespace().collect::<Vec<&str>>().join(" ")
    };
    text.into_iter().flat_map(str::lines).map(line).collect()
}
