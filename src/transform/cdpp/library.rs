//! Petri nets to coupled models of pnPlace and pnTrans, after Jacques and Wainer.

use std::collections::BTreeMap;

use super::stock::{PLACE, TRANSITION};
use super::{endpoint, part, port};
use crate::diagnostic::codes::cdpp::BEYOND_LIBRARY;
use crate::diagnostic::codes::general::DROPPED;
use crate::diagnostic::codes::net::{ENCODED, UNMODELLED};
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::model::devs::{Body, Component, Direction, Member, Port};
use crate::model::expr::{Argument, Expr};
use crate::model::net::{Count, Link, Net, Place, Transition};
use crate::model::{Definition, Delay, Document, Name};
use crate::transform::reservation::out_port;

/// The heaviest arc that one link stands for.
const HEAVIEST: Count = 4;
/// The heaviest output arc that is written as a sum of links.
const HEAVIEST_SUM: Count = 10_000;
/// What `inputplaces` is when no section gives it.
const INPUT_PLACES: usize = 10;
pub(crate) const WAY_OUT: &str = "--mapping reservation can express any net";

/// Replaces each net by a coupled model with no ports. `delay` is for nets with no timing.
pub(crate) fn map_nets(
    document: &mut Document,
    mut library: Document,
    delay: Option<Delay>,
    report: &mut Report,
) -> Outcome<()> {
    library
        .definitions
        .retain(|item| !item.is_model() || [PLACE, TRANSITION].contains(&item.name().as_str()));
    let renamed = document.absorb(library, "Library");
    let class = |name: &str| renamed.get(name).map_or(name, String::as_str).into();
    for definition in &mut document.definitions {
        if let Definition::Net(net) = definition {
            *definition = Definition::Component(component(
                net,
                [class(PLACE), class(TRANSITION)],
                delay,
                report,
            )?);
        }
    }
    Ok(())
}

/// Gives a flat model of `net` the ports that the net traces read. Its inputs have no elements.
pub(crate) fn observe(model: &mut Component, net: &Net) {
    let Body::Coupled(members) = &mut model.body else { return };
    let inert = |name: &str| Port { size: Some(Expr::int(0)), ..port(name.into(), Direction::In) };
    model.ports = vec![inert("InitP"), inert("InitT")];
    // `out1` speaks once in each firing, and `fired` once for each input place.
    let places = net.places.iter().map(|place| (&place.id, "out"));
    for (id, report) in
        places.chain(net.transitions.iter().map(|transition| (&transition.id, "out1")))
    {
        let out: Name = out_port(id).as_str().into();
        model.ports.push(port(out.clone(), Direction::Out));
        members.push(Member::Coupling {
            from: endpoint(Some(id), report.into()),
            to: endpoint(None, out),
        });
    }
}

fn component(
    net: &Net,
    [place_class, transition_class]: [Name; 2],
    delay: Option<Delay>,
    report: &mut Report,
) -> Outcome<Component> {
    let links = net.links();
    refuse(net, &links, report)?;
    remark(net, &links, report);
    let is_input = |link: &&Link| link.take > 0 || link.read > 0 || link.inhibit.is_some();
    // CD++ keeps one `inputplaces` for all transitions.
    let most = links
        .iter()
        .map(|links| links.iter().filter(is_input).count())
        .fold(INPUT_PLACES, usize::max);
    let mut members = Vec::new();
    for (id, place) in (2..).zip(&net.places) {
        let mut arguments = vec![Argument::named("id", Expr::int(id))];
        arguments
            .extend((place.tokens > 0).then(|| Argument::named("tokens", Expr::int(place.tokens))));
        members.push(part(place.id.clone(), place_class.clone(), arguments));
    }
    let otherwise = if net.is_timed() { Some(Delay::Constant(0.0)) } else { delay };
    for transition in &net.transitions {
        let mut arguments = vec![Argument::named("inputplaces", Expr::int(most as i64))];
        arguments.extend(transition.delay.or(otherwise).into_iter().flat_map(law));
        members.push(part(transition.id.clone(), transition_class.clone(), arguments));
    }
    let mut couple = |from: &Name, out: &str, to: &Name, input: &str| {
        members.push(Member::Coupling {
            from: endpoint(Some(from), out.into()),
            to: endpoint(Some(to), input.into()),
        });
    };
    for (Transition { id, .. }, links) in net.transitions.iter().zip(&links) {
        for link in links {
            let place = &net.places[link.place].id;
            let needed = link.take.max(link.read);
            if is_input(&link) {
                couple(place, "out", id, &format!("in{needed}"));
                couple(id, "fired", place, "in");
            }
            let given = link.give + needed - link.take;
            for done in (0..given).step_by(HEAVIEST as usize) {
                couple(id, &format!("out{}", HEAVIEST.min(given - done)), place, "in");
            }
        }
    }
    Ok(Component {
        name: net.name.clone(),
        doc: net.doc.clone(),
        parameters: Vec::new(),
        ports: Vec::new(),
        annotations: BTreeMap::new(),
        body: Body::Coupled(members),
    })
}

fn law(delay: Delay) -> Vec<Argument> {
    let (law, parameters) = match delay {
        Delay::Interval { earliest, latest: Some(latest), .. } => {
            ("uniform", vec![earliest, latest])
        }
        Delay::Interval { earliest, .. } => ("exponential", vec![1.0, earliest]),
        _ => delay.law(),
    };
    let parameters = ["a", "b", "c"]
        .into_iter()
        .zip(parameters)
        .map(|(name, value)| Argument::named(name, Expr::real(value)));
    [Argument::named("law", Expr::string(law))].into_iter().chain(parameters).collect()
}

fn refuse(net: &Net, links: &[Vec<Link>], report: &mut Report) -> Outcome<()> {
    let mut found = BTreeMap::new();
    let places = net
        .places
        .iter()
        .filter_map(|place| Some((place_obstacle(place)?, format!("`{}`", place.id), &place.id)));
    let arcs = net.transitions.iter().zip(links).flat_map(|(transition, links)| {
        links.iter().filter_map(|link| {
            let what = arc_obstacle(link)?;
            Some((
                what,
                format!("between `{}` and `{}`", net.places[link.place].id, transition.id),
                &transition.id,
            ))
        })
    });
    for (what, subject, name) in places.chain(arcs) {
        found.entry(what).or_insert((subject, name, 0)).2 += 1;
    }
    for (what, (subject, name, count)) in found {
        let others = if count > 1 { format!(", and {} more", count - 1) } else { String::new() };
        let message =
            format!("the CD++ Petri net library cannot express {what}: {subject}{others}");
        report.error(Diagnostic::new(BEYOND_LIBRARY, message).at(&name.span).help(WAY_OUT));
    }
    report.checkpoint()
}

fn place_obstacle(place: &Place) -> Option<&'static str> {
    let too_full = (place.tokens > Count::from(i32::MAX)).then_some("a marking beyond 32 bits");
    place.capacity.map(|_| "a capacity").or(too_full)
}

fn arc_obstacle(link: &Link) -> Option<&'static str> {
    let needed = link.take.max(link.read);
    let obstacles = [
        (link.reset, "a reset arc"),
        (needed > HEAVIEST, "an input weight above 4"),
        (link.give > HEAVIEST_SUM, "an output weight above 10000"),
        (link.inhibit.is_some_and(|weight| weight > 1), "an inhibitor weight above 1"),
        (link.inhibit.is_some() && needed > 0, "an inhibitor arc beside an input arc"),
    ];
    obstacles.into_iter().find_map(|(applies, what)| applies.then_some(what))
}

fn remark(net: &Net, links: &[Vec<Link>], report: &mut Report) {
    let mut remarks = Remarks::default();
    for (transition, links) in net.transitions.iter().zip(links) {
        let Name { text, span } = &transition.id;
        if links.iter().any(|link| link.read > 0) {
            remarks.add(ENCODED, "a read arc becomes an input and an output arc", text, span);
        }
        if transition.priority != 0 || transition.weight.is_some() {
            remarks.add(DROPPED, "the library settles ties by listing order, and has no place for the priority or weight of", text, span);
        }
        if transition.delay.is_some()
            && links.iter().any(|link| link.take + link.read > 0 || link.inhibit.is_some())
        {
            remarks.add(
                UNMODELLED,
                "under the library, a delay starts anew whenever an input place is touched",
                text,
                span,
            );
        }
    }
    remarks.report(report);
}
