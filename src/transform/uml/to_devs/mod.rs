//! From UML to DEVS: a class becomes an atomic model, or with parts a coupled one.

mod chart;
mod couplings;
mod flat;
mod interface;
mod names;
mod structure;
mod top;

use std::collections::HashSet;
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use self::interface::Interface;
use self::names::mentioned_variants;
pub(crate) use self::top::choose_main;
use self::top::top_models;
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::model::devs::{Atomic, Body, Component, Enum};
use crate::model::uml::{Chart, Class, ClassKind, Model, SourceChart, VertexKind};
use crate::model::unique::Namespace;
use crate::model::{Definition, Document, Name};

/// The result of a step, or the fault that stops the pass.
type Refusal<T> = Result<T, Box<Diagnostic>>;

/// The DEVS models of the classes. Also gives those that are part of no other, the largest first.
pub(crate) fn to_devs(model: &Model, report: &mut Report) -> Outcome<(Document, Vec<Name>)> {
    let mut translation = Translation::new(model);
    let mut interfaces: Vec<_> =
        model.classes.iter().map(|class| Interface::new(class, model)).collect();

    // Translating a class can add ports and parameters to it, which its owners must then pass on.
    let order = parts_first(model);
    let mut bodies = vec![None; model.classes.len()];
    for &at in &order {
        let body = translation.body(at, &mut interfaces, &|class| bodies[class].is_some());
        bodies[at] = Some(body.map_err(|diagnostic| report.error(*diagnostic))?);
    }

    let Translation { mut definitions, remarks, .. } = translation;
    remarks.report(report);
    let translated = interfaces.iter().zip(bodies.into_iter().flatten());
    for (class, (interface, body)) in model.classes.iter().zip(translated) {
        definitions.push(Definition::Component(Component {
            doc: class.doc.clone(),
            annotations: class.annotations.clone(),
            ..interface.component(class.name.clone(), body)
        }));
    }

    let document = Document { definitions, main: model.main.clone(), semantics: model.semantics };
    Ok((document, top_models(model, &order)))
}

/// Leaves the atomics of a document with their rules alone.
pub(crate) fn forget_charts(document: &mut Document) {
    for definition in &mut document.definitions {
        if let Definition::Component(Component { body: Body::Atomic(atomic), .. }) = definition {
            atomic.chart = SourceChart::default();
        }
    }
}

/// The classes, each after those of its parts unless they contain each other.
fn parts_first(model: &Model) -> Vec<usize> {
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    let nodes: Vec<_> = model.classes.iter().map(|_| graph.add_node(())).collect();
    for (class, node) in model.classes.iter().zip(&nodes) {
        graph.extend_with_edges(class.parts.iter().map(|part| (*node, nodes[part.class])));
    }
    kosaraju_scc(&graph).into_iter().flatten().map(NodeIndex::index).collect()
}

/// What the translations of all classes share.
struct Translation<'m> {
    model: &'m Model,
    /// The model's types and functions, and after them the definitions that the pass makes up.
    definitions: Vec<Definition>,
    /// The names of those, and of the classes.
    names: Namespace,
    /// The model's variants that its code mentions, which a second enum would make ambiguous.
    variants: HashSet<String>,
    remarks: Remarks,
}

impl<'m> Translation<'m> {
    fn new(model: &'m Model) -> Self {
        let mut definitions = Vec::new();
        definitions.extend(model.enumerations.iter().cloned().map(Definition::Enum));
        definitions.extend(model.data_types.iter().cloned().map(Definition::Record));
        definitions.extend(model.functions.iter().cloned().map(Definition::Function));

        let mut names = Namespace::default();
        let class_names = model.classes.iter().map(|class| &class.name);
        for name in definitions.iter().map(Definition::name).chain(class_names) {
            names.reserve(name.as_str());
        }

        let variants = mentioned_variants(model);
        Self { model, definitions, names, variants, remarks: Remarks::default() }
    }

    /// `is_done` tells whether a class has been translated.
    fn body(
        &mut self,
        at: usize,
        interfaces: &mut [Interface],
        is_done: &dyn Fn(usize) -> bool,
    ) -> Refusal<Body> {
        let class = &self.model.classes[at];
        if !class.parts.is_empty() {
            let (members, interface) = structure::coupled(self, class, interfaces, is_done)?;
            interfaces[at] = interface;
            return Ok(Body::Coupled(members));
        }

        Ok(match (class.kind, &class.machine) {
            (ClassKind::Extern, None) => Body::Extern,
            (ClassKind::Coupled, None) => Body::Coupled(Vec::new()),
            _ => Body::Atomic(self.atomic(class, &mut interfaces[at])?),
        })
    }

    fn atomic(&mut self, class: &Class, interface: &mut Interface) -> Refusal<Atomic> {
        let passive = || Atomic { state: class.attributes.clone(), ..Atomic::default() };
        let Some(machine) = &class.machine else { return Ok(passive()) };

        let atomic = if machine.vertices.iter().all(|vertex| vertex.kind != VertexKind::State) {
            passive()
        } else if let Some(atomic) = flat::rules(self, class, machine, interface) {
            atomic
        } else {
            chart::rules(self, class, machine, interface)?
        };

        let name_of = |signal, port| self.message_name(class, signal, port);
        let chart = Chart::new(machine.clone(), &name_of);
        Ok(Atomic { chart: SourceChart(Some(Arc::new(chart))), ..atomic })
    }

    /// What a picture calls the trigger with this signal and port.
    fn message_name(&self, class: &Class, signal: Option<usize>, port: Option<usize>) -> String {
        let signal = signal.map_or("all", |signal| self.model.signals[signal].name.as_str());
        match port.map(|port| &class.ports[port]) {
            Some(port) if port.has_one_signal() => port.name.to_string(),
            Some(port) => format!("{}.{signal}", port.name),
            None => signal.to_owned(),
        }
    }

    /// Defines an enum with a variant for each of `wanted`.
    fn enumeration(&mut self, name: &str, wanted: &[String]) -> Enum {
        let mut taken = Namespace::default();
        for variant in &self.variants {
            taken.reserve(variant);
        }
        let variants = wanted.iter().map(|wanted| taken.claim(wanted).as_str().into()).collect();

        let made = Enum { name: self.names.claim(name).as_str().into(), doc: None, variants };
        self.definitions.push(Definition::Enum(made.clone()));
        made
    }
}
