//! What each model type is to CD++, and what it and its ports are called there.

use indexmap::IndexMap;

use super::Subject;
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::cdpp::COARSE_TIME;
use crate::diagnostic::codes::general::RENAMED;
use crate::diagnostic::codes::net::ENCODED;
use crate::model::cdpp::{CELL, CLASS, PORT, legal};
use crate::model::unique::Namespace;
use crate::program::{Atomic, Body, Component, Expr, ExprKind, Program, Type, Value};
use crate::transform::cdpp::stock::{self, TRANSITION};
use crate::transform::cdpp::tree::Instance;

#[derive(Debug, PartialEq)]
pub(super) enum Origin {
    Coupled,
    Cell,
    Stock,
    /// A DEVS graph, with the file that it goes to.
    Graph(String),
    /// A class that the user has in C++ already.
    Own,
    /// An `extern atomic` whose C++ is still to be written.
    Outline,
    Generated,
}

#[derive(Debug)]
pub(super) struct Class {
    pub origin: Origin,
    /// What follows `@` in `components`.
    pub name: String,
    pub ports: Vec<String>,
    /// The key of each parameter.
    pub keys: Vec<String>,
}

impl Class {
    pub fn needs_code(&self) -> bool {
        matches!(self.origin, Origin::Outline | Origin::Generated)
    }
}

/// The key that holds the start of a generated atomic's random stream.
pub(super) const SEED: &str = "random_seed";

/// A name that is harmless in C++, in a `.ma` file and as a file's name. It may be a keyword.
pub(super) fn identifier(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut joined = words.collect::<Vec<&str>>().join("_").to_ascii_lowercase();
    joined.truncate(60);
    if joined.starts_with(char::is_alphabetic) { joined } else { format!("n{joined}") }
}

/// The class of each component that has an instance.
pub(super) fn classify(
    subject: &Subject<'_>,
    stem: &str,
    remarks: &mut Remarks,
) -> IndexMap<usize, Class> {
    let program = subject.program;
    let mut instances: IndexMap<usize, Vec<&Instance>> = IndexMap::new();
    subject
        .tree
        .iter()
        .for_each(|instance| instances.entry(instance.component).or_default().push(instance));
    let mut names = Namespace::default();
    program
        .components
        .iter()
        .filter_map(|component| component.annotations.get(CLASS))
        .for_each(|own| names.reserve(own));
    let mut classes = IndexMap::new();
    for (id, instances) in instances {
        let component = &program.components[id];
        let mut fresh = || names.claim(&format!("{stem}_{}", identifier(&component.name)));
        let stock = subject
            .stock
            .get(&component.name)
            .filter(|class| instances.iter().all(|instance| is_plain(class, instance)));
        let (origin, name) = match (&component.body, stock, component.annotations.get(CLASS)) {
            (Body::Coupled(_), ..) => (Origin::Coupled, String::new()),
            (_, Some(class), _) => (Origin::Stock, class.clone()),
            (Body::Atomic(_), ..) if subject.graphs.contains(&component.name) => {
                (Origin::Graph(fresh() + ".cdd"), "ggad".to_owned())
            }
            (Body::Atomic(atomic), ..) => {
                remark_on_code(program, component, atomic, &instances, remarks);
                (Origin::Generated, fresh())
            }
            _ if component.annotations.contains_key(CELL) => (Origin::Cell, String::new()),
            (.., Some(own)) => (Origin::Own, legal(own)),
            _ => (Origin::Outline, fresh()),
        };
        let mut keys = Namespace::default();
        keys.reserve(SEED);
        let parameters: Vec<&str> =
            component.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let keys =
            keys.claim_all(&parameters, if origin == Origin::Own { legal } else { identifier });
        classes.insert(
            id,
            Class { origin, name, ports: port_names(program, component, remarks), keys },
        );
    }
    classes
}

/// Whether the class as CD++ has it can do what this instance asks for.
fn is_plain(class: &str, Instance { arguments, .. }: &Instance) -> bool {
    match (class, &arguments[0]) {
        (TRANSITION, _) => arguments[1].text() == "stock" && arguments[5].items().is_empty(),
        (_, Value::String(distribution)) => stock::required(class, distribution).is_some(),
        _ => true,
    }
}

fn port_names(program: &Program, component: &Component, remarks: &mut Remarks) -> Vec<String> {
    // A point sets an element's index apart.
    let has_arrays = component.ports.iter().any(|port| port.size.is_some());
    let repair = |name: &str| {
        if has_arrays { legal(name).replace('.', "_") } else { legal(name) }
    };
    let wanted: Vec<&str> = component.ports.iter().map(|port| port.name.as_str()).collect();
    let mut names = Namespace::default().claim_all(&wanted, repair);
    for (wanted, name) in wanted.iter().zip(&mut names) {
        if let Some(original) = component.annotations.get(&format!("{PORT}{wanted}")) {
            *name = legal(original);
        } else if name != wanted {
            let span = &program.origins[component.origin];
            remarks.add(
                RENAMED,
                "ports that CD++ cannot spell are changed",
                &format!("{wanted} -> {name}"),
                span,
            );
        }
    }
    names
}

pub(super) fn is_whole_milliseconds(seconds: f64) -> bool {
    !seconds.is_finite() || (seconds * 1000.0).round() / 1000.0 == seconds
}

pub(super) const ROUNDED: &str =
    "CD++ counts milliseconds, and times that may be finer are rounded in";

fn remark_on_code(
    program: &Program,
    component: &Component,
    atomic: &Atomic,
    instances: &[&Instance],
    remarks: &mut Remarks,
) {
    for rule in atomic
        .after
        .iter()
        .filter(|rule| !instances.iter().all(|instance| is_coarse(&rule.time, &instance.arguments)))
    {
        remarks.add(COARSE_TIME, ROUNDED, &component.name, &program.origins[rule.origin]);
    }
    let is_number = |ty: &Type| matches!(ty, Type::Unit | Type::Int | Type::Real);
    if !component.ports.iter().all(|port| is_number(program.port_type(port))) {
        let cause = "CD++ carries only numbers, so other values travel as numbers or tuples at the ports of";
        remarks.add(ENCODED, cause, &component.name, &program.origins[component.origin]);
    }
}

/// Whether a time is sure to be a whole number of milliseconds.
fn is_coarse(time: &Expr, arguments: &[Value]) -> bool {
    match &time.kind {
        ExprKind::Constant(value) => is_whole_milliseconds(value.real()),
        ExprKind::Variable(slot) => {
            arguments.get(*slot).is_some_and(|value| is_whole_milliseconds(value.real()))
        }
        ExprKind::If(_, then, otherwise) => {
            is_coarse(then, arguments) && is_coarse(otherwise, arguments)
        }
        ExprKind::Builtin(crate::program::builtin::Builtin::ToReal, _) => true,
        _ => false,
    }
}
