//! Names, types and couplings: from a document to a [`Program`].
//!
//! Checking goes on after an error. What could not be typed has [`Type::Unknown`], which matches
//! everything, so that one mistake gives one message.

mod atomic;
mod call;
mod coupled;
mod declare;
mod expr;
pub(crate) mod net;
mod oopn;
mod order;
mod scope;
mod stmt;
mod time;

use std::sync::Arc;

use hashbrown::HashMap;

use self::oopn::OpenPorts;
use self::scope::Scope;
use crate::diagnostic::codes::language::{MISMATCH, REPEATED, UNKNOWN_NAME};
use crate::diagnostic::{Code, Diagnostic, Outcome, Report, Span};
use crate::model::devs::{self, Component};
use crate::model::{Definition, Document, Name};
use crate::program::{Body, Origin, Program, Type};

/// Checks a document whose nets have been mapped to DEVS.
pub(crate) fn check(document: &Document, report: &mut Report) -> Outcome<Program> {
    let mut checker = Checker {
        report,
        program: Program { semantics: document.semantics, ..Program::default() },
        symbols: HashMap::new(),
        inline_enums: HashMap::new(),
        ports: Vec::new(),
        open: OpenPorts::default(),
        scope: Scope::default(),
        fallback: Span::default(),
    };
    checker.document(document)?;

    let program = checker.program;
    report.checkpoint().map(|()| program)
}

/// Reports each name that stands in the list twice.
pub(crate) fn unique<'n>(
    names: impl IntoIterator<Item = &'n Name>,
    what: &str,
    report: &mut Report,
) {
    let mut seen = HashMap::new();
    for name in names {
        if let Some(first) = seen.insert(name.as_str(), name) {
            report.error(named_twice(what, name, first));
        }
    }
}

fn named_twice(what: &str, name: &Name, other: &Name) -> Diagnostic {
    Diagnostic::new(REPEATED, format!("two {what} are named `{name}`"))
        .at(&name.span)
        .related(&other.span, "the other one")
}

/// What a definition's name stands for.
#[derive(Clone, Debug)]
enum Symbol {
    Type(Type),
    Function(usize),
    Component(usize),
}

struct Checker<'r> {
    report: &'r mut Report,
    program: Program,
    symbols: HashMap<String, Symbol>,
    /// The enums with no name, by their variants.
    inline_enums: HashMap<Vec<String>, usize>,
    /// For each component, the positions of its ports.
    ports: Vec<HashMap<String, usize>>,
    open: OpenPorts,
    scope: Scope,
    /// The name of the definition at hand, for errors in what has no position of its own.
    fallback: Span,
}

impl Checker<'_> {
    fn document(&mut self, document: &Document) -> Outcome<()> {
        self.declare_primitives(document);
        unique(document.definitions.iter().map(Definition::name), "definitions", self.report);
        self.report.checkpoint()?;

        // The outsides of all models come first, as a part may be of a model that is listed later.
        let mut components = Vec::new();
        let mut oopns = Vec::new();
        for definition in order::dependencies_first(document, self.report)? {
            self.fallback = definition.name().span.clone();
            match definition {
                Definition::Enum(item) => self.declare_enum(item),
                Definition::Record(item) => self.declare_record(item),
                Definition::Function(item) => self.declare_function(item),
                Definition::Component(item) => {
                    components.push((self.program.components.len(), item));
                    self.declare_component(item);
                }
                Definition::Oopn(item) => {
                    oopns.push((self.program.components.len(), item, self.oopn(item)?));
                    self.declare_oopn(item);
                }
                Definition::Net(_) => unreachable!("nets are mapped before checking"),
            }
        }

        for (id, component) in components {
            self.report.unless_full()?;
            self.body(id, component);
        }

        // The ports of an OOPN take their types from couplings, which are all known by now.
        self.settle_ports();
        for (id, oopn, table) in oopns {
            self.finish_oopn(id, oopn, table);
        }

        self.program.main = document.main.as_ref().and_then(|main| self.component(main));
        Ok(())
    }

    fn body(&mut self, id: usize, component: &Component) {
        self.fallback = component.name.span.clone();
        let parameters = std::mem::take(&mut self.program.components[id].variables);
        self.scope = Scope::of_component(id, parameters);

        self.program.components[id].body = match &component.body {
            devs::Body::Atomic(atomic) => Body::Atomic(Arc::new(self.atomic(component, atomic))),
            devs::Body::Extern => Body::Extern,
            devs::Body::Coupled(members) => Body::Coupled(self.coupled(members)),
        };

        self.program.components[id].variables = std::mem::take(&mut self.scope).variables;
    }

    fn component(&mut self, name: &Name) -> Option<usize> {
        if let Some(Symbol::Component(id)) = self.symbols.get(name.as_str()) {
            return Some(*id);
        }
        self.unknown("model", name, |symbol| matches!(symbol, Symbol::Component(_)));
        None
    }

    /// Reports that no `what` has this name, and offers a symbol that `fits`.
    fn unknown(&mut self, what: &str, name: &Name, fits: impl Fn(&Symbol) -> bool) {
        let candidates =
            self.symbols.iter().filter(|(_, symbol)| fits(symbol)).map(|(name, _)| name.as_str());
        self.emit(no_such(what, name).suggest(name.as_str(), candidates));
    }

    /// Reports an error, at the definition at hand if it has no position.
    fn emit(&mut self, diagnostic: Diagnostic) {
        self.report.error(diagnostic.or_at(&self.fallback));
    }

    fn error(&mut self, code: Code, span: &Span, message: impl Into<String>) {
        self.emit(Diagnostic::new(code, message).at(span));
    }

    /// Reports a value of type `found` where something else is `wanted`.
    fn mismatch(&mut self, span: &Span, wanted: &str, found: &Type) {
        if is_known(found) {
            let message = format!("expected {wanted}, found {}", self.describe(found));
            self.error(MISMATCH, span, message);
        }
    }

    fn describe(&self, ty: &Type) -> String {
        if *ty == Type::Unit {
            "no value".to_owned()
        } else {
            format!("`{}`", self.program.type_name(ty))
        }
    }

    /// Records a position for the faults of a run to point at.
    fn origin(&mut self, span: &Span) -> Origin {
        self.program.origins.push(span.or(&self.fallback));
        self.program.origins.len() - 1
    }
}

fn no_such(what: &str, name: &Name) -> Diagnostic {
    Diagnostic::new(UNKNOWN_NAME, format!("there is no {what} `{name}`")).at(&name.span)
}

/// False for the type of something that has had its error already.
fn is_known(ty: &Type) -> bool {
    match ty {
        Type::List(item) => is_known(item),
        _ => *ty != Type::Unknown,
    }
}
