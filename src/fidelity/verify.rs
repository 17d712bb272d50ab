//! A mapped net against the firing rule, in every reachable marking. `docs/nets.md` says what
//! this proves.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::harness::{Harness, Misbehaviour};
use super::{Conclusion, Verification};
use crate::analysis::{Firing, FiringRule, Limits, StateSpace, explore};
use crate::diagnostic::{Outcome, Report};
use crate::model::net::{Count, Net};
use crate::program::Program;
use crate::runtime::kernel::simulation::Simulation;
use crate::simulate::{self, Interpreted};

/// Tries each translation of `net` in up to `max_states` of its markings. The result is that of the
/// first to fail, or else of the last.
pub(crate) fn verify(
    net: &Net,
    translations: &[Arc<Program>],
    max_states: usize,
    report: &mut Report,
) -> Outcome<Verification> {
    let space = explore(net, Limits { states: max_states, ..Limits::default() });

    let mut result = Verification::default();
    for program in translations {
        result = Verification { limit: space.why_stopped(net), ..Verification::default() };
        let simulation = simulate::start(program, 0, report)?;
        result.failure = try_all(net, &space, simulation, &mut result).err();
        if result.failure.is_some() {
            break;
        }
    }

    let faithful = result.failure.is_none();
    let complete = faithful && result.limit.is_none();
    let verdict = match (faithful, complete) {
        (false, _) => Conclusion::Failed,
        (true, true) => Conclusion::Proved,
        (true, false) => Conclusion::Inconclusive,
    };
    Ok(Verification { faithful, complete, verdict, ..result })
}

fn try_all(
    net: &Net,
    space: &StateSpace,
    simulation: Simulation<Interpreted>,
    covered: &mut Verification,
) -> Result<(), Misbehaviour> {
    let mut trial =
        Trial { net, rule: FiringRule::new(net), harness: Harness::new(net, simulation)? };
    trial.expect(&space.marking(0), "at the start")?;

    let locate = |state: usize, trial: &Trial<'_>, cause: Misbehaviour| {
        let route = match trial.ids(&space.path_to(state)).as_str() {
            "" => "the initial one".to_owned(),
            path => format!("reached by {path}"),
        };
        format!("in the marking {} ({route}): {cause}", trial.show(&space.marking(state)))
    };

    let mut first_enabled = BTreeMap::new();
    for (state, marking) in space.markings() {
        let Some(enabled) =
            trial.marking(&marking).map_err(|cause| locate(state, &trial, cause))?
        else {
            continue;
        };

        covered.states += 1;
        covered.edges += enabled.len() as u64;
        for transition in enabled {
            first_enabled.entry(transition).or_insert(state);
        }
    }

    // A transition that its last firing left stuck has not shown it yet.
    for (transition, state) in first_enabled {
        trial
            .alone(&space.marking(state), transition)
            .map_err(|cause| locate(state, &trial, cause))?;
    }
    Ok(())
}

/// A translation side by side with the firing rule of its net.
struct Trial<'a> {
    net: &'a Net,
    rule: FiringRule,
    harness: Harness<'a>,
}

impl Trial<'_> {
    /// Makes the three experiments, and gives the enabled transitions. A marking in
    /// which a firing would overflow a count is left out; the search has reported that as a limit.
    fn marking(&mut self, marking: &[Count]) -> Result<Option<Vec<usize>>, Misbehaviour> {
        let enabled: Vec<usize> = (0..self.net.transitions.len())
            .filter(|&at| self.rule.is_enabled(at, marking))
            .collect();
        if enabled.iter().any(|&at| matches!(self.rule.fire(at, marking), Firing::Overflows { .. }))
        {
            return Ok(None);
        }

        self.experiment(marking, &[], &enabled, false)
            .map_err(|cause| format!("with the disabled transitions released, {cause}"))?;
        for &transition in &enabled {
            self.alone(marking, transition)?;
        }
        if !enabled.is_empty() {
            self.experiment(marking, &[], &[], true)
                .map_err(|cause| format!("with all transitions released, {cause}"))?;
        }
        Ok(Some(enabled))
    }

    fn alone(&mut self, marking: &[Count], transition: usize) -> Result<(), Misbehaviour> {
        self.experiment(marking, &[transition], &[], true)
            .map_err(|cause| format!("with {} released alone, {cause}", self.ids(&[transition])))
    }

    /// Releases `released`, or all if it is empty, but for those `held`, and judges what follows.
    fn experiment(
        &mut self,
        marking: &[Count],
        released: &[usize],
        held: &[usize],
        must_fire: bool,
    ) -> Result<(), Misbehaviour> {
        self.harness.set_marking(marking)?;
        self.expect(marking, "once the places are set")?;

        self.harness.command("release", released)?;
        if !held.is_empty() {
            self.harness.command("pause", held)?;
        }
        let fired = self.harness.run()?;

        let mut expected = marking.to_vec();
        for (position, &transition) in fired.iter().enumerate() {
            let is_paused = held.contains(&transition)
                || !released.is_empty() && !released.contains(&transition);
            let fault = match self.rule.fire(transition, &expected) {
                _ if is_paused => "it is paused".to_owned(),
                _ if fired[..position].contains(&transition) => {
                    "it has fired already and was paused".to_owned()
                }
                Firing::Gives(next) => {
                    expected = next;
                    continue;
                }
                _ if position == 0 => "it is not enabled".to_owned(),
                _ => format!("it is not enabled after {}", self.ids(&fired[..position])),
            };
            return Err(format!("{} fires, though {fault}", self.ids(&[transition])));
        }

        match fired.as_slice() {
            [] if must_fire => Err("nothing fires".to_owned()),
            [] => self.expect(&expected, "with no firing"),
            _ => self
                .expect(&expected, "after the firing")
                .map_err(|cause| format!("{} fires; {cause}", self.ids(&fired))),
        }
    }

    /// Checks that the places report this marking.
    fn expect(&self, expected: &[Count], when: &str) -> Result<(), Misbehaviour> {
        let reported = self.harness.marking();
        for ((place, &wanted), &found) in self.net.places.iter().zip(expected).zip(reported) {
            if found != Some(wanted) {
                let found = found.map_or("nothing".to_owned(), |tokens| tokens.to_string());
                let id = &place.id;
                return Err(format!("{when} `{id}` should hold {wanted}, and reports {found}"));
            }
        }
        Ok(())
    }

    fn ids(&self, transitions: &[usize]) -> String {
        let quoted = |&at: &usize| format!("`{}`", self.net.transitions[at].id);
        transitions.iter().map(quoted).collect::<Vec<_>>().join(", ")
    }

    fn show(&self, marking: &[Count]) -> String {
        let marked = self.net.places.iter().zip(marking).filter(|(_, tokens)| **tokens > 0);
        let counts: Vec<_> =
            marked.map(|(place, tokens)| format!("{}: {tokens}", place.id)).collect();
        format!("{{{}}}", counts.join(", "))
    }
}
