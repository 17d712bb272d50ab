//! Place/transition nets, with the extensions that change how they fire.

use serde::{Deserialize, Serialize};

use super::unique::OrderedMap;
use super::{Delay, Name, is_default};

/// A number of tokens, from 0 to `i64::MAX`: the `int` of the models that nets are mapped to.
pub(crate) type Count = i64;

/// A Petri net. Ids are unique across its places and transitions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Net {
    pub name: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doc: Option<String>,
    /// The name for display, where it differs from `name`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub label: Option<String>,
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    /// As drawn: several arcs may join one pair. [`Net::links`] adds them up.
    pub arcs: Vec<Arc>,
    /// The markings in which a workflow counts as complete. They do not affect firing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub final_markings: Vec<Vec<(Name, Count)>>,
    /// The size of the coloured net that was unfolded to give this one.
    #[serde(skip)]
    pub unfolded_from: Option<Size>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Size {
    pub places: usize,
    pub transitions: usize,
    pub arcs: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Place {
    pub id: Name,
    /// The name for display, where it differs from `id`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub label: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tokens: Count,
    /// The most tokens that the place may hold after a firing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub capacity: Option<Count>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub position: Option<Point>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Transition {
    pub id: Name,
    /// The name for display, where it differs from `id`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub label: Option<String>,
    /// Without one, the transition is immediate if another of the net has one, and otherwise
    /// takes the delay that the user gives to the whole net.
    #[serde(default, skip_serializing_if = "is_default")]
    pub delay: Option<Delay>,
    /// Among rivals for a place at one instant, the highest priority wins.
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: i64,
    /// Among rivals of one priority, the chance to win is in proportion to this. None means 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub weight: Option<f64>,
    /// Process mining's mark of a transition that stands for no activity. It fires like any other.
    #[serde(default, skip_serializing_if = "is_default")]
    pub silent: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub position: Option<Point>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Arc {
    pub place: Name,
    pub transition: Name,
    pub kind: ArcKind,
    /// At least 1. A reset arc has no use for it and keeps 1.
    pub weight: Count,
    /// The corners of the drawn line, from its source to its target.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bends: Vec<Point>,
}

/// Only an output arc runs from the transition to the place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ArcKind {
    /// Needs `weight` tokens and consumes them.
    Input,
    /// Produces `weight` tokens.
    Output,
    /// Needs `weight` tokens and leaves them.
    Read,
    /// Blocks at `weight` tokens or more.
    Inhibitor,
    /// Empties the place.
    Reset,
}

/// A position in a drawing: x to the right, y downwards.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point(pub f64, pub f64);

/// All the arcs between one transition and one place, taken together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Link {
    /// The index of the place in [`Net::places`].
    pub place: usize,
    pub take: Count,
    pub give: Count,
    pub read: Count,
    pub inhibit: Option<Count>,
    pub reset: bool,
}

impl Link {
    /// The firing rule at one place: what it holds afterwards, or `None` if it forbids the firing.
    ///
    /// Firing consumes, resets, then produces. The result can exceed [`Count`].
    pub fn fire(&self, tokens: Count, capacity: Option<Count>) -> Option<u64> {
        if tokens < self.take.max(self.read) || self.inhibit.is_some_and(|bar| tokens >= bar) {
            return None;
        }
        let left = if self.reset { 0 } else { tokens - self.take };
        let after = left as u64 + self.give as u64;
        capacity.is_none_or(|most| after <= most as u64).then_some(after)
    }

    fn add(&mut self, &Arc { kind, weight, .. }: &Arc) {
        match kind {
            ArcKind::Input => self.take += weight,
            ArcKind::Output => self.give += weight,
            ArcKind::Read => self.read = self.read.max(weight),
            ArcKind::Inhibitor => self.inhibit = Some(self.inhibit.unwrap_or(weight).min(weight)),
            ArcKind::Reset => self.reset = true,
        }
    }
}

impl Net {
    pub fn size(&self) -> Size {
        Size {
            places: self.places.len(),
            transitions: self.transitions.len(),
            arcs: self.arcs.len(),
        }
    }

    /// Whether any transition has a delay of its own.
    pub fn is_timed(&self) -> bool {
        self.transitions.iter().any(|transition| transition.delay.is_some())
    }

    /// For each transition, its links in the order of their first arcs.
    ///
    /// Parallel input or output arcs add up; of parallel read or inhibitor arcs the strictest
    /// counts. The net must have passed `check::net`, which refuses dangling arcs and sums that
    /// overflow.
    pub fn links(&self) -> Vec<Vec<Link>> {
        let places: OrderedMap<&str, usize> =
            self.places.iter().map(|place| place.id.as_str()).zip(0..).collect();
        let mut arcs: OrderedMap<&str, Vec<&Arc>> =
            self.transitions.iter().map(|t| (t.id.as_str(), Vec::new())).collect();
        for arc in &self.arcs {
            arcs[arc.transition.as_str()].push(arc);
        }

        // Where each place's latest link stands among those of its transition. An entry that an
        // earlier transition left is harmless, as it cannot point at a link to this place.
        let mut latest = vec![0; self.places.len()];
        let join = |arcs: Vec<&Arc>| {
            let mut links: Vec<Link> = Vec::with_capacity(arcs.len());
            for arc in arcs {
                let place = places[arc.place.as_str()];
                if links.get(latest[place]).is_none_or(|link| link.place != place) {
                    latest[place] = links.len();
                    links.push(Link { place, ..Link::default() });
                }
                links[latest[place]].add(arc);
            }
            links
        };
        arcs.into_values().map(join).collect()
    }
}
