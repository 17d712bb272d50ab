//! Petri nets to coupled DEVS, by Algorithm 1 of Redjimi and Boukelkoul, "Algorithmic Tools for the
//! Transformation of Petri Nets to DEVS". The behaviour is in `templates/devs/reservation.devs`.

use std::collections::{BTreeMap, HashMap};

use hashbrown::HashSet;

use crate::model::devs::{Body, Component, Direction, Endpoint, Member, Part, Port, Variable};
use crate::model::expr::{Argument, Expr, ExprKind, Indexed, Type};
use crate::model::net::{Link, Net, Place, Transition};
use crate::model::{Definition, Delay, Document, Name};
use crate::runtime::nets::delay::FIELDS;
use crate::runtime::nets::view::{Effect, NetView, PlaceView, TransitionView};

/// The source of the atomics that [`map_nets`] needs.
pub(crate) const LIBRARY: &str = include_str!("../../templates/devs/reservation.devs");

/// The delay under which every firing sequence of a net can occur.
pub(crate) const DEFAULT_DELAY: Delay = Delay::Exponential { rate: 1.0 };

/// Replaces each net by a coupled model of the same name, and adds `library`, which is
/// [`LIBRARY`] read. A net with no timing gets a parameter `delay` with this default.
pub(crate) fn map_nets(document: &mut Document, library: Document, delay: Delay) {
    let names = Library(document.absorb(library, "Mapped"));
    for definition in &mut document.definitions {
        if let Definition::Net(net) = definition {
            *definition = Definition::Component(Mapping::new(net, &names).component(delay));
        }
    }
}

/// What the library's definitions are called, where the model's own took their names.
struct Library(HashMap<String, String>);

impl Library {
    fn name<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, String::as_str)
    }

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
        let parameters = FIELDS
            .into_iter()
            .zip(parameters)
            .map(|(field, value)| Argument::named(field, Expr::real(value)));
        Expr::call(
            self.name("NetDelay"),
            [Argument::named("law", Expr::name(law))].into_iter().chain(parameters),
        )
    }

    fn arc(&self, link: &Link, has_capacity: bool) -> Expr {
        let fields = arguments([
            ("take", count(link.take)),
            ("read", count(link.read)),
            ("inhibit", link.inhibit.map(Expr::int)),
            ("reset", link.reset.then(|| ExprKind::Bool(true).into())),
            ("give", count(link.give).filter(|_| has_capacity)),
        ]);
        Expr::call(self.name("NetArc"), fields)
    }
}

/// The arguments that have a value, with no spare room: a large net has very many such lists.
fn arguments<const N: usize>(all: [(&str, Option<Expr>); N]) -> Vec<Argument> {
    let mut given = Vec::with_capacity(all.iter().filter(|(_, value)| value.is_some()).count());
    given.extend(all.into_iter().filter_map(|(name, value)| Some(Argument::named(name, value?))));
    given
}

fn count(value: i64) -> Option<Expr> {
    (value != 0).then(|| Expr::int(value))
}

fn list(mut items: Vec<Expr>) -> Option<Expr> {
    items.shrink_to_fit();
    (!items.is_empty()).then(|| Expr::list(items))
}

fn end(part: Option<&Name>, port: &str, index: Option<usize>) -> Endpoint {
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

struct Mapping<'a> {
    net: &'a Net,
    library: &'a Library,
    places: Vec<PlaceWiring>,
    transitions: Vec<TransitionWiring>,
    internal: Vec<Member>,
}

impl<'a> Mapping<'a> {
    fn new(net: &'a Net, library: &'a Library) -> Self {
        let (places, transitions) = (
            vec![PlaceWiring::default(); net.places.len()],
            vec![TransitionWiring::default(); net.transitions.len()],
        );
        let mut mapping = Self { net, library, places, transitions, internal: Vec::new() };
        let links = net.links();
        // More tokens can spoil a firing at these places, so producers must reserve them too.
        let mut guarded: Vec<bool> =
            net.places.iter().map(|place| place.capacity.is_some()).collect();
        for link in links.iter().flatten() {
            guarded[link.place] |= link.inhibit.is_some() || link.reset;
        }
        for (transition, links) in links.iter().enumerate() {
            for link in links {
                if link.take > 0 || link.read > 0 || guarded[link.place] {
                    mapping.link_control(transition, link);
                }
                if link.give > 0 {
                    mapping.link_output(transition, link);
                }
            }
        }
        mapping
    }

    /// The paper's couplings CT and CP, and for an input arc AP.
    fn link_control(&mut self, transition: usize, link: &Link) {
        let place = &self.net.places[link.place];
        let (p, t) = (Some(&place.id), Some(&self.net.transitions[transition].id));
        let (at_place, at_transition) =
            (Some(self.places[link.place].arcs.len()), Some(self.transitions[transition].links));
        self.places[link.place].arcs.push(self.library.arc(link, place.capacity.is_some()));
        self.transitions[transition].links += 1;
        self.couple(end(t, "control", None), end(p, "request", at_place));
        self.couple(end(p, "reply", at_place), end(t, "reply", at_transition));
        if link.take > 0 {
            self.couple(end(p, "take", at_place), end(t, "taken", at_transition));
        }
    }

    /// The paper's coupling AT.
    fn link_output(&mut self, transition: usize, link: &Link) {
        let (p, t) = (&self.net.places[link.place].id, &self.net.transitions[transition].id);
        let (at_place, at_transition) =
            (self.places[link.place].producers, self.transitions[transition].gives.len());
        self.places[link.place].producers += 1;
        self.transitions[transition].gives.push(Expr::int(link.give));
        self.couple(
            end(Some(t), "increment", Some(at_transition)),
            end(Some(p), "increment", Some(at_place)),
        );
    }

    fn couple(&mut self, from: Endpoint, to: Endpoint) {
        self.internal.push(Member::Coupling { from, to });
    }

    fn component(self, delay: Delay) -> Component {
        let Self { net, library, places, transitions, mut internal } = self;
        let is_timed = net.is_timed();
        let places =
            net.places.iter().zip(places).map(|(place, wiring)| place_part(place, wiring, library));
        let transitions = net.transitions.iter().zip(transitions).map(|(transition, wiring)| {
            let delay = if is_timed {
                transition.delay.map(|own| library.delay(own))
            } else {
                Some(Expr::name("delay"))
            };
            transition_part(transition, wiring, delay, library)
        });
        let mut members: Vec<Member> = places.chain(transitions).map(Member::Part).collect();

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
        let places = net.places.iter().map(|place| (&place.id, "InitP", "marking"));
        for (id, init, report) in
            places.chain(net.transitions.iter().map(|t| (&t.id, "InitT", "fired")))
        {
            let out = out_port(id);
            ports.push(port(&out, Direction::Out, "int"));
            members.push(Member::Coupling {
                from: end(None, init, None),
                to: end(Some(id), "init", None),
            });
            members.push(Member::Coupling {
                from: end(Some(id), report, None),
                to: end(None, &out, None),
            });
        }
        internal.splice(..0, members);

        let (ty, value) = (Type::named(library.name("NetDelay")), Some(library.delay(delay)));
        let parameter = Variable { name: "delay".into(), doc: None, ty, value };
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

/// The name of the output on which a place reports its marking, or a transition its firings.
pub(crate) fn out_port(id: &Name) -> String {
    format!("Out{id}")
}

fn part(id: &Name, label: &Option<String>, model: &str, rest: Vec<Argument>) -> Part {
    let arguments: Vec<Argument> =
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

fn place_part(place: &Place, wiring: PlaceWiring, library: &Library) -> Part {
    let arguments = arguments([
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
    library: &Library,
) -> Part {
    let arguments = arguments([
        ("links", count(wiring.links as i64)),
        ("gives", list(wiring.gives)),
        ("delay", delay),
        ("priority", count(transition.priority)),
        ("weight", transition.weight.map(Expr::real)),
    ]);
    part(&transition.id, &transition.label, library.name("NetTransition"), arguments)
}

/// What traces need to show a run of the mapped model as a run of `net`.
pub(crate) fn view(net: &Net) -> NetView {
    let place_labels = labels(net.places.iter().map(|place| (&place.id, &place.label)));
    let transition_labels = labels(net.transitions.iter().map(|t| (&t.id, &t.label)));
    let effect = |link: &Link| Effect {
        place: link.place,
        reset: link.reset,
        change: if link.reset { link.give } else { link.give - link.take },
    };
    let places = net.places.iter().zip(place_labels);
    let transitions = net.transitions.iter().zip(transition_labels).zip(net.links());
    NetView {
        places: places
            .map(|(place, label)| PlaceView {
                id: place.id.to_string(),
                label,
                tokens: place.tokens,
            })
            .collect(),
        transitions: transitions
            .map(|((transition, label), links)| TransitionView {
                id: transition.id.to_string(),
                label,
                effects: links
                    .iter()
                    .map(effect)
                    .filter(|effect| effect.reset || effect.change != 0)
                    .collect(),
            })
            .collect(),
    }
}

/// Each node's label, or its id if it has none; where that would be ambiguous, both.
fn labels<'a>(nodes: impl Iterator<Item = (&'a Name, &'a Option<String>)> + Clone) -> Vec<String> {
    let shown =
        |(id, label): (&'a Name, &'a Option<String>)| label.as_deref().unwrap_or(id.as_str());
    let mut seen: HashSet<&str> = HashSet::new();
    let repeated: HashSet<&str> =
        nodes.clone().map(shown).filter(|label| !seen.insert(label)).collect();
    let label = |node: (&'a Name, &'a Option<String>)| match node {
        (id, Some(label)) if repeated.contains(label.as_str()) => format!("{label} ({id})"),
        _ => shown(node).to_owned(),
    };
    nodes.map(label).collect()
}
