//! Pictures.

use super::convert::single;
use super::uml::used_part;
use super::{Format, Model};
use crate::diagnostic::{Outcome, Report};
use crate::model::devs::{Body, Enum};
use crate::model::uml::Machine;
use crate::model::{Definition, Document};
use crate::remarks::Remarks;
use crate::transform::uml::{name_enums, state_machine};
use crate::write::File;
use crate::write::diagram::{self, Diagram};

pub(super) fn dot(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    Ok(single(Format::Dot, diagram::dot::write(&diagrams(model, report)?)))
}

pub(super) fn svg(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let mut remarks: Remarks = Remarks::default();
    let text: String = diagram::svg::write(&diagrams(model, report)?, &mut remarks);
    remarks.report(report);
    Ok(single(Format::Svg, text))
}

pub(super) fn plantuml(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    Ok(single(Format::PlantUml, diagram::plantuml::write(&diagrams(model, report)?)))
}

/// A diagram of the main model, and then one of each model that it uses.
fn diagrams(model: &Model, report: &mut Report) -> Outcome<Vec<Diagram>> {
    let mut document: Document = used_part(model, "a picture", report)?;
    let enums: Vec<Enum> = name_enums(&mut document);
    let mut definitions: Vec<&Definition> = document.definitions.iter().collect();
    definitions.sort_by_key(|definition| Some(definition.name()) != document.main.as_ref());
    Ok(definitions.into_iter().filter_map(|definition| diagram_of(definition, &enums)).collect())
}

fn diagram_of(definition: &Definition, enums: &[Enum]) -> Option<Diagram> {
    match definition {
        Definition::Net(net) => Some(diagram::net(net)),
        Definition::Component(component) => Some(match &component.body {
            Body::Coupled(members) => diagram::coupled(component, members),
            Body::Extern => diagram::coupled(component, &[]),
            Body::Atomic(atomic) => {
                // A picture promises no particular states, so it needs no notes on them.
                let machine: Machine =
                    state_machine(component, atomic, enums, &mut Remarks::default()).0;
                diagram::machine(component, &machine)
            }
        }),
        _ => None,
    }
}
