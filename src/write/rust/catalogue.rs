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

/// The identifiers of a program, in the order of its own lists.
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
    /// For each record, whether it is `Copy`.
    is_copy: Vec<bool>,
}

/// A type's identifier, and those of its variants, fields or ports.
pub(super) struct Members {
    pub name: String,
    pub members: Vec<String>,
}

impl<'a> Catalogue<'a> {
    pub fn new(program: &'a Program) -> Self {
        // Of types with one name the first keeps it, so this order is part of a module's API.
        let mut types = Idents::new(Case::Camel, RESERVED_TYPES.iter().copied());
        let components = program.components.iter().map(|item| {
            let ports = item.ports.iter().map(|port| port.name.as_str());
            Members { name: types.claim(&item.name), members: Idents::all(Case::Shouty, ports) }
        });
        let components = components.collect();
        let records = program.records.iter().map(|item| {
            let fields = item.fields.iter().map(|field| field.name.as_str());
            Members { name: types.claim(&item.name), members: Idents::all(Case::Snake, fields) }
        });
        let records = records.collect();
        let enums = program.enums.iter().map(|item| {
            let variants = item.variants.iter().map(String::as_str);
            Members { name: types.claim(&item.name), members: Idents::all(Case::Camel, variants) }
        });
        let enums = enums.collect();

        let mut values = Idents::new(Case::Snake, RESERVED_VALUES.iter().copied());
        let functions = program.functions.iter().map(|item| values.claim(&item.name)).collect();

        let mut catalogue = Self {
            program,
            enums,
            records,
            components,
            functions,
            messages: Vec::new(),
            has_externs: program.components.iter().any(|item| matches!(item.body, Body::Extern)),
            types: RefCell::new(types),
            values,
            used_ports: RefCell::default(),
            is_copy: Vec::new(),
        };

        // A record comes after those that it contains.
        for record in &program.records {
            catalogue.is_copy.push(record.fields.iter().all(|field| catalogue.is_copy(&field.ty)));
        }
        let words: Vec<_> = program.message_types.iter().map(|ty| catalogue.words(ty)).collect();
        catalogue.messages = Idents::all(Case::Camel, words.iter().map(String::as_str));
        catalogue
    }

    /// Whether a model's `build` is handed the user's `Externs`, which it may have to pass on.
    pub fn takes_externs(&self, component: usize) -> bool {
        let body = &self.program.components[component].body;
        self.has_externs && matches!(body, Body::Coupled(_) | Body::Extern)
    }

    /// A type in words, from which its variant of `Message` is named.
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
        let message_type = self.program.components[component].ports[port].message_type;
        format!("Message::{}", self.messages[message_type])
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
        line.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    text.into_iter().flat_map(str::lines).map(line).collect()
}
