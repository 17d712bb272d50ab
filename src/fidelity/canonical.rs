//! One form for all the ways of writing the same model: no layout, no comments, and no order but
//! that which can change behaviour.

use std::collections::HashSet;

use super::part_order;
use crate::model::devs::{Atomic, Body, Component, Confluent, Direction, Member, OnRule, Variable};
use crate::model::expr::{Argument, Expr, ExprKind};
use crate::model::net::{Arc, ArcKind, Count, Link, Net};
use crate::model::{Definition, Document, Name};
use crate::write::devs::member_text;

/// The canonical form of `document`, whose main model is to be called `main`.
pub(super) fn canonical(mut document: Document, main: Option<&Name>) -> Document {
    if let (Some(own), Some(main)) = (document.main.clone(), main)
        && own != *main
    {
        document.make_way(main.as_str(), own.as_str());
        document.rename(own.as_str(), main.as_str());
    }

    let orders_all = part_order::counts_everywhere(&document);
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
            Definition::Component(item) => normalise_component(item, orders_all),
            Definition::Net(item) => normalise_net(item),
            Definition::Oopn(item) => item.classes.sort_by(|a, b| a.name.text.cmp(&b.name.text)),
        }
    }

    document.definitions.sort_by(|a, b| a.name().text.cmp(&b.name().text));
    document
}

fn undocument(variables: &mut [Variable]) {
    for variable in variables {
        variable.doc = None;
    }
}

fn normalise_net(net: &mut Net) {
    net.doc = None;
    net.label = None;

    net.places.sort_by(|a, b| a.id.text.cmp(&b.id.text));
    for place in &mut net.places {
        place.position = None;
    }

    net.transitions.sort_by(|a, b| a.id.text.cmp(&b.id.text));
    for transition in &mut net.transitions {
        transition.position = None;
        // A choice weight of 1 is the default.
        transition.weight = transition.weight.filter(|&weight| weight != 1.0);
    }

    net.arcs = merged_arcs(net);

    for marking in &mut net.final_markings {
        marking.retain(|&(_, tokens)| tokens > 0);
        marking.sort_by(|a, b| a.0.text.cmp(&b.0.text));
    }
    net.final_markings.sort_by_cached_key(|marking| format!("{marking:?}"));
}

/// At most one arc of each kind between two nodes, in the order of the nodes.
fn merged_arcs(net: &Net) -> Vec<Arc> {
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
            for (kind, weight) in weights.into_iter().filter(|&(_, weight)| weight > 0) {
                let place = net.places[place].id.clone();
                let transition = transition.id.clone();
                arcs.push(Arc {
                    place,
                    transition,
                    kind,
                    weight,
                    formula: None,
                    bends: Vec::new(),
                });
            }
        }
    }
    arcs
}

fn normalise_component(component: &mut Component, orders_all: bool) {
    component.doc = None;
    undocument(&mut component.parameters);
    for port in &mut component.ports {
        port.doc = None;
    }

    // An atomic takes the values of a bag in the order of its inputs, so those keep their order.
    let is_coupled = matches!(component.body, Body::Coupled(_));
    component.ports.sort_by_cached_key(|port| {
        let is_output = port.direction == Direction::Out;
        (is_output, (is_output || is_coupled).then(|| port.name.to_string()))
    });

    match &mut component.body {
        Body::Atomic(atomic) => normalise_atomic(atomic),
        Body::Extern => {}
        Body::Coupled(members) => {
            // Sorting the parts would hide their order where it counts, so that is noted apart.
            let ordered = part_order::significant(members, orders_all);
            if ordered.len() > 1 {
                component.annotations.insert("order of parts".to_owned(), ordered.join(", "));
            }
            sort_members(members);
        }
    }
}

fn normalise_atomic(Atomic { state, on, after, confluent, .. }: &mut Atomic) {
    undocument(state);

    // Initial values are computed in order, so one that reads or draws pins them all.
    let names: HashSet<_> = state.iter().map(|variable| variable.name.to_string()).collect();
    let mut values = state.iter().filter_map(|variable| variable.value.as_ref());
    if values.all(|value| is_independent(value, &names)) {
        state.sort_by(|a, b| a.name.text.cmp(&b.name.text));
    }

    sort_rules(on);
    if let Confluent::Rules(rules) = confluent {
        sort_rules(rules);
    }
    for rule in after {
        rule.doc = None;
    }
}

/// By port. The first rule of a port that holds is taken, and the sort is stable for that reason.
fn sort_rules(rules: &mut [OnRule]) {
    rules.sort_by(|a, b| a.port.text.cmp(&b.port.text));
    for rule in rules {
        rule.doc = None;
    }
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
                sort_named_arguments(&mut part.arguments);
            }
            Member::If { then, otherwise, .. } => {
                sort_members(then);
                sort_members(otherwise);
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

fn sort_named_arguments(arguments: &mut [Argument]) {
    let last_positional = arguments.iter().rposition(|given| given.name.is_none());
    let named = &mut arguments[last_positional.map_or(0, |last| last + 1)..];
    named.sort_by_cached_key(|given| given.name.as_ref().map(Name::to_string));
}

fn selects(member: &Member) -> bool {
    match member {
        Member::Select(_) => true,
        Member::If { then, otherwise, .. } => then.iter().chain(otherwise).any(selects),
        Member::For { body, .. } => body.iter().any(selects),
        Member::Part(_) | Member::Coupling { .. } => false,
    }
}
