//! Generated nets through TINA's format.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::write;
use crate::diagnostic::Report;
use crate::model::Name;
use crate::model::net::{Loops, Net, Priority};
use crate::test_nets::generate::{self, ALL_BUT_RESET};
use crate::test_nets::{figures, read_all};

fn through_tina(net: &Net) -> Net {
    let (text, _) = Report::collect(|report| write(net, report)).unwrap();
    read_all(text).unwrap().0.remove(0)
}

/// The pairs of transitions, by index, that stand in a relation.
fn pairs_where(net: &Net, holds: &dyn Fn(usize, usize) -> bool) -> BTreeSet<(usize, usize)> {
    let all = 0..net.transitions.len();
    let pairs = all.clone().flat_map(|a| all.clone().map(move |b| (a, b)));
    pairs.filter(|&(a, b)| holds(a, b)).collect()
}

/// Each transition with each that its order puts below it, directly or not.
fn ranked_pairs(net: &Net) -> BTreeSet<(usize, usize)> {
    fn is_above(pairs: &[(Name, Name)], a: &Name, b: &Name) -> bool {
        pairs.iter().any(|(higher, lower)| higher == a && (lower == b || is_above(pairs, lower, b)))
    }

    let Priority::Order(pairs) = &net.policy.priority else { return BTreeSet::new() };
    pairs_where(net, &|a, b| is_above(pairs, &net.transitions[a].id, &net.transitions[b].id))
}

proptest! {
    #![proptest_config(generate::seeded())]

    #[test]
    fn a_net_keeps_its_firings(net in generate::net(ALL_BUT_RESET)) {
        let back = through_tina(&net);
        prop_assert_eq!(figures(&back, 300), figures(&net, 300));

        // TINA holds the order of the priorities, and not their numbers.
        let ranks = |higher: usize, lower: usize| {
            net.transitions[higher].priority > net.transitions[lower].priority
        };
        prop_assert_eq!(ranked_pairs(&back), pairs_where(&net, &ranks));

        // The loops that would restart a clock have become read arcs.
        prop_assert_eq!(back.policy.loops, Loops::Keep);

        // Whatever is lost is lost on the first trip.
        prop_assert_eq!(through_tina(&back), back);
    }

    #[test]
    fn a_partial_order_is_kept(net in generate::net(ALL_BUT_RESET), chosen: u64) {
        let mut net = net;
        let pairs = pairs_where(&net, &|a, b| a < b && chosen >> (8 * a + b) & 1 == 1);
        let id = |at: usize| net.transitions[at].id.clone();
        net.policy.priority = Priority::Order(pairs.iter().map(|&(a, b)| (id(a), id(b))).collect());
        net.transitions.iter_mut().for_each(|transition| transition.priority = 0);

        prop_assert_eq!(ranked_pairs(&through_tina(&net)), ranked_pairs(&net));
    }
}
