//! A mapped net as its traces show it.

use hashbrown::HashSet;

use super::arbitrated::varying_places;
use crate::model::Name;
use crate::model::net::{Link, Net};
use crate::runtime::nets::view::{Effect, NetView, PlaceView, TransitionView};

/// What traces need to show a run of the mapped model as a run of `net`.
pub(crate) fn view(net: &Net) -> NetView {
    let place_labels = labels(net.places.iter().map(|place| (&place.id, &place.label)));
    // Where a parameter has no value yet, generated code fills in the marking when it gets one.
    let marking = net.initial_marking().unwrap_or_else(|_| vec![0; net.places.len()]);
    let places = net.places.iter().zip(place_labels).zip(marking);
    let places = places.map(|((place, label), tokens)| PlaceView {
        id: place.id.to_string(),
        label,
        tokens,
    });

    let is_varying = varying_places(net);
    let effect = |link: &Link| match is_varying[link.place] {
        true => Some(Effect::as_reported(link.place)),
        false => effect(link),
    };
    let transition_labels = labels(net.transitions.iter().map(|it| (&it.id, &it.label)));
    let transitions = net.transitions.iter().zip(transition_labels).zip(net.links());
    let transitions = transitions.map(|((transition, label), links)| TransitionView {
        id: transition.id.to_string(),
        label,
        effects: links.iter().filter_map(effect).collect(),
    });

    NetView { places: places.collect(), transitions: transitions.collect() }
}

/// What a firing does to the place of a link, if anything.
fn effect(&Link { place, take, give, reset, .. }: &Link) -> Option<Effect> {
    let change = if reset { give } else { give - take };
    (reset || change != 0).then_some(Effect { place, reset, change })
}

/// Each node's label, or its id if it has none; where that would be ambiguous, both.
fn labels<'a>(nodes: impl Iterator<Item = (&'a Name, &'a Option<String>)> + Clone) -> Vec<String> {
    let shown =
        |(id, label): (&'a Name, &'a Option<String>)| label.as_deref().unwrap_or(id.as_str());
    let mut seen: HashSet<&str> = HashSet::new();
    let repeated: HashSet<_> =
        nodes.clone().map(shown).filter(|label| !seen.insert(label)).collect();

    let label = |node: (&'a Name, &'a Option<String>)| match node {
        (id, Some(label)) if repeated.contains(label.as_str()) => format!("{label} ({id})"),
        _ => shown(node).to_owned(),
    };
    nodes.map(label).collect()
}
