//! `verify` passes what is right and catches what is wrong.

use devsmith::{Format, Model};
use proptest::prelude::*;

use crate::common::{codes, converted, devs, fixture, seeded, shared};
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
    let manifest = std::fs::read_to_string(shared("corpus/nets/MANIFEST.tsv")).unwrap();
    let mut verified = 0;
    for row in manifest.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>()) {
        let Some(states) = row[15].parse::<usize>().ok().filter(|&states| states <= 50_000) else {
            continue;
        };
        let result =
            Model::load(shared("corpus/nets").join(row[0])).unwrap().verify(50_000).unwrap();
        assert_eq!(result.failure, None, "{}", row[0]);
        assert_eq!(
            (result.complete, result.states, result.edges),
            (true, states, row[16].parse().unwrap()),
            "{}",
            row[0]
        );
        verified += 1;
    }
    assert!(verified > 50);
}

#[test]
fn planted_faults_are_found_with_their_marking_and_transition() {
    for (net, old, new, finding) in [
        (
            "mutex.pnml",
            "gives = [1, 1]",
            "gives = [1, 2]",
            "`a_returns` fires; after the firing `tool` should hold 1, and reports 2",
        ),
        (
            "mutex.pnml",
            "[NetArc(take = 1), NetArc(take = 1)]",
            "[NetArc(take = 1), NetArc(take = 2)]",
            "with `b_takes` released alone, nothing fires",
        ),
        (
            "mutex.pnml",
            "    b_takes.increment[0] -> b_busy.increment[0]\n",
            "",
            "`b_busy` should hold 1, and reports 0",
        ),
        (
            "mutex.pnml",
            "    tool.take[0] -> a_takes.taken[1]\n",
            "",
            "with `a_takes` released alone, nothing fires",
        ),
        (
            "mutex.pnml",
            "    a_takes.control -> tool.request[0]\n",
            "",
            "with `a_takes` released alone, nothing fires",
        ),
        ("mutex.pnml", "count += added;", "count += 0;", "`a_busy` should hold 1"),
        (
            "mutex.pnml",
            "count >= max(arc.take, arc.read)",
            "true",
            "fires, though it is not enabled",
        ),
        (
            "mutex.pnml",
            "emit reply[link](fail);",
            "emit reply[link](ok);",
            "with all transitions released, the model fails",
        ),
        (
            "mutex.pnml",
            "id = \"tool\",\n        tokens = 1",
            "id = \"tool\",\n        tokens = 2",
            "at the start `tool` should hold 1",
        ),
        ("mutex.pnml", "Outtool", "Outhammer", "no output port `Outtool`"),
        ("kiln.devs", "inhibit = 1", "inhibit = 2", "`load` fires, though it is not enabled"),
        ("kiln.devs", "reset = true", "reset = false", "`dust` should hold 0"),
    ] {
        let net = Model::load(fixture("nets").join(net)).unwrap();
        let saved = converted(&net, Format::Devs);
        assert!(net.verify_against(&devs(&saved), 1000).unwrap().complete);
        assert!(saved.contains(old), "{old}");
        let result = net.verify_against(&devs(&saved.replace(old, new)), 1000).unwrap();
        let failure = result.failure.unwrap_or_default();
        assert!(
            !result.faithful && !result.complete && failure.contains(finding),
            "{old}: {failure}"
        );
    }
}

#[test]
fn a_failure_shows_how_its_marking_is_reached() {
    let net = Model::load(fixture("nets/mutex.pnml")).unwrap();
    let broken = devs(&converted(&net, Format::Devs).replace("gives = [1, 1]", "gives = [1, 2]"));
    let failure = net.verify_against(&broken, 1000).unwrap().failure.unwrap();
    assert!(
        failure.starts_with("in the marking {a_busy: 1, b_idle: 1} (reached by `a_takes`)"),
        "{failure}"
    );
}

#[test]
fn a_run_that_is_cut_short_is_not_complete() {
    let net = devs("net Tap { place drops transition drip drip -> drops }");
    let result = net.verify(25).unwrap();
    assert_eq!((result.faithful, result.complete, result.states), (true, false, 25));
    assert!(result.limit.unwrap().contains("unbounded"));
    let error = net.state_space(25).unwrap_err();
    assert_eq!(codes(error.diagnostics()), ["E0005"]);
    assert!(error.to_string().contains("`drops` can grow without limit"), "{error}");
}

#[test]
fn only_a_net_can_be_verified() {
    assert_eq!(
        codes(Model::load(fixture("shop.devs")).unwrap().verify(10).unwrap_err().diagnostics()),
        ["E0006"]
    );
}
