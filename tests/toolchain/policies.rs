//! Nets with a firing policy, servers and formulas: their runs against a direct reading of the rule,
//! against the paper's structure, and against figures that are known exactly.

use std::fmt::Write;

use devsmith::{Format, Model, Options, Run, Semantics, TraceKind};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::Value;

use crate::common::{converted, devs, fixture, seeded, trace};

const PLACES: usize = 4;
const FIRINGS: usize = 25;

/// A net whose delays are whole tenths, so that transitions tie all the time.
#[derive(Clone, Debug)]
struct TimedNet {
    tokens: Vec<i64>,
    transitions: Vec<Transition>,
    /// In place of the GSPN rule: each transition is above all later ones of a lower priority.
    is_ordered: bool,
    restarts: bool,
}

#[derive(Clone, Debug)]
struct Transition {
    tenths: u32,
    priority: u8,
    servers: usize,
    /// A place that must hold fewer than 3 tokens.
    guard: Option<usize>,
    arcs: Vec<Arc>,
}

#[derive(Clone, Copy, Debug)]
struct Arc {
    place: usize,
    kind: &'static str,
    weight: i64,
    /// A place whose tokens the weight is, where those are fewer.
    follows: Option<usize>,
}

/// `formulas` is the chance of a guard or an arc formula.
fn timed_net(formulas: f64, servers: &'static [usize]) -> impl Strategy<Value = TimedNet> {
    let kinds = &["input", "input", "input", "output", "output", "output", "read", "inhibitor"][..];
    let arc = (0..PLACES, select(kinds), select(&[1, 1, 2][..]), weighted(formulas, 0..PLACES))
        .prop_map(|(place, kind, weight, follows)| Arc { place, kind, weight, follows });
    let transition =
        (0..4_u32, 0..3_u8, select(servers), weighted(formulas, 0..PLACES), vec(arc, 1..5))
            .prop_map(|(tenths, priority, servers, guard, arcs)| Transition {
                tenths,
                priority,
                servers,
                guard,
                arcs,
            });
    (vec(0..4_i64, PLACES), vec(transition, 2..6), prop::bool::weighted(0.3), any::<bool>())
        .prop_map(|(tokens, transitions, is_ordered, restarts)| TimedNet {
            tokens,
            transitions,
            is_ordered,
            restarts,
        })
}

impl TimedNet {
    fn is_above(&self, higher: usize, lower: usize) -> bool {
        higher < lower && self.transitions[higher].priority > self.transitions[lower].priority
    }

    fn to_devs(&self) -> String {
        let count = self.transitions.len();
        let pairs = (0..count * count).map(|at| (at / count, at % count));
        let pairs =
            pairs.filter(|&(a, b)| self.is_above(a, b)).map(|(a, b)| format!("t{a} > t{b}, "));
        let priority = if self.is_ordered {
            format!("[{}]", pairs.collect::<String>())
        } else {
            "global".into()
        };
        let loops = if self.restarts { "restart" } else { "keep" };

        self.block(&format!("priority = {priority}, loops = {loops}"), &|_, transition| {
            let priority = if self.is_ordered { 0 } else { transition.priority };
            let servers =
                if transition.servers > 9 { "inf".into() } else { transition.servers.to_string() };
            let guard = transition.guard.map(|place| format!(", guard = tokens(p{place}) < 3"));
            let (tenths, guard) = (transition.tenths, guard.unwrap_or_default());
            format!("delay = 0.{tenths}, priority = {priority}, servers = {servers}{guard}")
        })
    }

    fn block(&self, head: &str, attributes: &dyn Fn(usize, &Transition) -> String) -> String {
        let mut text = format!("net Random({head}) {{\n");
        for (at, tokens) in self.tokens.iter().enumerate() {
            writeln!(text, "place p{at}(tokens = {tokens})").unwrap();
        }
        for (at, transition) in self.transitions.iter().enumerate() {
            writeln!(text, "transition t{at}({})", attributes(at, transition)).unwrap();
            for Arc { place, kind, weight, follows } in &transition.arcs {
                let weight = follows
                    .map_or(weight.to_string(), |it| format!("min(tokens(p{it}), {weight})"));
                text += &match *kind {
                    "input" => format!("p{place} -> t{at} (weight = {weight})\n"),
                    "output" => format!("t{at} -> p{place} (weight = {weight})\n"),
                    _ => format!("p{place} -> t{at} (kind = {kind}, weight = {weight})\n"),
                };
            }
        }
        text + "}"
    }

    /// Follows a `firings` trace by the rule, and gives the marking at its end or what is wrong.
    fn replay(&self, firings: &str) -> Result<Vec<i64>, String> {
        let mut marking = self.tokens.clone();
        // When each clock runs out, the oldest first.
        let mut clocks: Vec<Vec<u32>> = vec![Vec::new(); self.transitions.len()];
        self.wind(&mut clocks, &marking, 0);

        for row in firings.lines().skip(1) {
            let (time, id) = row.split_once(",t").unwrap();
            let (now, fired) =
                ((time.parse::<f64>().unwrap() * 10.0).round() as u32, id.parse().unwrap());
            if time.parse() != Ok(f64::from(now) / 10.0) || !self.may_fire(fired, &clocks, now) {
                return Err(format!(
                    "{row} breaks the rule in {marking:?}, with the clocks {clocks:?}"
                ));
            }

            let transition = &self.transitions[fired];
            let each_place = |count: &dyn Fn(usize) -> i64| Vec::from_iter((0..PLACES).map(count));
            let sum = |place, kind| transition.weights(place, kind, &marking).sum::<i64>();
            let low = each_place(&|place| marking[place] - sum(place, "input"));
            let after = each_place(&|place| low[place] + sum(place, "output"));

            clocks[fired].remove(0);
            for (other, clocks) in
                self.transitions.iter().zip(&mut clocks).filter(|_| self.restarts)
            {
                clocks.truncate(other.servings(&low, &marking));
            }
            marking = after;
            self.wind(&mut clocks, &marking, now);
        }

        let is_cut = firings.lines().count() > FIRINGS;
        if is_cut || clocks.iter().all(Vec::is_empty) {
            Ok(marking)
        } else {
            Err("it stops early".into())
        }
    }

    fn may_fire(&self, fired: usize, clocks: &[Vec<u32>], now: u32) -> bool {
        let rank = |at: usize| (self.transitions[at].tenths == 0, self.transitions[at].priority);
        let beats =
            |at| if self.is_ordered { self.is_above(at, fired) } else { rank(at) > rank(fired) };
        let is_due = |at: usize| clocks[at].first() == Some(&now);
        clocks.iter().flatten().all(|end| *end >= now)
            && is_due(fired)
            && !(0..clocks.len()).any(|at| is_due(at) && beats(at))
    }

    /// Gives each transition as many clocks as it has work for.
    fn wind(&self, clocks: &mut [Vec<u32>], marking: &[i64], now: u32) {
        for (transition, clocks) in self.transitions.iter().zip(clocks) {
            let bars = |place| {
                transition.weights(place, "inhibitor", marking).any(|bar| marking[place] >= bar)
            };
            let is_barred =
                (0..PLACES).any(bars) || transition.guard.is_some_and(|it| marking[it] >= 3);
            let has_inputs =
                (0..PLACES).any(|it| transition.weights(it, "input", marking).count() > 0);
            let most = if is_barred {
                0
            } else if has_inputs {
                transition.servers
            } else {
                1
            };
            clocks.resize(transition.servings(marking, marking).min(most), now + transition.tenths);
        }
    }
}

impl Transition {
    fn weights(&self, place: usize, kind: &str, marking: &[i64]) -> impl Iterator<Item = i64> {
        let arcs = self.arcs.iter().filter(move |arc| arc.place == place && arc.kind == kind);
        let weight = |arc: &Arc| arc.follows.map_or(arc.weight, |it| marking[it].min(arc.weight));
        arcs.map(weight).filter(|weight| *weight > 0)
    }

    /// How many firings `tokens` are enough for, with the weights that the arcs have in `marking`.
    fn servings(&self, tokens: &[i64], marking: &[i64]) -> usize {
        let at_place = |place| match self.weights(place, "input", marking).sum::<i64>() {
            _ if self.weights(place, "read", marking).any(|read| tokens[place] < read) => 0,
            0 => usize::MAX,
            taken => (tokens[place] / taken) as usize,
        };
        (0..PLACES).map(at_place).min().unwrap()
    }
}

fn firings(model: &Model) -> String {
    trace(model, &Run::new().firings(FIRINGS as u64).trace(TraceKind::Firings))
}

fn summary(model: &Model, run: Run) -> Value {
    serde_json::from_str(&trace(model, &run.trace(TraceKind::Summary))).unwrap()
}

fn has_arbiter(model: &Model) -> bool {
    converted(model, Format::Devs).contains("NetArbiter")
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn runs_keep_to_the_rule(net in timed_net(0.15, &[1, 1, 2, usize::MAX]), is_classic in prop::bool::weighted(0.2)) {
        let semantics = if is_classic { Semantics::Classic } else { Semantics::Parallel };
        let model = Options::new().semantics(semantics).parse("net.devs", net.to_devs()).unwrap();
        // The paper's structure keeps priorities only under parallel semantics, and warns of that.
        prop_assume!(!is_classic || has_arbiter(&model));
        let marking = net.replay(&firings(&model)).map_err(TestCaseError::fail)?;

        let summary = summary(&model, Run::new().firings(FIRINGS as u64));
        let shown = (0..PLACES).map(|at| summary["places"][format!("p{at}")]["tokens"].as_i64().unwrap());
        prop_assert_eq!(Vec::from_iter(shown), marking);
    }

    /// Many of these get the paper's structure, on the ground that their policy changes nothing.
    #[test]
    fn a_policy_is_dropped_only_where_it_is_idle(mut net in timed_net(1e-9, &[1])) {
        net.is_ordered = false;
        net.transitions.truncate(3);
        net.transitions.iter_mut().for_each(|transition| transition.priority = 0);
        net.replay(&firings(&devs(&net.to_devs()))).map_err(TestCaseError::fail)?;
    }

    /// Distinct priorities leave nothing to the draws that rank rivals, in which the two differ.
    #[test]
    fn a_guard_that_always_holds_changes_no_run(net in timed_net(1e-9, &[1]), is_random in any::<bool>()) {
        let model = |guard: &str| devs(&net.block("", &|at, Transition { tenths, .. }| {
            let delay = if is_random { format!("uniform(0, 1.{tenths})") } else { format!("0.{tenths}") };
            format!("delay = {delay}, priority = {at}{guard}")
        }));
        prop_assert_eq!(firings(&model(", guard = true")), firings(&model("")));
    }
}

#[test]
fn the_replay_tells_one_policy_from_another() {
    let changes: [fn(&mut TimedNet); 3] = [
        |net| net.restarts = !net.restarts,
        |net| net.is_ordered = !net.is_ordered,
        |net| net.transitions.iter_mut().for_each(|transition| transition.servers = 1),
    ];
    let mut runner = TestRunner::new(seeded(1));
    let nets = timed_net(0.1, &[1, usize::MAX]);

    for change in changes {
        assert!((0..200).any(|_| {
            let mut net = nets.new_tree(&mut runner).unwrap().current();
            let run = firings(&devs(&net.to_devs()));
            change(&mut net);
            net.replay(&run).is_err()
        }));
    }
}

#[track_caller]
fn assert_near(found: &Value, exact: f64, tolerance: f64) {
    let found = found.as_f64().unwrap();
    assert!((found / exact - 1.0).abs() < tolerance, "{found} for {exact}");
}

/// With a server for every job, the mean number of jobs is the arrival rate times the mean delay,
/// whatever its law.
#[test]
fn infinite_servers_hold_the_offered_load() {
    let cut = (-2.0_f64).exp();
    for (delay, mean) in [
        ("exponential(1)", 1.0),
        ("uniform(0, 3)", 1.5),
        ("pareto(1, 4)", 4.0 / 3.0),
        ("truncated_exponential(1, 2)", 1.0 - 2.0 * cut / (1.0 - cut)),
        ("mixture(3, 0.5, 1, gamma(4, 0.5))", 0.875),
    ] {
        let model = devs(&format!(
            "net Queue {{
                place busy
                transition arrive(delay = 0.2)
                transition serve(delay = {delay}, servers = inf)
                arrive -> busy  busy -> serve
            }}"
        ));
        let summary = summary(&model, Run::new().until(400.0));
        assert_near(&summary["places"]["busy"]["mean_tokens"], 5.0 * mean, 0.06);
    }
}

/// Three machines fail at the rate 1 each, and two menders work at the rate 2 each. The chances of
/// 0 to 3 being down are as 1 : 3/2 : 3/4 : 3/16.
#[test]
fn a_rate_follows_the_marking_and_two_servers_double_it() {
    let model = devs(
        "net Shop {
            place up(tokens = 3)  place down
            transition fail(delay = exponential(tokens(up)))
            transition mend(delay = exponential(2), servers = 2)
            up -> fail  fail -> down  down -> mend  mend -> up
        }",
    );
    let summary = summary(&model, Run::new().until(1500.0));
    assert_near(&summary["places"]["down"]["mean_tokens"], 57.0 / 55.0, 0.05);
}

/// `join` fires only if `step` beats `leave`, and then `join` does: 0.9 x 0.9 of the rounds.
#[test]
fn one_immediate_fires_at_a_time() {
    let model = devs(
        "net Confusion(priority = global) {
            place x  place y  place z
            transition start(delay = 1)
            transition step(weight = 9)  transition join(weight = 9)  transition leave
            start -> x  start -> y  x -> step  step -> z  z -> join  y -> join  y -> leave
            z -> start (kind = reset)
        }",
    );
    let summary = summary(&model, Run::new().until(1500.0));
    assert_near(&summary["transitions"]["join"]["throughput"], 0.81, 0.04);
}

/// The slow branch is chosen 4 times in 5, so a round takes 0.8 x 3 + 0.2 x 1 on average. Beside
/// it, `tick` runs freely under routing. Under `weight` it has 5 of the 10 shares, for 1 each.
#[test]
fn a_choice_before_the_delay_keeps_to_the_weights() {
    for (choice, slow, tick) in [("routing", 0.8 / 2.6, 1.0), ("weight", 0.4 / 1.8, 0.5 / 1.8)] {
        let model = devs(&format!(
            "net Choice(choice = {choice}) {{
                place p(tokens = 1)
                transition slow(delay = 3, weight = 4)  transition fast(delay = 1)
                transition never(weight = 0)  transition tick(delay = 1, weight = 5)
                p -> slow  slow -> p  p -> fast  fast -> p  p -> never  never -> p
            }}"
        ));
        let transitions = &summary(&model, Run::new().until(3000.0))["transitions"];
        assert_near(&transitions["slow"]["throughput"], slow, 0.05);
        assert_near(&transitions["tick"]["throughput"], tick, 0.1);
        assert_eq!(transitions["never"]["firings"], 0);
    }
}

#[test]
fn the_mapped_model_runs_alike_as_devs_and_as_uml() {
    let model = Model::load(fixture("nets/everything.devs")).unwrap();
    let run = Run::new().until(30.0).trace(TraceKind::Outputs);
    for (format, name) in [(Format::Devs, "mapped.devs"), (Format::Uml, "mapped.uml")] {
        let saved = Model::parse(name, converted(&model, format)).unwrap();
        assert_eq!(trace(&saved, &run), trace(&model, &run), "{name}");
    }
}
