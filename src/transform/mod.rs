//! Passes from IR to IR.

pub(crate) mod unfold;
