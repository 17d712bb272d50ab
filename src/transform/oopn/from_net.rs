//! A place/transition net as one class with black tokens.
//!
//! Inhibitor arcs and capacities become negative predicates, and reset arcs become ports.

use indexmap::IndexMap;

use crate::diagnostic::codes::general::{DROPPED, RENAMED};
use crate::diagnostic::{Remarks, Report};
use crate::model::Name;
use crate::model::net::{self, Count, Link};
use crate::model::oopn::{
    Arc, Class, Clauses, CountedToken, Expr, Net, Oopn, Place, ROOT_CLASS, SyncPort, Term,
    Transition,
};
use crate::model::unique::Namespace;

/// The ports made so far, by selector. Transitions share them.
type Ports = IndexMap<String, SyncPort>;

pub(crate) fn from_net(net: &net::Net, report: &mut Report) -> Oopn {
    let mut remarks = Remarks::default();
    note_losses(net, &mut remarks);
    let names = node_names(net, &mut remarks);
    remarks.report(report);
    let (place_names, transition_names) = names.split_at(net.places.len());

    let mut ports = Ports::new();
    let mut transitions = Vec::with_capacity(net.transitions.len());
    for (name, links) in transition_names.iter().zip(net.links()) {
        let mut clauses = Clauses::default();
        for link in links {
            let capacity = net.places[link.place].capacity;
            add_link(&mut clauses, &mut ports, &place_names[link.place], link, capacity);
        }
        transitions.push(Transition { name: name.clone(), clauses });
    }

    let place = |(name, place): (&Name, &net::Place)| Place {
        name: name.clone(),
        marking: black(place.tokens),
        ..Place::default()
    };
    let places = place_names.iter().zip(&net.places).map(place).collect();

    let name = Name::new(class_name(net.name.as_str()), net.name.span.clone());
    let class = Class {
        name: name.clone(),
        superclass: ROOT_CLASS.into(),
        object: Net { places, transitions },
        methods: Vec::new(),
        ports: ports.into_values().collect(),
    };
    Oopn { main: Some(name.clone()), name, classes: vec![class] }
}

/// The names of the places, and then of the transitions.
fn node_names(net: &net::Net, remarks: &mut Remarks) -> Vec<Name> {
    let places = net.places.iter().map(|place| &place.id);
    let ids: Vec<_> =
        places.chain(net.transitions.iter().map(|transition| &transition.id)).collect();
    let texts: Vec<_> = ids.iter().map(|id| id.as_str()).collect();

    let mut names = Vec::with_capacity(ids.len());
    for (id, legal) in ids.iter().zip(Namespace::default().claim_all(&texts, identifier)) {
        if legal != id.text {
            let remark = "PNtalk cannot spell these names, which were changed";
            remarks.add(RENAMED, remark, id.as_str(), &id.span);
        }
        names.push(Name::new(legal, id.span.clone()));
    }
    names
}

fn note_losses(net: &net::Net, remarks: &mut Remarks) {
    for (feature, owner) in net.features() {
        let remark = format!("PNtalk has no place for {}, as in", feature.title());
        remarks.add(DROPPED, &remark, owner.as_str(), &owner.span);
    }

    let mut note = |is_lost: bool, what: &str, owner: &Name| {
        if is_lost {
            let remark = format!("PNtalk has no place for the {what} of");
            remarks.add(DROPPED, &remark, owner.as_str(), &owner.span);
        }
    };

    note(!net.final_markings.is_empty(), "final markings", &net.name);
    for place in &net.places {
        note(place.label.is_some(), "label", &place.id);
    }
    for transition in &net.transitions {
        note(transition.label.is_some(), "label", &transition.id);
        note(transition.delay.is_some(), "delay", &transition.id);
        note(transition.priority != 0, "priority", &transition.id);
        note(transition.weight.is_some(), "choice weight", &transition.id);
        note(transition.silent, "silent mark", &transition.id);
    }
}

fn add_link(
    clauses: &mut Clauses,
    ports: &mut Ports,
    place: &Name,
    link: Link,
    capacity: Option<Count>,
) {
    // A test arc needs tokens of its own, beside those that are taken.
    clauses.cond.extend(arcs(place, black(link.read - link.take)));
    clauses.precond.extend(arcs(place, black(link.take)));
    clauses.postcond.extend(arcs(place, black(link.give)));

    match blocking_count(link, capacity) {
        // The transition can never fire.
        Some(..=0) => clauses.guard.insert(0, Expr::Term(Term::Bool(false))),
        Some(bar) => {
            let body = Clauses { cond: arcs(place, black(bar)), ..Clauses::default() };
            clauses.guard.push(call(ports, format!("below_{bar}_{place}"), true, body));
        }
        None => {}
    }

    if link.reset {
        let all = CountedToken { count: Some(Term::Variable("n".into())), token: black_token() };
        let body = Clauses { precond: arcs(place, vec![all]), ..Clauses::default() };
        let drain = call(ports, format!("drain_{place}"), false, body);
        // The port fails on an empty place, where a reset arc does not.
        clauses.guard.push(drain.send("|".into(), vec![Expr::Term(Term::Bool(true))]));
    }
}

/// The fewest tokens at which an inhibitor arc or the capacity forbids the firing, as a port
/// counts them: without those that the transition takes.
fn blocking_count(link: Link, capacity: Option<Count>) -> Option<Count> {
    let inhibited = link.inhibit.map(|bar| bar - link.take);
    let overflowing = capacity.and_then(|most| match most - link.give {
        ..0 => Some(0),
        room if !link.reset && link.give > link.take => room.checked_add(1),
        _ => None,
    });
    inhibited.into_iter().chain(overflowing).min()
}

/// `self selector`. The first call of a port adds it to the class.
fn call(ports: &mut Ports, selector: String, negative: bool, clauses: Clauses) -> Expr {
    let name = Name::from(selector.as_str());
    let port = SyncPort { selector: name.clone(), parameters: Vec::new(), negative, clauses };
    ports.entry(selector).or_insert(port);
    Expr::Term(Term::Variable("self".into())).send(name, Vec::new())
}

/// One arc, or none if it would carry nothing.
fn arcs(place: &Name, items: Vec<CountedToken>) -> Vec<Arc> {
    if items.is_empty() { Vec::new() } else { vec![Arc { place: place.clone(), items }] }
}

/// The multiset of so many black tokens.
fn black(count: Count) -> Vec<CountedToken> {
    if count <= 0 {
        return Vec::new();
    }
    vec![CountedToken { count: (count > 1).then_some(Term::Int(count)), token: black_token() }]
}

fn black_token() -> Term {
    Term::Symbol("e".into())
}

fn identifier(id: &str) -> String {
    let word = id.replace(|letter: char| !letter.is_alphanumeric(), "_");
    if word.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        word
    } else {
        format!("n{word}")
    }
}

fn class_name(net: &str) -> String {
    let mut name = identifier(net);
    if let Some(first) = name.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    if name.starts_with(char::is_uppercase) && name != ROOT_CLASS {
        name
    } else {
        format!("Net{name}")
    }
}
