//! The search of the state space against a plain one, and at its limits.

use std::collections::HashMap;

use proptest::prelude::*;

use super::*;
use crate::model::net::{ArcKind, Count, Net};
use crate::test_nets::generate::{self, ALL_KINDS};
use crate::test_nets::{figures, read};

fn up_to(states: usize, text: &str) -> StateSpace {
    explore(&read(text), Limits { states, ..Limits::default() })
}

/// The firing rule, straight from the arcs.
fn successor(net: &Net, transition: usize, marking: &[Count]) -> Option<Vec<Count>> {
    let id = &net.transitions[transition].id;
    let index = |id| net.places.iter().position(|place| &place.id == id).unwrap();
    let arcs = |kind| {
        let own = net.arcs.iter().filter(move |arc| arc.kind == kind && &arc.transition == id);
        own.map(|arc| (index(&arc.place), arc.weight))
    };

    let mut next = marking.to_vec();
    for (place, weight) in arcs(ArcKind::Input) {
        next[place] -= weight;
    }
    let is_enabled = next.iter().all(|tokens| *tokens >= 0)
        && arcs(ArcKind::Read).all(|(place, weight)| marking[place] >= weight)
        && arcs(ArcKind::Inhibitor).all(|(place, weight)| marking[place] < weight);

    for (place, _) in arcs(ArcKind::Reset) {
        next[place] = 0;
    }
    for (place, weight) in arcs(ArcKind::Output) {
        next[place] += weight;
    }

    let mut counts = net.places.iter().zip(&next);
    let fits = counts.all(|(place, tokens)| place.capacity.is_none_or(|most| *tokens <= most));
    (is_enabled && fits).then_some(next)
}

proptest! {
    #![proptest_config(generate::seeded())]

    #[test]
    fn the_search_agrees_with_a_plain_one(net in generate::net(ALL_KINDS)) {
        let space = explore(&net, Limits { states: 500, ..Limits::default() });
        let rule = FiringRule::new(&net);

        // Breadth first, so the first dead marking is a nearest one.
        let mut queue = vec![space.marking(0)];
        let mut depths = HashMap::from([(space.marking(0), 0)]);
        let mut dead_depths = Vec::new();
        let mut edges = 0;
        let mut at = 0;
        while at < queue.len() && queue.len() <= 500 {
            let marking = queue[at].clone();
            let edges_before = edges;
            let depth = depths[&marking];
            for transition in 0..net.transitions.len() {
                let next = successor(&net, transition, &marking);
                prop_assert_eq!(rule.is_enabled(transition, &marking), next.is_some());
                prop_assert_eq!(rule.fire(transition, &marking), next.clone().map_or(Firing::Disabled, Firing::Gives));

                let Some(next) = next else { continue };
                edges += 1;
                if !depths.contains_key(&next) {
                    depths.insert(next.clone(), depth + 1);
                    queue.push(next);
                }
            }
            if edges == edges_before {
                dead_depths.push(depth);
            }
            at += 1;
        }

        prop_assert_eq!(space.stop, (queue.len() > 500).then_some(Stop::States));
        if space.stop.is_none() {
            prop_assert_eq!((space.states(), space.edges, space.dead), (queue.len(), edges, dead_depths.len()));
            prop_assert_eq!(space.path_to_dead.as_ref().map(Vec::len), dead_depths.first().copied());
        }

        for (state, marking) in space.markings().take(50) {
            let reached = space.path_to(state).into_iter().try_fold(space.marking(0), |m, t| successor(&net, t, &m));
            prop_assert_eq!(reached, Some(marking));
        }
    }
}

#[test]
fn a_net_with_exactly_the_limit_is_complete() {
    assert_eq!(up_to(4, "pl p (3)\ntr t p ->").stop, None);
    let cut = up_to(3, "pl p (3)\ntr t p ->");
    assert_eq!((cut.stop, cut.unbounded), (Some(Stop::States), None));
    assert_eq!(cut.markings().collect::<Vec<_>>(), [(0, vec![3]), (1, vec![2]), (2, vec![1])]);
}

#[test]
fn a_proof_of_unboundedness_ends_the_search_early() {
    let space = explore(&read("tr t -> p"), Limits::default());
    assert_eq!(
        (space.stop, space.unbounded, space.states()),
        (Some(Stop::Unbounded), Some(0), 100_000)
    );
}

#[test]
fn memory_and_the_range_of_counts_stop_a_search() {
    let space = explore(&read("tr t -> p"), Limits { bytes: 10_000, ..Limits::default() });
    assert_eq!(space.stop, Some(Stop::Memory));
    assert!(space.states() * 8 < 10_000);

    let space = up_to(100, "tr t -> p*4E");
    assert_eq!((space.stop, space.states()), (Some(Stop::Overflow { place: 0 }), 3));
    assert_eq!(space.marking(2), [8_000_000_000_000_000_000]);
}

#[test]
fn places_that_outgrow_their_fields_one_by_one_keep_their_counts() {
    let chain: String =
        (0..2_000).map(|n| format!("tr t{n} p{n}*300 -> p{}*300\n", n + 1)).collect();
    assert_eq!(figures(&read(&format!("pl p0 (300)\n{chain}")), 9_999), Some((2_001, 2_000, 1)));
}
