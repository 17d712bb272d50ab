//! What every net must satisfy, whichever format it came from.

mod formulas;

use std::borrow::Cow;

use hashbrown::HashMap;

use crate::diagnostic::codes::net::{BAD_ARC, BAD_COUNT, BAD_TIMING, REPEATED_NODE};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Servers, Transition};
use crate::model::unique::OrderedMap;
use crate::model::{Delay, Name};

#[derive(Clone, Copy, PartialEq)]
enum NodeKind {
    Place,
    Transition,
}

type Nodes<'a> = OrderedMap<&'a str, (NodeKind, &'a Name)>;

/// Reports repeated ids, dangling arcs, faulty formulas, and numbers out of range. Those that
/// formulas give are judged too, if every parameter has a value.
pub(crate) fn check(net: &Net, report: &mut Report) -> Outcome<()> {
    check_structure(net, report)?;
    if !net.is_extended() {
        return Ok(());
    }

    formulas::check(net, report)?;
    if net.parameters.iter().all(|parameter| parameter.value.is_some())
        && let Cow::Owned(bound) = net.bound().map_err(|error| report.error(*error))?
    {
        check_structure(&bound, report)?;
        formulas::check(&bound, report)?;
    }
    Ok(())
}

fn check_structure(net: &Net, report: &mut Report) -> Outcome<()> {
    let nodes = nodes(net, report);
    for place in &net.places {
        check_place(place, report);
    }
    for transition in &net.transitions {
        check_transition(transition, report);
    }

    for arc in &net.arcs {
        report.unless_full()?;
        check_end(&arc.place, NodeKind::Place, &nodes, report);
        check_end(&arc.transition, NodeKind::Transition, &nodes, report);
        if arc.weight < 1 {
            let cause = format!("has the weight {}; a weight is 1 or more", arc.weight);
            report.error(bad_weight(arc, &cause));
        }
    }
    check_sums(&net.arcs, report)?;

    for (place, tokens) in net.final_markings.iter().flatten() {
        report.unless_full()?;
        check_end(place, NodeKind::Place, &nodes, report);
        if *tokens < 0 {
            let message = format!("a final marking gives `{place}` {tokens} tokens");
            report.error(Diagnostic::new(BAD_COUNT, message).at(&place.span));
        }
    }
    report.checkpoint()
}

/// Indexes the places and transitions. Of two with one id, the first counts.
fn nodes<'a>(net: &'a Net, report: &mut Report) -> Nodes<'a> {
    let places = net.places.iter().map(|place| (NodeKind::Place, &place.id));
    let transitions =
        net.transitions.iter().map(|transition| (NodeKind::Transition, &transition.id));

    let mut nodes = Nodes::default();
    nodes.reserve(net.places.len() + net.transitions.len());
    for (kind, id) in places.chain(transitions) {
        let (_, first) = *nodes.entry(id.as_str()).or_insert((kind, id));
        if !std::ptr::eq(first, id) {
            let error = Diagnostic::new(REPEATED_NODE, format!("two nodes have the id `{id}`"));
            report.error(error.at(&id.span).related(&first.span, "the other one"));
        }
    }
    nodes
}

fn check_place(place: &Place, report: &mut Report) {
    let Place { id, tokens, .. } = place;
    let message = match place.capacity {
        _ if *tokens < 0 => format!("place `{id}` starts with {tokens} tokens"),
        Some(most) if most < *tokens => {
            format!("place `{id}` starts with {tokens} tokens, above its capacity of {most}")
        }
        _ => return,
    };
    report.error(Diagnostic::new(BAD_COUNT, message).at(&id.span));
}

fn check_transition(transition: &Transition, report: &mut Report) {
    let id = &transition.id;
    if let Some(Err(cause)) = transition.delay.as_ref().map(check_delay) {
        let message = format!("the delay of transition `{id}` {cause}");
        report.error(Diagnostic::new(BAD_TIMING, message).at(&id.span));
    }
    if let Some(weight) = transition.weight.filter(|weight| !weight.is_finite() || *weight < 0.0) {
        let message = format!("transition `{id}` has the choice weight {weight}");
        report.error(Diagnostic::new(BAD_TIMING, message).at(&id.span).help("use 0 or more"));
    }
    if let Servers::Finite(count @ ..=0) = transition.servers {
        let message = format!("transition `{id}` has {count} servers");
        report.error(Diagnostic::new(BAD_TIMING, message).at(&id.span).help("use 1 or more"));
    }
}

/// Says what a delay needs, if its parameters are out of range.
pub(crate) fn check_delay(delay: &Delay) -> Result<(), &'static str> {
    let rising = |times: &[f64]| {
        times.iter().all(|time| time.is_finite() && *time >= 0.0) && times.is_sorted()
    };
    let positive = |value: f64| value.is_finite() && value > 0.0;

    let (valid, need) = match *delay {
        Delay::Constant(time) => (rising(&[time]), "must be finite and not negative"),
        Delay::Interval { earliest, latest, open_start, open_end } => (
            rising(&[earliest, latest.unwrap_or(earliest)])
                && !(latest == Some(earliest) && (open_start || open_end)),
            "needs an interval that is not empty and starts at 0 or later",
        ),
        Delay::Uniform { low, high } => (rising(&[low, high]), "needs 0 <= low <= high"),
        Delay::Exponential { rate } => (positive(rate), "needs a rate above 0"),
        Delay::Normal { mean: centre, deviation: spread }
        | Delay::Lognormal { mu: centre, sigma: spread } => {
            (centre.is_finite() && rising(&[spread]), "needs a deviation of 0 or more")
        }
        Delay::Gamma { shape, scale } | Delay::Weibull { shape, scale } => {
            (positive(shape) && positive(scale), "needs a shape and a scale above 0")
        }
        Delay::Triangular { low, mode, high } => {
            (rising(&[low, mode, high]), "needs 0 <= low <= mode <= high")
        }
    };
    if valid { Ok(()) } else { Err(need) }
}

fn check_end(id: &Name, wanted: NodeKind, nodes: &Nodes<'_>, report: &mut Report) {
    let noun = if wanted == NodeKind::Place { "place" } else { "transition" };
    let diagnostic = match nodes.get(id.as_str()) {
        Some((kind, _)) if *kind == wanted => return,
        Some(_) => Diagnostic::new(BAD_ARC, format!("`{id}` is not a {noun}"))
            .help("an arc joins one place and one transition"),
        None => Diagnostic::new(BAD_ARC, format!("the net has no {noun} `{id}`"))
            .suggest(id.as_str(), nodes.keys().copied()),
    };
    report.error(diagnostic.at(&id.span));
}

/// Parallel arcs add up, and their sum must be a [`Count`] too.
fn check_sums(arcs: &[Arc], report: &mut Report) -> Outcome<()> {
    let flows = arcs
        .iter()
        .filter(|arc| arc.weight > 0 && matches!(arc.kind, ArcKind::Input | ArcKind::Output));
    // No pair weighs more than the whole net, so most nets need no sum for each pair.
    if flows.clone().map(|arc| arc.weight).try_fold(0, Count::checked_add).is_some() {
        return Ok(());
    }

    let mut sums = HashMap::new();
    for arc in flows {
        report.unless_full()?;
        let key = (arc.place.as_str(), arc.transition.as_str(), arc.kind == ArcKind::Input);
        let sum: &mut Count = sums.entry(key).or_default();
        if let Some(total) = sum.checked_add(arc.weight) {
            *sum = total;
        } else {
            let cause = format!("takes the weight of that pair past {}", Count::MAX);
            report.error(bad_weight(arc, &cause));
        }
    }
    Ok(())
}

fn bad_weight(Arc { place, transition, .. }: &Arc, cause: &str) -> Diagnostic {
    let message = format!("the arc between `{place}` and `{transition}` {cause}");
    Diagnostic::new(BAD_COUNT, message).at(&place.span)
}
