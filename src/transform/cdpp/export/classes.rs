//! What each model type is to CD++, and what it, its ports and its parameters are called there.

use indexmap::IndexMap;

use super::parameters::{ROUNDED, SEED, is_whole_milliseconds};
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::cdpp::COARSE_TIME;
use crate::diagnostic::codes::general::RENAMED;
use crate::diagnostic::codes::net::ENCODED;
use crate::model::cdpp::project::{GraphFile, Symbol};
use crate::model::cdpp::{CELL, CLASS, PORT, identifier, legal};
use crate::model::unique::Namespace;
use crate::program::builtin::Builtin;
use crate::program::{Atomic, Body, Component, Expr, ExprKind, Program, Type, Value};
use crate::simulate::{Instance, InstanceTree};
use crate::transform::cdpp::graphs::IntactGraphs;
use crate::transform::cdpp::stock::{self, GRAPH_CLASS, StockClasses, TransitionArguments};

/// The class of each component that has an instance, by the component's position in the program.
pub(super) type Classes = IndexMap<usize, ModelClass>;

pub(super) struct ModelClass {
    pub implementation: Implementation,
    /// What follows `@` in `components`.
    pub name: Symbol,
    pub ports: Vec<Symbol>,
    /// The key of each parameter.
    pub keys: Vec<String>,
}

/// Where CD++ gets a model type's behaviour from.
#[derive(PartialEq)]
pub(super) enum Implementation {
    Coupled,
    CellSpace,
    Stock,
    Graph(GraphFile),
    /// A class that the user has in C++ already.
    Own,
    /// An `extern atomic` whose C++ is still to be written.
    Outline,
    Generated,
}

impl ModelClass {
    pub fn needs_code(&self) -> bool {
        matches!(self.implementation, Implementation::Outline | Implementation::Generated)
    }
}

pub(super) fn classify(
    program: &Program,
    tree: &InstanceTree,
    stock: &StockClasses,
    graphs: &IntactGraphs,
    stem: &str,
    remarks: &mut Remarks,
) -> Classes {
    let mut instances_of: IndexMap<usize, Vec<&Instance>> = IndexMap::new();
    for (_, instance) in tree.breadth_first() {
        instances_of.entry(instance.component).or_default().push(instance);
    }

    // A class that we name must not hide one of the user's.
    let mut names = Namespace::default();
    for own in program.components.iter().filter_map(|component| component.annotations.get(CLASS)) {
        names.reserve(own);
    }

    let mut classes = Classes::new();
    for (id, instances) in instances_of {
        let component = &program.components[id];
        let mut fresh_name = || names.claim(&format!("{stem}_{}", identifier(&component.name)));
        let own_class = component.annotations.get(CLASS);
        let stock_class = stock
            .get(&component.name)
            .filter(|class| instances.iter().all(|instance| stock_suffices(class, instance)));

        let (implementation, name) = match (&component.body, stock_class, own_class) {
            (Body::Coupled(_), ..) => (Implementation::Coupled, String::new()),
            (_, Some(class), _) => (Implementation::Stock, class.clone()),
            (Body::Atomic(atomic), ..) => match graphs.of(&component.name) {
                Some(text) => {
                    let file = GraphFile { path: fresh_name() + ".cdd", text: text.to_owned() };
                    (Implementation::Graph(file), GRAPH_CLASS.to_owned())
                }
                None => {
                    remark_on_code(program, component, atomic, &instances, remarks);
                    (Implementation::Generated, fresh_name())
                }
            },
            _ if component.annotations.contains_key(CELL) => {
                (Implementation::CellSpace, String::new())
            }
            (.., Some(class)) => (Implementation::Own, legal(class)),
            _ => (Implementation::Outline, fresh_name()),
        };

        let keys = parameter_keys(component, &implementation);
        let ports = port_names(program, component, remarks);
        classes.insert(id, ModelClass { implementation, name: name.into(), ports, keys });
    }
    classes
}

/// Whether the class as CD++ has it can do what this instance asks for.
fn stock_suffices(class: &str, Instance { arguments, .. }: &Instance) -> bool {
    if class == stock::TRANSITION {
        return TransitionArguments(arguments).has_stock_delay();
    }
    stock::required(class, stock::distribution(arguments)).is_some()
}

fn parameter_keys(component: &Component, implementation: &Implementation) -> Vec<String> {
    let wanted: Vec<_> = component.parameters.iter().map(|own| own.name.as_str()).collect();
    let mut keys = Namespace::default();
    keys.reserve(SEED);

    // The user's C++ looks its keys up by name, so those are changed as little as can be.
    keys.claim_all(&wanted, if *implementation == Implementation::Own { legal } else { identifier })
}

fn port_names(program: &Program, component: &Component, remarks: &mut Remarks) -> Vec<Symbol> {
    // A point sets an element's index apart.
    let has_arrays = component.ports.iter().any(|port| port.size.is_some());
    let repair = |name: &str| if has_arrays { legal(name).replace('.', "_") } else { legal(name) };
    let wanted: Vec<_> = component.ports.iter().map(|port| port.name.as_str()).collect();
    let mut names = Namespace::default().claim_all(&wanted, repair);

    for (wanted, name) in wanted.iter().zip(&mut names) {
        if let Some(original) = component.annotations.get(&format!("{PORT}{wanted}")) {
            *name = legal(original);
        } else if name != wanted {
            let cause = "ports that CD++ cannot spell are changed";
            let span = &program.origins[component.origin];
            remarks.add(RENAMED, cause, &format!("{wanted} -> {name}"), span);
        }
    }
    names.into_iter().map(Symbol::from).collect()
}

/// Says where the C++ of an atomic may not behave as its rules do.
fn remark_on_code(
    program: &Program,
    component: &Component,
    atomic: &Atomic,
    instances: &[&Instance],
    remarks: &mut Remarks,
) {
    for rule in &atomic.after {
        if !instances.iter().all(|instance| is_coarse(&rule.time, &instance.arguments)) {
            remarks.add(COARSE_TIME, ROUNDED, &component.name, &program.origins[rule.origin]);
        }
    }

    let is_number = |ty: &Type| matches!(ty, Type::Unit | Type::Int | Type::Real);
    if !component.ports.iter().all(|port| is_number(program.port_type(port))) {
        let cause = "CD++ carries only numbers, \
            so other values travel as numbers or tuples at the ports of";
        remarks.add(ENCODED, cause, &component.name, &program.origins[component.origin]);
    }
}

/// Whether a time is sure to be a whole number of milliseconds.
fn is_coarse(time: &Expr, arguments: &[Value]) -> bool {
    match &time.kind {
        ExprKind::Constant(value) => is_whole_milliseconds(value.real()),
        // The parameters have the first slots, and the value of any other variable is unknown.
        ExprKind::Variable(slot) => {
            arguments.get(*slot).is_some_and(|value| is_whole_milliseconds(value.real()))
        }
        ExprKind::If(_, then, otherwise) => {
            is_coarse(then, arguments) && is_coarse(otherwise, arguments)
        }
        ExprKind::Builtin(Builtin::ToReal, _) => true,
        _ => false,
    }
}
