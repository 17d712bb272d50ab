//! Couplings. A UML connector has no direction and can carry several signals; a coupling has one of each.

use super::interface::Channel;
use crate::model::Name;
use crate::model::devs::{Direction, Endpoint, Port};
use crate::model::expr::{Expr, Indexed, Sequence};
use crate::model::uml::{Enclosure, End, Part};

/// A coupling, with the `if` and `for` around it.
pub(super) struct Coupling {
    pub from: Endpoint,
    pub to: Endpoint,
    pub enclosures: Vec<Enclosure>,
}

/// One end of a connector, in DEVS terms.
pub(super) struct Side<'a> {
    pub end: &'a End,
    /// None for the coupled model itself.
    pub part: Option<&'a Name>,
    /// The part's number of elements, if it is an array.
    pub size: Option<&'a Expr>,
    /// The channels of the end's port.
    pub channels: Vec<&'a Channel>,
}

impl Side<'_> {
    /// Seen from inside a coupled model, its own inputs send, like the outputs of its parts.
    fn sends(&self, channel: &Channel) -> bool {
        (channel.devs.direction == Direction::Out) == self.part.is_some()
    }

    /// An end at an array with no index means every element, and adds a loop to `enclosures`.
    fn endpoint(&self, channel: &Channel, enclosures: &mut Vec<Enclosure>) -> Endpoint {
        let element = match &self.end.part_index {
            Some(index) => Some(index.clone()),
            None => self.size.map(|size| loop_over(size, enclosures)),
        };
        Endpoint {
            part: self.part.map(|name| indexed(name, element)),
            port: indexed(&channel.devs.name, self.end.port_index.clone()),
        }
    }
}

/// A coupling for each signal that one side sends and the other takes.
pub(super) fn connect(first: &Side<'_>, second: &Side<'_>, within: &[Enclosure]) -> Vec<Coupling> {
    // DEVS couples no input of a model straight to its output.
    if first.part.is_none() && second.part.is_none() {
        return Vec::new();
    }

    // Ports with one signal each need only agree on its value.
    let is_simple = first.channels.len() == 1 && second.channels.len() == 1;
    let agree = |source: &Channel, target: &Channel| {
        source.signal == target.signal || is_simple && source.devs.ty == target.devs.ty
    };

    let mut couplings = Vec::new();
    for (sender, receiver) in [(first, second), (second, first)] {
        for source in sender.channels.iter().filter(|channel| sender.sends(channel)) {
            let mut targets = receiver.channels.iter().filter(|channel| !receiver.sends(channel));
            let Some(target) = targets.find(|target| agree(source, target)) else { continue };

            let mut enclosures = within.to_vec();
            let from = sender.endpoint(source, &mut enclosures);
            let to = receiver.endpoint(target, &mut enclosures);
            couplings.push(Coupling { from, to, enclosures });
        }
    }
    couplings
}

/// Couples a part's port with the port `outer` of the whole, which stands for it.
pub(super) fn relay(part: &Part, port: &Port, outer: &Name) -> Coupling {
    let mut enclosures = part.enclosures.clone();
    let part_index = part.size.as_ref().map(|size| loop_over(size, &mut enclosures));
    let port_index = port.size.as_ref().map(|size| loop_over(size, &mut enclosures));

    let inside = Endpoint {
        part: Some(indexed(&part.name, part_index)),
        port: indexed(&port.name, port_index.clone()),
    };
    let outside = Endpoint { part: None, port: indexed(outer, port_index) };
    match port.direction {
        Direction::In => Coupling { from: outside, to: inside, enclosures },
        Direction::Out => Coupling { from: inside, to: outside, enclosures },
    }
}

/// Adds a loop over the elements of an array, and gives its variable.
fn loop_over(size: &Expr, enclosures: &mut Vec<Enclosure>) -> Expr {
    let variable = format!("each_{}", enclosures.len());
    let elements = Sequence::Range(Expr::int(0), size.clone());
    enclosures.push(Enclosure::For(variable.as_str().into(), elements));
    Expr::name(&variable)
}

fn indexed(name: &Name, index: Option<Expr>) -> Indexed {
    Indexed { name: name.clone(), index: index.map(Box::new) }
}
