//! A model against its own assertions, against another, or a net against its translation to DEVS.

use super::{Model, Search};
use crate::diagnostic::codes::general::WRONG_KIND;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report};
use crate::fidelity::{self, Candidate, Plan, Scope, Verification};
use crate::formats::{Loaded, Mapping, prepare_run};
use crate::model::Definition;
use crate::model::devs::Variable;
use crate::model::expr::Type;
use crate::model::net::Net;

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
    let scope = if other.is_some() { Scope::Outputs } else { Scope::Nothing };
    Ok(fidelity::search(&candidates, scope, plan, report)?.verification)
}

fn verify_net(
    model: &Loaded,
    translation: Option<&Loaded>,
    plan: &Plan<'_>,
    report: &mut Report,
) -> Outcome<Verification> {
    let net = model.require_net("verification", report)?;

    // Rivals meet at one instant only if their delays are equal, so a net with delays of its
    // own is tried again without them.
    let mut translations = vec![translation.unwrap_or(model).clone()];
    if translation.is_none() && model.document.main_net().is_some_and(Net::is_timed) {
        translations.push(without_timing(model.clone()));
    }

    let mut programs = Vec::new();
    for translation in translations.into_iter().map(with_equal_delays) {
        if translation.mapping() == Mapping::Library {
            let message = "verification sets markings from outside, which pnPlace does not allow";
            let hint = "--mapping reservation verifies the net's other mapping";
            return Err(report.error(Diagnostic::new(WRONG_KIND, message).help(hint)));
        }
        programs.push(prepare_run(&translation, report)?.program(report)?);
    }

    fidelity::verify(net, &programs, plan.max_states, report)
}

/// The model with the delay 1 for every transition, where it leaves that open and the user has not
/// chosen: in a net with no timing, or in the saved translation of one.
fn with_equal_delays(mut model: Loaded) -> Loaded {
    let is_delay = |it: &Variable| it.name.text == "delay" && it.ty == Type::named("NetDelay");
    let main = model.document.main_component();

    if main.is_some_and(|main| main.parameters.iter().any(is_delay)) {
        let one = r#"{"law": "constant", "a": 1}"#;
        model.choices.parameters.push(("delay".to_owned(), one.to_owned()));
    } else {
        model.choices.delay.get_or_insert_with(|| "1".to_owned());
    }
    model
}

fn without_timing(mut model: Loaded) -> Loaded {
    for definition in &mut model.document.definitions {
        let Definition::Net(net) = definition else { continue };
        for transition in &mut net.transitions {
            transition.delay = None;
        }
    }
    model
}
