//! GreatSPN's projects: round trips, published figures, and Storm as a second reader and solver.

use std::path::Path;
use std::process::Command;

use devsmith::{Format, Model, Options, Run, TraceKind, Verdict};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;

use crate::common::{converted, devs, fixture, root, run, seeded, shared, trace};
use crate::token_game;

/// A GSPN as `.devs` text, with all that GreatSPN has a form for.
fn gspn() -> impl Strategy<Value = String> {
    let count = || select(&["1", "2", "n", "n + 1", "tokens(p0)", "min(tokens(p1), n) % 3"][..]);
    let rate = select(&["0.3", "2", "0.000000001", "r"][..]);
    let servers = select(&["1", "3", "n", "inf"][..]);
    let others = select(
        &[
            "delay = exponential(r * tokens(p0) / (1 + tokens(p2)))",
            "delay = exponential(if tokens(p1) > n { 0.5 } else { sqrt(r) })",
            "delay = exponential(r * (tokens(p0) / 2))",
            "delay = 1.5",
            "delay = uniform(r, 2 * r)",
            "delay = gamma(3, 0.7)",
            "delay = triangular(1, 2.5, 4)",
            "delay = pareto(r, 2.5)",
            "weight = 1 + tokens(p0)",
        ][..],
    );
    let timing = prop_oneof![
        (rate, servers).prop_map(|(rate, k)| format!("delay = exponential({rate}), servers = {k}")),
        (-2..4, 1..9).prop_map(|(rank, share)| format!("priority = {rank}, weight = 0.{share}")),
        others.prop_map(str::to_owned),
    ];
    let guard = select(
        &["", ", guard = tokens(p0) / 2 < n", ", guard = !(tokens(p1) == 0) && (n > 1 || r < 1.5)"]
            [..],
    );
    let arcs = [(0..3, count()), (0..3, count()), (0..3, count())];

    let transitions = prop::collection::vec((timing, guard, arcs), 1..6);
    (transitions, select(&["", " = 2"][..])).prop_map(|(transitions, default)| {
        let mut text = format!(
            "net G(n: int{default}, r: real = 0.25, priority = global) {{
            place p0(tokens = n) place p1(tokens = 2, label = \"a_b {{\\\\}} <é>\") place p2
            transition tick(delay = exponential(1))\n"
        );
        for (at, (timing, guard, [(from, take), (to, give), (bar, most)])) in (0..).zip(transitions) {
            text += &format!(
                "transition t{at}({timing}{guard})  p{from} -> t{at} (weight = {take})
                t{at} -> p{to} (weight = {give})  p{bar} -> t{at} (kind = inhibitor, weight = {most})\n"
            );
        }
        text + "}"
    })
}

/// Arithmetic that mixes ints and reals, which the two languages divide by different rules.
fn number() -> impl Strategy<Value = String> {
    let leaf = select(&["2", "7", "(-5)", "n", "0.75", "r"][..]).prop_map(str::to_owned);
    let form = select(
        &[
            "(A + B)",
            "(A - B)",
            "(A * B)",
            "(A / (1 + abs(B)))",
            "(real(A) / 4)",
            "(-A + B)",
            "int(A)",
            "ceil(A / 3)",
            "max(A, B)",
            "(if A / 2 < B / 3 { 1 } else { 3 })",
            "(if floor(A) / 2 == int(B) / 2 { 2 } else { 0.5 })",
        ][..],
    );
    leaf.prop_recursive(3, 8, 2, move |inner| {
        (form.clone(), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
    })
}

fn through_pnpro(model: &Model) -> Model {
    Model::parse("back.pnpro", converted(model, Format::Pnpro)).unwrap()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_gspn_reads_back_identical(text in gspn()) {
        let trip = devs(&text).round_trip(Format::Pnpro).unwrap();
        prop_assert_eq!((trip.verdict, &trip.warnings[..]), (Verdict::Identical, &[][..]), "{}", text);
    }

    #[test]
    fn a_formula_keeps_its_value(formula in number()) {
        let text = format!(
            "net F(n: int = 3, r: real = -2.5) {{
                place p(tokens = abs(int(8 * {formula}))) transition t(delay = 1 + ceil(abs(64 * {formula}))) p -> t
            }}"
        );
        // TINA has no formulas, so its text shows their values.
        let values = |model: &Model| converted(model, Format::Tina);
        prop_assert_eq!(values(&through_pnpro(&devs(&text))), values(&devs(&text)), "{}", text);
    }

    #[test]
    fn other_arcs_and_capacities_keep_the_reachable_markings(game in token_game::game()) {
        let text = game.to_devs();
        let size = |model: &Model| model.state_space(200).ok().map(|it| (it.states, it.edges, it.dead));
        prop_assert_eq!(size(&through_pnpro(&devs(&text))), size(&devs(&text)), "{}", text);
    }
}

#[test]
fn a_damaged_project_is_read_or_refused() {
    let text = std::fs::read_to_string(fixture("nets/ring.pnpro")).unwrap();
    let read = |at| Model::parse("ring.pnpro", [&text[..at], &text[at + 1..]].concat());
    let refused = (0..text.len()).filter(|&at| read(at).is_err()).count();
    assert!(text.len() / 2 < refused && refused < text.len());
}

/// The summary of one run.
fn summary(model: &Model, run: Run) -> Value {
    serde_json::from_str(&trace(model, &run.trace(TraceKind::Summary))).unwrap()
}

/// Holds `exact` to within five standard errors of the mean of a figure of independent runs.
#[track_caller]
fn agrees(runs: &[Value], figure: &str, exact: f64) {
    let sample: Vec<_> =
        runs.iter().map(|run| run.pointer(figure).unwrap().as_f64().unwrap()).collect();
    let size = sample.len() as f64;
    let mean = sample.iter().sum::<f64>() / size;
    let variance = sample.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (size - 1.0);

    // A run starts from the initial marking, which biases it by a little.
    let margin = 5.0 * (variance / size).sqrt() + 0.002;
    assert!((mean - exact).abs() < margin, "{figure} is {mean} ± {margin}, and not {exact}");
}

fn long_runs(model: &Model, until: f64) -> Vec<Value> {
    (0..10).map(|seed| summary(model, Run::new().seed(seed).until(until))).collect()
}

fn manufacturing() -> Model {
    Options::new().set("N", "3").load(shared("corpus/gspn/flexible-manufacturing.PNPRO")).unwrap()
}

/// The figures are those of the Quantitative Verification Benchmark Set.
#[test]
#[ignore = "needs ../shared"]
fn four_philosophers_deadlock_when_the_benchmark_says() {
    let model = Model::load(shared("corpus/gspn/philosophers.4.PNPRO")).unwrap();
    assert_eq!(model.state_space(1_000).unwrap().states, 34);

    let runs: Value =
        serde_json::from_str(&trace(&model, &Run::new().replications(5_000))).unwrap();
    let [mean, low] =
        ["/time/mean", "/time/ci95/0"].map(|it| runs.pointer(it).unwrap().as_f64().unwrap());
    assert!((mean - 5.445544554).abs() < 2.0 * (mean - low), "{mean}");
}

/// The first count is the benchmark's. The rest is from an exact solution of the Markov chain.
#[test]
#[ignore = "needs ../shared"]
fn the_manufacturing_system_has_its_markings_and_throughput() {
    let model = manufacturing();
    assert_eq!(model.state_space(10_000).unwrap().states, 2_438);
    let markings = model.gspn_markings(10_000).unwrap().unwrap();
    assert_eq!((markings.tangible, markings.vanishing), (675, 1_000));
    agrees(&long_runs(&model, 3_000.0), "/transitions/load/throughput", 0.28828);
}

/// What Storm lacks and we recast: a capacity, a read arc, parallel arcs, and a priority below 1.
const RECAST: &str = "net Line(priority = global) {
    place idle(tokens = 5) place queue(capacity = 3) place choose place fast place slow
    place open(tokens = 1) place shut
    transition arrive(delay = exponential(0.7), servers = inf)
    transition take(delay = exponential(1.5))
    transition left(weight = 3) transition right transition spill(priority = 1)
    transition quick(delay = exponential(1)) transition batch(delay = exponential(0.8), servers = 2)
    transition close(delay = exponential(0.2)) transition reopen(delay = exponential(0.5))
    idle -> arrive  arrive -> queue  queue -> take  open -> take (kind = read)  take -> choose
    choose -> left  left -> fast  choose -> right  right -> slow
    choose -> spill  fast -> spill (kind = read, weight = 2)  spill -> idle
    fast -> quick  quick -> idle  slow -> batch  slow -> batch  batch -> idle (weight = 2)
    open -> close  close -> shut  shut -> reopen  reopen -> open
}";

/// Has Storm solve the project at `path`, and gives the mean marking of each place.
fn solve(path: &Path, constants: &str) -> serde_json::Map<String, Value> {
    let mut python = Command::new(std::env::var("DEVSMITH_PYTHON").unwrap_or("python3".into()));
    let script = root().join("tests/toolchain/programs/storm.py");
    let out = run(python.arg(script).arg(path).arg(constants)).ok();
    serde_json::from_str(out.lines().last().unwrap()).unwrap()
}

#[test]
#[ignore = "needs ../shared, and stormpy in $DEVSMITH_PYTHON or python3"]
fn storm_solves_what_we_write_to_the_figures_that_we_simulate() {
    let open = Model::load(fixture("nets/repair.pnpro")).unwrap();
    let bound = Options::new().set("N", "5").load(fixture("nets/repair.pnpro")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("net.pnpro");

    for (written, constants, simulated) in [
        (manufacturing(), "", manufacturing()),
        (devs(RECAST), "", devs(RECAST)),
        (open, "N=5", bound),
    ] {
        std::fs::write(&path, converted(&written, Format::Pnpro)).unwrap();
        let means = solve(&path, constants);
        assert!(means.len() >= 4);

        let runs = long_runs(&simulated, 3_000.0);
        for (place, mean) in &means {
            agrees(&runs, &format!("/places/{place}/mean_tokens"), mean.as_f64().unwrap());
        }
    }
}

#[test]
#[ignore = "needs stormpy in $DEVSMITH_PYTHON or python3"]
fn we_simulate_what_storm_exports_to_the_figures_that_it_solves() {
    // Storm exports no servers, and to PNML no priorities.
    let lost = [", servers = inf", ", servers = 2", "(priority = 1)"];
    let model = devs(&lost.iter().fold(RECAST.to_owned(), |text, lost| text.replace(lost, "")));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("net.pnpro");
    std::fs::write(&path, converted(&model, Format::Pnpro)).unwrap();
    let means = solve(&path, "");
    assert_eq!(means.len(), 7);

    for extension in ["storm.pnpro", "storm.pnml"] {
        let runs = long_runs(&Model::load(path.with_extension(extension)).unwrap(), 2_000.0);
        for (place, mean) in &means {
            agrees(&runs, &format!("/places/{place}/mean_tokens"), mean.as_f64().unwrap());
        }
    }
}
