//! A net recast as one that GreatSPN can hold.
//!
//! The result has no capacities, at most one input, one output and one inhibitor arc between two
//! nodes, and no other arcs. Only its immediates have priorities and weights, and only its
//! exponentials have servers.

mod arcs;

use crate::diagnostic::codes::general::DROPPED;
use crate::diagnostic::codes::net::{ENCODED, INEXPRESSIBLE};
use crate::diagnostic::{Code, Diagnostic, Outcome, Remarks, Report};
use crate::model::expr::Type;
use crate::model::net::formula::reads_marking;
use crate::model::net::{Checked, Feature, Net, Priority, Scope, Servers, Sort, Transition};
use crate::model::{Delay, Name, gspn};

/// Whether [`recast`] deals with a feature.
pub(crate) fn takes(feature: Feature) -> bool {
    use Feature::{ChoiceByWeight, PriorityOrder, RestartingLoops, Routing};

    !matches!(feature, PriorityOrder | ChoiceByWeight | Routing | RestartingLoops)
}

/// The net must have passed `check::net`, and have only the features that this [`takes`].
pub(crate) fn recast(net: &Net, report: &mut Report) -> Outcome<Net> {
    let mut remarks = Remarks::default();
    let recast = try_recast(net, &mut remarks).map_err(|error| report.error(*error))?;
    remarks.report(report);
    Ok(recast)
}

fn try_recast(original: &Net, remarks: &mut Remarks) -> Checked<Net> {
    let mut net = without_truth_values(original, remarks)?;
    note_losses(&net, remarks);

    let is_timed = net.is_timed();
    let scope = Scope::new(original)?;
    for transition in &mut net.transitions {
        if transition.is_immediate(is_timed) {
            immediate(transition, &scope, remarks);
        } else {
            timed(transition, remarks);
        }
    }
    arcs::recast(&mut net, remarks)?;

    for transition in net.transitions.iter().filter(|it| has_servers(it)) {
        if transition.has_delay() && transition.rate().is_none() {
            return Err(refusal("several servers of a general delay", &transition.id));
        }
        if transition.rate().is_some_and(|rate| gspn::is_compound(&rate) && !reads_marking(&rate)) {
            let cause = "GreatSPN's solvers, unlike Storm, give one server to a rate with arithmetic, and so to";
            remark(remarks, DROPPED, cause, &transition.id);
        }
    }
    Ok(net)
}

/// GreatSPN's constants are numbers, so a net with a `bool` is written with its values.
fn without_truth_values(net: &Net, remarks: &mut Remarks) -> Checked<Net> {
    if net.parameters.iter().all(|parameter| parameter.ty != Type::named(Sort::Bool.name())) {
        return Ok(net.clone());
    }

    for parameter in &net.parameters {
        let cause = "GreatSPN has no `bool` parameters, so it gets the values of";
        remark(remarks, ENCODED, cause, &parameter.name);
    }
    Ok(net.bound()?.into_owned())
}

fn note_losses(net: &Net, remarks: &mut Remarks) {
    let mut dropped_if = |present: bool, what: &str, owner: &Name| {
        if present {
            remark(remarks, DROPPED, &format!("GreatSPN has no place for {what} of"), owner);
        }
    };

    dropped_if(net.doc.is_some(), "the description", &net.name);
    dropped_if(net.label.is_some(), "the display name", &net.name);
    dropped_if(!net.final_markings.is_empty(), "the final markings", &net.name);
    for transition in &net.transitions {
        dropped_if(transition.silent, "the silent mark", &transition.id);
    }

    if net.policy.priority == Priority::Rivals && net.global_priority_matters() {
        let cause = "GreatSPN fires one transition at a time, by priority over the whole net \
            and not only among rivals, which may change the runs of";
        remark(remarks, DROPPED, cause, &net.name);
    }
}

fn immediate(transition: &mut Transition, scope: &Scope<'_>, remarks: &mut Remarks) {
    transition.delay = Some(Delay::Constant(0.0));
    set_one_server(transition);
    if gspn::weight_guard(transition, scope).is_some() {
        let cause = "GreatSPN disables an immediate while its weight is 0, which may be so of";
        remark(remarks, DROPPED, cause, &transition.id);
    }
}

fn timed(transition: &mut Transition, remarks: &mut Remarks) {
    let id = &transition.id;
    if std::mem::take(&mut transition.priority) != 0 {
        remark(
            remarks,
            DROPPED,
            "GreatSPN has priorities only for immediates, and drops that of",
            id,
        );
    }
    let formula = transition.formulas.as_mut().and_then(|formulas| formulas.weight.take());
    if transition.weight.take().is_some_and(|weight| weight != 1.0) || formula.is_some() {
        remark(remarks, DROPPED, "GreatSPN has weights only for immediates, and drops that of", id);
    }

    // The laws that a run draws from. An interval with a late start and no end has none here.
    let Some(Delay::Interval { earliest, latest, .. }) = transition.delay else { return };
    transition.delay = Some(match latest {
        Some(latest) if latest == earliest => Delay::Constant(earliest),
        Some(high) => Delay::Uniform { low: earliest, high },
        None if earliest == 0.0 => Delay::Exponential { rate: 1.0 },
        None => return,
    });
    remark(remarks, ENCODED, "a firing interval becomes a random delay within it", id);
}

fn has_servers(transition: &Transition) -> bool {
    transition.servers != Servers::ONE || transition.servers_formula().is_some()
}

fn set_one_server(transition: &mut Transition) {
    transition.servers = Servers::ONE;
    if let Some(formulas) = &mut transition.formulas {
        formulas.servers = None;
    }
}

fn remark(remarks: &mut Remarks, code: Code, cause: &str, subject: &Name) {
    remarks.add(code, cause, subject.as_str(), &subject.span);
}

fn refusal(what: &str, owner: &Name) -> Box<Diagnostic> {
    let message = format!("GreatSPN has no place for {what}, which `{owner}` has");
    Diagnostic::new(INEXPRESSIBLE, message).at(&owner.span).into()
}
