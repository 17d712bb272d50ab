//! The part of UML 2 that has a meaning in DEVS: classes, their structure and their state machines.
//!
//! Elements refer to each other by their position in the list that owns them.

mod chart;
mod enclosure;
mod machine;
mod objects;

use std::collections::BTreeMap;

pub(crate) use self::chart::{Chart, SourceChart};
pub(crate) use self::enclosure::Enclosure;
pub(crate) use self::machine::{
    Effect, Event, Guard, Machine, Opaque, Region, TimeKind, Transition, TransitionKind, Vertex,
    VertexKind,
};
pub(crate) use self::objects::{Bag, ObjectClass, Objects, Operation, OperationKind};
use super::devs::{Enum, Function, Member, Record, Variable};
use super::expr::{Argument, Expr, Type};
use super::unique::Namespace;
use super::{Name, Semantics};

/// The `language` of opaque bodies that are written in the `.devs` language.
pub(crate) const LANGUAGE: &str = "devs";
/// The `source` of devsmith's annotations.
pub(crate) const ANNOTATION_SOURCE: &str = "devsmith";
/// The newest version of the annotations. A file says the oldest that can hold it.
pub(crate) const ANNOTATION_VERSION: u32 = 2;

/// Enumerations, data types, functions and classes share one space of names.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Model {
    pub main: Option<Name>,
    pub semantics: Semantics,
    /// Whether it was made from rules that version 1 of the annotations cannot hold.
    pub has_dates_or_remaining: bool,
    pub enumerations: Vec<Enum>,
    pub data_types: Vec<Record>,
    pub functions: Vec<Function>,
    pub signals: Vec<Signal>,
    pub classes: Vec<Class>,
}

/// A signal, or an operation whose calls are events.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Signal {
    pub name: Name,
    pub value: Option<Type>,
}

/// A class or a component.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Class {
    pub name: Name,
    pub doc: Option<String>,
    pub kind: ClassKind,
    /// The read-only attributes.
    pub parameters: Vec<Variable>,
    pub attributes: Vec<Variable>,
    /// The classes behind an extern component that wraps an object Petri net.
    pub objects: Objects,
    pub ports: Vec<SignalPort>,
    pub parts: Vec<Part>,
    pub connectors: Vec<Connector>,
    /// The `select` statements, inside the `if` and `for` that govern them.
    pub select: Vec<Member>,
    pub machine: Option<Machine>,
    pub collision: Collision,
    /// What other formats say of the model.
    pub annotations: BTreeMap<String, String>,
}

impl Class {
    /// A namespace in which the names of its parameters and attributes are taken.
    pub fn variable_namespace(&self) -> Namespace {
        let mut names = Namespace::default();
        for variable in self.parameters.iter().chain(&self.attributes) {
            names.reserve(variable.name.as_str());
        }
        names
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ClassKind {
    /// A plain class.
    #[default]
    Class,
    /// A component, which is coupled if it has parts.
    Component,
    /// A component that is coupled though it has no parts.
    Coupled,
    /// A component whose behaviour is written elsewhere.
    Extern,
}

/// What happens when a signal arrives just as a timer runs out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Collision {
    #[default]
    InternalFirst,
    ExternalFirst,
    /// The timed transition only gives its output, and the confluent transitions are tried first.
    Rules,
}

/// A port. Unlike one of DEVS, it can carry several signals, and in both directions.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SignalPort {
    pub name: Name,
    pub doc: Option<String>,
    pub size: Option<Expr>,
    /// The signals that come in.
    pub provided: Vec<usize>,
    /// The signals that go out.
    pub required: Vec<usize>,
    /// Whether it leads to the class's own machine, and not to its parts.
    pub is_behaviour: bool,
}

impl SignalPort {
    pub fn has_one_signal(&self) -> bool {
        self.provided.len() + self.required.len() == 1
    }
}

/// An instance of one class inside another, or with a size, an array of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Part {
    pub name: Name,
    pub doc: Option<String>,
    pub class: usize,
    pub size: Option<Expr>,
    /// The name by which the arguments know an element's index.
    pub index: Option<Name>,
    pub arguments: Vec<Argument>,
    pub enclosures: Vec<Enclosure>,
}

/// A connector has no direction: the ports at its ends give one to each signal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Connector {
    pub name: Name,
    pub ends: [End; 2],
    pub enclosures: Vec<Enclosure>,
}

/// A port of a part, or with no part, of the class itself.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct End {
    pub part: Option<usize>,
    pub part_index: Option<Expr>,
    pub port: usize,
    pub port_index: Option<Expr>,
}
