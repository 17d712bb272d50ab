//! Names, types and couplings.

pub(crate) mod net;
