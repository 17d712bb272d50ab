//! What the readers of all net formats have in common.

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use crate::diagnostic::codes::general::RENAMED;
use crate::diagnostic::codes::net::{BAD_COUNT, NO_NET};
use crate::diagnostic::{Diagnostic, Remarks, Source, Span};
use crate::model::net::{Choice, Count, Feature, Link, Loops, Net, Policy, Priority, Transition};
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
/// them all, the net is not timed, unless it `has_order`: that bars by what may fire.
pub(super) fn complete_intervals(transitions: &mut [Transition], has_order: bool) {
    let timed =
        has_order || transitions.iter().any(|t| t.delay.is_some_and(|delay| delay != ANY_TIME));
    for transition in transitions {
        transition.delay = timed.then(|| transition.delay.unwrap_or(ANY_TIME));
    }
}

/// Gives a net those rules of its tool's policy that can change how it runs, so that a net which
/// needs none stays plain.
pub(super) fn adopt_policy(net: &mut Net, policy: Policy) {
    net.policy = policy;
    if net.policy == Policy::default() || !has_links(net) {
        return;
    }

    let features: Vec<_> = net.features().into_iter().map(|(feature, _)| feature).collect();
    let is_sequential = net.policy.choice == Choice::Weight && is_sequential(net);
    let Policy { priority, choice, loops } = &mut net.policy;
    if *priority == Priority::Global && !features.contains(&Feature::GlobalPriority) {
        *priority = Priority::Rivals;
    }
    if *choice == Choice::Routing && !features.contains(&Feature::Routing) {
        *choice = Choice::Race;
    }
    if *choice == Choice::Weight && is_sequential {
        *choice = Choice::Race;
    }
    if !features.contains(&Feature::RestartingLoops) {
        *loops = Loops::Keep;
    }
}

/// Whether one token walks one path, so that there is never anything to choose.
fn is_sequential(net: &Net) -> bool {
    let mut taken = HashSet::new();
    let mut is_step = |links: &Vec<Link>| {
        let mut inputs = links.iter().filter(|link| link.take > 0);
        links.iter().map(|link| link.give).sum::<Count>() <= 1
            && inputs.next().is_some_and(|input| taken.insert(input.place))
    };
    let tokens: i128 = net.places.iter().map(|place| i128::from(place.tokens)).sum();
    tokens <= 1 && !net.has_formulas() && net.links().iter().all(&mut is_step)
}

/// Whether [`Net::links`] can be asked of a net that has been read, and not yet checked.
fn has_links(net: &Net) -> bool {
    let ids: HashSet<_> = net.transitions.iter().map(|transition| transition.id.as_str()).collect();
    let mut weights = net.arcs.iter().map(|arc| arc.weight.max(0));
    ids.len() == net.transitions.len() && weights.try_fold(0, Count::checked_add).is_some()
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

    let mut rename = |transition: &mut Name| {
        if let Some(id) = renamed.get(transition.as_str()) {
            transition.text.clone_from(id);
        }
    };
    net.arcs.iter_mut().for_each(|arc| rename(&mut arc.transition));
    if let Priority::Order(pairs) = &mut net.policy.priority {
        pairs.iter_mut().flat_map(|(higher, lower)| [higher, lower]).for_each(&mut rename);
    }
}
