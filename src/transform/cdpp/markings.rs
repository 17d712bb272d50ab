//! From the messages of pnPlace and pnTrans in a log to the markings of their net.

use std::collections::HashMap;

use crate::model::cdpp::{LoggedFiring, LoggedOutput, MarkingHistory, TOP, legal};
use crate::model::net::{Count, Net};
use crate::model::unique::Namespace;

/// A pnPlace reports `id * 1000 + tokens`, and so no more tokens than this.
const MOST_REPORTED: Count = 999;

/// The run of `net` that `outputs` show, or why they are of another net.
pub(crate) fn replay(net: &Net, outputs: &[LoggedOutput]) -> Result<MarkingHistory, String> {
    let (places, transitions) = logged_names(net);
    let place_named = positions(&places);
    let transition_named = positions(&transitions);
    let links = net.links();

    let mut marking: Vec<Count> = net.places.iter().map(|place| place.tokens).collect();
    let mut has_reported = vec![false; places.len()];
    let mut firings = Vec::new();
    for LoggedOutput { sender, port, value, .. } in outputs {
        let sender = sender.as_str();
        if let ("out", Some(&place)) = (port.as_str(), place_named.get(sender)) {
            // A full report says only "at least", so a larger count that we know of stands.
            let count = *value as Count % (MOST_REPORTED + 1);
            marking[place] = if count < MOST_REPORTED { count } else { marking[place].max(count) };
            has_reported[place] = true;
        } else if let ("out1", Some(&transition)) = (port.as_str(), transition_named.get(sender)) {
            firings.push(LoggedFiring { marking_before: as_reported(&marking), transition });

            // In version 4 the places report once for all firings of a step.
            for link in &links[transition] {
                let left = (marking[link.place] - link.take).max(0);
                marking[link.place] = left.saturating_add(link.give);
            }
        }
    }

    if let Some(silent) = has_reported.iter().position(|reported| !reported) {
        let place = &places[silent];
        return Err(format!("the place `{place}` never reports, so this is not a log of the net"));
    }
    Ok(MarkingHistory { places, transitions, firings, last_marking: as_reported(&marking) })
}

/// What the net's `.ma`, and so its log, calls the places and the transitions.
fn logged_names(net: &Net) -> (Vec<String>, Vec<String>) {
    let places = net.places.iter().map(|place| place.id.as_str());
    let transitions = net.transitions.iter().map(|transition| transition.id.as_str());
    let ids: Vec<_> = places.chain(transitions).collect();

    let mut namespace = Namespace::default();
    namespace.reserve(TOP);
    let mut places = namespace.claim_all(&ids, legal);
    let transitions = places.split_off(net.places.len());
    (places, transitions)
}

fn positions(names: &[String]) -> HashMap<&str, usize> {
    names.iter().map(String::as_str).zip(0..).collect()
}

fn as_reported(marking: &[Count]) -> Vec<i16> {
    marking.iter().map(|&count| count.min(MOST_REPORTED) as i16).collect()
}
