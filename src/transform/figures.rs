//! Which models a picture shows, in what order and in what form.

use std::sync::Arc;

use super::uml::{name_enums, state_machine};
use crate::diagnostic::Remarks;
use crate::model::devs::{Atomic, Body, Component, Enum};
use crate::model::figure::Figure;
use crate::model::uml::Chart;
use crate::model::{Definition, Document};

/// A figure of the main model, and then one of each other model.
pub(crate) fn figures(mut document: Document) -> Vec<Figure> {
    let enums = name_enums(&mut document);
    let Document { mut definitions, main, .. } = document;
    definitions.sort_by_key(|definition| Some(definition.name()) != main.as_ref());

    let figure = |definition| match definition {
        Definition::Net(net) => Some(Figure::Net(net)),
        Definition::Oopn(oopn) => Some(Figure::Oopn(oopn)),
        Definition::Component(component) => Some(component_figure(component, &enums)),
        Definition::Enum(_) | Definition::Record(_) | Definition::Function(_) => None,
    };
    definitions.into_iter().filter_map(figure).collect()
}

fn component_figure(component: Component, enums: &[Enum]) -> Figure {
    let members = match component.body {
        Body::Coupled(members) => members,
        Body::Extern => Vec::new(),
        Body::Atomic(ref atomic) => {
            let chart = chart(&component, atomic, enums);
            return Figure::Machine { name: component.name, chart };
        }
    };
    Figure::Blocks { name: component.name, ports: component.ports, members }
}

/// The machine as its author nested it, or else the one that the rules spell out.
fn chart(component: &Component, atomic: &Atomic, enums: &[Enum]) -> Arc<Chart> {
    if let Some(chart) = &atomic.chart.0 {
        return Arc::clone(chart);
    }

    // A picture promises no particular states, so it needs no warnings about them.
    let (machine, _) = state_machine(component, atomic, enums, &mut Remarks::default());
    let port_name = |port: usize| component.ports[port].name.to_string();
    Arc::new(Chart::new(machine, &|_, port| port.map(port_name).unwrap_or_default()))
}
