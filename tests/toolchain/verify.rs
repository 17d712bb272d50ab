//! `verify` passes what is right. The faults that it catches are in `tests/cases/verify`.

use devsmith::Model;
use proptest::prelude::*;

use crate::common::{devs, seeded, shared};
use crate::token_game::game;

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn random_nets_are_mapped_faithfully(game in game()) {
        let net = devs(&game.to_devs());
        let result = net.verify(40).unwrap();
        prop_assert_eq!(result.failure, None);
        let whole = net.state_space(40).ok().map(|space| (space.states, space.edges));
        prop_assert_eq!(result.complete.then_some((result.states, result.edges)), whole);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_bounded_corpus_net_is_mapped_faithfully() {
    const MOST_STATES: usize = 50_000;
    let manifest = std::fs::read_to_string(shared("corpus/nets/MANIFEST.tsv")).unwrap();

    let mut verified = 0;
    for row in manifest.lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        let file = cells[0];
        let Ok(states @ ..=MOST_STATES) = cells[15].parse() else { continue };
        let edges = cells[16].parse().unwrap();

        let net = Model::load(shared("corpus/nets").join(file)).unwrap();
        let result = net.verify(MOST_STATES).unwrap();
        assert_eq!(result.failure, None, "{file}");
        assert_eq!((result.complete, result.states, result.edges), (true, states, edges), "{file}");
        verified += 1;
    }
    assert!(verified > 50);
}
