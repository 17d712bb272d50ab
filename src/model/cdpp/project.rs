//! A model as CD++ will get it. Every name and value is final, so a writer has only to print it.

use std::ops::Deref;
use std::sync::Arc;

use serde::{Serialize, Serializer};

/// A `.ma` file with all that goes beside it.
pub(crate) struct Project {
    /// What the files are named after.
    pub stem: String,
    /// `[top]` first.
    pub sections: Vec<Section>,
    /// The text of the sections that are no component's own, such as Cell-DEVS rules.
    pub other_sections: String,
    pub graphs: Vec<GraphFile>,
    /// The atomics that CD++ does not have. With none, there is no C++.
    pub classes: Vec<CppClass>,
}

/// What a `.ma` says of one instance.
pub(crate) struct Section {
    pub name: Symbol,
    pub body: SectionBody,
}

pub(crate) enum SectionBody {
    Coupled {
        /// In the order that breaks ties.
        components: Vec<ListedComponent>,
        inputs: Vec<Symbol>,
        outputs: Vec<Symbol>,
        links: Vec<LinkClause>,
    },
    Atomic {
        parameters: Vec<ParameterClause>,
        /// Lines that a stock class does not look at, as they were read.
        unread: Vec<String>,
    },
    /// A Cell-DEVS space, as it was read.
    CellSpace(String),
}

#[derive(Clone, Serialize)]
pub(crate) struct ListedComponent {
    pub name: Symbol,
    /// A coupled model or a cell space has none.
    pub class: Option<Symbol>,
}

/// A coupling. An end with no component is a port of the coupled model itself.
#[derive(Serialize)]
pub(crate) struct LinkClause {
    pub source: Option<Symbol>,
    pub source_port: Symbol,
    pub target: Option<Symbol>,
    pub target_port: Symbol,
}

pub(crate) struct ParameterClause {
    pub key: String,
    /// At least one.
    pub words: Vec<String>,
}

/// A DEVS graph, for the class `ggad`.
#[derive(Clone, PartialEq)]
pub(crate) struct GraphFile {
    pub path: String,
    pub text: String,
}

/// An atomic that needs C++: all of it, or for an `extern atomic` an outline to fill in.
pub(crate) struct CppClass {
    pub name: Symbol,
    /// The component of the program that it implements.
    pub component: usize,
    /// What the `.ma` calls each of its ports and parameters.
    pub ports: Vec<Symbol>,
    pub keys: Vec<String>,
    pub is_outline: bool,
}

/// The name of an instance, a class or a port. A large model repeats these, so copies share the text.
#[derive(Clone)]
pub(crate) struct Symbol(Arc<str>);

impl From<String> for Symbol {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl Deref for Symbol {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl Serialize for Symbol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}
