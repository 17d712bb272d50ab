//! From a run that went wrong to a failure that a user can rely on and repeat.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::coverage::Coverage;
use super::dictionary::Dictionary;
use super::scenario::{self, Counterexample, Scenario};
use super::system::{Candidate, Halt};
use super::{SearchRun, WORK_PER_STATE, judge};
use crate::diagnostic::Report;
use crate::fidelity::{Verification, Witness};
use crate::program::Program;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::structure::TOP;
use crate::runtime::run::events;
use crate::simulate;

impl SearchRun<'_, '_> {
    /// Shrinks a counterexample, and takes it for a failure if it holds up.
    pub fn confirm(&mut self, counterexample: Counterexample, report: &Report) {
        let effort = WORK_PER_STATE * self.plan.max_states.clamp(10_000, 1_000_000) as u64;
        let Some((scenario, halt)) = scenario::shrink(self.system, counterexample, effort) else {
            let doubt = "a failure that rests on exact arithmetic, and that a run does not repeat";
            self.result.unchecked.push(doubt.to_owned());
            return;
        };

        let program = self.system.candidates[0].program;
        let witness = scenario.to_witness(&self.system.inputs);
        let failure = match halt {
            Halt::Fault(error) if self.system.machines.len() > 1 => {
                self.result.limit = Some("some inputs make both fail".to_owned());
                self.result.faults.push(describe(program, error));
                return;
            }
            // Only a run of its own names the parts that go round.
            Halt::Fault(error) if error.kind == ErrorKind::ZeroTimeLoop => {
                describe(program, loop_of(program, &witness, report).unwrap_or(error))
            }
            Halt::Fault(error) => describe(program, error),
            Halt::Difference(difference) if self.draws_differ(&scenario) => {
                self.result.unchecked.push(format!(
                    "the random parts, whose paths differ and so their draws; with one seed, {difference}"
                ));
                return;
            }
            Halt::Difference(difference) | Halt::Mismatch(difference) => difference,
        };
        self.result.failure = Some(failure);
        self.result.witness = Some(witness);
    }

    /// Whether a run draws in both models, and from other streams. Then the two can be the same
    /// model under other names, and still not give the same run.
    fn draws_differ(&mut self, scenario: &Scenario) -> bool {
        let mut seen = Coverage::new(Dictionary::new([]), 2);
        if self.system.restart(scenario.seed).is_ok() {
            seen.observe_rules(self.system);
        }
        let _ = scenario.replay(self.system, u64::MAX, &mut |system| {
            seen.observe_rules(system);
        });
        seen.observe_rules(self.system);

        let paths = |side: usize, atomics: &mut dyn Iterator<Item = u32>| -> BTreeSet<String> {
            let structure = self.system.machines[side].kernel.structure();
            let nodes = atomics.map(|atomic| structure.node_of(atomic));
            nodes
                .map(|node| if node == TOP { String::new() } else { structure.path(node) })
                .collect()
        };
        let has_stranger = |side: usize| {
            let others = paths(1 - side, &mut (0..self.system.machines[1 - side].atomics()));
            !paths(side, &mut seen.drawers[side].iter().copied()).is_subset(&others)
        };
        seen.drawers.iter().all(|atomics| !atomics.is_empty())
            && (has_stranger(0) || has_stranger(1))
    }
}

/// The result for models that fail, or differ, before their first instant.
pub(super) fn failed_to_start(candidates: &[Candidate<'_>], halt: Halt, seed: u64) -> Verification {
    let mut result = Verification::default();
    let witness = Scenario { seed, ..Scenario::default() }.to_witness(&[]);
    match halt {
        Halt::Fault(error) if candidates.len() > 1 => {
            result.faults.push(describe(candidates[0].program, error));
        }
        Halt::Fault(error) => {
            result.failure = Some(describe(candidates[0].program, error));
            result.witness = Some(witness);
        }
        Halt::Mismatch(mismatch) => result.failure = Some(mismatch),
        Halt::Difference(difference) => {
            result.failure = Some(difference);
            result.witness = Some(witness);
        }
    }
    judge(result, candidates.len())
}

/// A fault with its place in the source.
pub(super) fn describe(program: &Program, error: Error) -> String {
    let diagnostic = simulate::explain(program, error);
    match diagnostic.location() {
        Some(location) => format!("{} ({location})", diagnostic.message()),
        None => diagnostic.message().to_owned(),
    }
}

/// The error with which `simulate` ends a run that has a zero-time loop.
fn loop_of(program: &Arc<Program>, witness: &Witness, report: &Report) -> Option<Error> {
    let start =
        |report: &mut Report| simulate::start_without_externs(program, witness.seed, report);
    let mut simulation = report.attempt(start)?;
    events::load(&mut simulation, &witness.events).ok()?;

    // It is known to loop, so a few rounds are enough to see who takes part.
    while simulation.next_time() <= witness.until {
        if simulation.next_time() == witness.until {
            simulation.set_max_steps(10_000);
        }
        if let Err(error) = simulation.step() {
            return Some(error);
        }
    }
    None
}
