//! Two nets of different form, compared by what they can do and by what else they say.

use std::collections::{BTreeSet, HashMap};

use super::round_trip::Finding;
use crate::analysis::{Firing, FiringRule, Limits, explore};
use crate::model::net::{Count, Net, Transition};
use crate::model::{Delay, Name};

/// The most markings in which two nets are compared.
const MOST_STATES: usize = 100_000;
/// Fewer for a large net, so that markings times nodes stays within this.
const MOST_WORK: usize = 50_000_000;

pub(super) fn compare(ours: &Net, theirs: &Net) -> Finding {
    let (our_count, their_count) = (ours.transitions.len(), theirs.transitions.len());
    if our_count != their_count {
        return Finding::differs(format!("{our_count} transitions come back as {their_count}"));
    }

    let partners =
        partners(ours.transitions.iter().map(|t| &t.id), theirs.transitions.iter().map(|t| &t.id));
    let mut finding = same_graph(ours, theirs, &partners).unwrap_or_else(Finding::differs);
    finding.losses.extend(lost_attributes(ours, theirs, &partners));
    finding
}

/// For each of our nodes, the one of theirs with the same id; those left over pair off in order.
fn partners<'a>(
    ours: impl Iterator<Item = &'a Name>,
    theirs: impl Iterator<Item = &'a Name>,
) -> Vec<usize> {
    let mut theirs: HashMap<&str, usize> = theirs.map(Name::as_str).zip(0..).collect();
    let by_id: Vec<Option<usize>> = ours.map(|id| theirs.remove(id.as_str())).collect();
    let mut left = theirs.into_values().collect::<BTreeSet<usize>>().into_iter();
    by_id.into_iter().map_while(|partner| partner.or_else(|| left.next())).collect()
}

/// Walks our reachability graph, and checks that theirs is the same but for its markings' names.
fn same_graph(ours: &Net, theirs: &Net, partners: &[usize]) -> Result<Finding, String> {
    let nodes = ours.places.len() + theirs.places.len() + partners.len();
    let states = MOST_STATES.min(MOST_WORK / nodes.max(1)).max(1);
    let space = explore(ours, Limits { states, ..Limits::default() });
    let (our_rule, their_rule) = (FiringRule::new(ours), FiringRule::new(theirs));

    let start: Vec<Count> = theirs.places.iter().map(|place| place.tokens).collect();
    let numbers: HashMap<Vec<Count>, usize> =
        space.markings().map(|(state, marking)| (marking, state)).collect();
    let mut twins = vec![None; space.states()];
    twins[0] = Some(start);

    for (state, marking) in space.markings() {
        let Some(twin) = twins[state].clone() else { continue };
        for (transition, &partner) in partners.iter().enumerate() {
            let fault = match (our_rule.fire(transition, &marking), their_rule.fire(partner, &twin))
            {
                (Firing::Gives(next), Firing::Gives(next_twin)) => {
                    let Some(&next) = numbers.get(&next) else { continue };
                    if *twins[next].get_or_insert_with(|| next_twin.clone()) == next_twin {
                        continue;
                    }
                    "leads to another marking"
                }
                (Firing::Disabled, Firing::Gives(_)) => "becomes enabled",
                (Firing::Gives(_), Firing::Disabled) => "is no longer enabled",
                _ => continue,
            };

            let path: Vec<&str> = space
                .path_to(state)
                .into_iter()
                .map(|at| ours.transitions[at].id.as_str())
                .collect();
            return Err(format!(
                "after the firings [{}], `{}` {fault}",
                path.join(", "),
                ours.transitions[transition].id
            ));
        }
    }

    let extent = if space.stop.is_some() { "in its first" } else { "with all its" };
    Ok(Finding::agrees(format!(
        "the same reachability graph, {extent} {} markings",
        space.states()
    )))
}

fn lost_attributes(ours: &Net, theirs: &Net, partners: &[usize]) -> Vec<String> {
    let pairs = || ours.transitions.iter().zip(partners.iter().map(|&at| &theirs.transitions[at]));
    let changed = |differs: &dyn Fn(&Transition, &Transition) -> bool| {
        pairs().filter(|(ours, theirs)| differs(ours, theirs)).map(|(ours, _)| &ours.id).collect()
    };

    let (our_levels, their_levels) = (priority_levels(ours), priority_levels(theirs));
    let places = self::partners(
        ours.places.iter().map(|place| &place.id),
        theirs.places.iter().map(|place| &place.id),
    );
    let places = || {
        ours.places
            .iter()
            .zip(0..)
            .map(|(ours, at)| (ours, places.get(at).map(|&at| &theirs.places[at])))
    };

    let keeps = |label: &Option<String>, other: &Option<String>, id: &Name| {
        label.as_ref().is_none_or(|label| label == other.as_ref().unwrap_or(&id.text))
    };

    let has_finals = ours.final_markings.len() == theirs.final_markings.len();
    let all = [
        ("the delay", changed(&|a, b| timing(ours, a) != timing(theirs, b))),
        (
            "the priority",
            changed(&|a, b| {
                our_levels.binary_search(&a.priority) != their_levels.binary_search(&b.priority)
            }),
        ),
        ("the choice weight", changed(&|a, b| a.weight.unwrap_or(1.0) != b.weight.unwrap_or(1.0))),
        ("the silent mark", changed(&|a, b| a.silent != b.silent)),
        ("the display name", changed(&|a, b| !keeps(&a.label, &b.label, &b.id))),
        (
            "the display name",
            places()
                .filter(|(a, b)| b.is_some_and(|b| !keeps(&a.label, &b.label, &b.id)))
                .map(|(a, _)| &a.id)
                .collect(),
        ),
        (
            "the initial marking",
            places()
                .filter(|(a, b)| b.is_none_or(|b| a.tokens != b.tokens))
                .map(|(a, _)| &a.id)
                .collect(),
        ),
        ("the final markings", if has_finals { Vec::new() } else { vec![&ours.name] }),
    ];

    let describe = |(what, owners): (&str, Vec<&Name>)| -> Option<String> {
        let rest = if owners.len() > 1 {
            format!(" and {} more", owners.len() - 1)
        } else {
            String::new()
        };
        Some(format!("{what} of `{}`{rest}", owners.first()?))
    };
    all.into_iter().filter_map(describe).collect()
}

/// Only the order of priorities means anything.
fn priority_levels(net: &Net) -> Vec<i64> {
    net.transitions
        .iter()
        .map(|transition| transition.priority)
        .collect::<BTreeSet<i64>>()
        .into_iter()
        .collect()
}

/// A transition's delay, with the ways of writing one constant made equal.
fn timing(net: &Net, transition: &Transition) -> Option<Delay> {
    match transition.delay {
        Some(Delay::Interval { earliest, latest, .. }) if latest == Some(earliest) => {
            Some(Delay::Constant(earliest))
        }
        None if net.is_timed() => Some(Delay::Constant(0.0)),
        delay => delay,
    }
}
