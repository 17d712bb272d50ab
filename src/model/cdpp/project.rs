//! A model as CD++ will get it. Every name and value is final, so a writer has only to print it.

use serde::Serialize;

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
    pub name: String,
    pub body: SectionBody,
}

pub(crate) enum SectionBody {
    Coupled {
        /// In the order that breaks ties.
        components: Vec<ListedComponent>,
        inputs: Vec<String>,
        outputs: Vec<String>,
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
    pub name: String,
    /// A coupled model or a cell space has none.
    pub class: Option<String>,
}

/// A coupling. An end with no component is a port of the coupled model itself.
#[derive(Serialize)]
pub(crate) struct LinkClause {
    pub source: Option<String>,
    pub source_port: String,
    pub target: Option<String>,
    pub target_port: String,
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
    pub name: String,
    /// The component of the program that it implements.
    pub component: usize,
    /// What the `.ma` calls each of its ports and parameters.
    pub ports: Vec<String>,
    pub keys: Vec<String>,
    pub is_outline: bool,
}
