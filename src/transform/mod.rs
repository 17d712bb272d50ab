//! Passes from IR to IR.

pub(crate) mod reservation;
pub(crate) mod unfold;
