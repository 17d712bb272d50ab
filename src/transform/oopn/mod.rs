//! OOPNs from plain nets, and to and from the DEVS components that wrap them.

mod from_net;

use std::collections::BTreeMap;

pub(crate) use from_net::from_net;

use crate::diagnostic::codes::oopn::MALFORMED_CLASS;
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::devs::{Body, Component, Port};
use crate::model::oopn::{Gate, Oopn};
use crate::model::{Definition, Document};
use crate::read::pntalk::{self, File};
use crate::write;

/// The annotation that makes an `extern atomic` an OOPN.
const KEY: &str = "pntalk";

/// The component's interface. Its ports have no type of their own.
pub(crate) fn interface(oopn: &Oopn) -> Component {
    let port = |Gate { name, direction, .. }: Gate| Port {
        name,
        doc: None,
        direction,
        size: None,
        ty: None,
    };
    Component {
        name: oopn.name.clone(),
        doc: None,
        parameters: Vec::new(),
        ports: oopn.gates().into_iter().map(port).collect(),
        annotations: BTreeMap::new(),
        body: Body::Extern,
    }
}

/// An OOPN as `.devs` holds it: its interface, with its text in an annotation.
pub(crate) fn stored(oopn: &Oopn) -> Component {
    Component {
        annotations: [(KEY.to_owned(), write::pntalk::write(oopn))].into(),
        ..interface(oopn)
    }
}

/// The component and its text, if a definition is the [`stored`] form of an OOPN.
fn as_stored(definition: &Definition) -> Option<(&Component, &str)> {
    let Definition::Component(component @ Component { body: Body::Extern, .. }) = definition else {
        return None;
    };
    Some((component, component.annotations.get(KEY)?))
}

/// Undoes [`stored`] throughout a document.
pub(crate) fn restore(document: &mut Document, report: &mut Report) -> Outcome<()> {
    for definition in &mut document.definitions {
        let Some((component, text)) = as_stored(definition) else { continue };
        let name = format!("<the annotation of {}>", component.name);
        let File { mut mains, classes } = pntalk::read(&Source::new(name, text), report)?;
        let oopn = Oopn { name: component.name.clone(), main: mains.pop(), classes };
        let expected = interface(&oopn);
        if expected.ports != component.ports || !component.parameters.is_empty() {
            let names: Vec<&str> = expected.ports.iter().map(|port| port.name.as_str()).collect();
            let message = format!("`{}` does not have the interface of the OOPN in it", oopn.name);
            let hint = format!(
                "it needs no parameters, and these ports with no types: {}",
                names.join(", ")
            );
            return Err(report
                .error(Diagnostic::new(MALFORMED_CLASS, message).at(&oopn.name.span).help(hint)));
        }
        *definition = Definition::Oopn(oopn);
    }
    Ok(())
}
