//! A mapped net against the firing rule, in every reachable marking. `docs/verify.md` says what
//! this proves.

use std::collections::BTreeMap;

use serde::Serialize;

use super::rig::{Misbehaviour, Rig};
use crate::analysis::{Firing, FiringRule, Limits, StateSpace, explore};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::WRONG_KIND;
use crate::diagnostic::{Error, Outcome, Report};
use crate::driver::Mapping;
use crate::driver::{Model, why_stopped};
use crate::model::net::{Count, Net};
use crate::runtime::kernel::simulation::Simulation;
use crate::simulate::{self, Interpreted};

/// What [`Model::verify`] covered and found. It serializes to what `devsmith verify --json` prints.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Whether the model agreed with the firing rule in every marking that was tried.
    pub faithful: bool,
    /// Whether every reachable marking was tried.
    pub complete: bool,
    /// The markings in which it agreed.
    pub states: usize,
    /// The single firings that were tried in them.
    pub edges: u64,
    /// If it is not faithful: the marking, the transition and the difference.
    pub failure: Option<String>,
    /// If a limit left markings untried, which limit.
    pub limit: Option<String>,
}

impl Model {
    /// Drives the mapped model of this net in each of its reachable markings, up to `max_states`
    /// of them, and compares what it does with the firing rule.
    pub fn verify(&self, max_states: usize) -> Result<Verification, Error> {
        // Rivals meet at one instant only if their delays are equal, so a net with delays of its
        // own is tried again without them.
        let mut models = vec![self.with_equal_delays()];
        if self.document.main_net().is_some_and(Net::is_timed) {
            models.push(self.without_timing().with_equal_delays());
        }
        self.compare(&models, max_states)
    }

    /// As [`verify`](Self::verify), for a translation of this net that was saved or edited.
    pub fn verify_against(
        &self,
        translation: &Model,
        max_states: usize,
    ) -> Result<Verification, Error> {
        self.compare(&[translation.with_equal_delays()], max_states)
    }

    fn compare(&self, models: &[Model], max_states: usize) -> Result<Verification, Error> {
        let compared = self.work(|report| {
            let net = self.net("verification", report)?;
            if models.iter().any(|model| model.mapping() == Mapping::Library) {
                let message =
                    "verification sets markings from outside, which pnPlace does not allow";
                let hint = "--mapping reservation verifies the net's other mapping";
                return Err(report.error(Diagnostic::new(WRONG_KIND, message).help(hint)));
            }
            let space = explore(net, Limits { states: max_states, ..Limits::default() });
            let mut result = Verification::default();
            for model in models {
                result =
                    Verification { limit: why_stopped(net, &space), ..Verification::default() };
                result.failure = try_all(net, &space, start(model, report)?, &mut result).err();
                if result.failure.is_some() {
                    break;
                }
            }
            let faithful = result.failure.is_none();
            Ok(Verification { faithful, complete: faithful && result.limit.is_none(), ..result })
        });
        compared.map(|(result, _)| result)
    }
}

fn start(model: &Model, report: &mut Report) -> Outcome<Simulation<Interpreted>> {
    simulate::start(&model.lower(report)?.program, 0, report)
}

fn try_all(
    net: &Net,
    space: &StateSpace,
    simulation: Simulation<Interpreted>,
    covered: &mut Verification,
) -> Result<(), Misbehaviour> {
    let mut trial = Trial { net, rule: FiringRule::new(net), rig: Rig::new(net, simulation)? };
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

struct Trial<'a> {
    net: &'a Net,
    rule: FiringRule,
    rig: Rig<'a>,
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
        self.rig.set_marking(marking)?;
        self.expect(marking, "once the places are set")?;
        self.rig.command("release", released)?;
        if !held.is_empty() {
            self.rig.command("pause", held)?;
        }
        let fired = self.rig.run()?;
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

    fn expect(&self, expected: &[Count], when: &str) -> Result<(), Misbehaviour> {
        let Some(at) =
            self.rig.marking().iter().zip(expected).position(|(found, wanted)| found != wanted)
        else {
            return Ok(());
        };
        let found = if self.rig.marking()[at] < 0 {
            "nothing".to_owned()
        } else {
            self.rig.marking()[at].to_string()
        };
        Err(format!(
            "{when} `{}` should hold {}, and reports {found}",
            self.net.places[at].id, expected[at]
        ))
    }

    fn ids(&self, transitions: &[usize]) -> String {
        transitions
            .iter()
            .map(|&at| format!("`{}`", self.net.transitions[at].id))
            .collect::<Vec<String>>()
            .join(", ")
    }

    fn show(&self, marking: &[Count]) -> String {
        let marked = self.net.places.iter().zip(marking).filter(|(_, tokens)| **tokens > 0);
        format!(
            "{{{}}}",
            marked
                .map(|(place, tokens)| format!("{}: {tokens}", place.id))
                .collect::<Vec<String>>()
                .join(", ")
        )
    }
}
