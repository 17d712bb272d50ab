//! Pictures.

use super::{Format, Prepared};
use crate::diagnostic::{Outcome, Remarks, Report};
use crate::model::devs::{Atomic, Body, Component, Enum};
use crate::model::uml::Chart;
use crate::model::{Definition, Document};
use crate::transform::uml::{name_enums, state_machine};
use crate::write::File;
use crate::write::diagram::{self, Diagram};

pub(super) fn dot(prepared: Prepared<'_>, _: &mut Report) -> Outcome<Vec<File>> {
    Ok(Format::Dot.one_file(diagram::dot::write(&diagrams(prepared.document))))
}

pub(super) fn svg(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let mut remarks = Remarks::default();
    let text = diagram::svg::write(&diagrams(prepared.document), &mut remarks);
    remarks.report(report);
    Ok(Format::Svg.one_file(text))
}

pub(super) fn plantuml(prepared: Prepared<'_>, _: &mut Report) -> Outcome<Vec<File>> {
    Ok(Format::PlantUml.one_file(diagram::plantuml::write(&diagrams(prepared.document))))
}

/// A diagram of the main model, and then one of each model that it uses.
fn diagrams(mut document: Document) -> Vec<Diagram> {
    let enums = name_enums(&mut document);
    let mut definitions: Vec<&Definition> = document.definitions.iter().collect();
    definitions.sort_by_key(|definition| Some(definition.name()) != document.main.as_ref());
    let draw = |definition: &Definition| match definition {
        Definition::Net(net) => vec![diagram::net(net)],
        Definition::Oopn(oopn) => diagram::oopn(oopn),
        Definition::Component(component) => vec![match &component.body {
            Body::Coupled(members) => diagram::coupled(component, members),
            Body::Extern => diagram::coupled(component, &[]),
            Body::Atomic(atomic) => states(component, atomic, &enums),
        }],
        Definition::Enum(_) | Definition::Record(_) | Definition::Function(_) => Vec::new(),
    };
    definitions.into_iter().flat_map(draw).collect()
}

/// A picture promises no particular states, so it needs no notes on them.
fn states(component: &Component, atomic: &Atomic, enums: &[Enum]) -> Diagram {
    if let Some(chart) = &atomic.chart.0 {
        return diagram::machine(&component.name, chart);
    }
    let machine = state_machine(component, atomic, enums, &mut Remarks::default()).0;
    let chart = Chart::new(machine, &|_, port| {
        port.map(|port| component.ports[port].name.to_string()).unwrap_or_default()
    });
    diagram::machine(&component.name, &chart)
}
