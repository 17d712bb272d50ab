//! What a picture shows.

use std::sync::Arc;

use super::Name;
use super::devs::{Member, Port};
use super::net::Net;
use super::oopn::Oopn;
use super::uml::Chart;

/// One model, in the form in which it is drawn.
pub(crate) enum Figure {
    Net(Net),
    Oopn(Oopn),
    /// A coupled model, or with no members an extern one.
    Blocks {
        name: Name,
        ports: Vec<Port>,
        members: Vec<Member>,
    },
    /// An atomic model.
    Machine {
        name: Name,
        chart: Arc<Chart>,
    },
}
