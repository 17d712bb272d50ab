//! Between CD++ and the IR. The behaviour of the stock classes is in `templates/devs/cdpp.devs`.

pub(crate) mod export;
pub(crate) mod graphs;
pub(crate) mod import;
pub(crate) mod library;
pub(crate) mod markings;
pub(crate) mod recognise;
pub(crate) mod stock;

use crate::model::Name;
use crate::model::devs::{Component, Direction, Endpoint, Member, Part, Port};
use crate::model::expr::{Argument, Indexed, Type};

/// Whether two components differ at most in their names, docs and annotations.
fn behave_alike(a: &Component, b: &Component) -> bool {
    a.ports == b.ports && a.parameters == b.parameters && a.body == b.body
}

/// Every port of CD++ carries a number.
fn port(name: Name, direction: Direction) -> Port {
    Port { name, doc: None, direction, size: None, ty: Some(Type::named("real")) }
}

fn part(name: Name, model: Name, arguments: Vec<Argument>) -> Member {
    Member::Part(Part { name, doc: None, size: None, index: None, model, arguments })
}

fn endpoint(part: Option<&Name>, port: Name) -> Endpoint {
    let single = |name: Name| Indexed { name, index: None };
    Endpoint { part: part.cloned().map(single), port: single(port) }
}
