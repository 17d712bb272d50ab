//! Place/transition nets, with the extensions that change how they fire.

mod bind;
mod conditions;
mod features;
pub(crate) mod formula;
mod policy;
mod ranking;
mod scope;
mod term;

use serde::{Deserialize, Serialize};

pub(crate) use self::conditions::Conditions;
pub(crate) use self::features::Feature;
pub(crate) use self::formula::{DelayFormula, Law, PlaceFormulas, TransitionFormulas};
pub use self::policy::Dialect;
pub(crate) use self::policy::{Choice, Loops, Policy, Priority, Servers};
pub(crate) use self::scope::{Checked, Scope};
pub(crate) use self::term::{Scalar, Sort, Term, Tokens};
use super::devs::Variable;
use super::expr::{BinaryOp, Expr};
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
    /// Each is an `int`, a `real` or a `bool`. A default may read the parameters before it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameters: Vec<Variable>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub policy: Policy,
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
    /// The parameters that its reader replaced by their values, since they shaped the net.
    #[serde(skip)]
    pub fixed_parameters: Vec<String>,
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
    pub formulas: Option<Box<PlaceFormulas>>,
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
    /// The highest wins, among those that the net's [`Priority`] says.
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: i64,
    /// Among rivals of one priority, the chance to win is in proportion to this. None means 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub weight: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub servers: Servers,
    #[serde(default, skip_serializing_if = "is_default")]
    pub formulas: Option<Box<TransitionFormulas>>,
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
    /// An int in place of `weight`, read in the marking before the firing. Where it is 0 there is
    /// no arc, of whatever kind; below 0 it is a fault.
    #[serde(default, skip_serializing_if = "is_default")]
    pub formula: Option<Box<Expr>>,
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

    fn add(&mut self, kind: ArcKind, weight: Count) {
        match kind {
            ArcKind::Input => self.take += weight,
            ArcKind::Output => self.give += weight,
            ArcKind::Read => self.read = self.read.max(weight),
            ArcKind::Inhibitor => self.inhibit = Some(self.inhibit.unwrap_or(weight).min(weight)),
            ArcKind::Reset => self.reset = true,
        }
    }
}

impl Arc {
    /// A straight arc of a fixed weight.
    pub fn new(place: Name, transition: Name, kind: ArcKind, weight: Count) -> Self {
        Self { place, transition, kind, weight, formula: None, bends: Vec::new() }
    }
}

impl Place {
    pub fn formulas_mut(&mut self) -> &mut PlaceFormulas {
        self.formulas.get_or_insert_default()
    }

    pub fn tokens_formula(&self) -> Option<&Expr> {
        self.formulas.as_ref()?.tokens.as_ref()
    }

    pub fn capacity_formula(&self) -> Option<&Expr> {
        self.formulas.as_ref()?.capacity.as_ref()
    }

    pub fn has_capacity(&self) -> bool {
        self.capacity.is_some() || self.capacity_formula().is_some()
    }
}

impl Transition {
    pub fn formulas_mut(&mut self) -> &mut TransitionFormulas {
        self.formulas.get_or_insert_default()
    }

    pub fn guard(&self) -> Option<&Expr> {
        self.formulas.as_ref()?.guard.as_ref()
    }

    pub fn delay_formula(&self) -> Option<&DelayFormula> {
        self.formulas.as_ref()?.delay.as_ref()
    }

    pub fn weight_formula(&self) -> Option<&Expr> {
        self.formulas.as_ref()?.weight.as_ref()
    }

    pub fn servers_formula(&self) -> Option<&Expr> {
        self.formulas.as_ref()?.servers.as_ref()
    }

    /// Gives it this delay, as a plain [`Delay`] if it is one.
    pub fn set_delay(&mut self, delay: DelayFormula) {
        self.delay = delay.to_delay();
        if self.delay.is_none() {
            self.formulas_mut().delay = Some(delay);
        }
    }

    /// Makes `test` a further condition of its guard.
    pub fn add_guard(&mut self, test: Expr) {
        let guard = &mut self.formulas_mut().guard;
        *guard = Some(match guard.take() {
            Some(earlier) => formula::binary(BinaryOp::And, earlier, test),
            None => test,
        });
    }

    /// Its delay in the form that can hold any.
    pub fn general_delay(&self) -> Option<DelayFormula> {
        self.delay_formula().cloned().or_else(|| {
            let (name, values) = self.delay?.law();
            let parameters = values.into_iter().map(Expr::real).collect();
            Some(DelayFormula::Law { law: Law::named(name)?, parameters })
        })
    }

    /// Its rate, if its delay is exponential.
    pub fn rate(&self) -> Option<Expr> {
        match self.general_delay()? {
            DelayFormula::Law { law: Law::Exponential, mut parameters } => parameters.pop(),
            _ => None,
        }
    }

    pub fn has_delay(&self) -> bool {
        self.delay.is_some() || self.delay_formula().is_some()
    }

    /// Whether it fires as soon as it is enabled, in a net that `is_timed` or not.
    pub fn is_immediate(&self, is_timed: bool) -> bool {
        match self.delay {
            Some(Delay::Constant(0.0) | Delay::Interval { latest: Some(0.0), .. }) => true,
            _ => is_timed && !self.has_delay(),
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
        self.transitions.iter().any(Transition::has_delay)
    }

    pub fn has_formulas(&self) -> bool {
        self.places.iter().any(|place| place.formulas.is_some())
            || self.transitions.iter().any(|transition| transition.formulas.is_some())
            || self.arcs.iter().any(|arc| arc.formula.is_some())
    }

    /// Whether it states a policy, servers, parameters or formulas, even ones that change nothing.
    /// The first version of the stored formats has no place for those.
    pub fn is_extended(&self) -> bool {
        !self.parameters.is_empty()
            || !is_default(&self.policy)
            || self.transitions.iter().any(|transition| transition.servers != Servers::ONE)
            || self.has_formulas()
    }

    /// For each transition, its links in the order of their first arcs.
    ///
    /// Parallel input or output arcs add up; of parallel read or inhibitor arcs the strictest
    /// counts. The net must have passed `check::net`, which refuses dangling arcs and sums that
    /// overflow. An arc with a formula has a link but adds nothing to it: see [`Net::conditions`].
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
                if arc.formula.is_none() {
                    links[latest[place]].add(arc.kind, arc.weight);
                }
            }
            links
        };
        arcs.into_values().map(join).collect()
    }
}
