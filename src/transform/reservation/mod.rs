//! Petri nets to coupled DEVS, by Algorithm 1 of Redjimi and Boukelkoul, "Algorithmic Tools for the
//! Transformation of Petri Nets to DEVS". The behaviour is in `templates/devs/reservation.devs`.

mod view;

use std::collections::{BTreeMap, HashMap};

pub(crate) use self::view::view;
use crate::model::devs::{Body, Component, Direction, Endpoint, Member, Part, Port, Variable};
use crate::model::expr::{Argument, Expr, Indexed, Type};
use crate::model::net::{Link, Net, Place, Transition};
use crate::model::{Definition, Delay, Document, Name};
use crate::runtime::nets::delay::FIELDS;

/// The source of the atomics that [`map_nets`] needs.
pub(crate) const LIBRARY: &str = include_str!("../../../templates/devs/reservation.devs");

/// The delay under which every firing sequence of a net can occur.
pub(crate) const DEFAULT_DELAY: Delay = Delay::Exponential { rate: 1.0 };

/// Replaces each net by a coupled model of the same name, and adds `library`, which is
/// [`LIBRARY`] read. A net with no timing gets a parameter `delay` with this default.
pub(crate) fn map_nets(document: &mut Document, library: Document, delay: Delay) {
    let names = LibraryNames(document.absorb(library, "Mapped"));
    for definition in &mut document.definitions {
        if let Definition::Net(net) = definition {
            *definition = Definition::Component(NetWiring::new(net, &names).component(delay));
        }
    }
}

/// What the library's definitions are called, where the model's own took their names.
struct LibraryNames(HashMap<String, String>);

impl LibraryNames {
    fn name<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, String::as_str)
    }

    /// A `NetDelay`. It has no law for an interval, which is drawn from as [`Delay`] describes.
    fn delay(&self, delay: Delay) -> Expr {
        let (law, parameters) = match delay {
            Delay::Interval { earliest, latest: None, .. } => ("exponential", vec![1.0, earliest]),
            Delay::Interval { earliest, latest: Some(latest), .. } if earliest == latest => {
                ("constant", vec![earliest])
            }
            Delay::Interval { earliest, latest: Some(latest), .. } => {
                ("uniform", vec![earliest, latest])
            }
            _ => delay.law(),
        };

        let mut fields = vec![Argument::named("law", Expr::name(law))];
        fields.reserve_exact(parameters.len());
        for (field, value) in FIELDS.into_iter().zip(parameters) {
            fields.push(Argument::named(field, Expr::real(value)));
        }
        Expr::call(self.name("NetDelay"), fields)
    }

    /// A `NetArc`: what a place must know of one transition to answer its requests.
    fn arc(&self, link: &Link, has_capacity: bool) -> Expr {
        let fields = Argument::given([
            ("take", count(link.take)),
            ("read", count(link.read)),
            ("inhibit", link.inhibit.map(Expr::int)),
            ("reset", link.reset.then(|| Expr::bool(true))),
            ("give", count(link.give).filter(|_| has_capacity)),
        ]);
        Expr::call(self.name("NetArc"), fields)
    }
}

/// A number, unless it is the default of 0.
fn count(value: i64) -> Option<Expr> {
    (value != 0).then(|| Expr::int(value))
}

/// A list, unless it is the default of `[]`.
fn list(mut items: Vec<Expr>) -> Option<Expr> {
    items.shrink_to_fit();
    (!items.is_empty()).then(|| Expr::list(items))
}

fn endpoint(part: Option<&Name>, port: &str, index: Option<usize>) -> Endpoint {
    let index = index.map(|index| Box::new(Expr::int(index as i64)));
    Endpoint {
        part: part.map(|name| Indexed { name: name.clone(), index: None }),
        port: Indexed { name: port.into(), index },
    }
}

/// What a place's port arrays have been given so far.
#[derive(Clone, Default)]
struct PlaceWiring {
    arcs: Vec<Expr>,
    producers: usize,
}

/// What a transition's port arrays have been given so far.
#[derive(Clone, Default)]
struct TransitionWiring {
    links: usize,
    gives: Vec<Expr>,
}

/// The couplings between the places and the transitions of one net.
struct NetWiring<'a> {
    net: &'a Net,
    library: &'a LibraryNames,
    places: Vec<PlaceWiring>,
    transitions: Vec<TransitionWiring>,
    internal: Vec<Member>,
}

impl<'a> NetWiring<'a> {
    fn new(net: &'a Net, library: &'a LibraryNames) -> Self {
        let mut wiring = Self {
            net,
            library,
            places: vec![PlaceWiring::default(); net.places.len()],
            transitions: vec![TransitionWiring::default(); net.transitions.len()],
            internal: Vec::new(),
        };
        let links = net.links();

        // More tokens can spoil a firing at these places, so producers must reserve them too.
        let mut guarded: Vec<_> = net.places.iter().map(|place| place.capacity.is_some()).collect();
        for link in links.iter().flatten() {
            guarded[link.place] |= link.inhibit.is_some() || link.reset;
        }

        for (transition, links) in links.iter().enumerate() {
            for link in links {
                if link.take > 0 || link.read > 0 || guarded[link.place] {
                    wiring.link_control(transition, link);
                }
                if link.give > 0 {
                    wiring.link_output(transition, link);
                }
            }
        }
        wiring
    }

    /// The paper's couplings CT and CP, and for an input arc AP.
    fn link_control(&mut self, transition: usize, link: &Link) {
        let place = &self.net.places[link.place];
        let at_place = Some(self.places[link.place].arcs.len());
        let at_transition = Some(self.transitions[transition].links);
        self.places[link.place].arcs.push(self.library.arc(link, place.capacity.is_some()));
        self.transitions[transition].links += 1;

        let p = Some(&place.id);
        let t = Some(&self.net.transitions[transition].id);
        self.couple(endpoint(t, "control", None), endpoint(p, "request", at_place));
        self.couple(endpoint(p, "reply", at_place), endpoint(t, "reply", at_transition));
        if link.take > 0 {
            self.couple(endpoint(p, "take", at_place), endpoint(t, "taken", at_transition));
        }
    }

    /// The paper's coupling AT.
    fn link_output(&mut self, transition: usize, link: &Link) {
        let at_place = Some(self.places[link.place].producers);
        let at_transition = Some(self.transitions[transition].gives.len());
        self.places[link.place].producers += 1;
        self.transitions[transition].gives.push(Expr::int(link.give));

        let p = Some(&self.net.places[link.place].id);
        let t = Some(&self.net.transitions[transition].id);
        self.couple(endpoint(t, "increment", at_transition), endpoint(p, "increment", at_place));
    }

    fn couple(&mut self, from: Endpoint, to: Endpoint) {
        self.internal.push(Member::Coupling { from, to });
    }

    fn component(self, delay: Delay) -> Component {
        let Self { net, library, places, transitions, mut internal } = self;
        let is_timed = net.is_timed();

        let mut members = Vec::with_capacity(3 * (net.places.len() + net.transitions.len()));
        for (place, wiring) in net.places.iter().zip(places) {
            members.push(Member::Part(place_part(place, wiring, library)));
        }
        for (transition, wiring) in net.transitions.iter().zip(transitions) {
            let delay = if is_timed {
                transition.delay.map(|own| library.delay(own))
            } else {
                Some(Expr::name("delay"))
            };
            members.push(Member::Part(transition_part(transition, wiring, delay, library)));
        }
        let ports = interface(net, library, &mut members);
        // The internal couplings are listed last, but are as a rule the most, so their list is kept.
        internal.splice(..0, members);

        let parameter = Variable {
            name: "delay".into(),
            doc: None,
            ty: Type::named(library.name("NetDelay")),
            value: Some(library.delay(delay)),
        };
        Component {
            name: net.name.clone(),
            doc: net.doc.clone().or_else(|| net.label.clone()),
            parameters: if is_timed { Vec::new() } else { vec![parameter] },
            ports,
            annotations: BTreeMap::new(),
            body: Body::Coupled(internal),
        }
    }
}

/// The ports of the coupled model. Their couplings to the nodes are added to `members`.
fn interface(net: &Net, library: &LibraryNames, members: &mut Vec<Member>) -> Vec<Port> {
    let port = |name: &str, direction: Direction, ty: &str| Port {
        name: name.into(),
        doc: None,
        direction,
        size: None,
        ty: Some(Type::named(library.name(ty))),
    };
    let mut ports = vec![
        port("InitP", Direction::In, "NetMarking"),
        port("InitT", Direction::In, "NetCommand"),
    ];

    let mut couple = |from, to| members.push(Member::Coupling { from, to });
    let places = net.places.iter().map(|place| (&place.id, "InitP", "marking"));
    let transitions = net.transitions.iter().map(|transition| (&transition.id, "InitT", "fired"));
    for (id, init, report) in places.chain(transitions) {
        let out = out_port(id);
        ports.push(port(&out, Direction::Out, "int"));
        couple(endpoint(None, init, None), endpoint(Some(id), "init", None));
        couple(endpoint(Some(id), report, None), endpoint(None, &out, None));
    }
    ports
}

/// The name of the output on which a place reports its marking, or a transition its firings.
pub(crate) fn out_port(id: &Name) -> String {
    format!("Out{id}")
}

fn part(id: &Name, label: &Option<String>, model: &str, rest: Vec<Argument>) -> Part {
    let arguments =
        [Argument::named("id", Expr::string(id.as_str()))].into_iter().chain(rest).collect();
    Part {
        name: id.clone(),
        doc: label.clone(),
        size: None,
        index: None,
        model: model.into(),
        arguments,
    }
}

fn place_part(place: &Place, wiring: PlaceWiring, library: &LibraryNames) -> Part {
    let arguments = Argument::given([
        ("tokens", count(place.tokens)),
        ("capacity", place.capacity.map(Expr::int)),
        ("arcs", list(wiring.arcs)),
        ("producers", count(wiring.producers as i64)),
    ]);
    part(&place.id, &place.label, library.name("NetPlace"), arguments)
}

fn transition_part(
    transition: &Transition,
    wiring: TransitionWiring,
    delay: Option<Expr>,
    library: &LibraryNames,
) -> Part {
    let arguments = Argument::given([
        ("links", count(wiring.links as i64)),
        ("gives", list(wiring.gives)),
        ("delay", delay),
        ("priority", count(transition.priority)),
        ("weight", transition.weight.map(Expr::real)),
    ]);
    part(&transition.id, &transition.label, library.name("NetTransition"), arguments)
}
