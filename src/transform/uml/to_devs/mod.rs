//! From UML to DEVS: a class becomes an atomic model, or with parts a coupled one.

mod chart;
mod flat;
mod interface;
mod structure;

use std::collections::HashSet;
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use self::interface::Interface;
use super::code::Uses;
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::model::devs::{Atomic, Body, Component, Enum};
use crate::model::uml::{
    Chart, Class, ClassKind, Event, Guard, Model, Opaque, SourceChart, VertexKind,
};
use crate::model::unique::Namespace;
use crate::model::{Definition, Document, Name};

/// A fault that stops the pass.
type Refusal<T> = Result<T, Box<Diagnostic>>;

/// What the translations of all classes share.
struct Context<'m> {
    model: &'m Model,
    /// The names of definitions.
    names: Namespace,
    /// The model's variants that its code mentions, which a second enum would make ambiguous.
    variants: HashSet<String>,
    /// The definitions that the pass makes up.
    made: Vec<Definition>,
    remarks: Remarks,
}

/// The DEVS models of the classes. Also gives those that are part of no other, the largest first.
pub(crate) fn to_devs(model: &Model, report: &mut Report) -> Outcome<(Document, Vec<Name>)> {
    let mut definitions: Vec<Definition> =
        model.enumerations.iter().cloned().map(Definition::Enum).collect();
    definitions.extend(model.data_types.iter().cloned().map(Definition::Record));
    definitions.extend(model.functions.iter().cloned().map(Definition::Function));
    let mut names = Namespace::default();
    let taken = definitions
        .iter()
        .map(Definition::name)
        .chain(model.classes.iter().map(|class| &class.name));
    taken.for_each(|name| names.reserve(name.as_str()));
    let mut uses = Uses::default();
    model.functions.iter().for_each(|function| uses.add(&function.body));
    model.classes.iter().for_each(|class| add_uses(class, &mut uses));
    let variants = model.enumerations.iter().flat_map(|known| &known.variants).map(Name::to_string);
    let variants: HashSet<String> =
        variants.filter(|variant| uses.mentioned.contains(variant)).collect();
    let mut context =
        Context { model, names, variants, made: Vec::new(), remarks: Remarks::default() };

    let mut interfaces: Vec<Interface> =
        model.classes.iter().map(|class| Interface::new(class, model)).collect();
    let mut bodies = vec![None; model.classes.len()];
    let mut sizes = vec![(0, 0); model.classes.len()];
    let mut is_inner = vec![false; model.classes.len()];
    for at in parts_first(model) {
        let class = &model.classes[at];
        let body = context.body(at, &mut interfaces, &|part| bodies[part].is_some());
        bodies[at] = Some(body.map_err(|diagnostic| report.error(*diagnostic))?);
        let own = class
            .machine
            .as_ref()
            .map_or(0, |machine| machine.vertices.len() + machine.transitions.len());
        sizes[at] = class.parts.iter().fold(
            (own, class.connectors.len() + class.ports.len()),
            |sum, part| {
                is_inner[part.class] |= part.class != at;
                (
                    sum.0.saturating_add(sizes[part.class].0),
                    sum.1.saturating_add(sizes[part.class].1).saturating_add(1),
                )
            },
        );
    }
    let Context { made, remarks, .. } = context;
    remarks.report(report);
    definitions.extend(made);
    for ((class, interface), body) in
        model.classes.iter().zip(interfaces).zip(bodies.into_iter().flatten())
    {
        let component = interface.component(class.name.clone(), body);
        definitions.push(Definition::Component(Component {
            doc: class.doc.clone(),
            annotations: class.annotations.clone(),
            ..component
        }));
    }
    let mut tops: Vec<usize> = (0..model.classes.len()).collect();
    if is_inner.contains(&false) {
        tops.retain(|at| !is_inner[*at]);
    }
    tops.sort_by_key(|at| std::cmp::Reverse(sizes[*at]));
    let tops: Vec<Name> = tops.into_iter().map(|at| model.classes[at].name.clone()).collect();
    Ok((Document { definitions, main: model.main.clone(), semantics: model.semantics }, tops))
}

/// The classes, each after those of its parts unless they contain each other.
fn parts_first(model: &Model) -> Vec<usize> {
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    let nodes: Vec<NodeIndex> = model.classes.iter().map(|_| graph.add_node(())).collect();
    for (class, node) in model.classes.iter().zip(&nodes) {
        graph.extend_with_edges(class.parts.iter().map(|part| (*node, nodes[part.class])));
    }
    kosaraju_scc(&graph).into_iter().flatten().map(NodeIndex::index).collect()
}

impl Context<'_> {
    fn body(
        &mut self,
        at: usize,
        interfaces: &mut [Interface],
        is_done: &dyn Fn(usize) -> bool,
    ) -> Refusal<Body> {
        let class = &self.model.classes[at];
        Ok(match class.kind {
            _ if !class.parts.is_empty() => {
                Body::Coupled(structure::members(self, at, interfaces, is_done)?)
            }
            ClassKind::Extern if class.machine.is_none() => Body::Extern,
            ClassKind::Coupled if class.machine.is_none() => Body::Coupled(Vec::new()),
            _ => Body::Atomic(self.atomic(class, &mut interfaces[at])?),
        })
    }

    fn atomic(&mut self, class: &Class, interface: &mut Interface) -> Refusal<Atomic> {
        let stateless = || Atomic { state: class.attributes.clone(), ..Atomic::default() };
        let Some(machine) = &class.machine else { return Ok(stateless()) };

        let atomic = if machine.vertices.iter().all(|vertex| vertex.kind != VertexKind::State) {
            stateless()
        } else if let Some(atomic) = flat::rules(self, class, machine, interface) {
            atomic
        } else {
            chart::rules(self, class, machine, interface)?
        };

        let name_of = |signal, port| message_name(self.model, class, signal, port);
        let chart = Chart::new(machine.clone(), &name_of);
        Ok(Atomic { chart: SourceChart(Some(Arc::new(chart))), ..atomic })
    }

    /// Defines an enum with a variant for each of `wanted`.
    fn enumeration<'w>(&mut self, name: &str, wanted: impl Iterator<Item = &'w str>) -> Enum {
        let mut taken = Namespace::default();
        self.variants.iter().for_each(|variant| taken.reserve(variant));
        let variants: Vec<Name> =
            wanted.map(|wanted| taken.claim(wanted).as_str().into()).collect();
        let made = Enum { name: self.names.claim(name).as_str().into(), doc: None, variants };
        self.made.push(Definition::Enum(made.clone()));
        made
    }
}

/// What a picture calls the trigger with this signal and port.
fn message_name(
    model: &Model,
    class: &Class,
    signal: Option<usize>,
    port: Option<usize>,
) -> String {
    let signal = signal.map_or("all", |signal| model.signals[signal].name.as_str());
    match port.map(|port| &class.ports[port]) {
        Some(port) if port.provided.len() + port.required.len() == 1 => port.name.to_string(),
        Some(port) => format!("{}.{signal}", port.name),
        None => signal.to_owned(),
    }
}

/// Adds what the `devs` code of a class does with names.
fn add_uses(class: &Class, uses: &mut Uses) {
    class
        .attributes
        .iter()
        .flat_map(|attribute| &attribute.value)
        .for_each(|value| uses.add_expr(value));
    let Some(machine) = &class.machine else { return };
    let of_states =
        machine.vertices.iter().flat_map(|vertex| vertex.entry.iter().chain(&vertex.exit));
    for effect in
        of_states.chain(machine.transitions.iter().flat_map(|transition| &transition.effect))
    {
        if let Opaque::Devs(block) = effect {
            uses.add(block);
        }
    }
    for transition in &machine.transitions {
        if let Guard::When(Opaque::Devs(guard)) = &transition.guard {
            uses.add_expr(guard);
        }
        for event in &transition.triggers {
            if let Event::Time { when: Opaque::Devs(when), .. } = event {
                uses.add_expr(when);
            }
        }
    }
}

/// The names that a variable made up for `class` must not have.
fn variable_names(class: &Class, model: &Model) -> (Namespace, Uses) {
    let mut uses = Uses::default();
    add_uses(class, &mut uses);
    let mut names = class.variable_namespace();
    model
        .enumerations
        .iter()
        .flat_map(|known| &known.variants)
        .for_each(|variant| names.reserve(variant.as_str()));
    uses.mentioned.iter().chain(&uses.declared).for_each(|name| names.reserve(name));
    ["now", "elapsed", "inf", "pi", "index", "value"]
        .into_iter()
        .for_each(|name| names.reserve(name));
    (names, uses)
}

/// A text as a name that needs no quoting: its words, with operators spelled out.
fn identifier(text: &str) -> String {
    const OPERATORS: [(&str, &str); 10] = [
        ("->", " "),
        ("==", " eq "),
        ("!=", " ne "),
        ("<=", " le "),
        (">=", " ge "),
        ("<", " lt "),
        (">", " gt "),
        ("&&", " and "),
        ("||", " or "),
        ("!", " not "),
    ];
    let text = OPERATORS
        .iter()
        .fold(text.to_owned(), |text, (operator, word)| text.replace(operator, word));
    let words =
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let name = words.collect::<Vec<&str>>().join("_");
    match name.chars().next() {
        None => "unnamed".to_owned(),
        Some(first) if first.is_numeric() => format!("_{name}"),
        Some(_) => name,
    }
}
