//! One module for each format: text to IR.

pub(crate) mod decode;
mod net;
pub(crate) mod pnml;
pub(crate) mod syntax;
pub(crate) mod xml;
