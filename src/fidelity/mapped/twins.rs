//! An edited translation beside a fresh one, both on the kernel and under the same orders.
//!
//! The experiments start from rest and see a firing or two. These runs are long, count firings, and
//! use every order, so they show hidden state and the rest of the interface.

use std::sync::Arc;

use super::clocks::Clocks;
use super::graph::Graph;
use super::harness::MOST_STEPS;
use super::orders::{Command, Order, Script, event_file, from_marking};
use crate::diagnostic::{Outcome, Report};
use crate::fidelity::{Plan, Witness};
use crate::program::Program;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::{Structure, TOP};
use crate::runtime::run::events;
use crate::runtime::values::data::Real;
use crate::runtime::values::random::Random;
use crate::runtime::values::time;
use crate::simulate::{self, Interpreted};

/// The transitions of atomics after which a run ends: one with no orders, and each of the others.
const LONG_RUN: u64 = 200_000;
const SHORT_RUN: u64 = 3_000;
const SHORT_RUNS: usize = 60;
/// Under a smaller budget of markings the long run is shorter and the short ones are fewer, down to
/// a fifth.
const FULL_BUDGET: usize = 100_000;
/// The most scripts that are tried in shortening a witness.
const MOST_CUTS: usize = 100;

pub(super) struct Twins<'a> {
    pub graph: &'a Graph<'a>,
    /// The fresh one first.
    pub programs: [&'a Arc<Program>; 2],
    pub plan: &'a Plan<'a>,
}

/// Where two runs part.
pub(super) struct Divergence {
    pub cause: String,
    pub witness: Witness,
}

/// What a model does at one instant.
#[derive(PartialEq)]
enum Instant {
    /// By port, as `port = value`.
    Sends(f64, Vec<String>),
    Fails(f64),
    /// It does not come to the end of this instant.
    Loops(f64),
    /// Nothing more is to come.
    Rests,
}

impl Twins<'_> {
    /// Whether the two have the same atomics, and so draw the same numbers.
    pub fn are_alike(&self, report: &mut Report) -> Outcome<bool> {
        let parts = |structure: &Structure| -> Vec<_> {
            let nodes = (0..structure.atomics()).map(|atomic| structure.node_of(atomic));
            nodes.map(|it| (structure.path(it), structure.model_type(it).name.clone())).collect()
        };
        let [fresh, edited] = self.programs.map(|program| simulate::build(program, 0, report));
        Ok(parts(fresh?.structure()) == parts(edited?.structure()))
    }

    /// The first argument of a part that differs between two that [are alike](Self::are_alike).
    pub fn other_argument(&self, report: &mut Report) -> Outcome<Option<String>> {
        let mut lists = Vec::new();
        for program in self.programs {
            let tree = simulate::instance_tree(program, report)?;
            let mut list = Vec::new();
            for instance in tree.leaves(program).into_iter().map(|number| &tree[number]) {
                let parameters = &program.components[instance.component].parameters;
                for (parameter, value) in parameters.iter().zip(&instance.arguments) {
                    let name = format!("`{}` of `{}`", parameter.name, instance.name);
                    list.push((name, program.encode(&parameter.ty, value).to_string()));
                }
            }
            lists.push(list);
        }

        let mut pairs = lists[0].iter().zip(&lists[1]);
        let changed = pairs.find(|(fresh, edited)| fresh.0 == edited.0 && fresh.1 != edited.1);
        Ok(changed.map(|(fresh, edited)| {
            format!("the effect of {}, which is {} in place of {}", fresh.0, edited.1, fresh.1)
        }))
    }

    /// Tries `first`, then no orders at all, and then orders at random. Adds to `values` those that
    /// were compared.
    pub fn search(
        &self,
        first: Option<&Script>,
        clocks: &[Clocks],
        values: &mut u64,
        report: &mut Report,
    ) -> Outcome<Option<Divergence>> {
        let share = (self.plan.max_states as f64 / FULL_BUDGET as f64).clamp(0.2, 1.0);
        let (long_run, short_runs) = (LONG_RUN as f64 * share, SHORT_RUNS as f64 * share);

        let random = Random::new(self.plan.seed);
        let scripts = first.map(|script| (script.clone(), SHORT_RUN)).into_iter();
        let scripts = scripts.chain([(Script::new(), long_run as u64)]);
        let scripts = scripts
            .chain((0..short_runs as usize).map(|_| (self.script(clocks, &random), SHORT_RUN)));

        for (script, length) in scripts {
            let events = event_file(self.graph.net, &script);
            if let Some(found) = self.compare(&events, length, values, report)? {
                return self.shorten(script, found, length, report).map(Some);
            }
        }
        Ok(None)
    }

    /// Runs both on the text of an event file.
    pub fn replay(
        &self,
        events: &str,
        values: &mut u64,
        report: &mut Report,
    ) -> Outcome<Option<Divergence>> {
        self.compare(events, LONG_RUN, values, report)
    }

    /// Sets a reachable marking, releases transitions so that fixed delays end together, and goes on
    /// with any orders.
    fn script(&self, clocks: &[Clocks], random: &Random) -> Script {
        let Graph { net, space, .. } = self.graph;
        let below = |bound: usize| (random.bits() % bound.max(1) as u64) as usize;
        let marking = space.marking(below(space.states()));

        let enabled = self.graph.enabled(&marking).unwrap_or_default();
        let fixed = enabled.iter().filter_map(|&it| Some((it, clocks[it].fixed(&marking)?)));
        let fixed: Vec<_> = fixed.filter(|it| it.1.is_finite() && below(4) > 0).collect();
        let mut now = fixed.iter().fold(0.0, |longest: f64, it| longest.max(it.1));
        let mut script: Script = fixed
            .iter()
            .map(|&(it, delay)| (time::subtract(now, delay), Order::release(it)))
            .collect();
        script.sort_by(|a, b| a.0.total_cmp(&b.0));

        let pace = if now > 0.0 { now } else { 1.0 };
        now = time::add(now, pace);
        script.push((now, Order::RELEASE_ALL));
        for _ in 0..24 {
            now = time::add(now, pace * [0.0, 0.5, 1.0, 3.0][below(4)]);
            let commands = [Command::Release, Command::Pause, Command::Initialise, Command::Stop];
            let command = commands[[0, 0, 0, 1, 1, 2, 2, 3][below(8)]];
            script.push((
                now,
                match below(4) {
                    0 if !marking.is_empty() => {
                        let place = below(marking.len());
                        Order::Mark(place, space.marking(below(space.states()))[place])
                    }
                    1 | 2 if !clocks.is_empty() => {
                        Order::Command(command, Some(below(clocks.len())))
                    }
                    _ => Order::Command(command, None),
                },
            ));
        }
        from_marking(net, &marking, &script)
    }

    /// Leaves out the orders that the difference does not need.
    fn shorten(
        &self,
        mut script: Script,
        mut found: Divergence,
        length: u64,
        report: &mut Report,
    ) -> Outcome<Divergence> {
        script.retain(|&(time, _)| time <= found.witness.until);
        for at in (0..script.len()).rev().take(MOST_CUTS) {
            let shorter = [&script[..at], &script[at + 1..]].concat();
            let events = event_file(self.graph.net, &shorter);
            if let Some(still) = self.compare(&events, length, &mut 0, report)? {
                (script, found) = (shorter, still);
            }
        }
        script.retain(|&(time, _)| time <= found.witness.until);
        found.witness.events = event_file(self.graph.net, &script);
        Ok(found)
    }

    fn compare(
        &self,
        events: &str,
        length: u64,
        values: &mut u64,
        report: &mut Report,
    ) -> Outcome<Option<Divergence>> {
        let divergence = |cause, until| {
            let witness = Witness { events: events.to_owned(), seed: self.plan.seed, until };
            Ok(Some(Divergence { cause, witness }))
        };

        let mut fresh = simulate::start(self.programs[0], self.plan.seed, report)?;
        let mut edited = simulate::start(self.programs[1], self.plan.seed, report)?;
        events::load(&mut fresh, events)
            .map_err(|error| report.error(simulate::explain(self.programs[0], error)))?;
        if let Err(error) = events::load(&mut edited, events) {
            return divergence(format!("the model refuses an order: {}", error.message), 0.0);
        }

        // Every atomic acts at the start, and orders reach them all.
        let length = length + 50 * u64::from(fresh.kernel().structure().atomics());
        let until = self.plan.until.unwrap_or(f64::INFINITY);
        let mut meant_steps = 0;
        while fresh.kernel().counts().internal + fresh.kernel().counts().external < length {
            let meant = next_instant(&mut fresh, until, MOST_STEPS, &mut meant_steps);
            if matches!(meant, Instant::Loops(_)) {
                break;
            }

            let seen = next_instant(&mut edited, until, 4 * meant_steps + MOST_STEPS, &mut 0);
            if seen != meant {
                let time = seen.time().min(meant.time());
                let [seen, meant] = [seen.beside(&meant, time), meant.beside(&seen, time)];
                let cause = format!("at time {} the model {seen}, and the net {meant}", Real(time));
                return divergence(cause, time);
            }
            let Instant::Sends(_, sent) = meant else { break };
            *values += sent.len() as u64;
        }
        Ok(None)
    }
}

/// Runs to the end of the next instant at which something is put out, in at most `most` steps.
fn next_instant(
    run: &mut Simulation<Interpreted>,
    until: f64,
    most: usize,
    steps: &mut usize,
) -> Instant {
    let mut sent = Vec::new();
    for step in 0..most {
        *steps = step;
        let (now, next) = (run.kernel().now(), run.next_time());
        if next > now && !sent.is_empty() {
            sent.sort_by(|a: &(String, _), b| a.0.cmp(&b.0));
            let shown = sent.into_iter().map(|(port, value)| format!("{port} = {value}"));
            return Instant::Sends(now, shown.collect());
        }
        if next == f64::INFINITY || next > until {
            return Instant::Rests;
        }
        if run.step().is_err() {
            return Instant::Fails(next);
        }

        let kernel = run.kernel();
        let name = |port| kernel.structure().port_name(TOP, port);
        sent.extend(kernel.outputs().map(|(port, it)| (name(port), run.encode(TOP, port, it))));
    }
    Instant::Loops(run.kernel().now())
}

impl Instant {
    fn time(&self) -> f64 {
        match self {
            Self::Sends(time, _) | Self::Fails(time) | Self::Loops(time) => *time,
            Self::Rests => f64::INFINITY,
        }
    }

    /// What happens at `time`, from where `other` does something else.
    fn beside(&self, other: &Self, time: f64) -> String {
        match (self, other) {
            _ if self.time() > time => "puts out nothing".to_owned(),
            (Self::Sends(_, own), Self::Sends(at, others)) if *at == time => {
                let shared = own.iter().zip(others).take_while(|(a, b)| a == b).count();
                own.get(shared).map_or("puts out no more".to_owned(), |it| format!("puts out {it}"))
            }
            (Self::Sends(_, own), _) => format!("puts out {}", own[0]),
            (Self::Fails(_), _) => "fails".to_owned(),
            _ => "does not come to rest".to_owned(),
        }
    }
}
