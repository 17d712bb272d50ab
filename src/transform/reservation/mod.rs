//! Petri nets to coupled DEVS, by Algorithm 1 of Redjimi and Boukelkoul, "Algorithmic Tools for the
//! Transformation of Petri Nets to DEVS". The behaviour is in `templates/devs/reservation.devs`, and
//! for a net that needs an arbiter in `templates/devs/arbitration.devs`.

mod arbitrated;
mod formulas;
mod plain;
mod table;
mod view;

use std::collections::{BTreeMap, HashMap, HashSet};

use self::formulas::Formulas;
use self::table::FormulaTable;
pub(crate) use self::view::view;
use crate::model::devs::{Body, Component, Direction, Endpoint, Member, Part, Port};
use crate::model::expr::{Argument, Expr, Indexed, Type};
use crate::model::net::{Feature, Net, Policy};
use crate::model::{Definition, Delay, Document, Name};

/// The source of the atomics that [`map_nets`] needs.
pub(crate) const LIBRARY: &str = include_str!("../../../templates/devs/reservation.devs");

/// What it needs besides, for a net that [`needs_arbitration`].
pub(crate) const ARBITRATION: &str = include_str!("../../../templates/devs/arbitration.devs");

/// The delay under which every firing sequence of a net can occur.
pub(crate) const DEFAULT_DELAY: Delay = Delay::Exponential { rate: 1.0 };

/// Replaces each net by a coupled model of the same name, and adds what they need of `library`,
/// which is [`LIBRARY`] and perhaps [`ARBITRATION`] read. A net with no timing gets a parameter
/// `delay` with this default.
pub(crate) fn map_nets(document: &mut Document, library: Document, delay: Delay) {
    let own = document.definitions.len();
    let has_arbitration = library.find("NetArbiter").is_some();
    let library = Library(document.absorb(library, "Mapped"));

    let mut table = FormulaTable::default();
    for definition in &mut document.definitions {
        if let Definition::Net(net) = definition {
            *definition = Definition::Component(component(net, &library, &mut table, delay));
        }
    }

    if has_arbitration {
        table.define(document, &library);
        drop_unused(document, own);
    }
}

/// Whether a net needs any of [`ARBITRATION`]: its atomics, or the functions that check parameters.
pub(crate) fn needs_arbitration(net: &Net, delay: Delay) -> bool {
    net.has_formulas() || needs_arbiter(net, delay)
}

/// Whether the paper's structure is not enough for a net. `delay` is as for [`map_nets`].
pub(crate) fn needs_arbiter(net: &Net, delay: Delay) -> bool {
    // Whether a policy matters depends on the delays, and with none they count as exponential.
    let is_judged = matches!(delay, Delay::Exponential { .. }) || net.policy == Policy::default();
    if !is_judged && !net.is_timed() && !net.transitions.is_empty() {
        let mut timed = net.clone();
        timed.transitions.iter_mut().for_each(|transition| transition.delay = Some(delay));
        return needs_arbiter(&timed, delay);
    }

    // A parameter may give an arc the weight 0, and the paper's couplings depend on the arcs.
    net.arcs.iter().any(|arc| arc.formula.is_some())
        || net.features().iter().any(|(feature, _)| *feature != Feature::Parameters)
}

fn component(net: &Net, library: &Library, table: &mut FormulaTable, delay: Delay) -> Component {
    let formulas = Formulas::new(net, library, delay);
    let members = if needs_arbiter(net, delay) {
        arbitrated::members(net, &formulas, table)
    } else {
        plain::members(net, &formulas)
    };

    Component {
        name: net.name.clone(),
        doc: net.doc.clone().or_else(|| net.label.clone()),
        parameters: formulas.parameters(),
        ports: ports(net, library),
        annotations: BTreeMap::new(),
        body: Body::Coupled(members),
    }
}

/// Keeps the last `own` definitions, and of the others those that they use.
fn drop_unused(document: &mut Document, own: usize) {
    let (added, own) = document.definitions.split_at(document.definitions.len() - own);
    let mut unused: HashMap<_, _> = added.iter().map(|it| (it.name().as_str(), it)).collect();
    let mut pending: Vec<_> = own.iter().collect();
    while let Some(user) = pending.pop() {
        pending.extend(user.references().into_iter().filter_map(|name| unused.remove(name)));
    }

    let unused: HashSet<_> = unused.into_keys().map(str::to_owned).collect();
    document.definitions.retain(|definition| !unused.contains(definition.name().as_str()));
}

/// What the library's definitions are called, where the model's own took their names.
struct Library(HashMap<String, String>);

impl Library {
    fn name<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, String::as_str)
    }

    /// A call of one of its functions or records, with arguments by position.
    fn call<const N: usize>(&self, name: &str, arguments: [Expr; N]) -> Expr {
        Expr::call(self.name(name), arguments.map(Argument::positional))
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

/// The ports of the coupled model.
fn ports(net: &Net, library: &Library) -> Vec<Port> {
    let port = |name: &str, direction: Direction, ty: &str| Port {
        name: name.into(),
        doc: None,
        direction,
        size: None,
        ty: Some(Type::named(library.name(ty))),
    };
    let inputs =
        [port("InitP", Direction::In, "NetMarking"), port("InitT", Direction::In, "NetCommand")];
    let ids = net.places.iter().map(|it| &it.id).chain(net.transitions.iter().map(|it| &it.id));
    inputs.into_iter().chain(ids.map(|id| port(&out_port(id), Direction::Out, "int"))).collect()
}

/// Couples each node to its output, and to the source of the orders for places or for transitions.
fn interface(net: &Net, [to_places, to_transitions]: &[Endpoint; 2], members: &mut Vec<Member>) {
    let mut couple = |from, to| members.push(Member::Coupling { from, to });
    let places = net.places.iter().map(|place| (&place.id, to_places, "marking"));
    let transitions = net.transitions.iter().map(|it| (&it.id, to_transitions, "fired"));
    for (id, orders, report) in places.chain(transitions) {
        couple(orders.clone(), endpoint(Some(id), "init", None));
        couple(endpoint(Some(id), report, None), endpoint(None, &out_port(id), None));
    }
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
