//! Petri nets to coupled models of pnPlace and pnTrans, after Jacques and Wainer.

use std::collections::BTreeMap;

use super::stock::{INPUT_PLACES, PLACE, TRANSITION};
use super::{endpoint, part, port};
use crate::diagnostic::codes::cdpp::BEYOND_LIBRARY;
use crate::diagnostic::codes::general::DROPPED;
use crate::diagnostic::codes::net::{ENCODED, UNMODELLED};
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::model::devs::{Body, Component, Direction, Member, Port};
use crate::model::expr::{Argument, Expr};
use crate::model::net::{Count, Feature, Link, Net, Place};
use crate::model::{Definition, Delay, Document, Name};
use crate::transform::reservation::out_port;

/// The heaviest arc that one link stands for.
const HEAVIEST: Count = 4;
/// The heaviest output arc that is written as a sum of links.
const HEAVIEST_SUM: Count = 10_000;
/// What `inputplaces` is when no section gives it.
const DEFAULT_INPUT_PLACES: usize = 10;
/// The number that CD++ gives the first component of a model.
pub(super) const FIRST_ID: i64 = 2;
pub(crate) const USE_RESERVATION: &str = "--mapping reservation can express any net";

/// Whether a net with this feature is mapped, with a warning that the feature is lost.
pub(crate) fn accepts(feature: Feature) -> bool {
    matches!(
        feature,
        Feature::GlobalPriority
            | Feature::PriorityOrder
            | Feature::ChoiceByWeight
            | Feature::Routing
            | Feature::RestartingLoops
            | Feature::Servers
            | Feature::VaryingWeight
    )
}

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
    let class = |name: &str| Name::from(renamed.get(name).map_or(name, String::as_str));

    for definition in &mut document.definitions {
        let Definition::Net(net) = definition else { continue };
        let links = net.links();
        refuse_obstacles(net, &links, report)?;
        warn_of_changes(net, &links, report);

        let mut members = places(net, &class(PLACE));
        members.extend(transitions(net, &links, &class(TRANSITION), delay));
        members.extend(couplings(net, &links));
        *definition = Definition::Component(Component {
            name: net.name.clone(),
            doc: net.doc.clone(),
            parameters: Vec::new(),
            ports: Vec::new(),
            annotations: BTreeMap::new(),
            body: Body::Coupled(members),
        });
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
    let transitions = net.transitions.iter().map(|transition| (&transition.id, "out1"));
    for (id, watched) in places.chain(transitions) {
        let out = Name::from(out_port(id).as_str());
        model.ports.push(port(out.clone(), Direction::Out));
        members.push(Member::Coupling {
            from: endpoint(Some(id), watched.into()),
            to: endpoint(None, out),
        });
    }
}

/// Whether the place's marking bears on the transition's enabling.
fn is_input(link: &Link) -> bool {
    link.take > 0 || link.read > 0 || link.inhibit.is_some()
}

fn places(net: &Net, class: &Name) -> Vec<Member> {
    let place = |(id, place): (i64, &Place)| {
        let mut arguments = vec![Argument::named("id", Expr::int(id))];
        if place.tokens > 0 {
            arguments.push(Argument::named("tokens", Expr::int(place.tokens)));
        }
        part(place.id.clone(), class.clone(), arguments)
    };
    (FIRST_ID..).zip(&net.places).map(place).collect()
}

fn transitions(net: &Net, links: &[Vec<Link>], class: &Name, delay: Option<Delay>) -> Vec<Member> {
    // CD++ keeps one `inputplaces` for all transitions.
    let input_counts = links.iter().map(|links| links.iter().filter(|link| is_input(link)).count());
    let most_inputs = input_counts.fold(DEFAULT_INPUT_PLACES, usize::max);
    let default_delay = if net.is_timed() { Some(Delay::Constant(0.0)) } else { delay };

    let mut parts = Vec::new();
    for transition in &net.transitions {
        let mut arguments = vec![Argument::named(INPUT_PLACES, Expr::int(most_inputs as i64))];
        if let Some(delay) = transition.delay.or(default_delay) {
            arguments.extend(delay_arguments(delay));
        }
        parts.push(part(transition.id.clone(), class.clone(), arguments));
    }
    parts
}

fn delay_arguments(delay: Delay) -> Vec<Argument> {
    let (law, parameters) = match delay {
        Delay::Interval { earliest, latest: Some(latest), .. } => {
            ("uniform", vec![earliest, latest])
        }
        Delay::Interval { earliest, .. } => ("exponential", vec![1.0, earliest]),
        _ => delay.law(),
    };

    let mut arguments = vec![Argument::named("law", Expr::string(law))];
    for (name, value) in ["a", "b", "c"].into_iter().zip(parameters) {
        arguments.push(Argument::named(name, Expr::real(value)));
    }
    arguments
}

fn couplings(net: &Net, links: &[Vec<Link>]) -> Vec<Member> {
    let mut couplings = Vec::new();
    let mut couple = |from: &Name, output: &str, to: &Name, input: &str| {
        couplings.push(Member::Coupling {
            from: endpoint(Some(from), output.into()),
            to: endpoint(Some(to), input.into()),
        });
    };

    for (transition, links) in net.transitions.iter().zip(links) {
        for link in links {
            // The number in a port's name is the arc's weight, and `in0` is an inhibitor arc.
            let place = &net.places[link.place].id;
            let needed = link.take.max(link.read);
            if is_input(link) {
                couple(place, "out", &transition.id, &format!("in{needed}"));
                couple(&transition.id, "fired", place, "in");
            }

            // A firing takes all that it needs, so what was only to be read is given back.
            let given = link.give + needed - link.take;
            for done in (0..given).step_by(HEAVIEST as usize) {
                let weight = HEAVIEST.min(given - done);
                couple(&transition.id, &format!("out{weight}"), place, "in");
            }
        }
    }
    couplings
}

/// The cases of one thing that the library cannot express.
struct Obstacle<'a> {
    /// The first case, in words and by its node.
    first: String,
    node: &'a Name,
    count: usize,
}

/// Gives one error for each sort of thing in `net` that the library cannot express.
fn refuse_obstacles<'a>(net: &'a Net, links: &[Vec<Link>], report: &mut Report) -> Outcome<()> {
    let mut obstacles = BTreeMap::new();
    let mut note = |what: &'static str, first: String, node: &'a Name| {
        obstacles.entry(what).or_insert(Obstacle { first, node, count: 0 }).count += 1;
    };

    for place in &net.places {
        if let Some(what) = place_obstacle(place) {
            note(what, format!("`{}`", place.id), &place.id);
        }
    }
    for (transition, links) in net.transitions.iter().zip(links) {
        for link in links {
            if let Some(what) = arc_obstacle(link) {
                let place = &net.places[link.place].id;
                note(what, format!("between `{place}` and `{}`", transition.id), &transition.id);
            }
        }
    }

    for (what, Obstacle { first, node, count }) in obstacles {
        let others = if count > 1 { format!(", and {} more", count - 1) } else { String::new() };
        let message = format!("the CD++ Petri net library cannot express {what}: {first}{others}");
        report.error(Diagnostic::new(BEYOND_LIBRARY, message).at(&node.span).help(USE_RESERVATION));
    }
    report.checkpoint()
}

fn place_obstacle(place: &Place) -> Option<&'static str> {
    if place.capacity.is_some() {
        Some("a capacity")
    } else if place.tokens > Count::from(i32::MAX) {
        Some("a marking beyond 32 bits")
    } else {
        None
    }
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

/// Says what the mapping expresses in another way, or not at all.
fn warn_of_changes(net: &Net, links: &[Vec<Link>], report: &mut Report) {
    let mut remarks = Remarks::default();
    for (feature, Name { text, span }) in net.features() {
        let cause = format!("the library has no place for {}, as in", feature.title());
        remarks.add(DROPPED, &cause, text, span);
    }

    for (transition, links) in net.transitions.iter().zip(links) {
        let Name { text, span } = &transition.id;
        if links.iter().any(|link| link.read > 0) {
            remarks.add(ENCODED, "a read arc becomes an input and an output arc", text, span);
        }

        if transition.priority != 0 || transition.weight.is_some() {
            let cause = "the library settles ties by listing order, \
                and has no place for the priority or weight of";
            remarks.add(DROPPED, cause, text, span);
        }

        if transition.delay.is_some() && links.iter().any(is_input) {
            let cause = "under the library, a delay starts anew whenever an input place is touched";
            remarks.add(UNMODELLED, cause, text, span);
        }
    }
    remarks.report(report);
}
