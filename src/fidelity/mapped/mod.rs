//! A net against a DEVS model of it, in every reachable marking. `docs/nets.md` says what this shows.

mod clocks;
mod evidence;
mod forecast;
mod graph;
mod harness;
mod library;
mod memo;
mod orders;
mod trial;
mod twins;

use std::sync::Arc;

use self::clocks::Clocks;
use self::evidence::Evidence;
use self::forecast::Forecast;
use self::graph::Graph;
use self::harness::{Harness, Misbehaviour};
use self::library::LibraryTrial;
use self::memo::MemoKernel;
use self::orders::{AT_REST, Script, event_file, from_marking};
use self::trial::{Position, Trial};
use self::twins::{Divergence, Twins};
use super::{Plan, Verification, Witness};
use crate::diagnostic::{Outcome, Report};
use crate::model::Delay;
use crate::model::net::{Choice, Net, Policy, Priority, Transition};
use crate::program::Program;
use crate::transform::reservation::{DEFAULT_DELAY, needs_arbiter};

/// A DEVS model that is meant to do what a net does.
pub(crate) struct Translation {
    pub program: Arc<Program>,
    /// The bound net, with the timing that this model should have.
    pub net: Net,
    /// What a net with no timing was mapped with, if that is known.
    pub delay: Option<Delay>,
    pub parts: Parts,
}

/// What a translation is made of.
pub(crate) enum Parts {
    /// Anything that has the ports of the reservation mapping.
    Reservation,
    /// pnPlace and pnTrans, with the net that they are known to stand for.
    Library(Option<Box<Net>>),
}

/// How the model that is verified stands to a fresh translation of the net.
pub(crate) enum Likeness {
    /// It is one, or has the same canonical form.
    Same,
    /// It has another form. In each pair, a fresh translation comes before it.
    Edited {
        /// The two as `simulate` runs them, if they should then run alike.
        written: Option<[Arc<Program>; 2]>,
        /// For a net with no timing, the two with the delay 1.
        tied: Option<[Arc<Program>; 2]>,
    },
}

/// Tries each translation of the bound `net` in its markings. The figures are those of the first to
/// fail, or else of the last. `unchecked` is what the caller knows that this will not cover.
pub(crate) fn verify(
    net: &Net,
    translations: &[Translation],
    likeness: &Likeness,
    unchecked: Vec<String>,
    plan: &Plan<'_>,
    report: &mut Report,
) -> Outcome<Verification> {
    let graph = Graph::new(net, plan.max_states);
    let mut evidence = Evidence::new(&graph, unchecked);

    for (done, translation) in translations.iter().enumerate() {
        let progress = |share: f64| {
            plan.progress.inspect(|tell| tell((done as f64 + share) / translations.len() as f64));
        };
        (evidence.result.states, evidence.result.edges) = (0, 0);
        evidence.result.failure =
            match (MemoKernel::new(&translation.program, report)?, &translation.parts) {
                (None, _) => Some("the model has a part that is not written as rules".to_owned()),
                (Some(kernel), Parts::Reservation) => {
                    graph.try_orders(translation, kernel, plan.seed, &progress, &mut evidence).err()
                }
                (Some(kernel), Parts::Library(own)) => {
                    graph.try_library(translation, own.as_deref(), kernel, &mut evidence).err()
                }
            };
        if evidence.result.failure.is_some() {
            break;
        }
    }

    let clocks = Clocks::all(net, Delay::Constant(1.0)).map_err(|error| report.error(*error))?;
    evidence.result.witness = evidence.script.as_ref().map(|script| {
        // The time that a random delay needs is not known, so this is a generous guess.
        let delays = clocks.iter().map(|it| it.fixed(&graph.space.marking(0)).unwrap_or(10.0));
        let longest = delays.filter(|delay| delay.is_finite()).fold(1.0, f64::max);
        Witness { events: event_file(net, script), seed: plan.seed, until: AT_REST + 2.0 * longest }
    });
    if let Likeness::Edited { written, tied } = likeness {
        let pairs = [(written, ""), (tied, "with the delay 1, ")];
        let pairs: Vec<_> = pairs.iter().filter_map(|it| Some((it.0.as_ref()?, it.1))).collect();
        graph.try_twins(&pairs, &clocks, plan, &mut evidence, report)?;
    }
    Ok(evidence.conclude(net, matches!(likeness, Likeness::Same)))
}

/// The three sorts of trial.
impl Graph<'_> {
    fn try_orders(
        &self,
        translation: &Translation,
        kernel: MemoKernel,
        seed: u64,
        progress: &dyn Fn(f64),
        evidence: &mut Evidence,
    ) -> Result<(), Misbehaviour> {
        if kernel.is_classic && has_preferences(self.net) {
            evidence.doubts.note("priorities and weights, which classic semantics ignore");
        }

        let harness = Harness::new(self.net, kernel)?;
        evidence.script = Some(Script::new());
        let forecast = translation.forecast(harness.arbiter.is_some());
        let mut trial = Trial::new(self.net, &self.rule, harness, forecast.as_ref(), seed)?;

        for (state, marking) in self.space.markings() {
            if state % 256 == 255 {
                progress(state as f64 / self.space.states() as f64);
            }
            let Some(enabled) = self.enabled(&marking) else { continue };
            if let Err(cause) =
                trial.visit(state, Position { marking: &marking, enabled: &enabled })
            {
                evidence.script = Some(from_marking(self.net, &marking, &trial.script));
                return Err(self.locate(state, &cause));
            }
            evidence.count(&enabled);
        }

        evidence.script = None;
        evidence.doubts.is_sampled |= trial.doubts.is_sampled;
        trial.doubts.unchecked.into_iter().for_each(|it| evidence.doubts.note(it));
        Ok(())
    }

    fn try_library(
        &self,
        translation: &Translation,
        own: Option<&Net>,
        kernel: MemoKernel,
        evidence: &mut Evidence,
    ) -> Result<(), Misbehaviour> {
        let ids = library::node_ids(&kernel, own);
        let clocks = translation.forecast(false).map(|forecast| forecast.clocks);
        let mut trial = LibraryTrial::new(self, kernel, &ids, clocks.as_deref())?;
        trial.visit_all(evidence)?;

        let doubts = &mut evidence.doubts;
        if !trial.has_places_first() {
            doubts.note(
                "ties, in which a transition can fire before the places have answered another",
            );
        }
        if has_preferences(self.net) || self.net.policy != Policy::default() {
            doubts.note("priorities, weights and the policy, which pnTrans has no place for");
        }
        let initial = self.space.marking(0);
        let fixed = clocks.iter().flatten().filter(|it| it.fixed(&initial).is_some());
        if fixed.count() > 1 && !has_preferences(self.net) {
            doubts.note(
                "the choice between tied transitions, which the library makes by their order",
            );
        }
        let has_memory = clocks.iter().flatten().any(|it| !it.is_memoryless(&initial));
        if has_memory && self.net.is_timed() {
            doubts.note(
                "the keeping of clocks, which pnTrans restarts whenever an input place is touched",
            );
        }
        Ok(())
    }

    /// Runs an edited model beside a fresh one. If it has failed already, that is only for a witness
    /// on which the two are sure to differ.
    fn try_twins(
        &self,
        pairs: &[(&[Arc<Program>; 2], &str)],
        clocks: &[Clocks],
        plan: &Plan<'_>,
        Evidence { result, doubts, script, .. }: &mut Evidence,
        report: &mut Report,
    ) -> Outcome<()> {
        for (at, ([fresh, edited], setting)) in pairs.iter().enumerate() {
            let twins = Twins { graph: self, programs: [fresh, edited], plan };
            if !twins.are_alike(report)? {
                doubts.note("long runs and the other orders, as the model has other parts");
                break;
            }

            let mut found = None;
            if let Some(events) = &plan.events {
                found = twins.replay(&events.text, &mut result.values, report)?;
            }
            if found.is_none() {
                found = twins.search(script.as_ref(), clocks, &mut result.values, report)?;
            }

            if let Some(Divergence { cause, witness }) = found {
                result.failure.get_or_insert(format!("{setting}{cause}"));
                result.witness = Some(witness);
                break;
            }
            doubts.unchecked.extend(twins.other_argument(report)?.filter(|_| at == 0));
        }
        Ok(())
    }
}

impl Translation {
    /// What the model should do in time, if that is known.
    fn forecast(&self, has_arbiter: bool) -> Option<Forecast> {
        let delay = self.delay.or(self.net.is_timed().then_some(DEFAULT_DELAY))?;
        if has_arbiter || needs_arbiter(&self.net, delay) {
            return Forecast::new(&self.net, delay, has_arbiter).ok();
        }

        // Where a policy cannot change a run, the paper's structure fires unrelated transitions in
        // one round.
        let policy = Policy { priority: Priority::Rivals, choice: Choice::Race, ..self.net.policy };
        Forecast::new(&Net { policy, ..self.net.clone() }, delay, false).ok()
    }
}

/// Whether any transition has another priority or weight than the rest.
fn has_preferences(net: &Net) -> bool {
    let preference = |it: &Transition| (it.priority, it.weight.unwrap_or(1.0));
    net.transitions.windows(2).any(|pair| preference(&pair[0]) != preference(&pair[1]))
        || net.transitions.iter().any(|transition| transition.weight_formula().is_some())
}
