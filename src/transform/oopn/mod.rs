//! Passes that give Object Oriented Petri Nets.

mod from_net;

pub(crate) use from_net::from_net;
