//! TINA's textual time Petri nets (`.net`).

mod priority;
mod time;

use super::net::{NetLosses, refuse_arcs};
use crate::diagnostic::{Outcome, Report};
use crate::model::Name;
use crate::model::net::{ArcKind, Count, Feature, Link, Loops, Net};
use crate::model::unique::Namespace;

const FORMAT: &str = "TINA";

/// Writes a net that has passed `check::net`, or refuses one with reset arcs.
pub(crate) fn write(net: &Net, report: &mut Report) -> Outcome<String> {
    let resets = net.arcs.iter().filter(|arc| arc.kind == ArcKind::Reset);
    refuse_arcs(resets, FORMAT, "reset arcs", report)?;

    let mut losses = NetLosses::new(FORMAT, net);
    let features = net.features();
    let kept = [Feature::GlobalPriority, Feature::PriorityOrder, Feature::RestartingLoops];
    losses.dropped_features(&features, &kept);

    let intervals = time::intervals(net, &mut losses).map_err(|error| report.error(error))?;
    let (places, transitions) = losses.ids(net, &mut Namespace::default(), one_line);
    let places: Vec<_> = places.iter().map(|id| quote(id)).collect();
    let transitions: Vec<_> = transitions.iter().map(|id| quote(id)).collect();

    let name = one_line(net.name.as_str());
    losses.renamed_if(name != net.name.text, &net.name);
    let mut lines = vec![format!("net {}", quote(&name))];

    for (place, id) in net.places.iter().zip(&places) {
        let label = label(&place.id, place.label.as_deref(), &mut losses);
        let marking =
            if place.tokens == 0 { String::new() } else { format!(" ({})", place.tokens) };
        lines.push(format!("pl {id}{label}{marking}"));
        if place.capacity.is_some() {
            let how = "a capacity is written as inhibitor arcs, which allow the same firings";
            losses.encoded(how, &place.id);
        }
    }

    // In TINA a loop restarts the clocks of those that need its tokens, and a read arc does not.
    let keeps_clocks = net.policy.loops == Loops::Keep && net.is_timed() && net.loops_matter();
    for (at, (transition, mut links)) in net.transitions.iter().zip(net.links()).enumerate() {
        if keeps_clocks && links.iter().any(|link| link.take.min(link.give) > 0) {
            links.iter_mut().for_each(loop_to_read_arc);
            losses.encoded(
                "a loop is written as a read arc, which restarts no clock",
                &transition.id,
            );
        }

        let label = label(&transition.id, transition.label.as_deref(), &mut losses);
        let arcs = flow(&links, net, &places);
        lines.push(format!("tr {}{label}{}{arcs}", transitions[at], intervals[at]));
    }

    let is_global = features.iter().any(|(feature, _)| *feature == Feature::GlobalPriority);
    lines.extend(priority::declarations(net, is_global, &transitions, &mut losses));

    losses.report(report);
    Ok(lines.join("\n") + "\n")
}

fn label(id: &Name, label: Option<&str>, losses: &mut NetLosses) -> String {
    let Some(label) = label else { return String::new() };
    let written = one_line(label);
    losses.dropped_if(written != label || label.is_empty(), "the exact display name", id);
    format!(" : {}", quote(&written))
}

/// Leaves in the place the tokens that a firing would take and put back.
fn loop_to_read_arc(link: &mut Link) {
    let returned = link.take.min(link.give);
    if returned > 0 {
        link.read = link.read.max(link.take);
        link.take -= returned;
        link.give -= returned;
    }
}

/// A transition's arcs, as in ` a b*2 -> c`.
fn flow(links: &[Link], net: &Net, places: &[String]) -> String {
    let mut inputs = String::new();
    let mut outputs = String::new();
    for link in links {
        let place = &places[link.place];
        let weighted = |weight: Count| match weight {
            0 => String::new(),
            1 => format!(" {place}"),
            _ => format!(" {place}*{weight}"),
        };

        let (read, inhibit) = tests(link, net.places[link.place].capacity);
        inputs.push_str(&weighted(link.take));
        if read > 0 {
            inputs.push_str(&format!(" {place}?{read}"));
        }
        if let Some(bar) = inhibit {
            inputs.push_str(&format!(" {place}?-{bar}"));
        }
        outputs.push_str(&weighted(link.give));
    }
    format!("{inputs} ->{outputs}")
}

/// The weights of a link's read and inhibitor arcs, made strict enough to keep a capacity.
fn tests(link: &Link, capacity: Option<Count>) -> (Count, Option<Count>) {
    let gain = link.give - link.take;
    match capacity.filter(|_| gain > 0).map(|most| most - gain + 1) {
        None => (link.read, link.inhibit),
        // The gain never fits, and no marking passes both of these tests.
        Some(..1) => (link.read.max(1), Some(1)),
        Some(bar) => (link.read, Some(link.inhibit.map_or(bar, |own| own.min(bar)))),
    }
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn quote(name: &str) -> String {
    let plain = name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '\''))
        && !matches!(name, "" | "net" | "tr" | "pl" | "lb" | "pr" | "nt");
    if plain {
        return name.to_owned();
    }
    format!("{{{}}}", name.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}"))
}

#[cfg(test)]
mod tests;
