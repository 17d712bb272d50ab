//! Pictures.

use std::collections::HashMap;

use super::convert::single;
use super::{Format, Model};
use crate::diagnostic::{Outcome, Remarks, Report};
use crate::model::devs::{Atomic, Body, Component, Enum};
use crate::model::uml::{self};
use crate::model::{Definition, Name};
use crate::read;
use crate::transform::uml::{name_enums, state_machine};
use crate::write::File;
use crate::write::diagram::{self, Diagram};

pub(super) fn dot(model: &Model, _: &mut Report) -> Outcome<Vec<File>> {
    Ok(single(Format::Dot, diagram::dot::write(&diagrams(model))))
}

pub(super) fn svg(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let mut remarks = Remarks::default();
    let text = diagram::svg::write(&diagrams(model), &mut remarks);
    remarks.report(report);
    Ok(single(Format::Svg, text))
}

pub(super) fn plantuml(model: &Model, _: &mut Report) -> Outcome<Vec<File>> {
    Ok(single(Format::PlantUml, diagram::plantuml::write(&diagrams(model))))
}

/// A diagram of the main model, and then one of each model that it uses.
fn diagrams(model: &Model) -> Vec<Diagram> {
    let mut document = model.used_part();
    let enums = name_enums(&mut document);
    let mut definitions: Vec<&Definition> = document.definitions.iter().collect();
    definitions.sort_by_key(|definition| Some(definition.name()) != document.main.as_ref());
    let mut originals = Originals::default();
    let draw = |definition: &Definition| match definition {
        Definition::Net(net) => vec![diagram::net(net)],
        Definition::Oopn(oopn) => diagram::oopn(oopn),
        Definition::Component(component) => vec![match &component.body {
            Body::Coupled(members) => diagram::coupled(component, members),
            Body::Extern => diagram::coupled(component, &[]),
            Body::Atomic(atomic) => {
                originals.draw(&component.name).unwrap_or_else(|| states(component, atomic, &enums))
            }
        }],
        Definition::Enum(_) | Definition::Record(_) | Definition::Function(_) => Vec::new(),
    };
    definitions.into_iter().flat_map(draw).collect()
}

/// A picture promises no particular states, so it needs no notes on them.
fn states(component: &Component, atomic: &Atomic, enums: &[Enum]) -> Diagram {
    let machine = state_machine(component, atomic, enums, &mut Remarks::default()).0;
    diagram::machine(&component.name, &machine, &|_, port| {
        port.map(|port| component.ports[port].name.to_string()).unwrap_or_default()
    })
}

/// The UML models that atomics were made from, by file. Their machines are drawn as their authors
/// nested them, and not as the rules that run them.
#[derive(Default)]
struct Originals(HashMap<String, Option<uml::Model>>);

impl Originals {
    fn draw(&mut self, atomic: &Name) -> Option<Diagram> {
        let source = atomic.span.source()?;
        let read = || -> Option<uml::Model> {
            read::uml::recognise(&source.text)
                .then(|| read::uml::read(source, &mut Report::default()).ok())?
        };
        let model = self.0.entry(source.name.clone()).or_insert_with(read).as_ref()?;
        let class =
            model.classes.iter().find(|class| class.name.span.bytes() == atomic.span.bytes())?;
        let naming = |signal: Option<usize>, port: Option<usize>| {
            let signal = signal.map_or("all", |signal| model.signals[signal].name.as_str());
            match port.map(|port| &class.ports[port]) {
                Some(port) if port.provided.len() + port.required.len() == 1 => {
                    port.name.to_string()
                }
                Some(port) => format!("{}.{signal}", port.name),
                None => signal.to_owned(),
            }
        };
        Some(diagram::machine(atomic, class.machine.as_ref()?, &naming))
    }
}
