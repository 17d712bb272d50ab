//! One module for each format: IR to text.

pub(crate) mod pnml;
pub(crate) mod template;
