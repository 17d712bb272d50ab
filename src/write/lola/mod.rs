//! LoLA's place/transition nets (`.lola`), which have ordinary arcs only.
//!
//! A place with a capacity gets a complement that holds its free room. The two always add up to
//! the capacity, so an upper bound on one is a lower bound on the other.

use hashbrown::HashSet;

use super::net::{Losses, refuse_arcs};
use crate::diagnostic::{Outcome, Report};
use crate::model::net::{ArcKind, Count, Link, Net, Place};
use crate::model::unique::Namespace;

const FORMAT: &str = "LoLA";

/// A place and a number of tokens, which in a loop can be the sum of two counts.
type Entry<'a> = (&'a str, i128);

/// Writes a net that has passed `check::net`, or refuses one whose firings would change.
pub(crate) fn write(net: &Net, report: &mut Report) -> Outcome<String> {
    refuse_inexpressible(net, report)?;
    let mut losses = losses(net);
    let mut namespace = Namespace::default();
    let (places, transitions) = losses.ids(net, &mut namespace, identifier);
    let complements: Vec<Option<(String, Count)>> = (net.places.iter().zip(&places))
        .map(|(place, id)| {
            place.capacity.map(|most| (namespace.claim(&format!("{id}_free")), most))
        })
        .collect();
    let mut marking: Vec<Entry<'_>> = Vec::new();
    for ((place, id), complement) in net.places.iter().zip(&places).zip(&complements) {
        marking.push((id, place.tokens.into()));
        marking.extend(
            complement.iter().map(|(id, most)| (id.as_str(), i128::from(most - place.tokens))),
        );
    }

    let name = net.name.text.replace(|c: char| c.is_control() || c == '{' || c == '}', "_");
    losses.renamed_if(name != net.name.text, &net.name);
    let declared = marking.iter().map(|(id, _)| *id).collect::<Vec<&str>>().join(",\n  ");
    let mut text = format!(
        "{{ net: {name} }}\n\nPLACE\n  {declared};\n\nMARKING{};\n",
        list(&marking, "\n  ")
    );
    for (id, links) in transitions.iter().zip(net.links()) {
        let (mut consume, mut produce): (Vec<Entry<'_>>, Vec<Entry<'_>>) = Default::default();
        for link in &links {
            let free = complements[link.place]
                .iter()
                .map(|(id, most)| (id.as_str(), on_complement(link, *most)));
            for (place, (need, gain)) in
                std::iter::once((places[link.place].as_str(), on_place(link))).chain(free)
            {
                consume.push((place, need));
                produce.push((place, need + gain));
            }
        }
        let (consume, produce) = (list(&consume, " "), list(&produce, " "));
        text.push_str(&format!("\nTRANSITION {id}\n  CONSUME{consume};\n  PRODUCE{produce};\n"));
    }
    losses.report(report);
    Ok(text)
}

fn refuse_inexpressible(net: &Net, report: &mut Report) -> Outcome<()> {
    let bounded: HashSet<&str> =
        net.places.iter().filter(|p| p.capacity.is_some()).map(|p| p.id.as_str()).collect();
    let resets = net.arcs.iter().filter(|arc| arc.kind == ArcKind::Reset);
    let inhibitors = net
        .arcs
        .iter()
        .filter(|arc| arc.kind == ArcKind::Inhibitor && !bounded.contains(arc.place.as_str()));
    let resets = refuse_arcs(resets, FORMAT, "reset arcs", report);
    resets.and(refuse_arcs(
        inhibitors,
        FORMAT,
        "inhibitor arcs from a place with no capacity",
        report,
    ))
}

fn losses(net: &Net) -> Losses {
    let mut losses = Losses::new(FORMAT, net);
    for Place { id, label, capacity, .. } in &net.places {
        losses.dropped_if(label.is_some(), "the display name", id);
        if capacity.is_some() {
            losses.encoded(
                "a capacity is written as a further place, which allows the same firings",
                id,
            );
        }
    }
    for transition in &net.transitions {
        losses.dropped_if(transition.label.is_some(), "the display name", &transition.id);
        losses.dropped_if(transition.delay.is_some(), "the delay", &transition.id);
        losses.dropped_if(transition.priority != 0, "the priority", &transition.id);
    }
    for arc in net.arcs.iter().filter(|arc| matches!(arc.kind, ArcKind::Read | ArcKind::Inhibitor))
    {
        let how = "read and inhibitor arcs are written as loops, which allow the same firings";
        losses.encoded(how, &arc.transition);
    }
    losses
}

/// How many tokens a firing needs in the place, and by how much it changes them.
fn on_place(link: &Link) -> (i128, i128) {
    (link.take.max(link.read).into(), (link.give - link.take).into())
}

/// The same for the complement of a place with that capacity.
fn on_complement(link: &Link, capacity: Count) -> (i128, i128) {
    let gain = link.give - link.take;
    let uninhibited = link.inhibit.map_or(0, |bar| capacity - bar + 1);
    (gain.max(uninhibited).max(0).into(), (-gain).into())
}

/// `place: count` for each count above zero, each after `space`.
fn list(entries: &[Entry<'_>], space: &str) -> String {
    let present = entries.iter().filter(|(_, count)| *count > 0);
    present
        .map(|(place, count)| format!("{space}{place}: {count}"))
        .collect::<Vec<String>>()
        .join(",")
}

fn identifier(id: &str) -> String {
    const KEYWORDS: [&str; 9] =
        ["PLACE", "SAFE", "MARKING", "TRANSITION", "CONSUME", "PRODUCE", "STRONG", "WEAK", "FAIR"];
    let ends_word = |c: char| c.is_whitespace() || c.is_control() || ",;:(){}".contains(c);
    let word = id.replace(ends_word, "_").replace("/*", "_");
    let is_number = word.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
    if is_number || KEYWORDS.contains(&word.as_str()) { format!("_{word}") } else { word }
}

#[cfg(test)]
mod tests;
