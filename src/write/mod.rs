//! One module for each format: IR to text.

pub(crate) mod lola;
mod net;
pub(crate) mod pnml;
pub(crate) mod template;
pub(crate) mod tina;
