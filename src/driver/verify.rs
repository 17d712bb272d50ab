//! A model against its own assertions, against another, or a net against its translation to DEVS.

use super::verify_net::verify_net;
use super::{Model, Search};
use crate::diagnostic::{Error, Outcome, Report};
use crate::fidelity::{self, Candidate, Observed, Plan, Verification};
use crate::formats::prepare_run;

/// The budget of a search, unless the user gives one.
const USUAL_STATES: usize = 100_000;

impl Model {
    /// [`verify_with`](Self::verify_with) this model alone, in up to `max_states` states.
    pub fn verify(&self, max_states: usize) -> Result<Verification, Error> {
        self.verify_with(None, &Search::new().max_states(max_states))
    }

    /// [`verify_with`](Self::verify_with) another model, such as a translation that was edited.
    pub fn verify_against(
        &self,
        translation: &Model,
        max_states: usize,
    ) -> Result<Verification, Error> {
        self.verify_with(Some(translation), &Search::new().max_states(max_states))
    }

    /// Searches for a run in which this model fails an `assert`, has a fault or loops in zero time;
    /// or, given an `other` with the same ports, for one in which the two send something else.
    ///
    /// For a net, it drives the mapped model, or `other`, in each reachable marking, and compares
    /// what it does with the firing rule.
    pub fn verify_with(
        &self,
        other: Option<&Model>,
        search: &Search,
    ) -> Result<Verification, Error> {
        self.answer(|report| {
            let plan = search.plan(USUAL_STATES, report)?;
            let (ours, theirs) = (&self.loaded, other.map(|other| &other.loaded));

            match theirs {
                _ if ours.as_net().is_some() => verify_net(ours, theirs, &plan, report),
                Some(net) if net.as_net().is_some() => verify_net(net, Some(ours), &plan, report),
                _ => verify_devs(self, other, &plan, report),
            }
        })
    }
}

fn verify_devs(
    model: &Model,
    other: Option<&Model>,
    plan: &Plan<'_>,
    report: &mut Report,
) -> Outcome<Verification> {
    let mut sides = Vec::new();
    for (side, opposite) in [(Some(model), other), (other, Some(model))] {
        let Some(side) = side else { continue };
        let program = prepare_run(&side.loaded, report)?.program(report)?;
        sides.push((side.loaded.name(), program, opposite.is_some_and(|it| side.is_export_of(it))));
    }

    let candidates: Vec<_> = sides
        .iter()
        .map(|(name, program, is_derived)| Candidate { name, program, is_derived: *is_derived })
        .collect();
    let observed = if other.is_some() { Observed::Outputs } else { Observed::Nothing };
    Ok(fidelity::search(&candidates, observed, plan, report)?.verification)
}
