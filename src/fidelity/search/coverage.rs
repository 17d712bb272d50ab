//! What a search has seen, and so whether an instant has brought it anywhere new.

use std::collections::{HashMap, HashSet};

use super::dictionary::Dictionary;
use super::machine::{Machine, hash};
use super::system::System;
use crate::program::watch::Observation;
use crate::program::{Origin, Value};

/// In a larger model, what atomics do is told apart only by its place in the source.
const MOST_TOLD_APART: u32 = 64;

/// How much an instant added, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Novelty {
    Nothing,
    /// Known values of variables in a new combination, or one rule after another for the first time.
    Combination,
    /// A new value of a variable, or a comparison nearer to turning out the other way.
    Progress,
    /// A rule, a statement or an outcome of a comparison that had not been seen.
    Code,
}

pub(super) struct Coverage {
    pub dictionary: Dictionary,
    /// For each model, the rules that have run.
    pub rules: Vec<HashSet<Origin>>,
    /// For each model, the atomics that have drawn a random number.
    pub drawers: Vec<HashSet<u32>>,
    pub reads_date: bool,
    features: HashSet<u64>,
    /// For each comparison and each side of equality, how near its operands have come.
    nearest: HashMap<u64, f64>,
    states: HashSet<u64>,
}

impl Coverage {
    pub fn new(dictionary: Dictionary, models: usize) -> Self {
        Self {
            dictionary,
            rules: vec![HashSet::new(); models],
            drawers: vec![HashSet::new(); models],
            reads_date: false,
            features: HashSet::new(),
            nearest: HashMap::new(),
            states: HashSet::new(),
        }
    }

    pub fn has_drawn(&self) -> bool {
        self.drawers.iter().any(|atomics| !atomics.is_empty())
    }

    /// How many states have been seen, where those that differ only in large or real values are one.
    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// Takes in what the rules did in the latest instant.
    pub fn observe_rules(&mut self, system: &System<'_>) -> Novelty {
        let sides = system.machines.iter().enumerate();
        sides.map(|(side, machine)| self.rules_of(side, machine)).max().unwrap_or(Novelty::Nothing)
    }

    /// Takes in the latest instant, and the state that it led to.
    pub fn observe(&mut self, system: &mut System<'_>) -> Novelty {
        let mut novelty = self.observe_rules(system);

        // One model of two is enough for the state, together with where the other departs from it.
        let mut state = Vec::new();
        for (atomic, model) in system.machines[0].rule_atomics().take(MOST_TOLD_APART as usize) {
            let classes: Vec<_> = model.values().map(class_of).collect();
            for (variable, class) in classes.iter().enumerate() {
                novelty =
                    novelty.max(self.note(("value", atomic, variable, class), Novelty::Progress));
            }
            novelty = novelty.max(self.note(("state", atomic, &classes), Novelty::Combination));

            system.work += classes.len() as u64;
            state.push(hash(classes));
        }
        if self.states.insert(hash(state)) {
            novelty = novelty.max(Novelty::Combination);
        }

        match &system.machines[..] {
            [first, second] => novelty.max(self.divergence(first, second)),
            _ => novelty,
        }
    }

    fn rules_of(&mut self, side: usize, machine: &Machine) -> Novelty {
        let mut novelty = Novelty::Nothing;
        let mut previous_rule = None;
        for (atomic, observation) in &machine.seen.entries {
            let who = (side, (*atomic).min(MOST_TOLD_APART));
            let found = match observation {
                Observation::Rule(origin) => {
                    let is_first = self.rules[side].insert(*origin);
                    let before = previous_rule.replace(*origin);
                    let pair = self.note(("pair", who, before, origin), Novelty::Combination);
                    let own = self.note(("rule", who, origin), Novelty::Progress);
                    if is_first { Novelty::Code } else { own.max(pair) }
                }
                Observation::Statement(origin) => {
                    self.note(("statement", side, origin), Novelty::Code)
                }
                Observation::Comparison { site, left, right } => {
                    self.comparison(hash((who, site)), left, right)
                }
                Observation::Draw => {
                    self.drawers[side].insert(*atomic);
                    continue;
                }
                Observation::Date => {
                    self.reads_date = true;
                    continue;
                }
                Observation::Violation
                | Observation::Duration
                | Observation::Bound(_)
                | Observation::Reception { .. } => {
                    continue;
                }
            };
            novelty = novelty.max(found);
        }
        novelty
    }

    fn comparison(&mut self, site: u64, left: &Value, right: &Value) -> Novelty {
        let gap = gap(left, right);
        let outcome = (site, gap.map(|gap| gap.partial_cmp(&0.0)), left == right);
        let mut novelty = self.note(outcome, Novelty::Code);

        // A real must come a good deal nearer, or creeping up on a bound would never end.
        if let Some(distance) = gap.map(f64::abs).filter(|&distance| distance >= 1e-4) {
            let nearest = self.nearest.entry(hash(outcome)).or_insert(f64::INFINITY);
            if distance <= *nearest - 1.0 && distance < *nearest || distance < *nearest / 2.0 {
                *nearest = distance;
                novelty = novelty.max(Novelty::Progress);
            }
        }

        if novelty != Novelty::Nothing || matches!(left, Value::String(_)) {
            self.dictionary.learn(left);
            self.dictionary.learn(right);
        }
        novelty
    }

    /// Where two models of one shape have come to differ inside, an output may follow.
    fn divergence(&mut self, first: &Machine, second: &Machine) -> Novelty {
        let mut novelty = Novelty::Nothing;
        let pairs = first.rule_atomics().zip(second.rule_atomics()).take(MOST_TOLD_APART as usize);
        for ((atomic, ours), (other, theirs)) in pairs {
            let (our_clock, their_clock) = (first.kernel.clock(atomic), second.kernel.clock(other));
            let clocks = [our_clock.next == their_clock.next, our_clock.last == their_clock.last];
            let variables =
                ours.values().zip(theirs.values()).map(|(a, b)| class_of(a) == class_of(b));
            let agreement: Vec<_> = clocks.into_iter().chain(variables).collect();
            novelty = novelty.max(self.note(("agreement", atomic, agreement), Novelty::Code));

            // That output may lie as deep as any other, so the way there is to be found again.
            let classes = ours.values().map(class_of).zip(theirs.values().map(class_of));
            for (variable, (a, b)) in classes.enumerate().filter(|(_, (a, b))| a != b) {
                let leader = ("apart", atomic, variable, a > b, a.max(b));
                novelty = novelty.max(self.note(leader, Novelty::Progress));
            }
        }
        novelty
    }

    /// Gives `worth` if the feature is new.
    fn note(&mut self, feature: impl std::hash::Hash, worth: Novelty) -> Novelty {
        if self.features.insert(hash(feature)) { worth } else { Novelty::Nothing }
    }
}

/// `left - right`, for numbers.
pub(super) fn gap(left: &Value, right: &Value) -> Option<f64> {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => {
            Some((i128::from(*left) - i128::from(*right)) as f64)
        }
        (Value::Real(left), Value::Real(right)) => Some(left - right).filter(|gap| gap.is_finite()),
        _ => None,
    }
}

/// A value with what seldom matters left out, so that a variable has few classes.
fn class_of(value: &Value) -> i64 {
    // Small counts stay apart, and large ones go by their size.
    let magnitude = |number: i64| match number.unsigned_abs() {
        0..=32 => number,
        large => number.signum() * (32 + i64::from(large.ilog2())),
    };

    match value {
        Value::Unit => 0,
        Value::Bool(value) => i64::from(*value),
        Value::Variant(at) => *at as i64,
        Value::Int(number) => magnitude(*number),
        Value::Real(number) => number.partial_cmp(&0.0).map_or(2, |sign| sign as i64),
        Value::String(text) => magnitude(text.len() as i64),
        Value::Items(items) => {
            let flags =
                items.iter().take(4).filter(|it| matches!(it, Value::Bool(_) | Value::Variant(_)));
            flags.fold(magnitude(items.len() as i64), |class, flag| {
                class.wrapping_mul(31) + class_of(flag)
            })
        }
    }
}
