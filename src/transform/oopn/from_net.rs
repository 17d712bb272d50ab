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

pub(crate) fn from_net(net: &net::Net, report: &mut Report) -> Oopn {
    let mut remarks = Remarks::default();
    note_losses(net, &mut remarks);
    let ids: Vec<&Name> = net
        .places
        .iter()
        .map(|place| &place.id)
        .chain(net.transitions.iter().map(|t| &t.id))
        .collect();
    let texts: Vec<&str> = ids.iter().map(|id| id.as_str()).collect();
    let mut names = Vec::with_capacity(ids.len());
    for (id, legal) in ids.iter().zip(Namespace::default().claim_all(&texts, identifier)) {
        if legal != id.text {
            remarks.add(
                RENAMED,
                "PNtalk cannot spell these names, which were changed",
                id.as_str(),
                &id.span,
            );
        }
        names.push(Name::new(legal, id.span.clone()));
    }
    remarks.report(report);
    let (place_names, transition_names) = names.split_at(net.places.len());
    let mut ports = IndexMap::new();
    let transition = |(name, links): (&Name, Vec<Link>)| {
        let mut clauses = Clauses::default();
        for link in links {
            add_link(
                &mut clauses,
                &mut ports,
                &place_names[link.place],
                link,
                net.places[link.place].capacity,
            );
        }
        Transition { name: name.clone(), clauses }
    };
    let transitions: Vec<Transition> =
        transition_names.iter().zip(net.links()).map(transition).collect();
    let place = |(name, place): (&Name, &net::Place)| Place {
        name: name.clone(),
        marking: black(place.tokens),
        ..Place::default()
    };
    let name = Name::new(class_name(net.name.as_str()), net.name.span.clone());
    let class = Class {
        name: name.clone(),
        superclass: ROOT_CLASS.into(),
        object: Net {
            places: place_names.iter().zip(&net.places).map(place).collect(),
            transitions,
        },
        methods: Vec::new(),
        ports: ports.into_values().collect(),
    };
    Oopn { main: Some(name.clone()), name, classes: vec![class] }
}

fn note_losses(net: &net::Net, remarks: &mut Remarks) {
    let mut note = |is_lost: bool, what: &str, owner: &Name| {
        if is_lost {
            remarks.add(
                DROPPED,
                &format!("PNtalk has no place for the {what} of"),
                owner.as_str(),
                &owner.span,
            );
        }
    };
    note(!net.final_markings.is_empty(), "final markings", &net.name);
    net.places.iter().for_each(|place| note(place.label.is_some(), "label", &place.id));
    for transition in &net.transitions {
        note(transition.label.is_some(), "label", &transition.id);
        note(transition.delay.is_some(), "delay", &transition.id);
        note(transition.priority != 0, "priority", &transition.id);
        note(transition.weight.is_some(), "choice weight", &transition.id);
        note(transition.silent, "silent mark", &transition.id);
    }
}

/// Ports see a place without the tokens that the transition takes from it.
fn add_link(
    clauses: &mut Clauses,
    ports: &mut IndexMap<String, SyncPort>,
    place: &Name,
    link: Link,
    capacity: Option<Count>,
) {
    let arc =
        |items: Vec<CountedToken>| (!items.is_empty()).then(|| Arc { place: place.clone(), items });
    clauses.cond.extend(arc(black(link.read - link.take)));
    clauses.precond.extend(arc(black(link.take)));
    clauses.postcond.extend(arc(black(link.give)));
    let mut call = |selector: String, negative: bool, clauses: Clauses| {
        let name: Name = selector.as_str().into();
        ports.entry(selector).or_insert(SyncPort {
            selector: name.clone(),
            parameters: Vec::new(),
            negative,
            clauses,
        });
        Expr::Term(Term::Variable("self".into())).send(name, Vec::new())
    };
    let overflows = capacity.and_then(|most| match most - link.give {
        ..0 => Some(0),
        room if !link.reset && link.give > link.take => room.checked_add(1),
        _ => None,
    });
    match link.inhibit.map(|bar| bar - link.take).into_iter().chain(overflows).min() {
        Some(..=0) => clauses.guard.insert(0, Expr::Term(Term::Bool(false))),
        Some(bar) => {
            let body =
                Clauses { cond: arc(black(bar)).into_iter().collect(), ..Clauses::default() };
            clauses.guard.push(call(format!("below_{bar}_{place}"), true, body));
        }
        None => {}
    }
    if link.reset {
        let all = CountedToken {
            count: Some(Term::Variable("n".into())),
            token: Term::Symbol("e".into()),
        };
        let body = Clauses { precond: arc(vec![all]).into_iter().collect(), ..Clauses::default() };
        let drain = call(format!("drain_{place}"), false, body);
        clauses.guard.push(drain.send("|".into(), vec![Expr::Term(Term::Bool(true))]));
    }
}

fn black(count: Count) -> Vec<CountedToken> {
    let item = CountedToken {
        count: (count > 1).then_some(Term::Int(count)),
        token: Term::Symbol("e".into()),
    };
    if count > 0 { vec![item] } else { Vec::new() }
}

fn identifier(id: &str) -> String {
    let legal = |letter: char| {
        if letter.is_alphanumeric() { letter } else { '_' }
    };
    let word: String = id.chars().map(legal).collect();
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
