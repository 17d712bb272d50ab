//! What a net says that its reachability graph does not show.

use std::collections::{BTreeSet, HashMap, HashSet};

use petgraph::algo::dijkstra;
use petgraph::graph::DiGraph;

use super::Pairing;
use crate::model::net::{Count, DelayFormula, Feature, Net, Place, Priority, Transition};
use crate::model::{Delay, Name};

const POLICIES: [Feature; 5] = [
    Feature::GlobalPriority,
    Feature::PriorityOrder,
    Feature::ChoiceByWeight,
    Feature::Routing,
    Feature::RestartingLoops,
];

pub(super) fn losses(pairing: &Pairing<'_>) -> Vec<String> {
    let mut losses = of_transitions(pairing);
    losses.extend(of_places(pairing));
    losses.extend(of_policy(pairing));
    losses
}

/// `what`, said of the first of `owners` with a count of the rest.
pub(super) fn loss(what: &str, owners: &[&Name]) -> Option<String> {
    let (first, rest) = owners.split_first()?;
    Some(match rest.len() {
        0 => format!("{what} `{first}`"),
        more => format!("{what} `{first}` and {more} more"),
    })
}

fn of_transitions(pairing: &Pairing<'_>) -> Vec<String> {
    let Pairing { ours, theirs, .. } = pairing;
    let check = |what: &str, is_kept: &dyn Fn(&Transition, &Transition) -> bool| {
        let changed = pairing.transitions().filter(|(ours, theirs)| !is_kept(ours, theirs));
        loss(what, &Vec::from_iter(changed.map(|(ours, _)| &ours.id)))
    };

    let (we_are_timed, they_are_timed) = (ours.is_timed(), theirs.is_timed());
    let delay = check("the delay of", &|a, b| match (a.delay_formula(), b.delay_formula()) {
        (None, None) => plain_delay(a, we_are_timed) == plain_delay(b, they_are_timed),
        (Some(a), Some(b)) => same_delay(pairing, a, b),
        _ => false,
    });

    let (our_levels, their_levels) = (priority_levels(ours), priority_levels(theirs));
    let priority = check("the priority of", &|a, b| {
        our_levels.binary_search(&a.priority) == their_levels.binary_search(&b.priority)
    });

    let weight = check("the choice weight of", &|a, b| {
        a.weight.unwrap_or(1.0) == b.weight.unwrap_or(1.0)
            && pairing.same_formula(a.weight_formula(), b.weight_formula())
    });

    let (our_served, their_served) = (with_servers(ours), with_servers(theirs));
    let servers = check("the servers of", &|a, b| {
        !our_served.contains(a.id.as_str()) && !their_served.contains(b.id.as_str())
            || a.servers == b.servers
                && pairing.same_formula(a.servers_formula(), b.servers_formula())
    });

    let silence = check("the silent mark of", &|a, b| a.silent == b.silent);
    let label = check("the display name of", &|a, b| keeps_label(&a.label, &b.label, &b.id));
    [delay, priority, weight, servers, silence, label].into_iter().flatten().collect()
}

fn of_places(pairing: &Pairing<'_>) -> Vec<String> {
    let check = |what: &str, is_kept: &dyn Fn(&Place, Option<&Place>) -> bool| {
        let changed = pairing.places().filter(|&(ours, theirs)| !is_kept(ours, theirs));
        loss(what, &Vec::from_iter(changed.map(|(ours, _)| &ours.id)))
    };

    let label = check("the display name of", &|a, b| {
        b.is_none_or(|b| keeps_label(&a.label, &b.label, &b.id))
    });
    let tokens = check("the initial marking of", &|a, b| {
        b.is_some_and(|b| {
            a.tokens == b.tokens && pairing.same_formula(a.tokens_formula(), b.tokens_formula())
        })
    });
    let finals = (!keeps_final_markings(pairing))
        .then(|| format!("the final markings of `{}`", pairing.ours.name));
    [label, tokens, finals].into_iter().flatten().collect()
}

/// A policy that cannot change a run of the net is no loss.
fn of_policy(pairing: &Pairing<'_>) -> Vec<String> {
    let Pairing { ours, theirs, transitions, .. } = pairing;
    let (our_features, their_features) = (ours.features(), theirs.features());

    let mut losses = Vec::new();
    for policy in POLICIES {
        let has = |features: &[(Feature, &Name)]| features.iter().any(|&(it, _)| it == policy);
        match (has(&our_features), has(&their_features)) {
            (true, false) => losses.push(policy.title().to_owned()),
            (false, true) => losses.push(format!("its policy: the copy has {}", policy.title())),
            _ => {}
        }
    }

    if let (Some(our_order), Some(their_order)) = (priority_order(ours), priority_order(theirs)) {
        let paired = our_order.into_iter().map(|(high, low)| (transitions[high], transitions[low]));
        if paired.collect::<HashSet<_>>() != their_order {
            losses.push("the order of priority".to_owned());
        }
    }
    losses
}

/// A display name may come back as the id.
fn keeps_label(ours: &Option<String>, theirs: &Option<String>, their_id: &Name) -> bool {
    ours.as_ref().is_none_or(|ours| ours == theirs.as_ref().unwrap_or(&their_id.text))
}

fn keeps_final_markings(Pairing { ours, theirs, place_ids, .. }: &Pairing<'_>) -> bool {
    let markings = |net: &Net, id: &dyn Fn(&Name) -> Option<String>| {
        let marking = |marking: &Vec<(Name, Count)>| {
            let marked = marking.iter().filter(|(_, tokens)| *tokens > 0);
            marked.map(|(place, tokens)| (id(place), *tokens)).collect::<BTreeSet<_>>()
        };
        net.final_markings.iter().map(marking).collect::<BTreeSet<_>>()
    };

    markings(ours, &|place| place_ids.get(place.as_str()).map(|id| id.to_string()))
        == markings(theirs, &|place| Some(place.to_string()))
}

/// A transition's delay, with the ways of writing one constant made equal.
fn plain_delay(transition: &Transition, is_timed: bool) -> Option<Delay> {
    match transition.delay {
        Some(Delay::Interval { earliest, latest, .. }) if latest == Some(earliest) => {
            Some(Delay::Constant(earliest))
        }
        None if is_timed => Some(Delay::Constant(0.0)),
        delay => delay,
    }
}

fn same_delay(pairing: &Pairing<'_>, ours: &DelayFormula, theirs: &DelayFormula) -> bool {
    let same = |a, b| pairing.same_formula(Some(a), Some(b));
    match (ours, theirs) {
        (
            DelayFormula::Law { law, parameters },
            DelayFormula::Law { law: their_law, parameters: theirs },
        ) => law == their_law && parameters.iter().zip(theirs).all(|(a, b)| same(a, b)),
        (DelayFormula::Mixture(ours), DelayFormula::Mixture(theirs)) => {
            let mut pairs = ours.iter().zip(theirs);
            ours.len() == theirs.len()
                && pairs.all(|(a, b)| same(&a.0, &b.0) && same_delay(pairing, &a.1, &b.1))
        }
        _ => false,
    }
}

/// Only the order of priorities means anything.
fn priority_levels(net: &Net) -> Vec<i64> {
    Vec::from_iter(net.transitions.iter().map(|it| it.priority).collect::<BTreeSet<_>>())
}

/// If priority is a partial order: each pair of a higher and a lower transition, at any distance.
fn priority_order(net: &Net) -> Option<HashSet<(usize, usize)>> {
    let Priority::Order(pairs) = &net.policy.priority else { return None };
    let numbers: HashMap<_, u32> =
        net.transitions.iter().map(|it| it.id.as_str()).zip(0..).collect();
    let edges = pairs.iter().map(|(high, low)| (numbers[high.as_str()], numbers[low.as_str()]));
    let graph = DiGraph::<(), ()>::from_edges(edges);

    let mut order = HashSet::new();
    for high in graph.node_indices() {
        let below = dijkstra(&graph, high, None, |_| 1).into_keys().filter(|&low| low != high);
        order.extend(below.map(|low| (high.index(), low.index())));
    }
    Some(order)
}

/// The transitions that can have more than one clock running.
fn with_servers(net: &Net) -> HashSet<&str> {
    let served = net.features().into_iter().filter(|&(feature, _)| feature == Feature::Servers);
    served.map(|(_, id)| id.as_str()).collect()
}
