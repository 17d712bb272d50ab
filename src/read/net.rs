//! What the readers of all net formats have in common.

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use crate::diagnostic::codes::general::RENAMED;
use crate::diagnostic::codes::net::{BAD_COUNT, NO_NET};
use crate::diagnostic::{Diagnostic, Remarks, Source, Span};
use crate::model::net::{Count, Net, Transition};
use crate::model::unique::Namespace;
use crate::model::{Delay, Name};

/// The interval of a time Petri net's transition that states none.
pub(super) const ANY_TIME: Delay =
    Delay::Interval { earliest: 0.0, latest: None, open_start: false, open_end: true };

/// The name of a net that states none.
pub(super) fn file_stem(source: &Source) -> &str {
    let stem = Path::new(&source.name).file_stem().and_then(|stem| stem.to_str());
    stem.filter(|stem| *stem != "-" && !stem.starts_with('<')).unwrap_or("net")
}

pub(super) fn empty_net(span: &Span) -> Diagnostic {
    Diagnostic::new(NO_NET, "the file holds no net with a place or a transition").at(span)
}

/// Reads a number of tokens. A fraction of zeros, as in `2.0`, is allowed.
pub(super) fn parse_count(text: &str) -> Option<Count> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    whole.parse().ok().filter(|count| *count >= 0 && fraction.bytes().all(|digit| digit == b'0'))
}

/// `what` is a phrase such as "the weight of `p -> t`".
pub(super) fn bad_count(what: &str, text: &str, span: &Span) -> Diagnostic {
    let cause = match text.parse::<f64>() {
        Ok(number) if number < 0.0 => "which is negative".to_owned(),
        Ok(number) if number >= Count::MAX as f64 => format!("which is above {}", Count::MAX),
        _ => "which is not a whole number".to_owned(),
    };
    Diagnostic::new(BAD_COUNT, format!("{what} is `{text}`, {cause}")).at(span)
}

/// A firing interval; one that holds a single instant is a constant delay.
pub(super) fn interval(
    earliest: f64,
    latest: Option<f64>,
    open_start: bool,
    open_end: bool,
) -> Delay {
    if latest == Some(earliest) && !open_start && !open_end {
        return Delay::Constant(earliest);
    }
    Delay::Interval { earliest, latest, open_start, open_end: open_end || latest.is_none() }
}

/// In a time Petri net, a transition with no interval may fire at any time. If that is true of
/// them all, the net is not timed.
pub(super) fn complete_intervals(transitions: &mut [Transition]) {
    let timed = transitions.iter().any(|t| t.delay.is_some_and(|delay| delay != ANY_TIME));
    for transition in transitions {
        transition.delay = timed.then(|| transition.delay.unwrap_or(ANY_TIME));
    }
}

/// The text formats let a transition have the name of a place; here it gets an id of its own.
pub(super) fn separate_ids(net: &mut Net, remarks: &mut Remarks) {
    let places: HashSet<&str> = net.places.iter().map(|place| place.id.as_str()).collect();
    if !net.transitions.iter().any(|transition| places.contains(transition.id.as_str())) {
        return;
    }

    let mut ids = Namespace::default();
    for id in places.iter().copied().chain(net.transitions.iter().map(|t| t.id.as_str())) {
        ids.reserve(id);
    }

    let mut renamed = HashMap::new();
    for transition in net.transitions.iter_mut().filter(|t| places.contains(t.id.as_str())) {
        let Name { text, span } = &mut transition.id;
        let cause = "a number is added to a transition that has a place's name";
        remarks.add(RENAMED, cause, text, span);
        transition.label.get_or_insert_with(|| text.clone());

        // Transitions that had one id still have one, so that the check finds the repeat.
        let old = std::mem::take(text);
        text.clone_from(renamed.entry(old).or_insert_with_key(|old| ids.claim(old)));
    }

    for arc in &mut net.arcs {
        if let Some(id) = renamed.get(arc.transition.as_str()) {
            arc.transition.text.clone_from(id);
        }
    }
}
