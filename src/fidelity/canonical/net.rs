//! The canonical form of a net.

use crate::model::Delay;
use crate::model::net::{Arc, ArcKind, Count, Link, Net, Priority};
use crate::transform::reservation::{DEFAULT_DELAY, needs_arbiter};

/// With `keeps_order`, the order of the nodes counts for a reason outside the net.
pub(super) fn normalise(net: &mut Net, keeps_order: bool) {
    net.doc = None;
    net.label = None;
    super::undocument(&mut net.parameters);

    if !keeps_order {
        net.places.sort_by(|a, b| a.id.text.cmp(&b.id.text));
    }
    for place in &mut net.places {
        place.position = None;
    }

    // Each transition draws from its own stream, but an arbiter draws for all of them in turn. And
    // of rivals with no weight at all, the first wins.
    let is_arbitrated = may_be_arbitrated(net);
    let weightless = net.transitions.iter().filter(|it| it.weight == Some(0.0)).count();
    if !keeps_order && !is_arbitrated && weightless < 2 {
        net.transitions.sort_by(|a, b| a.id.text.cmp(&b.id.text));
    }

    // With no arbiter to enforce it, that policy maps to the same model as the usual one.
    if net.policy.priority == Priority::Global && !is_arbitrated {
        net.policy.priority = Priority::Rivals;
    }

    let is_timed = net.is_timed();
    for transition in &mut net.transitions {
        transition.position = None;
        if is_timed && !transition.has_delay() {
            transition.delay = Some(Delay::Constant(0.0));
        }
        // A choice weight of 1 is the default.
        transition.weight = transition.weight.filter(|&weight| weight != 1.0);
    }

    net.arcs = merged_arcs(net);

    if let Priority::Order(pairs) = &mut net.policy.priority {
        pairs.sort_by(|a, b| (&a.0.text, &a.1.text).cmp(&(&b.0.text, &b.1.text)));
        pairs.dedup();
    }
    for marking in &mut net.final_markings {
        marking.retain(|&(_, tokens)| tokens > 0);
        marking.sort_by(|a, b| a.0.text.cmp(&b.0.text));
    }
    net.final_markings.sort_by_cached_key(|marking| format!("{marking:?}"));
}

/// For a net with no timing, that depends on whether `--delay` lets its transitions tie.
fn may_be_arbitrated(net: &Net) -> bool {
    let delays = [DEFAULT_DELAY, Delay::Constant(1.0)];
    net.is_extended() && delays.into_iter().any(|delay| needs_arbiter(net, delay))
}

/// At most one arc of each kind between two nodes, in the order of the nodes; and then the arcs
/// with formulas, which cannot be added up.
fn merged_arcs(net: &Net) -> Vec<Arc> {
    let mut arcs = Vec::new();
    for (transition, mut links) in net.transitions.iter().zip(net.links()) {
        links.sort_by_key(|link| link.place);

        for Link { place, take, give, read, inhibit, reset } in links {
            let weights = [
                (ArcKind::Input, take),
                (ArcKind::Read, read),
                (ArcKind::Inhibitor, inhibit.unwrap_or(0)),
                (ArcKind::Reset, Count::from(reset)),
                (ArcKind::Output, give),
            ];
            for (kind, weight) in weights.into_iter().filter(|&(_, weight)| weight > 0) {
                let place = net.places[place].id.clone();
                let transition = transition.id.clone();
                arcs.push(Arc::new(place, transition, kind, weight));
            }
        }
    }

    let mut with_formulas: Vec<_> = net.arcs.iter().filter(|arc| arc.formula.is_some()).collect();
    with_formulas.sort_by_key(|arc| (&arc.transition.text, &arc.place.text, arc.kind as u8));
    arcs.extend(with_formulas.into_iter().map(|arc| Arc { bends: Vec::new(), ..arc.clone() }));
    arcs
}
