//! LoLA's place/transition nets (`.lola`), which have ordinary arcs only.
//!
//! A place with a capacity gets a complement that holds its free room. The two always add up to
//! the capacity, so an upper bound on one is a lower bound on the other.

use hashbrown::HashSet;

use super::net::{NetLosses, refuse_arcs};
use crate::diagnostic::{Outcome, Report};
use crate::model::net::{ArcKind, Count, Link, Net, Place};
use crate::model::unique::Namespace;

const FORMAT: &str = "LoLA";

/// A place and a number of tokens, which in a loop can be the sum of two counts.
type PlaceCount<'a> = (&'a str, i128);

/// A place as it is written.
struct LolaPlace {
    id: String,
    /// The id of its complement and its capacity, if it has one.
    complement: Option<(String, Count)>,
}

/// Writes a net that has passed `check::net`, or refuses one whose firings would change.
pub(crate) fn write(net: &Net, report: &mut Report) -> Outcome<String> {
    refuse_inexpressible(net, report)?;
    let mut losses = losses(net);

    let mut namespace = Namespace::default();
    let (place_ids, transition_ids) = losses.ids(net, &mut namespace, identifier);
    let mut places = Vec::with_capacity(place_ids.len());
    for (place, id) in net.places.iter().zip(place_ids) {
        let complement = place.capacity.map(|most| (namespace.claim(&format!("{id}_free")), most));
        places.push(LolaPlace { id, complement });
    }

    // The name goes in a comment, which a brace would end.
    let name = net.name.text.replace(|c: char| c.is_control() || c == '{' || c == '}', "_");
    losses.renamed_if(name != net.name.text, &net.name);

    let mut text = format!("{{ net: {name} }}\n\n{}", places_and_marking(net, &places));
    for (id, links) in transition_ids.iter().zip(net.links()) {
        text.push_str(&transition(id, &links, &places));
    }

    losses.report(report);
    Ok(text)
}

fn places_and_marking(net: &Net, places: &[LolaPlace]) -> String {
    let mut marking: Vec<PlaceCount<'_>> = Vec::new();
    for (place, written) in net.places.iter().zip(places) {
        marking.push((&written.id, place.tokens.into()));
        if let Some((id, capacity)) = &written.complement {
            marking.push((id, (capacity - place.tokens).into()));
        }
    }

    let ids: Vec<_> = marking.iter().map(|(id, _)| *id).collect();
    format!("PLACE\n  {};\n\nMARKING{};\n", ids.join(",\n  "), list(&marking, "\n  "))
}

fn transition(id: &str, links: &[Link], places: &[LolaPlace]) -> String {
    let mut consume = Vec::new();
    let mut produce = Vec::new();
    let mut add = |place, (need, gain): (i128, i128)| {
        consume.push((place, need));
        produce.push((place, need + gain));
    };

    for link in links {
        let place = &places[link.place];
        add(place.id.as_str(), on_place(link));
        if let Some((id, capacity)) = &place.complement {
            add(id, on_complement(link, *capacity));
        }
    }

    let consume = list(&consume, " ");
    let produce = list(&produce, " ");
    format!("\nTRANSITION {id}\n  CONSUME{consume};\n  PRODUCE{produce};\n")
}

/// Reports both kinds of arc, if the net has both.
fn refuse_inexpressible(net: &Net, report: &mut Report) -> Outcome<()> {
    let resets = net.arcs.iter().filter(|arc| arc.kind == ArcKind::Reset);
    let no_resets = refuse_arcs(resets, FORMAT, "reset arcs", report);

    // An inhibitor arc is written as a loop on the complement, which only a capacity gives.
    let bounded: HashSet<_> =
        net.places.iter().filter(|p| p.capacity.is_some()).map(|p| p.id.as_str()).collect();
    let inhibitors = net
        .arcs
        .iter()
        .filter(|arc| arc.kind == ArcKind::Inhibitor && !bounded.contains(arc.place.as_str()));
    let what = "inhibitor arcs from a place with no capacity";
    no_resets.and(refuse_arcs(inhibitors, FORMAT, what, report))
}

fn losses(net: &Net) -> NetLosses {
    let mut losses = NetLosses::new(FORMAT, net);
    losses.dropped_features(&net.features(), &[]);
    for Place { id, label, capacity, .. } in &net.places {
        losses.dropped_if(label.is_some(), "the display name", id);
        if capacity.is_some() {
            let how = "a capacity is written as a further place, which allows the same firings";
            losses.encoded(how, id);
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
    // Fewer than `bar` tokens in the place is more than `capacity - bar` in its complement.
    let uninhibited = link.inhibit.map_or(0, |bar| capacity - bar + 1);
    (gain.max(uninhibited).max(0).into(), (-gain).into())
}

/// `place: count` for each count above zero, each after `space`.
fn list(entries: &[PlaceCount<'_>], space: &str) -> String {
    let present = entries.iter().filter(|(_, count)| *count > 0);
    present.map(|(place, count)| format!("{space}{place}: {count}")).collect::<Vec<_>>().join(",")
}

/// `id` as one word that LoLA takes for neither a number nor a keyword.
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
