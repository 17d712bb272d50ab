//! Random nets that pass `check::net`.

use proptest::collection::{btree_set, vec};
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::model::net::{Arc, ArcKind, Net, Place, Point, Transition};
use crate::model::{Delay, Name};

pub(crate) const ALL_KINDS: &[ArcKind] =
    &[ArcKind::Input, ArcKind::Output, ArcKind::Read, ArcKind::Inhibitor, ArcKind::Reset];

pub(crate) const ALL_BUT_RESET: &[ArcKind] =
    &[ArcKind::Input, ArcKind::Output, ArcKind::Read, ArcKind::Inhibitor];

/// The same cases in every run.
pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Text that is awkward for some format.
fn text() -> impl Strategy<Value = String> {
    let pieces = vec![
        "a", "A", "_", "1", " ", "é", "日", "\"", "<x>", "&", "\\", "\\u{41}", "{", "}", "\n",
        "\r", "\0", "#", ",", "/*", "tr", "PLACE", "page", "arc1", "{{ x }}",
    ];
    vec(select(pieces), 0..3).prop_map(|pieces| pieces.concat())
}

fn point() -> impl Strategy<Value = Point> {
    (-1e3..1e3, -1e3..1e3).prop_map(|(x, y)| Point(x, y))
}

fn delay() -> impl Strategy<Value = Delay> {
    (1..50_u8, 1..50_u8, any::<[bool; 2]>()).prop_flat_map(|(a, b, [open_start, open_end])| {
        // Quarters are exact both in binary and in decimal, and 0 < a < b.
        let b = f64::from(a + b) / 4.0;
        let a = f64::from(a) / 4.0;

        select(vec![
            Delay::Constant(0.0),
            Delay::Constant(a),
            Delay::Interval { earliest: a, latest: Some(b), open_start, open_end },
            Delay::Interval { earliest: a, latest: None, open_start, open_end },
            Delay::Uniform { low: a, high: b },
            Delay::Exponential { rate: a / 3.0 },
            Delay::Normal { mean: a, deviation: b },
            Delay::Lognormal { mu: -a, sigma: b },
            Delay::Gamma { shape: a, scale: b },
            Delay::Weibull { shape: a, scale: b },
            Delay::Triangular { low: a, mode: b, high: a + b },
        ])
    })
}

fn place(id: &str) -> impl Strategy<Value = Place> + use<> {
    let id = Name::from(id);
    (weighted(0.3, text()), 0..4_i64, weighted(0.6, 0..4_i64), weighted(0.3, point())).prop_map(
        move |(label, tokens, room, position)| Place {
            id: id.clone(),
            label,
            tokens,
            capacity: room.map(|room| tokens + room),
            position,
            ..Default::default()
        },
    )
}

fn transition(id: &str) -> impl Strategy<Value = Transition> + use<> {
    let id = Name::from(id);
    let timing = (weighted(0.3, delay()), -1..2_i64, weighted(0.2, 0.0..9.0));
    (weighted(0.3, text()), timing, any::<bool>(), weighted(0.3, point())).prop_map(
        move |(label, (delay, priority, weight), silent, position)| Transition {
            id: id.clone(),
            label,
            delay,
            priority,
            weight,
            silent,
            position,
            ..Default::default()
        },
    )
}

/// A small net with arcs of the given kinds, and every other feature of the IR.
pub(crate) fn net(kinds: &'static [ArcKind]) -> impl Strategy<Value = Net> {
    btree_set(text(), 2..9).prop_flat_map(move |ids| {
        let ids = Vec::from_iter(ids);
        let (places, transitions) = ids.split_at(ids.len() / 2);
        let any_of = |ids: &[String]| {
            select(ids.iter().map(|id| Name::from(id.as_str())).collect::<Vec<_>>())
        };

        let arc =
            (any_of(places), any_of(transitions), select(kinds), 1..3_i64, vec(point(), 0..2))
                .prop_map(|(place, transition, kind, weight, bends)| Arc {
                    place,
                    transition,
                    kind,
                    weight: if kind == ArcKind::Reset { 1 } else { weight },
                    formula: None,
                    bends,
                });

        // A marking lists no place twice.
        let marking = vec((any_of(places), 0..3_i64), 0..3).prop_map(|mut entries| {
            entries.dedup_by(|a, b| a.0 == b.0);
            entries
        });

        let parts = (
            (text(), weighted(0.3, text()), weighted(0.3, text())),
            places.iter().map(|id| place(id)).collect::<Vec<_>>(),
            transitions.iter().map(|id| transition(id)).collect::<Vec<_>>(),
            vec(arc, 0..10),
            vec(marking, 0..3),
        );
        parts.prop_map(|((name, doc, label), places, transitions, arcs, final_markings)| {
            let name = Name::from(format!("{name}n").as_str());
            Net { name, doc, label, places, transitions, arcs, final_markings, ..Net::default() }
        })
    })
}
