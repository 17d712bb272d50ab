//! Priorities as TINA's `pr` declarations.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use indexmap::IndexMap;

use crate::model::net::{Net, Priority};
use crate::model::{Delay, Name};
use crate::write::net::NetLosses;

/// The written ids of the transitions of each priority.
type Levels<'a> = BTreeMap<i64, Vec<&'a str>>;

/// `ids` are those of the transitions, as they are written.
pub(super) fn declarations(
    net: &Net,
    is_global: bool,
    ids: &[String],
    losses: &mut NetLosses,
) -> Vec<String> {
    match &net.policy.priority {
        Priority::Order(pairs) => order(net, pairs, ids),
        _ if is_global => global(net, ids, losses),
        _ => among_rivals(net, ids, losses),
    }
}

/// One declaration for all the transitions that have the same ones below them.
fn order(net: &Net, pairs: &[(Name, Name)], ids: &[String]) -> Vec<String> {
    let written: HashMap<&str, &String> =
        net.transitions.iter().map(|transition| transition.id.as_str()).zip(ids).collect();

    let mut below: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for (higher, lower) in pairs {
        below.entry(written[higher.as_str()]).or_default().push(written[lower.as_str()]);
    }
    let mut above: IndexMap<Vec<&str>, Vec<&str>> = IndexMap::new();
    for (higher, lower) in below {
        above.entry(lower).or_default().push(higher);
    }
    above.iter().map(|(lower, higher)| declaration(higher, lower)).collect()
}

/// Immediates rank above all others, and constant delays among themselves.
///
/// The rest are not ranked: in TINA one would bar those below it all through its interval, whereas
/// its priority counts only at the instant at which it is due.
fn global(net: &Net, ids: &[String], losses: &mut NetLosses) -> Vec<String> {
    losses.encoded("priority over the whole net is written as an order in", &net.name);

    let is_timed = net.is_timed();
    let (mut immediates, mut constants, mut timed) = (Levels::new(), Levels::new(), Vec::new());
    for (transition, id) in net.transitions.iter().zip(ids) {
        if transition.is_immediate(is_timed) {
            immediates.entry(transition.priority).or_default().push(id);
            continue;
        }
        timed.push(id.as_str());
        if matches!(transition.delay, Some(Delay::Constant(_))) {
            constants.entry(transition.priority).or_default().push(id);
        }
    }

    let lowest = immediates.values().next().filter(|_| !timed.is_empty());
    let between = lowest.map(|lowest| declaration(lowest, &timed));
    chain(&constants).chain(between).chain(chain(&immediates)).collect()
}

fn among_rivals(net: &Net, ids: &[String], losses: &mut NetLosses) -> Vec<String> {
    let mut levels = Levels::new();
    for (transition, id) in net.transitions.iter().zip(ids) {
        levels.entry(transition.priority).or_default().push(id);
        if transition.priority != 0 {
            let how =
                "priorities are written as an order, which TINA applies beyond rivals for a place";
            losses.encoded(how, &transition.id);
        }
    }
    chain(&levels).collect()
}

/// Ranks each level above the one below it.
fn chain(levels: &Levels<'_>) -> impl Iterator<Item = String> {
    levels.values().zip(levels.values().skip(1)).map(|(lower, higher)| declaration(higher, lower))
}

fn declaration(higher: &[&str], lower: &[&str]) -> String {
    format!("pr {} > {}", higher.join(" "), lower.join(" "))
}
