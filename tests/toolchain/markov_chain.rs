//! Simulated GSPNs against the exact solution of their Markov chains, which shares no code with
//! the product.

use std::collections::HashMap;
use std::fmt::Write;

use devsmith::{Conclusion, Run, TraceKind};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::Value;

use crate::common::{devs, trace};

type Marking = Vec<u32>;

#[derive(Clone)]
struct Gspn {
    marking: Marking,
    transitions: Vec<Transition>,
}

/// It moves `count` tokens from one place to another, so a net keeps its number of tokens.
#[derive(Clone)]
struct Transition {
    from: usize,
    to: usize,
    count: u32,
    /// A place that blocks it, with so many tokens or more.
    inhibitor: Option<(usize, u32)>,
    /// An immediate has one.
    priority: Option<u32>,
    /// The rate, or an immediate's weight.
    strength: f64,
    /// A place each of whose tokens adds `strength` once more.
    booster: Option<usize>,
    /// `u32::MAX` is infinitely many.
    servers: u32,
}

/// The mean tokens of each place, and then the throughput of each transition.
type Figures = Vec<f64>;

impl Gspn {
    /// A ring of places, with chords. Immediates only lead forwards, so they form no loop.
    fn generate(seed: u8) -> Self {
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let mut below = |bound: usize| random.next_u32() as usize % bound;

        let places = 4 + below(2);
        let mut transitions = Vec::new();
        for at in 0..places + 4 {
            let is_chord = at >= places;
            let from = if is_chord { 1 + below(2) } else { at };
            let to = (from + 1 + if is_chord { below(places - 1) } else { 0 }) % places;
            let is_immediate = from < to && below(4) < if is_chord { 3 } else { 1 };
            transitions.push(Transition {
                from,
                to,
                count: 1 + u32::from(is_chord && below(4) == 0),
                inhibitor: (below(3) == 0).then(|| (below(places), 1 + below(2) as u32)),
                priority: is_immediate.then(|| 1 + below(2) as u32),
                strength: [0.5, 1.0, 2.0, 3.0][below(4)],
                booster: (below(3) == 0).then(|| below(places)),
                servers: [1, 2, u32::MAX][below(3)],
            });
        }

        let mut marking = vec![0; places];
        marking[0] = 3 + below(2) as u32;
        Self { marking, transitions }
    }

    fn to_devs(&self) -> String {
        let mut text = "net Generated(priority = global) {\n".to_owned();
        for (place, tokens) in self.marking.iter().enumerate() {
            writeln!(text, "    place p{place}(tokens = {tokens})").unwrap();
        }
        for (at, it) in self.transitions.iter().enumerate() {
            let boost = it.booster.map(|place| format!(" * (1 + tokens(p{place}))"));
            let strength = format!("{:?}{}", it.strength, boost.unwrap_or_default());
            let servers =
                if it.servers == u32::MAX { "inf".into() } else { it.servers.to_string() };
            let attributes = match it.priority {
                Some(priority) => format!("priority = {priority}, weight = {strength}"),
                None => format!("delay = exponential({strength}), servers = {servers}"),
            };

            let Transition { from, to, count, .. } = it;
            writeln!(text, "    transition t{at}({attributes})").unwrap();
            writeln!(text, "    p{from} -> t{at} (weight = {count})").unwrap();
            writeln!(text, "    t{at} -> p{to} (weight = {count})").unwrap();
            if let Some((place, weight)) = it.inhibitor {
                writeln!(text, "    p{place} -> t{at} (kind = inhibitor, weight = {weight})")
                    .unwrap();
            }
        }
        text + "}\n"
    }

    /// Whether a marking is vanishing, and each firing in it: the transition, its rate or its
    /// probability, and the next marking.
    fn firings(&self, marking: &Marking) -> (bool, Vec<(usize, f64, Marking)>) {
        let is_enabled = |it: &Transition| {
            marking[it.from] >= it.count
                && it.inhibitor.is_none_or(|(place, weight)| marking[place] < weight)
        };
        let enabled = || self.transitions.iter().enumerate().filter(|(_, it)| is_enabled(it));
        let top = enabled().filter_map(|(_, it)| it.priority).max();

        let mut firings = Vec::new();
        for (at, it) in enabled().filter(|(_, it)| it.priority == top) {
            let boost = 1 + it.booster.map_or(0, |place| marking[place]);
            let busy = if top.is_some() { 1 } else { it.servers.min(marking[it.from] / it.count) };
            let mut next = marking.clone();
            next[it.from] -= it.count;
            next[it.to] += it.count;
            firings.push((at, it.strength * f64::from(boost * busy), next));
        }

        if top.is_some() {
            let total: f64 = firings.iter().map(|firing| firing.1).sum();
            firings.iter_mut().for_each(|firing| firing.1 /= total);
        }
        (top.is_some(), firings)
    }

    /// The steady state, if it does not depend on the run and is not dead; and the numbers of
    /// tangible and vanishing markings.
    fn solve(&self) -> Option<(Figures, [usize; 2])> {
        let mut markings = vec![self.marking.clone()];
        let mut numbers = HashMap::from([(self.marking.clone(), 0)]);
        let mut rows = Vec::new();
        while let Some(marking) = markings.get(rows.len()) {
            let (is_vanishing, firings) = self.firings(marking);
            for (_, _, next) in &firings {
                numbers.entry(next.clone()).or_insert_with(|| {
                    markings.push(next.clone());
                    markings.len() - 1
                });
            }
            rows.push((is_vanishing, firings));
        }
        if rows.iter().any(|(_, firings)| firings.is_empty()) {
            return None;
        }

        // The unknown of a tangible marking is its probability, and that of a vanishing one the
        // rate at which it is entered. What flows into each flows out.
        let size = markings.len();
        let mut equations = vec![vec![0.0; size + 1]; size];
        for (from, (_, firings)) in rows.iter().enumerate() {
            for (_, rate, next) in firings {
                equations[numbers[next]][from] += rate;
                equations[from][from] -= rate;
            }
        }
        // One balance follows from the others, and gives way to the sum of the probabilities.
        equations[0] = rows.iter().map(|row| f64::from(!row.0)).chain([1.0]).collect();
        let solution = eliminate(equations)?;

        let places = self.marking.len();
        let mut figures = vec![0.0; places + self.transitions.len()];
        for ((marking, (is_vanishing, firings)), unknown) in
            markings.iter().zip(&rows).zip(solution)
        {
            for (mean, &tokens) in figures.iter_mut().zip(marking).filter(|_| !is_vanishing) {
                *mean += unknown * f64::from(tokens);
            }
            for (transition, rate, _) in firings {
                figures[places + transition] += unknown * rate;
            }
        }

        let vanishing = rows.iter().filter(|row| row.0).count();
        Some((figures, [size - vanishing, vanishing]))
    }

    /// The figures of independent runs of so many firings, roughly.
    fn simulate(&self, exact: &Figures, firings: f64) -> Vec<Figures> {
        let model = devs(&self.to_devs());
        let until = firings / exact[self.marking.len()..].iter().sum::<f64>();

        let run = |seed| {
            let run = Run::new().until(until).seed(seed).trace(TraceKind::Summary);
            let summary: Value = serde_json::from_str(&trace(&model, &run)).unwrap();
            let places = (0..self.marking.len()).map(|at| &summary["places"][format!("p{at}")]);
            let others =
                (0..self.transitions.len()).map(|at| &summary["transitions"][format!("t{at}")]);
            let figures =
                places.map(|it| &it["mean_tokens"]).chain(others.map(|it| &it["throughput"]));
            figures.map(|figure| figure.as_f64().unwrap()).collect()
        };
        (0..RUNS).map(run).collect()
    }
}

/// Gauss and Jordan's method on rows that end in their right sides, unless they are singular.
fn eliminate(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = rows.len();
    for column in 0..size {
        let weight = |&row: &usize| rows[row][column].abs();
        let best = (column..size).max_by(|a, b| weight(a).total_cmp(&weight(b)));
        let best = best.filter(|row| weight(row) > 1e-9)?;
        rows.swap(column, best);

        let pivot = rows[column].clone();
        for row in (0..size).filter(|&row| row != column) {
            let factor = rows[row][column] / pivot[column];
            rows[row].iter_mut().zip(&pivot).for_each(|(cell, above)| *cell -= factor * above);
        }
    }
    Some((0..size).map(|row| rows[row][size] / rows[row][row]).collect())
}

const RUNS: u64 = 12;

/// The first figure whose mean over the runs is further from the exact one than sampling explains.
fn discrepancy(runs: &[Figures], exact: &Figures, firings: f64) -> Option<String> {
    let count = runs.len() as f64;
    let scale = exact.iter().sum::<f64>();
    exact.iter().enumerate().find_map(|(at, exact)| {
        let mean = runs.iter().map(|run| run[at]).sum::<f64>() / count;
        let variance = runs.iter().map(|run| (run[at] - mean).powi(2)).sum::<f64>() / (count - 1.0);

        // Student's t with 11 degrees of freedom passes 7 once in 40,000 times. A run also starts
        // outside the steady state, which is worth a few firings.
        let bound = 7.0 * (variance / count).sqrt() + 3.0 * scale / firings;
        ((mean - exact).abs() > bound)
            .then(|| format!("figure {at} is {mean}, and not within {bound} of {exact}"))
    })
}

/// Generated nets that have a steady state in which immediates fire.
fn solved_nets() -> impl Iterator<Item = (Gspn, Figures, [usize; 2])> {
    let solved = (0..=u8::MAX).map(Gspn::generate).filter_map(|net| {
        let (figures, counts) = net.solve()?;
        Some((net, figures, counts))
    });
    solved.filter(|(_, _, [tangible, vanishing])| *tangible >= 6 && *vanishing >= 6)
}

fn assert_agreement(nets: usize, firings: f64) {
    assert_eq!(solved_nets().take(nets).count(), nets);
    for (net, exact, _) in solved_nets().take(nets) {
        let found = discrepancy(&net.simulate(&exact, firings), &exact, firings);
        assert_eq!(found, None, "{}", net.to_devs());
    }
}

#[test]
fn the_solver_gives_the_figures_of_a_queue_with_two_servers() {
    let timed = |from, to, strength, servers| Transition {
        from,
        to,
        count: 1,
        inhibitor: None,
        priority: None,
        strength,
        booster: None,
        servers,
    };
    let queue =
        Gspn { marking: vec![3, 0], transitions: vec![timed(0, 1, 2.0, 1), timed(1, 0, 1.0, 2)] };

    // M/M/2/3 with the load 2 holds 0 to 3 jobs in the proportions 1 : 2 : 2 : 2.
    let (figures, counts) = queue.solve().unwrap();
    assert_eq!(counts, [4, 0]);
    for (found, sevenths) in figures.iter().zip([9.0, 12.0, 10.0, 10.0]) {
        assert!((found - sevenths / 7.0).abs() < 1e-12, "{figures:?}");
    }
}

#[test]
fn tangible_and_vanishing_markings_are_those_of_the_chain() {
    for (net, _, counts) in solved_nets() {
        let found = devs(&net.to_devs()).gspn_markings(10_000).unwrap().unwrap();
        assert_eq!([found.tangible, found.vanishing], counts, "{}", net.to_devs());
    }
}

#[test]
fn a_few_simulated_gspns_agree_with_their_chains() {
    assert_agreement(2, 300.0);
}

#[test]
#[ignore = "long"]
fn many_simulated_gspns_agree_with_their_chains() {
    assert_agreement(30, 1_500.0);
}

#[test]
#[ignore = "long"]
fn generated_gspns_are_proved() {
    for (net, ..) in solved_nets().take(40) {
        let result = devs(&net.to_devs()).verify(10_000).unwrap();
        assert_eq!(result.verdict, Conclusion::Proved, "{}{result:?}", net.to_devs());
    }
}

#[test]
#[ignore = "long"]
fn a_simulator_that_ignored_a_feature_would_disagree() {
    const FIRINGS: f64 = 1_500.0;
    type Simplification = fn(&mut Transition);
    let blind_spots: [(&str, Simplification); 5] = [
        ("servers", |it| it.servers = 1),
        ("priorities", |it| it.priority = it.priority.map(|_| 1)),
        ("inhibitors", |it| it.inhibitor = None),
        ("marking-dependent rates", |it| it.booster = it.priority.and(it.booster)),
        ("weights", |it| it.strength = it.priority.map_or(it.strength, |_| 1.0)),
    ];

    for (feature, ignore) in blind_spots {
        let is_caught = solved_nets().take(10).any(|(mut net, exact, _)| {
            net.transitions.iter_mut().for_each(ignore);
            discrepancy(&net.simulate(&exact, FIRINGS), &exact, FIRINGS).is_some()
        });
        assert!(is_caught, "{feature}");
    }
}
