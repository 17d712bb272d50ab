//! The structure for a net that needs more than the paper's: its places and transitions, and an
//! arbiter that decides among the transitions.

mod scope;

use self::scope::ScopeBuilder;
use super::formulas::Formulas;
use super::table::FormulaTable;
use super::{count, endpoint, interface, list, out_port, part};
use crate::model::devs::{Member, Part};
use crate::model::expr::{Argument, Expr};
use crate::model::net::formula::{places_read, reads_marking};
use crate::model::net::{
    Arc, ArcKind, Choice, DelayFormula, Law, Link, Loops, Net, Priority, Servers, Sort, Transition,
};
use crate::model::unique::OrderedMap;
use crate::model::{Delay, Name};

/// The parts of a net's coupled model, and its couplings.
pub(super) fn members(net: &Net, formulas: &Formulas<'_>, table: &mut FormulaTable) -> Vec<Member> {
    let plan = ArbitratedMapping::new(net, formulas);
    let mut members = Vec::new();
    for at in 0..net.places.len() {
        members.push(Member::Part(plan.place_part(at)));
    }
    for at in 0..net.transitions.len() {
        members.push(Member::Part(plan.transition_part(at, table)));
    }
    // Under classic semantics it must act last, when all the others have settled.
    members.push(Member::Part(plan.arbiter_part()));

    let arbiter = |port| endpoint(Some(&plan.arbiter), port, None);
    for (input, port) in [("InitP", "setting"), ("InitT", "command")] {
        members.push(Member::Coupling { from: endpoint(None, input, None), to: arbiter(port) });
    }
    interface(net, &["set", "order"].map(arbiter), &mut members);
    for at in 0..net.transitions.len() {
        plan.couple(at, &mut members);
    }
    members
}

/// For each place, whether a formula says how many tokens a firing takes from it or gives it.
///
/// A trace cannot tell those from the net, so the transition reports the place's new marking.
pub(super) fn varying_places(net: &Net) -> Vec<bool> {
    let flows = net.arcs.iter().filter(|arc| matches!(arc.kind, ArcKind::Input | ArcKind::Output));
    let varying: hashbrown::HashSet<_> =
        flows.filter(|arc| arc.formula.is_some()).map(|arc| arc.place.as_str()).collect();
    net.places.iter().map(|place| varying.contains(place.id.as_str())).collect()
}

/// What one transition is joined to.
#[derive(Default)]
struct Neighbourhood<'a> {
    /// By place. Those whose tokens it follows come first.
    links: OrderedMap<usize, Link>,
    watched: usize,
    /// Its arcs that have formulas, with their places.
    arc_formulas: Vec<(usize, &'a Arc)>,
    /// The places that it takes from, or may.
    inputs: Vec<usize>,
}

struct ArbitratedMapping<'a> {
    net: &'a Net,
    formulas: &'a Formulas<'a>,
    arbiter: Name,
    place_indices: OrderedMap<&'a str, usize>,
    transitions: Vec<Neighbourhood<'a>>,
    is_varying: Vec<bool>,
    /// For each place, whether more tokens there can spoil a firing or change its effect.
    is_guarded: Vec<bool>,
    /// For each place, how many transitions take from it.
    takers: Vec<usize>,
    ranking: Vec<(usize, usize)>,
    /// For each transition, whether the ranking has one below it.
    outranks: Vec<bool>,
}

impl<'a> ArbitratedMapping<'a> {
    fn new(net: &'a Net, formulas: &'a Formulas<'a>) -> Self {
        let place_indices: OrderedMap<_, _> =
            net.places.iter().map(|it| it.id.as_str()).zip(0..).collect();
        let mut arc_formulas: OrderedMap<_, _> =
            net.transitions.iter().map(|it| (it.id.as_str(), Vec::new())).collect();
        for arc in net.arcs.iter().filter(|arc| arc.formula.is_some()) {
            arc_formulas[arc.transition.as_str()].push((place_indices[arc.place.as_str()], arc));
        }

        let mut arbiter = String::from("Arbiter");
        while place_indices.contains_key(&*arbiter) || arc_formulas.contains_key(&*arbiter) {
            arbiter.push('_');
        }

        let ranking = net.ranking().ok().flatten().unwrap_or_default();
        let mut outranks = vec![false; net.transitions.len()];
        ranking.iter().for_each(|&(higher, _)| outranks[higher] = true);

        let is_varying = varying_places(net);
        let is_guarded =
            net.places.iter().zip(&is_varying).map(|(it, varies)| *varies || it.has_capacity());
        let mut plan = Self {
            net,
            formulas,
            arbiter: arbiter.as_str().into(),
            place_indices,
            transitions: Vec::new(),
            is_guarded: is_guarded.collect(),
            is_varying,
            takers: vec![0; net.places.len()],
            ranking,
            outranks,
        };
        for ((transition, links), arcs) in
            net.transitions.iter().zip(net.links()).zip(arc_formulas.into_values())
        {
            plan.add(transition, &links, arcs);
        }
        plan
    }

    fn add(
        &mut self,
        transition: &Transition,
        links: &[Link],
        arc_formulas: Vec<(usize, &'a Arc)>,
    ) {
        let read_by = |formulas: Vec<&Expr>| -> Vec<usize> {
            formulas
                .into_iter()
                .flat_map(places_read)
                .map(|id| self.place_indices[id.as_str()])
                .collect()
        };
        let weights = arc_formulas.iter().filter_map(|(_, arc)| arc.formula.as_deref());
        let mut deciding = read_by(weights.chain(transition.guard()).collect());
        deciding.extend(arc_formulas.iter().map(|(place, _)| *place));
        deciding
            .extend(links.iter().filter(|it| it.inhibit.is_some() || it.reset).map(|it| it.place));
        let mut timing = transition.delay_formula().map(DelayFormula::formulas).unwrap_or_default();
        timing.extend(transition.weight_formula());
        let timing = read_by(timing);

        let is_needed = |link: &&Link| {
            link.take.max(link.read) > 0
                || self.is_varying[link.place]
                || self.net.places[link.place].has_capacity()
        };
        let watched = links
            .iter()
            .filter(is_needed)
            .map(|link| link.place)
            .chain(deciding.iter().copied())
            .chain(timing);
        let mut all: OrderedMap<_, _> =
            watched.map(|place| (place, Link { place, ..Link::default() })).collect();
        let watched = all.len();
        all.extend(links.iter().map(|link| (link.place, *link)));

        let may_take =
            arc_formulas.iter().filter(|(_, arc)| arc.kind == ArcKind::Input).map(|it| it.0);
        let mut inputs: Vec<_> =
            links.iter().filter(|it| it.take > 0).map(|it| it.place).chain(may_take).collect();
        inputs.sort_unstable();
        inputs.dedup();

        inputs.iter().for_each(|&place| self.takers[place] += 1);
        deciding.iter().for_each(|&place| self.is_guarded[place] = true);
        self.transitions.push(Neighbourhood { links: all, watched, arc_formulas, inputs });
    }

    fn restarts(&self) -> Option<Expr> {
        flag(self.net.policy.loops == Loops::Restart)
    }

    /// The inputs over which a transition must be chosen before its delay. All of a net's
    /// transitions contest the number 0, if only one of them may run at a time.
    fn contested(&self, at: usize) -> Vec<usize> {
        match self.net.policy.choice {
            Choice::Race => Vec::new(),
            Choice::Weight => vec![0],
            Choice::Routing => self.transitions[at]
                .inputs
                .iter()
                .copied()
                .filter(|&place| self.takers[place] > 1)
                .collect(),
        }
    }

    fn place_part(&self, at: usize) -> Part {
        let place = &self.net.places[at];
        let arguments = Argument::given([
            ("tokens", self.formulas.tokens(place)),
            ("capacity", self.formulas.capacity(place)),
            ("restarts", self.restarts()),
            ("is_reported", flag(self.is_varying[at])),
        ]);
        part(&place.id, &place.label, self.formulas.library.name("ArbitratedPlace"), arguments)
    }

    fn transition_part(&self, at: usize, table: &mut FormulaTable) -> Part {
        let transition = &self.net.transitions[at];
        let Neighbourhood { links, watched, arc_formulas, .. } = &self.transitions[at];
        let mut scope =
            ScopeBuilder { plan: self, links, table, ints: Vec::new(), reals: Vec::new() };

        // A rate of 0 must count as not enabled, which a `NetDelay` cannot tell.
        let (rate, delay) = match transition.delay_formula() {
            Some(DelayFormula::Law { law: Law::Exponential, parameters }) => {
                (Some(scope.number(&parameters[0], Sort::Real)), None)
            }
            _ => (None, self.formulas.delay(transition)),
        };
        let laws = transition.delay_formula().filter(|_| rate.is_none() && delay.is_none());
        let weight_formula = transition.weight_formula().filter(|it| reads_marking(it));

        let arguments = Argument::given([
            ("links", list(links.values().map(|link| self.link(link)).collect())),
            ("watched", count(*watched as i64)),
            (
                "arc_formulas",
                list(
                    arc_formulas.iter().filter_map(|&(place, arc)| scope.arc(place, arc)).collect(),
                ),
            ),
            ("guard", transition.guard().map(|guard| scope.number(guard, Sort::Bool))),
            ("delay", delay),
            ("rate", rate),
            ("laws", laws.map(|delay| Expr::list(scope.laws(delay, None)))),
            ("servers", self.servers(transition)),
            ("weight", self.formulas.weight(transition)),
            ("weight_formula", weight_formula.map(|weight| scope.number(weight, Sort::Real))),
            ("ints", list(scope.ints)),
            ("reals", list(scope.reals)),
            ("is_contested", flag(!self.contested(at).is_empty())),
            ("opening", self.opening(at).map(|it| self.formulas.variant("NetOpening", it))),
            ("restarts", self.restarts()),
        ]);
        let model = self.formulas.library.name("ArbitratedTransition");
        part(&transition.id, &transition.label, model, arguments)
    }

    /// A `NetLink`.
    fn link(&self, link: &Link) -> Expr {
        let may_fill = link.give > 0 || self.is_varying[link.place];
        let fields = Argument::given([
            ("take", count(link.take)),
            ("read", count(link.read)),
            ("inhibit", link.inhibit.map(Expr::int)),
            ("reset", flag(link.reset)),
            ("give", count(link.give)),
            ("capacity", self.formulas.capacity(&self.net.places[link.place]).filter(|_| may_fill)),
            ("reports", flag(self.is_varying[link.place])),
        ]);
        Expr::call(self.formulas.library.name("NetLink"), fields)
    }

    fn servers(&self, transition: &Transition) -> Option<Expr> {
        match (transition.servers_formula(), transition.servers) {
            (Some(formula), _) => {
                let what = format!("the number of servers of `{}`", transition.id);
                Some(self.formulas.at_least(formula, Expr::int(1), what))
            }
            (None, Servers::ONE) => None,
            (None, Servers::Finite(count)) => Some(Expr::int(count)),
            (None, Servers::Infinite) => Some(Expr::int(-1)),
        }
    }

    /// The `NetOpening` of a transition that can hold back others before it is due.
    fn opening(&self, at: usize) -> Option<&'static str> {
        let transition = &self.net.transitions[at];
        match (transition.delay, transition.delay_formula()) {
            _ if !self.outranks[at] => None,
            _ if !self.formulas.is_timed() => Some("when_enabled"),
            (Some(Delay::Interval { open_start: true, .. }), _) => Some("after_earliest"),
            (Some(Delay::Interval { .. }), _) => Some("at_earliest"),
            (_, Some(DelayFormula::Law { law: Law::Interval, .. })) => Some("at_earliest"),
            _ => None,
        }
    }

    fn arbiter_part(&self) -> Part {
        let library = self.formulas.library;
        let pair =
            |&(higher, lower): &(usize, usize)| library.call("NetPair", [higher, lower].map(index));
        let entrants = (0..self.transitions.len()).map(|at| self.entrant(at));
        let arguments = Argument::given([
            ("entrants", list(entrants.collect())),
            ("places", Some(index(self.net.places.len().max(1)))),
            ("immediates_first", flag(self.net.policy.priority == Priority::Global)),
            ("ranking", list(self.ranking.iter().map(pair).collect())),
        ]);
        let model = library.name("NetArbiter").into();
        Part { name: self.arbiter.clone(), doc: None, size: None, index: None, model, arguments }
    }

    /// A `NetEntrant`. Among rivals, a transition claims the places that it would reserve in the
    /// paper's structure. Otherwise all claim the same, and so fire one at a time.
    fn entrant(&self, at: usize) -> Expr {
        let links = self.transitions[at].links.values();
        let claims =
            links.filter(|link| link.take.max(link.read) > 0 || self.is_guarded[link.place]);
        let claims = claims.map(|link| index(link.place));
        let fields = Argument::given([
            ("priority", count(self.net.transitions[at].priority)),
            ("claims", (self.net.policy.priority == Priority::Rivals).then(|| Expr::list(claims))),
            ("inputs", list(self.contested(at).into_iter().map(index).collect())),
        ]);
        Expr::call(self.formulas.library.name("NetEntrant"), fields)
    }

    /// Couples a transition to the arbiter and to its places.
    fn couple(&self, at: usize, members: &mut Vec<Member>) {
        let mut couple = |from, to| members.push(Member::Coupling { from, to });
        let transition = |port, index| endpoint(Some(&self.net.transitions[at].id), port, index);
        let arbiter = |port| endpoint(Some(&self.arbiter), port, Some(at));
        couple(transition("status", None), arbiter("status"));
        couple(arbiter("fire"), transition("fire", None));
        if !self.contested(at).is_empty() {
            couple(arbiter("choose"), transition("choose", None));
        }

        let Neighbourhood { links, watched, .. } = &self.transitions[at];
        for (index, link) in links.values().enumerate() {
            let place = &self.net.places[link.place].id;
            let is_varying = self.is_varying[link.place];
            if index < *watched {
                couple(endpoint(Some(place), "level", None), transition("level", Some(index)));
            }
            if link.take.max(link.give) > 0 || link.reset || is_varying {
                couple(transition("change", Some(index)), endpoint(Some(place), "change", None));
            }
            if is_varying {
                couple(transition("marking", Some(index)), endpoint(None, &out_port(place), None));
            }
        }
    }
}

fn index(at: usize) -> Expr {
    Expr::int(at as i64)
}

/// `true`, unless it is the default of `false`.
fn flag(is_set: bool) -> Option<Expr> {
    is_set.then(|| Expr::bool(true))
}
