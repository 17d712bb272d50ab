//! The search behind `verify` and `roundtrip`: for a run in which a model fails, or two models part.
//!
//! A [guided] search comes first, since it takes any model and finds most failures at once. Where
//! inputs are finite, an [exhaustive] one then tries to prove that there is none. docs/verify.md says
//! what each verdict means.

mod bags;
mod confirm;
mod coverage;
mod dictionary;
mod exhaustive;
mod guided;
mod machine;
mod regions;
mod rules;
mod scenario;
mod system;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use self::coverage::Coverage;
use self::dictionary::Dictionary;
use self::exhaustive::Exploration;
use self::guided::Guided;
pub(crate) use self::machine::Observed;
use self::scenario::Counterexample;
pub(crate) use self::system::Candidate;
use self::system::{Stimulus, System};
use super::{Conclusion, Verification, Witness};
use crate::diagnostic::{Outcome, Report, Source};
use crate::program::{Body, Program, Type};
use crate::runtime::kernel::flatten::{INPUT_ROUTES, Route};
use crate::runtime::kernel::structure::TOP;
use crate::runtime::run::events;
use crate::simulate;

/// The work that each of the two searches may do for each state of the limit.
const WORK_PER_STATE: u64 = 60;

/// How far to search, and from what.
pub(crate) struct Plan<'a> {
    pub seed: u64,
    pub max_states: usize,
    /// No run goes past this time.
    pub until: Option<f64>,
    /// The user's own event file.
    pub events: Option<Arc<Source>>,
    /// Is told the share of the budget that has been spent.
    pub progress: Option<&'a (dyn Fn(f64) + Send + Sync)>,
}

/// What a search may spend. It counts work and never reads a clock, so a result can be repeated.
struct Budget<'a> {
    states: usize,
    work: u64,
    /// The work of both searches together, of which progress is a share.
    whole: u64,
    progress: Option<&'a (dyn Fn(f64) + Send + Sync)>,
    percent_told: Cell<u64>,
}

impl Budget<'_> {
    fn is_spent(&self, work: u64) -> bool {
        if let Some(progress) = self.progress {
            let percent = (work / (self.whole / 100).max(1)).min(100);
            if self.percent_told.replace(percent) != percent {
                progress(percent as f64 / 100.0);
            }
        }
        work >= self.work
    }
}

/// What a search found, with the runs that reached new code.
pub(crate) struct Findings {
    pub verification: Verification,
    #[cfg_attr(not(feature = "compile"), expect(dead_code))]
    pub suite: Vec<Witness>,
}

/// Searches one model for a fault, or two for a difference in what `observed` has of what they send.
pub(crate) fn search(
    candidates: &[Candidate<'_>],
    observed: Observed,
    plan: &Plan<'_>,
    report: &mut Report,
) -> Outcome<Findings> {
    let mut system = match System::start(candidates, observed, plan.seed, report)? {
        Ok(system) => system,
        Err(halt) => {
            let verification = confirm::failed_to_start(candidates, halt, plan.seed);
            return Ok(Findings { verification, suite: Vec::new() });
        }
    };
    let given = given_events(&system, plan, report)?;
    let inventory = |(candidate, machine): (&Candidate<'_>, _)| match candidate.is_derived {
        true => BTreeMap::new(),
        false => rules::inventory(machine),
    };
    let inventories: Vec<_> = candidates.iter().zip(&system.machines).map(inventory).collect();

    let mut search = SearchRun::new(&mut system, plan);
    let is_covered = |coverage: &Coverage| {
        let mut sides = inventories.iter().zip(&coverage.rules);
        sides.all(|(rules, ran)| rules.iter().all(|(at, it)| !it.can_run || ran.contains(at)))
    };
    let found = search.guide(&given, &is_covered).or_else(|| search.prove());
    if let Some(counterexample) = found {
        search.confirm(counterexample, report);
    }

    let SearchRun { mut result, coverage, suite, .. } = search;
    for (rules, ran) in inventories.into_iter().zip(&coverage.rules) {
        result.rules += rules.len();
        for (origin, rule) in rules {
            match ran.contains(&origin) {
                true => result.rules_reached += 1,
                false if result.complete || !rule.can_run => {
                    result.unreachable.push(rule.description)
                }
                false => result.unreached.push(rule.description),
            }
        }
    }
    Ok(Findings { verification: judge(result, candidates.len()), suite })
}

/// One search in progress.
struct SearchRun<'s, 'a> {
    system: &'s mut System<'a>,
    plan: &'s Plan<'s>,
    budget: Budget<'s>,
    coverage: Coverage,
    result: Verification,
    suite: Vec<Witness>,
}

impl<'s, 'a> SearchRun<'s, 'a> {
    fn new(system: &'s mut System<'a>, plan: &'s Plan<'s>) -> Self {
        let mut constants = Vec::new();
        for machine in &system.machines {
            constants.extend(rules::constants(&machine.program));
            let instances = machine.rule_atomics().take(100);
            constants.extend(instances.flat_map(|(_, it)| it.arguments()).cloned());
        }

        let work = WORK_PER_STATE.saturating_mul(plan.max_states as u64).min(u64::MAX / 16);
        let budget = Budget {
            states: plan.max_states,
            work,
            whole: work * 4,
            progress: plan.progress,
            percent_told: Cell::new(0),
        };

        let coverage = Coverage::new(Dictionary::new(&constants), system.machines.len());
        let unchecked = system.candidates.iter().flat_map(|it| opaque_parts(it.program));
        let unchecked = unchecked.collect::<BTreeSet<_>>().into_iter().collect();
        let result = Verification { unchecked, ..Verification::default() };
        Self { system, plan, budget, coverage, result, suite: Vec::new() }
    }

    fn guide(
        &mut self,
        given: &[(f64, Stimulus)],
        is_covered: &dyn Fn(&Coverage) -> bool,
    ) -> Option<Counterexample> {
        let open_inputs =
            (0..self.system.inputs.len()).filter(|&at| !takes_notation(self.system, at)).collect();
        let mut guided =
            Guided::new(self.system, &mut self.coverage, open_inputs, self.plan, &self.budget);
        let found = guided.run(given, is_covered).err();

        let Guided { faults, suite, violates_assertion, .. } = guided;
        let program = self.system.candidates[0].program;
        self.result.faults =
            faults.into_values().map(|it| confirm::describe(program, it)).collect();
        if violates_assertion {
            // Any model may fail on input that it was not made for. This one says that it is wrong.
            self.result.unchecked.push("what follows a failed assertion".to_owned());
        }
        self.suite = suite.iter().map(|run| run.to_witness(&self.system.inputs)).collect();

        self.result.states = self.coverage.states();
        self.count();
        found
    }

    /// Explores every state, or says in the result why that cannot be done.
    fn prove(&mut self) -> Option<Counterexample> {
        let obstacle = if self.plan.until.is_some() {
            Some("the search has a bound on time")
        } else if !self.system.machines.iter().all(machine::Machine::is_transparent) {
            Some("it has an OOPN in it")
        } else if !self.result.faults.is_empty() {
            Some("some inputs make both fail")
        } else if !self.result.unchecked.is_empty() {
            Some("some of its behaviour is not known")
        } else if self.coverage.has_drawn() {
            Some("it draws random numbers")
        } else if self.coverage.reads_date {
            Some("it depends on the time since the start")
        } else {
            None
        };

        // A proof is worth more than another test, so it gets three times the work.
        self.budget.work = self.system.work + 3 * self.budget.work;
        let exploration = match obstacle {
            Some(obstacle) => Exploration::Abandoned(obstacle.to_owned()),
            None => {
                exhaustive::explore(self.system, &mut self.coverage, self.plan.seed, &self.budget)
            }
        };
        self.count();

        match exploration {
            Exploration::Complete(states) => {
                self.result.complete = true;
                self.result.states = states;
            }
            Exploration::Abandoned(reason) => self.result.limit = Some(reason),
            Exploration::Found(counterexample) => return Some(counterexample),
        }
        None
    }

    fn count(&mut self) {
        self.result.edges = self.system.instants;
        self.result.values = self.system.values;
    }
}

/// Gives a result its verdict.
fn judge(mut result: Verification, models: usize) -> Verification {
    // One silent model can still be proved sound, but two have not been compared in anything.
    let is_vacuous = result.values == 0 && (models > 1 || !result.complete);
    if is_vacuous && result.failure.is_none() {
        result.unchecked.push("any output, since no run made the model send one".to_owned());
    }

    result.faithful = result.failure.is_none();
    result.verdict = if !result.faithful {
        Conclusion::Failed
    } else if !result.unchecked.is_empty() || !result.unreached.is_empty() {
        Conclusion::Inconclusive
    } else if result.complete {
        Conclusion::Proved
    } else {
        Conclusion::Tested
    };
    result
}

/// The events of the user's file, read as `simulate` reads them.
fn given_events(
    system: &System<'_>,
    plan: &Plan<'_>,
    report: &mut Report,
) -> Outcome<Vec<(f64, Stimulus)>> {
    let Some(source) = &plan.events else { return Ok(Vec::new()) };
    let program = system.candidates[0].program;
    let mut simulation = simulate::start_without_externs(program, plan.seed, report)?;
    events::load(&mut simulation, &source.text).map_err(|error| {
        let line = source.line(error.origin.unwrap_or(1));
        report.error(simulate::explain(program, error).at(&line))
    })?;

    let event = |(time, port, value): &(f64, _, _)| {
        let input = system.inputs.iter().position(|input| input.ports[0] == *port)?;
        Some((*time, (input, simulation.encode(TOP, *port, value))))
    };
    Ok(simulation.queued().filter_map(event).collect())
}

/// The parts of a model whose behaviour a search cannot see into.
fn opaque_parts(program: &Program) -> impl Iterator<Item = String> {
    program.components.iter().filter_map(|component| match component.body {
        Body::Extern => Some(format!("the extern atomic `{}`, which stays idle", component.name)),
        Body::Oopn(_) => Some(format!(
            "the transitions of the OOPN `{}`, and its input beyond --events",
            component.name
        )),
        Body::Atomic(_) | Body::Coupled(_) => None,
    })
}

/// Whether an input leads to a port of an OOPN that takes PNtalk's notation: calls, or tokens of any
/// kind. Made-up text would only fail there.
fn takes_notation(system: &System<'_>, input: usize) -> bool {
    let kernel = &system.machines[0].kernel;
    let is_oopn = |route: &Route| match *route {
        Route::To(atomic, _) => kernel.model(atomic).as_rules().is_none(),
        _ => false,
    };

    let routes = kernel.routes.from(INPUT_ROUTES, system.inputs[input].ports[0]).unwrap_or(&[]);
    *system.input_type(input, 0) == Type::String && routes.iter().any(is_oopn)
}
