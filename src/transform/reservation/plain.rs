//! The structure of the paper: places and transitions that settle their conflicts by reservation.

use super::formulas::Formulas;
use super::{Library, count, endpoint, interface, list, part};
use crate::model::devs::{Endpoint, Member, Part};
use crate::model::expr::{Argument, Expr};
use crate::model::net::{Link, Net, Place, Transition};

/// The parts of a net's coupled model, and its couplings.
pub(super) fn members(net: &Net, formulas: &Formulas<'_>) -> Vec<Member> {
    NetWiring::new(net, formulas.library).members(formulas)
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
    library: &'a Library,
    places: Vec<PlaceWiring>,
    transitions: Vec<TransitionWiring>,
    internal: Vec<Member>,
}

impl<'a> NetWiring<'a> {
    fn new(net: &'a Net, library: &'a Library) -> Self {
        let mut wiring = Self {
            net,
            library,
            places: vec![PlaceWiring::default(); net.places.len()],
            transitions: vec![TransitionWiring::default(); net.transitions.len()],
            internal: Vec::new(),
        };
        let links = net.links();

        // More tokens can spoil a firing at these places, so producers must reserve them too.
        let mut guarded: Vec<_> = net.places.iter().map(Place::has_capacity).collect();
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
        self.places[link.place].arcs.push(arc(link, place.has_capacity(), self.library));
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

    fn members(self, formulas: &Formulas<'_>) -> Vec<Member> {
        let Self { net, places, transitions, mut internal, .. } = self;

        let mut members = Vec::with_capacity(3 * (net.places.len() + net.transitions.len()));
        for (place, wiring) in net.places.iter().zip(places) {
            members.push(Member::Part(place_part(place, wiring, formulas)));
        }
        for (transition, wiring) in net.transitions.iter().zip(transitions) {
            members.push(Member::Part(transition_part(transition, wiring, formulas)));
        }
        let orders = ["InitP", "InitT"].map(|port| endpoint(None, port, None));
        interface(net, &orders, &mut members);

        // The internal couplings are listed last, but are as a rule the most, so their list is kept.
        internal.splice(..0, members);
        internal
    }
}

/// A `NetArc`: what a place must know of one transition to answer its requests.
fn arc(link: &Link, has_capacity: bool, library: &Library) -> Expr {
    let fields = Argument::given([
        ("take", count(link.take)),
        ("read", count(link.read)),
        ("inhibit", link.inhibit.map(Expr::int)),
        ("reset", link.reset.then(|| Expr::bool(true))),
        ("give", count(link.give).filter(|_| has_capacity)),
    ]);
    Expr::call(library.name("NetArc"), fields)
}

fn place_part(place: &Place, wiring: PlaceWiring, formulas: &Formulas<'_>) -> Part {
    let arguments = Argument::given([
        ("tokens", formulas.tokens(place)),
        ("capacity", formulas.capacity(place)),
        ("arcs", list(wiring.arcs)),
        ("producers", count(wiring.producers as i64)),
    ]);
    part(&place.id, &place.label, formulas.library.name("NetPlace"), arguments)
}

fn transition_part(
    transition: &Transition,
    wiring: TransitionWiring,
    formulas: &Formulas<'_>,
) -> Part {
    let arguments = Argument::given([
        ("links", count(wiring.links as i64)),
        ("gives", list(wiring.gives)),
        ("delay", formulas.delay(transition)),
        ("priority", count(transition.priority)),
        ("weight", formulas.weight(transition)),
    ]);
    part(&transition.id, &transition.label, formulas.library.name("NetTransition"), arguments)
}
