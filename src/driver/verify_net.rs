//! Which models a net is verified against, and what each should do.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::diagnostic::{Outcome, Report};
use crate::fidelity::{self, Conclusion, Likeness, Parts, Plan, Translation, Verification};
use crate::formats::{Loaded, Mapping, prepare_run};
use crate::model::devs::{Component, Variable};
use crate::model::expr::Type;
use crate::model::net::Net;
use crate::model::{Definition, Delay, Document};
use crate::program::{Program, Value};

/// The parameter that the mapped model of a net with no timing has.
const DELAY: &str = "delay";

/// Verifies the net of `model` against `other`, or against a fresh translation.
pub(super) fn verify_net(
    model: &Loaded,
    other: Option<&Loaded>,
    plan: &Plan<'_>,
    report: &mut Report,
) -> Outcome<Verification> {
    Comparison::new(model, other, plan, report)?.verify(plan, report)
}

/// As [`verify_net`], where all that is asked is whether `copy` is still the translation that was
/// written. That needs no end to the markings.
pub(super) fn verify_copy(
    model: &Loaded,
    copy: &Loaded,
    plan: &Plan<'_>,
    report: &mut Report,
) -> Outcome<Verification> {
    let comparison = Comparison::new(model, Some(copy), plan, report)?;
    let is_same = matches!(comparison.likeness, Likeness::Same);
    let mut result = comparison.verify(plan, report)?;

    let is_covered = is_same || result.unreached.is_empty() && result.unchecked.is_empty();
    if result.verdict == Conclusion::Inconclusive && is_covered {
        result.verdict = Conclusion::Tested;
    }
    Ok(result)
}

/// Whether [`verify_copy`] can take a net, and is quick. Its work grows with the square of the nodes.
pub(super) fn suits_a_round_trip(net: &Net) -> bool {
    const MOST_NODES: usize = 2_000;
    net.places.len() + net.transitions.len() <= MOST_NODES && net.bound().is_ok()
}

/// A net, with what [`fidelity::verify`] needs to know of the model that it is compared with.
struct Comparison {
    net: Net,
    translations: Vec<Translation>,
    likeness: Likeness,
    unchecked: Vec<String>,
}

impl Comparison {
    fn new(
        model: &Loaded,
        other: Option<&Loaded>,
        plan: &Plan<'_>,
        report: &mut Report,
    ) -> Outcome<Self> {
        let net = bound_net(model, report)?;
        let other = other.map(|other| with_values_of(model, other.clone()));
        let subject = other.as_ref().unwrap_or(model);

        let mut unchecked = Vec::new();
        if [model, subject].iter().any(|it| it.recognised().is_some_and(|found| found.is_open)) {
            unchecked.push("the ports of the top model, which a net has no place for".to_owned());
        }
        if plan.events.is_some() && other.is_none() {
            unchecked.push("--events, which a net takes only with --against".to_owned());
        }

        let translations = translations(&net, subject, other.is_none(), report)?;
        let mut comparison = Self { net, translations, likeness: Likeness::Same, unchecked };
        if let Some(other) = &other {
            comparison.likeness = comparison.likeness(model, other, report)?;
        }
        Ok(comparison)
    }

    fn likeness(
        &mut self,
        model: &Loaded,
        other: &Loaded,
        report: &mut Report,
    ) -> Outcome<Likeness> {
        let is_library = is_library(other);
        let mut fresh = model.clone();
        if is_library != (model.mapping() == Mapping::Library) {
            fresh.choices.mapping =
                Some(if is_library { Mapping::Library } else { Mapping::Reservation });
        }

        let is_same = |ours: Document, theirs| fidelity::diff(ours, theirs, "", "").is_none();
        let are_nets = model.document.main_net().is_some() && other.document.main_net().is_some();
        let mapped = |it: &Loaded, report: &mut Report| Ok(prepare_run(it, report)?.document);
        let theirs = mapped(other, report)?;
        if are_nets && is_same(model.document.clone(), other.document.clone())
            || report
                .attempt(|report| mapped(&fresh, report))
                .is_some_and(|ours| is_same(ours, theirs))
        {
            return Ok(Likeness::Same);
        }

        let lacks_timing = !self.net.is_timed();
        if is_library {
            match other.as_net() {
                None => {
                    self.unchecked.push("long runs, as pnPlace or pnTrans is edited".to_owned())
                }
                Some(own) if own.is_timed() && lacks_timing => self.note_delays(),
                Some(_) => {}
            }
            return Ok(Likeness::Edited { written: None, tied: None });
        }

        // A saved translation may have been made with any --delay.
        let mut written = Some([program(&fresh, report)?, program(other, report)?]);
        let mut tied = None;
        if lacks_timing && leaves_delay_open(other) {
            if written.take_if(|[ours, theirs]| delay_of(ours) != delay_of(theirs)).is_some() {
                self.note_delays();
            }
            fresh.choices.delay = None;
            let ours = program(&with_equal_delays(fresh), report)?;
            tied = Some([ours, Arc::clone(&self.translations[0].program)]);
        } else if lacks_timing {
            self.note_delays();
        }
        Ok(Likeness::Edited { written, tied })
    }

    fn note_delays(&mut self) {
        self.unchecked
            .push("the model's delays, as the net has none; --delay gives it one".to_owned());
    }

    fn verify(self, plan: &Plan<'_>, report: &mut Report) -> Outcome<Verification> {
        fidelity::verify(
            &self.net,
            &self.translations,
            &self.likeness,
            self.unchecked,
            plan,
            report,
        )
    }
}

/// The forms of `subject` in which it is tried against `net`.
fn translations(
    net: &Net,
    subject: &Loaded,
    is_fresh: bool,
    report: &mut Report,
) -> Outcome<Vec<Translation>> {
    let translation = |loaded: &Loaded, net: Net, parts, report: &mut Report| {
        let program = program(loaded, report)?;
        let delay = match &parts {
            Parts::Library(_) => loaded.choices.parse_delay(report)?,
            Parts::Reservation if !leaves_delay_open(loaded) => None,
            Parts::Reservation if loaded.as_net().is_none() => Some(Delay::Constant(1.0)),
            Parts::Reservation if loaded.choices.parameters.iter().any(|it| it.0 == DELAY) => None,
            Parts::Reservation => loaded.choices.parse_delay(report)?,
        };
        Ok(Translation { program, net, delay, parts })
    };

    if is_library(subject) {
        // Writing a net for CD++ may change its ids, and then its nodes are known by their order.
        let own = subject.as_net().map(|own| if has_same_ids(own, net) { own } else { net });
        return Ok(vec![translation(
            subject,
            net.clone(),
            Parts::Library(own.cloned().map(Box::new)),
            report,
        )?]);
    }

    let first = with_equal_delays(subject.clone());
    let mut all = vec![translation(&first, net.clone(), Parts::Reservation, report)?];

    // Rivals meet at one instant only if their delays are equal, so a net with delays of its own is
    // tried again without them.
    if is_fresh && subject.document.main_net().is_some_and(Net::is_timed) {
        let mut untimed = without_timing(subject.clone());
        untimed.choices.delay = None;
        let net = bound_net(&untimed, report)?;
        all.push(translation(&with_equal_delays(untimed), net, Parts::Reservation, report)?);
    }
    Ok(all)
}

fn bound_net(model: &Loaded, report: &mut Report) -> Outcome<Net> {
    let bound = model.require_net("verification", report)?.bound();
    Ok(bound.map_err(|error| report.error(*error))?.into_owned())
}

fn program(model: &Loaded, report: &mut Report) -> Outcome<Arc<Program>> {
    prepare_run(model, report)?.program(report)
}

/// Whether a model is, or will be mapped to, pnPlace and pnTrans. They may have been edited.
fn is_library(model: &Loaded) -> bool {
    let has_orders = |main: &Component| main.ports.iter().any(|port| port.name.text == "InitT");
    let is_edited = model.as_net().is_none()
        && model.document.find("pnPlace").is_some()
        && !model.document.main_component().is_some_and(has_orders);
    model.mapping() == Mapping::Library || is_edited
}

/// Whether the two have an id in common for each node, or cannot be paired off anyway.
fn has_same_ids(one: &Net, other: &Net) -> bool {
    let ids = |net: &Net| -> BTreeSet<String> {
        let places = net.places.iter().map(|place| place.id.to_string());
        places.chain(net.transitions.iter().map(|transition| transition.id.to_string())).collect()
    };
    let counts = |net: &Net| (net.places.len(), net.transitions.len());
    ids(one) == ids(other) || counts(one) != counts(other)
}

/// Whether it is a net with no timing, or the saved translation of one.
fn leaves_delay_open(model: &Loaded) -> bool {
    let is_delay = |it: &Variable| it.name.text == DELAY && it.ty == Type::named("NetDelay");
    match model.as_net() {
        Some(net) => !net.is_timed(),
        None => {
            model.document.main_component().is_some_and(|it| it.parameters.iter().any(is_delay))
        }
    }
}

fn delay_of(program: &Program) -> Option<&Value> {
    let parameters = &program.components[program.main?].parameters;
    parameters.iter().find(|parameter| parameter.name == DELAY)?.default.as_ref()
}

/// The model with the delay 1 for every transition, where it leaves that open and the user has not
/// chosen.
fn with_equal_delays(mut model: Loaded) -> Loaded {
    if leaves_delay_open(&model) && model.as_net().is_some() {
        model.choices.delay.get_or_insert_with(|| "1".to_owned());
    } else if leaves_delay_open(&model) {
        let one = r#"{"law": "constant", "a": 1}"#;
        model.choices.parameters.push((DELAY.to_owned(), one.to_owned()));
    }
    model
}

fn without_timing(mut model: Loaded) -> Loaded {
    for definition in &mut model.document.definitions {
        let Definition::Net(net) = definition else { continue };
        for transition in &mut net.transitions {
            transition.delay = None;
            if transition.delay_formula().is_some() {
                transition.formulas_mut().delay = None;
            }
        }
    }
    model
}

/// `other`, with the values that the net of `model` has for parameters that it leaves without one.
fn with_values_of(model: &Loaded, mut other: Loaded) -> Loaded {
    let Some(net) = model.as_net() else { return other };
    let fill = |parameters: &mut [Variable]| {
        for open in parameters.iter_mut().filter(|parameter| parameter.value.is_none()) {
            let known = net.parameters.iter().find(|parameter| parameter.name == open.name);
            open.value = known.and_then(|parameter| parameter.value.clone());
        }
    };

    if let Some(net) = other.document.main_net_mut() {
        fill(&mut net.parameters);
    } else if let Some(main) = other.document.main_component_mut() {
        fill(&mut main.parameters);
    }
    other
}
