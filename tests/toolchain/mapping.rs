//! Mapped nets: their structure, the legality of their runs, and their timing.

use devsmith::{Format, Info, Model, Options, Run, Semantics, TraceKind};
use proptest::prelude::*;
use serde_json::Value;

use crate::common::{codes, converted, devs, files_in, seeded, shared, trace};
use crate::token_game::{Game, game};

/// Delays under which rivals never tie, tie as time passes, and tie within one instant.
const DELAYS: [&str; 3] = ["exponential(1)", "1", "0"];

fn firings(model: &Model, seed: u64, bound: usize) -> String {
    trace(model, &Run::new().seed(seed).firings(bound as u64).trace(TraceKind::Firings))
}

fn with_delay(text: &str, delay: &str) -> Model {
    Options::new().delay(delay).parse("net.devs", text).unwrap()
}

fn summary(model: &Model, run: Run) -> Value {
    serde_json::from_str(&trace(model, &run.trace(TraceKind::Summary))).unwrap()
}

/// How often a transition fired, as a share of `trials`.
fn share(summary: &Value, transition: &str, trials: f64) -> f64 {
    summary["transitions"][transition]["firings"].as_f64().unwrap() / trials
}

/// The net inside a model that pauses it, releases its transitions one step after another, and stops
/// it after 30 firings. Each firing is an output, on a port with the name of its transition.
fn released_in_turn(game: &Game) -> String {
    let net = game.to_devs();
    let ids: Vec<_> = game.transitions.iter().map(|(id, _)| id.as_str()).collect();
    let count = ids.len();
    let watch = |id| format!("out {id}: int\n net.Out{id} -> {id}\n net.Out{id} -> fuse.fired\n");
    let outputs: String = ids.iter().map(watch).collect();

    format!(
        "{net}
        atomic Starter {{
            out order: NetCommand
            state left: [string] = {ids:?}
            state paused: bool = false
            after 0 when !paused {{ emit order(NetCommand(pause)); paused = true; }}
            after if left.len() == {count} {{ 1 }} else {{ 0 }} when !left.is_empty() {{
                emit order(NetCommand(release, [left[0]]));
                left.remove(0);
            }}
        }}
        atomic Fuse {{
            in fired: int
            out order: NetCommand
            state count: int = 0
            on fired {{ count += 1; }}
            after 0 when count >= 30 {{ emit order(NetCommand(stop)); count = 0; }}
        }}
        coupled Top {{
            part starter: Starter
            part fuse: Fuse
            part net: Random(delay = NetDelay())
            starter.order -> net.InitT
            fuse.order -> net.InitT
            {outputs}
        }}"
    )
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn runs_of_random_nets_replay_on_the_token_game(game in game(), seed in 0..1000_u64) {
        for delay in DELAYS {
            let model = with_delay(&game.to_devs(), delay);
            let marking = game.clone().replay(&firings(&model, seed, 40), 40);

            let summary = summary(&model, Run::new().seed(seed).firings(40));
            let tokens = |place| summary["places"][format!("p{place}")]["tokens"].as_i64().unwrap();
            let reported: Vec<_> = (0..marking.len()).map(tokens).collect();
            prop_assert_eq!(reported, marking);
        }
    }

    /// Classic semantics puts the steps of the protocol in another order.
    #[test]
    fn firings_are_legal_under_classic_semantics_too(game in game()) {
        let model = Options::new().delay("1").semantics(Semantics::Classic).parse("net.devs", game.to_devs()).unwrap();
        game.replay(&firings(&model, 0, 40), 40);
    }

    /// Transitions released a step apart are out of step with each other.
    #[test]
    fn rivals_that_are_out_of_step_neither_lock_up_nor_cheat(game in game()) {
        let outputs = trace(&devs(&released_in_turn(&game)), &Run::new());

        // Without their values, the header and the first 30 outputs are a `firings` trace.
        let firing = |row: &str| format!("{}\n", row.rsplit_once(',').unwrap().0);
        let rows: String = outputs.lines().take(31).map(firing).collect();
        game.replay(&rows, 30);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn runs_of_the_contest_nets_replay_on_the_token_game() {
    let paths = files_in(&shared("corpus/nets/mcc"), &["pnml"]);
    assert!(paths.len() >= 14);
    for path in paths {
        let game = Game::from_pnml(&std::fs::read_to_string(&path).unwrap());
        for (seed, delay) in (1..).zip(DELAYS) {
            println!("{} with {delay}", path.display());
            let model = Options::new().delay(delay).load(&path).unwrap();
            game.clone().replay(&firings(&model, seed, 500), 500);
        }
    }
}

/// Section 6.2.3 of Redjimi and Boukelkoul, with T3 producing into P5.
#[test]
fn the_producer_and_consumer_have_the_papers_structure() {
    let pre = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0]];
    let post = [[0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1]];
    let net = Model::from_matrices("ProducerConsumer", &pre, &post, &[1, 0, 0, 1, 0, 7]).unwrap();

    let mapped = devs(&converted(&net, Format::Devs));
    let Info::Devs(info) = mapped.info().unwrap() else { panic!("a mapped net is a DEVS model") };
    assert_eq!((info.atomics, info.eic, info.ic, info.eoc), (10, 10, 24, 10));

    let run = Run::new().until(20.0).trace(TraceKind::Jsonl);
    assert_eq!(trace(&net, &run), trace(&mapped, &run));
    assert!(net.verify(1000).unwrap().complete);
}

#[test]
fn matrices_must_fit_each_other() {
    let error =
        Model::from_matrices("Ragged", &[vec![1, 0], vec![1]], &[vec![0, 1], vec![0, 1]], &[1, 0])
            .unwrap_err();
    assert!(error.to_string().contains("PRE needs 2 rows"), "{error}");
    assert_eq!(
        codes(Model::from_matrices("Huge", &[[1]], &[[0]], &[u64::MAX]).unwrap_err().diagnostics()),
        ["E0303"]
    );
}

/// A token comes every two time units, and `left` and `right` are rivals for it.
fn rivals(left: &str, right: &str, tokens: u32) -> String {
    format!(
        "net N {{ place p transition feed(delay = 2) transition left({left}) transition right({right})
                  feed -> p (weight = {tokens}) p -> left p -> right }}"
    )
}

#[test]
fn each_of_two_rivals_wins_about_half_the_time() {
    let text =
        "net N { place p(tokens = 1) place q transition left transition right transition back
                        p -> left left -> q p -> right right -> q q -> back back -> p }";
    for delay in DELAYS {
        let summary = summary(&with_delay(text, delay), Run::new().firings(4000));
        assert!((share(&summary, "left", 2000.0) - 0.5).abs() < 0.04, "{delay}: {summary}");
    }
}

#[test]
fn priority_then_weight_decides_token_by_token() {
    for (left, right, tokens, expected) in [
        ("weight = 3", "", 1, 0.75),
        ("weight = 9", "", 4, 0.9),
        ("weight = 0", "", 1, 0.0),
        ("priority = 1, weight = 0.01", "weight = 100", 3, 1.0),
    ] {
        let summary = summary(&devs(&rivals(left, right, tokens)), Run::new().until(3000.0));
        let won = share(&summary, "left", 1500.0 * f64::from(tokens));

        // Never and always must hold exactly.
        let tolerance = if expected % 1.0 == 0.0 { 1e-9 } else { 0.04 };
        assert!((won - expected).abs() < tolerance, "{left}: {summary}");
    }
}

#[test]
fn transitions_that_fill_each_others_inhibiting_place_never_both_fire() {
    let text = "net N { place a(tokens = 1) place b(tokens = 1) place x place y transition s transition t
                        a -> s s -> x y -> s (kind = inhibitor) b -> t t -> y x -> t (kind = inhibitor) }";
    for delay in DELAYS {
        let model = with_delay(text, delay);
        let runs: Vec<String> = (0..20).map(|seed| firings(&model, seed, 10)).collect();
        assert!(runs.iter().all(|run| run.lines().count() == 2), "{runs:?}");
        assert!(runs.iter().any(|run| run.ends_with("s\n")));
        assert!(runs.iter().any(|run| run.ends_with("t\n")));
    }
}

#[test]
fn a_queue_has_its_analytic_length_and_throughput() {
    const ARRIVALS: f64 = 2.0;
    const SERVICES: f64 = 3.0;
    const ROOM: i32 = 4;
    let text = format!(
        "net Queue {{
            place queue(capacity = {ROOM})
            transition arrive(delay = exponential({ARRIVALS}))
            transition serve(delay = exponential({SERVICES}))
            arrive -> queue
            queue -> serve
        }}"
    );

    // In an M/M/1/K queue the odds of a length n are the load to the power of n.
    let odds: Vec<_> = (0..=ROOM).map(|length| (ARRIVALS / SERVICES).powi(length)).collect();
    let total: f64 = odds.iter().sum();
    let length: f64 = (0..).zip(&odds).map(|(length, odds)| f64::from(length) * odds / total).sum();
    let throughput = SERVICES * (1.0 - odds[0] / total);

    // Over this time both figures have a standard error of about 0.015.
    let summary = summary(&devs(&text), Run::new().until(8000.0));
    let is_near = |found: &Value, expected: f64| (found.as_f64().unwrap() - expected).abs() < 0.05;
    assert!(is_near(&summary["places"]["queue"]["mean_tokens"], length), "{summary}");
    assert!(is_near(&summary["transitions"]["serve"]["throughput"], throughput), "{summary}");
}
