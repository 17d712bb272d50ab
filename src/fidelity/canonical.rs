//! One form for all the ways of writing the same model: no layout, no comments, and no order but
//! that which can change behaviour.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::model::devs::{Atomic, Body, Component, Confluent, Direction, Member, OnRule, Variable};
use crate::model::expr::{Expr, ExprKind};
use crate::model::net::{Arc, ArcKind, Count, Link, Net};
use crate::model::{Definition, Document, Name, Semantics};
use crate::write::devs::member_text;

/// The canonical form of `document`, whose main model is to be called `main`.
pub(super) fn canonical(mut document: Document, main: Option<&Name>) -> Document {
    if let (Some(own), Some(main)) = (document.main.clone(), main)
        && own != *main
    {
        document.make_way(main.as_str(), own.as_str());
        document.rename(own.as_str(), main.as_str());
    }
    let orders_all =
        document.semantics == Semantics::Classic || merges_outputs_of_a_coupled_part(&mut document);
    for definition in &mut document.definitions {
        match definition {
            Definition::Enum(item) => {
                item.doc = None;
                item.variants.sort_by(|a, b| a.text.cmp(&b.text));
            }
            Definition::Record(item) => {
                item.doc = None;
                undocument(&mut item.fields);
            }
            Definition::Function(item) => {
                item.doc = None;
                undocument(&mut item.parameters);
            }
            Definition::Component(item) => component(item, orders_all),
            Definition::Net(item) => net(item),
            Definition::Oopn(item) => item.classes.sort_by(|a, b| a.name.text.cmp(&b.name.text)),
        }
    }
    document.definitions.sort_by(|a, b| a.name().text.cmp(&b.name().text));
    document
}

fn undocument(variables: &mut [Variable]) {
    variables.iter_mut().for_each(|variable| variable.doc = None);
}

fn net(net: &mut Net) {
    net.doc = None;
    net.label = None;
    net.places.sort_by(|a, b| a.id.text.cmp(&b.id.text));
    net.transitions.sort_by(|a, b| a.id.text.cmp(&b.id.text));
    net.places.iter_mut().for_each(|place| place.position = None);
    for transition in &mut net.transitions {
        transition.position = None;
        transition.weight = transition.weight.filter(|&weight| weight != 1.0);
    }
    let mut arcs = Vec::new();
    for (transition, mut links) in net.transitions.iter().zip(net.links()) {
        links.sort_by_key(|link| link.place);
        for Link { place, take, give, read, inhibit, reset } in links {
            let weights = [
                (ArcKind::Input, take),
                (ArcKind::Read, read),
                (ArcKind::Inhibitor, inhibit.unwrap_or(0)),
                (ArcKind::Reset, Count::from(reset)),
                (ArcKind::Output, give),
            ];
            arcs.extend(weights.into_iter().filter(|&(_, weight)| weight > 0).map(
                |(kind, weight)| Arc {
                    place: net.places[place].id.clone(),
                    transition: transition.id.clone(),
                    kind,
                    weight,
                    bends: Vec::new(),
                },
            ));
        }
    }
    net.arcs = arcs;
    for marking in &mut net.final_markings {
        marking.retain(|&(_, tokens)| tokens > 0);
        marking.sort_by(|a, b| a.0.text.cmp(&b.0.text));
    }
    net.final_markings.sort_by_cached_key(|marking| format!("{marking:?}"));
}

fn component(component: &mut Component, orders_all: bool) {
    component.doc = None;
    undocument(&mut component.parameters);
    component.ports.iter_mut().for_each(|port| port.doc = None);
    // An atomic takes the values of a bag in the order of its inputs.
    let is_coupled = matches!(component.body, Body::Coupled(_));
    component.ports.sort_by_cached_key(|port| {
        let is_output = port.direction == Direction::Out;
        (is_output, (is_output || is_coupled).then(|| port.name.to_string()))
    });
    match &mut component.body {
        Body::Atomic(body) => atomic(body),
        Body::Extern => {}
        Body::Coupled(members) => {
            let ordered = parts_whose_order_counts(members, orders_all);
            if ordered.len() > 1 {
                component.annotations.insert("order of parts".to_owned(), ordered.join(", "));
            }
            sort_members(members);
        }
    }
}

fn atomic(Atomic { state, on, after, confluent, .. }: &mut Atomic) {
    undocument(state);
    let names: HashSet<String> = state.iter().map(|variable| variable.name.to_string()).collect();
    if state
        .iter()
        .filter_map(|variable| variable.value.as_ref())
        .all(|value| is_independent(value, &names))
    {
        state.sort_by(|a, b| a.name.text.cmp(&b.name.text));
    }
    let own: &mut [OnRule] = if let Confluent::Rules(rules) = confluent { rules } else { &mut [] };
    for rules in [on.as_mut_slice(), own] {
        rules.iter_mut().for_each(|rule| rule.doc = None);
        rules.sort_by(|a, b| a.port.text.cmp(&b.port.text));
    }
    after.iter_mut().for_each(|rule| rule.doc = None);
}

/// Whether an initial value plainly neither reads another one nor draws a number.
fn is_independent(value: &Expr, state: &HashSet<String>) -> bool {
    match &value.kind {
        ExprKind::Bool(_)
        | ExprKind::Int(_)
        | ExprKind::Real(_)
        | ExprKind::String(_)
        | ExprKind::Variant { .. } => true,
        ExprKind::Name(name) => !state.contains(name.as_str()),
        ExprKind::List(items) => items.iter().all(|item| is_independent(item, state)),
        _ => false,
    }
}

/// Parts, then the rest; but `select`s, and the blocks that could hold one, keep their order.
fn sort_members(members: &mut [Member]) {
    for member in members.iter_mut() {
        match member {
            Member::Part(part) => {
                part.doc = None;
                let positional = part
                    .arguments
                    .iter()
                    .rposition(|given| given.name.is_none())
                    .map_or(0, |last| last + 1);
                part.arguments[positional..]
                    .sort_by_cached_key(|given| given.name.as_ref().map(Name::to_string));
            }
            Member::If { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|block| sort_members(block))
            }
            Member::For { body, .. } => sort_members(body),
            Member::Coupling { .. } | Member::Select(_) => {}
        }
    }
    members.sort_by_cached_key(|member| match member {
        Member::Part(part) => (0, part.name.to_string()),
        _ if selects(member) => (2, String::new()),
        _ => (1, member_text(member)),
    });
}

fn selects(member: &Member) -> bool {
    match member {
        Member::Select(_) => true,
        Member::If { then, otherwise, .. } => then.iter().chain(otherwise).any(selects),
        Member::For { body, .. } => body.iter().any(selects),
        Member::Part(_) | Member::Coupling { .. } => false,
    }
}

/// A part, or the model itself, and a port.
type PortName<'a> = (Option<&'a str>, &'a str);

/// The element that is sent to, if it is given as a number, and the sending part and port.
type Sender<'a> = (Option<i64>, &'a str, &'a str);

/// For each port that parts send to, their ports. Elements of an array count as one port, unless
/// they are told apart by a number.
fn senders<'a>(members: &'a [Member], found: &mut BTreeMap<PortName<'a>, Vec<Sender<'a>>>) {
    for member in members {
        match member {
            Member::Coupling { from, to } => {
                let Some(sender) = &from.part else { continue };
                let element = match to.port.index.as_deref() {
                    Some(Expr { kind: ExprKind::Int(index), .. }) => Some(*index),
                    _ => None,
                };
                let receiver =
                    (to.part.as_ref().map(|part| part.name.as_str()), to.port.name.as_str());
                found.entry(receiver).or_default().push((
                    element,
                    sender.name.as_str(),
                    from.port.name.as_str(),
                ));
            }
            Member::If { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|block| senders(block, found))
            }
            Member::For { body, .. } => senders(body, found),
            Member::Part(_) | Member::Select(_) => {}
        }
    }
}

/// Each set of parts' ports whose values can meet in one port of a bag.
fn meetings(members: &[Member]) -> Vec<HashSet<(&str, &str)>> {
    let mut found = BTreeMap::new();
    senders(members, &mut found);
    let mut meetings = Vec::new();
    for sources in found.into_values() {
        let all_numbered = sources.iter().all(|source| source.0.is_some());
        let mut by_element: HashMap<Option<i64>, HashSet<(&str, &str)>> = HashMap::new();
        for (element, part, port) in sources {
            by_element.entry(element.filter(|_| all_numbered)).or_default().insert((part, port));
        }
        meetings.extend(by_element.into_values().filter(|sources| sources.len() > 1));
    }
    meetings
}

/// Values that meet in a bag are in the listing order of their senders.
fn parts_whose_order_counts(members: &mut [Member], orders_all: bool) -> Vec<String> {
    let meeting: HashSet<String> =
        meetings(members).into_iter().flatten().map(|(part, _)| part.to_owned()).collect();
    let mut ordered = Vec::new();
    Member::for_each_part(members, &mut |part| {
        ordered.extend(
            (orders_all || meeting.contains(part.name.as_str())).then(|| part.name.to_string()),
        );
    });
    ordered
}

/// Whether two outputs of one coupled part meet, so that the order inside that part can show.
fn merges_outputs_of_a_coupled_part(document: &mut Document) -> bool {
    let bodies = document.definitions.iter_mut().filter_map(|definition| match definition {
        Definition::Component(Component { name, body: Body::Coupled(members), .. }) => {
            Some((name.to_string(), members))
        }
        _ => None,
    });
    let mut coupled: HashMap<String, &mut Vec<Member>> = bodies.collect();
    let names: HashSet<String> = coupled.keys().cloned().collect();
    coupled.values_mut().any(|members| {
        let mut nested = HashSet::new();
        Member::for_each_part(members, &mut |part| {
            nested.extend(names.contains(part.model.as_str()).then(|| part.name.to_string()))
        });
        meetings(members).into_iter().any(|sources| {
            let mut seen = HashSet::new();
            sources.into_iter().any(|(part, _)| nested.contains(part) && !seen.insert(part))
        })
    })
}
