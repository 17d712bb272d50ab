//! Where the listing order of parts can change behaviour.
//!
//! Under parallel semantics it does so in one way: values that meet in one port of a bag are in the
//! order of their senders.

use std::collections::{HashMap, HashSet};

use crate::model::devs::{Body, Member, Part};
use crate::model::expr::ExprKind;
use crate::model::visit::{EachMember, Visitor};
use crate::model::{Document, Semantics};

/// An output port of a part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sender<'a> {
    part: &'a str,
    port: &'a str,
}

/// Whether the order of all parts in all models must be kept.
pub(super) fn counts_everywhere(document: &Document) -> bool {
    // Classic DEVS breaks every tie by it.
    if document.semantics == Semantics::Classic {
        return true;
    }

    let mut coupled = HashMap::new();
    for component in document.components() {
        if let Body::Coupled(members) = &component.body {
            coupled.insert(component.name.as_str(), members);
        }
    }

    // If two outputs of one coupled part meet, the order inside that part shows, at any depth.
    coupled.values().any(|members| {
        let nested =
            parts(members).into_iter().filter(|it| coupled.contains_key(it.model.as_str()));
        let nested: HashSet<_> = nested.map(|part| part.name.as_str()).collect();
        meetings(members).into_iter().any(|senders| {
            let mut seen = HashSet::new();
            senders
                .into_iter()
                .any(|Sender { part, .. }| nested.contains(part) && !seen.insert(part))
        })
    })
}

/// The names of the parts whose order counts, in that order.
pub(super) fn significant(members: &[Member], counts_everywhere: bool) -> Vec<&str> {
    let meeting: HashSet<_> = meetings(members).into_iter().flatten().map(|it| it.part).collect();
    let names = parts(members).into_iter().map(|part| part.name.as_str());
    names.filter(|name| counts_everywhere || meeting.contains(name)).collect()
}

fn parts(members: &[Member]) -> Vec<&Part> {
    let mut parts = Vec::new();
    EachMember(&mut |member| {
        if let Member::Part(part) = member {
            parts.push(part);
        }
    })
    .visit_members(members);
    parts
}

/// Each set of senders whose values can meet in one port of a bag.
fn meetings(members: &[Member]) -> Vec<HashSet<Sender<'_>>> {
    // For each receiving port: its senders, each with the element it sends to if that is a number.
    let mut received: HashMap<_, Vec<(Option<i64>, Sender<'_>)>> = HashMap::new();
    EachMember(&mut |member| {
        let Member::Coupling { from, to } = member else { return };
        let Some(part) = &from.part else { return };

        let sender = Sender { part: part.name.as_str(), port: from.port.name.as_str() };
        let receiver = (to.part.as_ref().map(|part| part.name.as_str()), to.port.name.as_str());
        let element = match to.port.index.as_deref().map(|index| &index.kind) {
            Some(ExprKind::Int(index)) => Some(*index),
            _ => None,
        };
        received.entry(receiver).or_default().push((element, sender));
    })
    .visit_members(members);

    let mut meetings = Vec::new();
    for senders in received.into_values() {
        // A computed index may be any element, and then the whole array counts as one port.
        let are_told_apart = senders.iter().all(|(element, _)| element.is_some());
        let mut by_element: HashMap<_, HashSet<_>> = HashMap::new();
        for (element, sender) in senders {
            by_element.entry(element.filter(|_| are_told_apart)).or_default().insert(sender);
        }
        meetings.extend(by_element.into_values().filter(|senders| senders.len() > 1));
    }
    meetings
}
