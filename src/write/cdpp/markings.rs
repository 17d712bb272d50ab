//! The markings of a logged run, in the layout of pnmark.

use std::collections::HashMap;

use crate::model::cdpp::Output;
use crate::model::net::{Count, Net};

/// The most tokens that a pnPlace reports.
const MOST_SHOWN: Count = 999;

/// `names` has what the log calls the places, and then the transitions.
pub(crate) fn write(net: &Net, names: &[String], outputs: &[Output]) -> Result<String, String> {
    let (places, transitions) = names.split_at(net.places.len());
    let nodes: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let links = net.links();
    let listed = |names: &[String]| -> String {
        names.iter().flat_map(|name| [name.as_str(), " "]).collect()
    };
    let shown = |marking: &[Count]| {
        let counts: Vec<String> =
            marking.iter().map(|&count| count.min(MOST_SHOWN).to_string()).collect();
        format!("({})\n", counts.join(","))
    };
    let mut text = format!(
        "\nPetri Net places: {}\nPetri Net transitions: {}\n\n",
        listed(places),
        listed(transitions)
    );
    let mut marking: Vec<Count> = net.places.iter().map(|place| place.tokens).collect();
    let mut has_reported = vec![false; places.len()];
    for Output { sender, port, value, .. } in outputs {
        match (nodes.get(sender.as_str()), port.as_str()) {
            (Some(&place), "out") if place < places.len() => {
                let count = *value as Count % 1000;
                marking[place] = if count < MOST_SHOWN { count } else { marking[place].max(count) };
                has_reported[place] = true;
            }
            (Some(&node), "out1") if node >= places.len() => {
                text.push_str(&format!("{}\t|\n\t|\n\t{sender}\n\t|\n\tV\n", shown(&marking)));
                // In version 4 the places report once for all firings of a step.
                for link in &links[node - places.len()] {
                    marking[link.place] =
                        (marking[link.place] - link.take).max(0).saturating_add(link.give);
                }
            }
            _ => {}
        }
    }
    match has_reported.iter().position(|reported| !reported) {
        Some(place) => Err(format!(
            "the place `{}` never reports, so this is not a log of the net",
            places[place]
        )),
        None => Ok(text + &shown(&marking)),
    }
}
