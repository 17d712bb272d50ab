//! How to read the outputs of a mapped Petri net as firings and markings.

use crate::runtime::kernel::atomic::Port;

/// A place, for display.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlaceView {
    /// The net's own id.
    pub id: String,
    /// What people call it.
    pub label: String,
    /// Its initial marking.
    pub tokens: i64,
}

/// What a firing does to one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effect {
    /// The place's position in [`NetView::places`].
    pub place: usize,
    /// Whether the place is emptied first.
    pub reset: bool,
    /// The tokens then added, or taken if negative. With `reset`, -1 says that a formula decides,
    /// and that the new marking comes out in the same step as the firing.
    pub change: i64,
}

impl Effect {
    pub(crate) fn as_reported(place: usize) -> Self {
        Self { place, reset: true, change: -1 }
    }
}

/// A transition, for display.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransitionView {
    /// The net's own id.
    pub id: String,
    /// What people call it.
    pub label: String,
    /// Places report once for all firings of a step; these give the markings in between.
    pub effects: Vec<Effect>,
}

/// The net behind a mapped model. It plays no part in deciding what fires.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NetView {
    /// The places, in the order of their `Out` ports.
    pub places: Vec<PlaceView>,
    /// The transitions, in the order of their `Out` ports.
    pub transitions: Vec<TransitionView>,
}

/// Whose `Out` port a port is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reporter {
    /// The place at this position: the value is its marking.
    Place(usize),
    /// The transition at this position: it has fired.
    Transition(usize),
}

impl NetView {
    /// The ports of a mapped net are `InitP`, `InitT`, the places' and then the transitions'.
    #[inline]
    pub fn reporter(&self, port: Port) -> Reporter {
        let node = port.id as usize - 2;
        node.checked_sub(self.places.len()).map_or(Reporter::Place(node), Reporter::Transition)
    }
}
