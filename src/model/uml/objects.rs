//! The classes of an object Petri net, which its wrapping component owns.

use crate::model::Name;
use crate::model::oopn::{CountedToken, Expr};

/// Classes have a space of names for each component.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Objects {
    pub classes: Vec<ObjectClass>,
    /// The class of the initial object.
    pub main: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ObjectClass {
    pub name: Name,
    pub general: Option<Name>,
    pub places: Vec<Bag>,
    pub operations: Vec<Operation>,
}

/// An attribute that holds any number of values of any type.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bag {
    pub name: Name,
    pub marking: Vec<CountedToken>,
    /// Binds the variables of the marking.
    pub init: Vec<Expr>,
    /// The ancestor whose attribute of this name it replaces.
    pub redefines: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Operation {
    pub name: Name,
    pub kind: OperationKind,
    pub parameters: Vec<Name>,
    /// The ancestor whose operation of this name and kind it replaces.
    pub redefines: Option<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum OperationKind {
    Method,
    Constructor,
    SynchronousPort,
    NegativePredicate,
}

impl OperationKind {
    /// What PNtalk calls it.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Method => "method",
            Self::Constructor => "constructor",
            Self::SynchronousPort => "sync",
            Self::NegativePredicate => "inhibitor",
        }
    }
}
