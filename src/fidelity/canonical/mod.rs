//! One form for all the ways of writing the same model: no layout, no comments, and no order but
//! that which can change behaviour.

mod net;
mod part_order;

use std::collections::HashSet;

use crate::model::devs::{Atomic, Body, Component, Confluent, Direction, Member, OnRule, Variable};
use crate::model::expr::{Argument, Expr, ExprKind, Stmt};
use crate::model::visit::{EachExpr, EachMember, EachStmt, Visitor};
use crate::model::{Definition, Document, Name, Semantics};
use crate::program::builtin::DRAWS;
use crate::write::devs::member_text;

/// The canonical form of `document`, whose main model is to be called `main`.
pub(super) fn canonical(mut document: Document, main: Option<&Name>) -> Document {
    if let (Some(own), Some(main)) = (document.main.clone(), main)
        && own != *main
    {
        rename_main(&mut document, &own, main);
    }

    let orders = part_order::orders(&document);
    let is_classic = document.semantics == Semantics::Classic;
    for definition in &mut document.definitions {
        match definition {
            Definition::Enum(item) => {
                // Variants have no order in the language: they are neither ranked nor numbered.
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
            Definition::Component(item) => {
                // Sorting would hide an order that counts, so that is noted apart.
                if let Some(parts) = orders.parts.get(item.name.as_str()) {
                    note_order(item, "order of parts", parts);
                }
                if document.main.as_ref() == Some(&item.name) {
                    note_order(item, "order of outputs", &simultaneous_outputs(item));
                }
                normalise_component(item);
            }
            Definition::Net(item) => {
                // The nodes become parts, in the order in which they are listed.
                net::normalise(item, is_classic || orders.exposed.contains(item.name.as_str()));
            }
            Definition::Oopn(item) => item.classes.sort_by(|a, b| a.name.text.cmp(&b.name.text)),
        }
    }

    document.definitions.sort_by(|a, b| a.name().text.cmp(&b.name().text));
    document
}

fn rename_main(document: &mut Document, own: &Name, main: &Name) {
    match document.find(main.as_str()) {
        Some(other) if other.is_model() => {
            let mut aside = format!("{own}_{main}");
            while document.find(&aside).is_some() {
                aside.push('_');
            }
            rename_model(document, main, &aside.as_str().into());
        }
        _ => document.make_way(main.as_str(), own.as_str()),
    }
    rename_model(document, own, main);
    document.main = Some(main.clone());
}

/// A model may have the name of a built-in function, such as `max`, whose calls must stay.
fn rename_model(document: &mut Document, old: &Name, new: &Name) {
    let rename = |name: &mut Name| {
        if name == old {
            name.clone_from(new);
        }
    };

    for definition in &mut document.definitions {
        rename(definition.name_mut());
        if let Definition::Component(Component { body: Body::Coupled(members), .. }) = definition {
            Member::for_each_part(members, &mut |part| rename(&mut part.model));
        }
    }
}

fn undocument(variables: &mut [Variable]) {
    for variable in variables {
        variable.doc = None;
    }
}

fn note_order(component: &mut Component, key: &str, names: &[String]) {
    if names.len() < 2 {
        return;
    }

    // Two lists must not give one text, whatever is in the names.
    let quote = |it: &String| if it.contains([',', '"']) { format!("{it:?}") } else { it.clone() };
    let names: Vec<_> = names.iter().map(quote).collect();
    component.annotations.insert(key.to_owned(), names.join(", "));
}

/// The outputs that may carry a value in the same step as another. A run gives the main model's
/// values in the order of those ports.
fn simultaneous_outputs(component: &Component) -> Vec<String> {
    let outputs = component.ports.iter().filter(|port| port.direction == Direction::Out);
    let outputs = outputs.map(|port| port.name.as_str());

    let mut sent = HashSet::new();
    match &component.body {
        Body::Extern => sent.extend(outputs.clone()),
        Body::Atomic(atomic) => {
            for rule in &atomic.after {
                let mut ports = HashSet::new();
                EachStmt(&mut |statement| {
                    if let Stmt::Emit { port, .. } = statement {
                        ports.insert(port.name.as_str());
                    }
                })
                .visit_block(&rule.body);
                if ports.len() > 1 {
                    sent.extend(ports);
                }
            }
        }
        Body::Coupled(members) => EachMember(&mut |member| match member {
            Member::Coupling { to, .. } if to.part.is_none() => {
                sent.extend([to.port.name.as_str()])
            }
            _ => {}
        })
        .visit_members(members),
    }
    outputs.filter(|name| sent.contains(name)).map(str::to_owned).collect()
}

fn normalise_component(component: &mut Component) {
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
        Body::Coupled(members) => sort_members(members),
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

/// Whether an initial value neither reads another one nor draws a number.
fn is_independent(value: &Expr, state: &HashSet<String>) -> bool {
    let mut depends = false;
    EachExpr(&mut |expr| {
        depends |= match &expr.kind {
            ExprKind::Name(name) => state.contains(name.as_str()),
            ExprKind::Call { function, .. } => DRAWS.iter().any(|draw| draw.name == function.text),
            _ => false,
        };
    })
    .visit_expr(value);
    !depends
}

/// Parts, then the rest; but `select`s, and the blocks that could hold one, keep their order. The
/// order of couplings never counts, as a bag is sorted by port and sender.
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

/// The arguments of a part draw no numbers, so it cannot matter which is computed first.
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
