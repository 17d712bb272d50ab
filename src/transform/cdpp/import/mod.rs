//! From the sections of a `.ma` file to DEVS models.
//!
//! A `.ma` describes instances, and a document defines types. The passes find the types
//! (`hierarchy`), name them (`classes`), give them the ports that links use (`links`), settle which
//! are stock classes (`classes` again), and write their definitions (`definitions`).

mod arguments;
mod classes;
mod clauses;
mod definitions;
mod hierarchy;
mod links;
mod ports;

use std::collections::HashMap;

use indexmap::IndexMap;

use self::clauses::Address;
use self::ports::Ports;
use super::stock::TRANSITION;
use crate::diagnostic::{Outcome, Remarks, Report};
use crate::model::cdpp::{MaFile, Section, TOP};
use crate::model::devs::Component;
use crate::model::{Definition, Document, Name, Semantics};

/// Reads the DEVS graph in a file into an atomic of the given name.
pub(crate) type ReadGraph<'a> = dyn FnMut(&Name, Name, &mut Report) -> Outcome<Component> + 'a;

/// The models of `file`. `library` is [`LIBRARY`](super::stock::LIBRARY) read.
pub(crate) fn import(
    file: &MaFile,
    library: Document,
    read_graph: &mut ReadGraph<'_>,
    report: &mut Report,
) -> Outcome<Document> {
    let mut importer = Importer {
        sections: Sections { file, blank: &Section::default() },
        types: IndexMap::new(),
        ids: HashMap::new(),
        remarks: Remarks::default(),
    };
    importer.find_types(report)?;
    importer.name_types(&library, read_graph, report)?;
    importer.infer_ports(report)?;
    importer.choose_stock(&library, report)?;
    for model in importer.types.values_mut() {
        model.ports.separate();
    }

    // Of the stock classes, only pnTrans calls the library's functions.
    let mut definitions = Vec::new();
    if importer.types.contains_key(&TypeKey::Class(TRANSITION.to_ascii_lowercase())) {
        definitions.extend(library.definitions.into_iter().filter(|helper| !helper.is_model()));
    }
    // The types were found from the top down, and a document ends with its main model.
    for (key, model) in importer.types.iter().rev() {
        definitions.push(Definition::Component(importer.define(key, model, report)?));
    }

    importer.remarks.report(report);
    report.checkpoint()?;
    Ok(Document { definitions, main: Some(TOP.into()), semantics: Semantics::Classic })
}

struct Importer<'a> {
    sections: Sections<'a>,
    types: IndexMap<TypeKey, TypeDraft>,
    /// The number that CD++ gives each instance, which a place sends with its marking.
    ids: HashMap<String, i64>,
    remarks: Remarks,
}

/// The sections of a file, in which an atomic with no parameters needs none.
#[derive(Clone, Copy)]
struct Sections<'a> {
    file: &'a MaFile,
    blank: &'a Section,
}

impl<'a> Sections<'a> {
    fn has(self, name: &str) -> bool {
        self.file.sections.contains_key(name)
    }

    /// The section of an instance, or an empty one.
    fn of(self, name: &str) -> &'a Section {
        self.file.sections.get(name).unwrap_or(self.blank)
    }

    /// The reader refuses a file with none.
    fn first(self) -> &'a Section {
        &self.file.sections[0]
    }
}

/// What the instances of one model type have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
enum TypeKey {
    /// A coupled model or a cell space.
    Section(String),
    Class(String),
    /// A DEVS graph, by its file.
    Graph(String),
}

/// What is known so far of one model type.
#[derive(Default)]
struct TypeDraft {
    /// What its definition is called.
    name: Name,
    ports: Ports,
    instances: Vec<Name>,
    /// The definition of a stock class or a graph.
    given: Option<Component>,
    /// By the name that each has in the IR.
    parts: IndexMap<String, ListedPart>,
    links: Vec<[Address; 2]>,
}

struct ListedPart {
    /// Its name in the file, which is that of its section.
    listed: Name,
    model: TypeKey,
}
