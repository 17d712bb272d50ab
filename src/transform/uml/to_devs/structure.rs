//! Parts and connectors as a coupled model.
//!
//! What a part leaves loose (inputs at no port, outputs and parameters for foreign code) is passed
//! up as `part_name`, so that the top model can be driven and watched.

use std::collections::HashSet;

use super::interface::{Channel, Interface};
use super::{Context, Refusal, identifier};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::{DROPPED, LIMIT};
use crate::diagnostic::codes::uml::ILL_FORMED;
use crate::model::devs::{self, Body, Direction, Endpoint, Member, Port, Variable};
use crate::model::expr::{Argument, Expr, Indexed, Sequence};
use crate::model::uml::{Class, Connector, Enclosure, End, Part};
use crate::model::unique::Namespace;
use crate::model::{Definition, Name};

/// The most ports and parameters that a model may pass up.
const MOST_LOOSE: usize = 10_000;

/// `is_done` tells whether a class has been translated: if not, it contains this one.
pub(super) fn members(
    context: &mut Context<'_>,
    own: usize,
    interfaces: &mut [Interface],
    is_done: &dyn Fn(usize) -> bool,
) -> Refusal<Vec<Member>> {
    let class = &context.model.classes[own];
    let mut outer = Interface::new(class, context.model);
    let mut members = Vec::new();
    let mut couplings = Vec::new();
    let mut taken = Namespace::default();
    let mut names = Vec::new();
    for part in &class.parts {
        // Only a condition or an array's size can end a recursion.
        if !is_done(part.class) && part.arguments.is_empty() {
            context.remarks.add(
                ILL_FORMED,
                "a part that would contain itself is left out",
                part.name.as_str(),
                &part.name.span,
            );
            names.push(None);
            continue;
        }
        let name = if part.enclosures.is_empty() {
            taken.claim(part.name.as_str())
        } else {
            part.name.to_string()
        };
        let part = Part { name: Name::new(name, part.name.span.clone()), ..part.clone() };
        let model = context.model.classes[part.class].name.clone();
        let prefix = format!("{} ", part.name);
        add_part(
            &part,
            model,
            &prefix,
            &interfaces[part.class],
            &mut outer,
            &mut members,
            &mut couplings,
        );
        names.push(Some(part.name));
        if outer.channels.len() + outer.parameters.len()
            > MOST_LOOSE + interfaces[own].channels.len()
        {
            let message = format!(
                "the parts of `{}` leave more than {MOST_LOOSE} ports and parameters loose",
                class.name
            );
            return Err(Diagnostic::new(LIMIT, message).at(&class.name.span).into());
        }
    }
    let mut behaviour = None;
    if class.machine.is_some() {
        let mut inner = Interface::new(class, context.model);
        let atomic = context.atomic(class, &mut inner)?;
        let model = Name::new(
            context.names.claim(&format!("{}Behaviour", class.name)),
            class.name.span.clone(),
        );
        let pass = |parameter: &Variable| {
            Argument::named(parameter.name.as_str(), Expr::name(parameter.name.as_str()))
        };
        let part = Part {
            name: taken.claim("behaviour").as_str().into(),
            arguments: class.parameters.iter().map(pass).collect(),
            ..Part::default()
        };
        add_part(&part, model.clone(), "", &inner, &mut outer, &mut members, &mut couplings);
        let delegated: HashSet<usize> = class
            .connectors
            .iter()
            .flat_map(|connector| &connector.ends)
            .filter(|end| end.part.is_none())
            .map(|end| end.port)
            .collect();
        for channel in inner.channels.iter().filter(|channel| {
            channel
                .port
                .is_some_and(|port| class.ports[port].is_behaviour || !delegated.contains(&port))
        }) {
            couplings.push(relay(&part, &channel.devs, &channel.devs.name));
        }
        let component = inner.component(model, Body::Atomic(atomic));
        context.made.push(Definition::Component(component));
        behaviour = Some((part.name, inner));
    } else {
        for attribute in &class.attributes {
            context.remarks.add(
                DROPPED,
                "a coupled model has no state, so an attribute is left out",
                attribute.name.as_str(),
                &attribute.name.span,
            );
        }
    }
    for connector in &class.connectors {
        let side = |end: &'_ End| -> Option<(Option<&Name>, &Interface)> {
            Some(match (end.part, &behaviour) {
                (Some(part), _) => {
                    (Some(names[part].as_ref()?), &interfaces[class.parts[part].class])
                }
                (None, Some((name, inner))) if class.ports[end.port].is_behaviour => {
                    (Some(name), inner)
                }
                (None, _) => (None, &outer),
            })
        };
        let [Some(first), Some(second)] = connector.ends.each_ref().map(side) else { continue };
        let found = connect(class, connector, [first, second]);
        if found.is_empty() {
            let cause = "a connector is left out, as no signal can pass between its ends";
            context.remarks.add(
                DROPPED,
                cause,
                &format!("{}.{}", class.name, connector.name),
                &connector.name.span,
            );
        }
        couplings.extend(found);
    }
    couplings.extend(
        Enclosure::flatten(&class.select)
            .into_iter()
            .map(|(enclosures, select)| (enclosures, select.clone())),
    );
    couplings
        .into_iter()
        .for_each(|(enclosures, member)| Enclosure::insert(&mut members, &enclosures, member));
    interfaces[own] = outer;
    Ok(members)
}

fn add_part(
    part: &Part,
    model: Name,
    prefix: &str,
    inner: &Interface,
    outer: &mut Interface,
    members: &mut Vec<Member>,
    couplings: &mut Vec<(Vec<Enclosure>, Member)>,
) {
    let mut arguments = part.arguments.clone();
    for Variable { name, doc, ty, value } in inner.parameters[inner.declared..].iter().cloned() {
        let passed = outer.add_parameter(&identifier(&format!("{prefix}{name}")), ty, value, doc);
        arguments.push(Argument::named(name.as_str(), Expr::name(passed.as_str())));
    }
    for Channel { devs: port, .. } in inner.channels.iter().filter(|channel| channel.port.is_none())
    {
        let name: Name = identifier(&format!("{prefix}{}", port.name)).as_str().into();
        let name =
            outer.add(Channel { port: None, signal: None, devs: Port { name, ..port.clone() } });
        couplings.push(relay(part, port, &name));
    }
    let Part { name, doc, size, index, .. } = part.clone();
    Enclosure::insert(
        members,
        &part.enclosures,
        Member::Part(devs::Part { name, doc, size: size.map(Box::new), index, model, arguments }),
    );
}

/// Couples a part's port with the port of the whole that stands for it.
fn relay(part: &Part, port: &Port, outer: &Name) -> (Vec<Enclosure>, Member) {
    let mut enclosures = part.enclosures.clone();
    let (element, pin) =
        (each(part.size.as_ref(), &mut enclosures), each(port.size.as_ref(), &mut enclosures));
    let inside = Endpoint {
        part: Some(indexed(&part.name, element)),
        port: indexed(&port.name, pin.clone()),
    };
    let outside = Endpoint { part: None, port: indexed(outer, pin) };
    let (from, to) =
        if port.direction == Direction::In { (outside, inside) } else { (inside, outside) };
    (enclosures, Member::Coupling { from, to })
}

/// The index of a new loop over an array, if it is one.
fn each(size: Option<&Expr>, enclosures: &mut Vec<Enclosure>) -> Option<Expr> {
    let name = format!("each_{}", enclosures.len());
    enclosures
        .push(Enclosure::For(name.as_str().into(), Sequence::Range(Expr::int(0), size?.clone())));
    Some(Expr::name(&name))
}

fn indexed(name: &Name, index: Option<Expr>) -> Indexed {
    Indexed { name: name.clone(), index: index.map(Box::new) }
}

/// A coupling for each signal that one end sends and the other takes. Ports with one signal each
/// need only agree on its value.
fn connect(
    class: &Class,
    connector: &Connector,
    sides: [(Option<&Name>, &Interface); 2],
) -> Vec<(Vec<Enclosure>, Member)> {
    let channels: [Vec<&Channel>; 2] =
        [0, 1].map(|at| sides[at].1.channels_of(connector.ends[at].port).collect());
    let is_simple = channels.iter().all(|channels| channels.len() == 1);
    let sends = |at: usize, channel: &Channel| {
        (channel.devs.direction == Direction::Out) == sides[at].0.is_some()
    };
    let mut couplings = Vec::new();
    for (from, to) in
        [(0, 1), (1, 0)].into_iter().filter(|_| sides.iter().any(|side| side.0.is_some()))
    {
        for source in channels[from].iter().filter(|channel| sends(from, channel)) {
            let fits = |target: &&&Channel| {
                !sends(to, target)
                    && (target.signal == source.signal
                        || is_simple && target.devs.ty == source.devs.ty)
            };
            let Some(target) = channels[to].iter().find(fits) else { continue };
            let mut enclosures = connector.enclosures.clone();
            let [from, to] = [(from, source), (to, target)].map(|(at, channel)| {
                let end = &connector.ends[at];
                let size = end.part.and_then(|part| class.parts[part].size.as_ref());
                let element = end.part_index.clone().or_else(|| each(size, &mut enclosures));
                Endpoint {
                    part: sides[at].0.map(|name| indexed(name, element)),
                    port: indexed(&channel.devs.name, end.port_index.clone()),
                }
            });
            couplings.push((enclosures, Member::Coupling { from, to }));
        }
    }
    couplings
}
