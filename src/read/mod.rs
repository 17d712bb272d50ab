//! One module for each format: text to IR.

pub(crate) mod cdpp;
pub(crate) mod decode;
pub(crate) mod devs;
pub(crate) mod json;
pub(crate) mod lola;
mod net;
pub(crate) mod pnml;
pub(crate) mod pnpro;
pub(crate) mod pntalk;
pub(crate) mod syntax;
pub(crate) mod tina;
pub(crate) mod uml;
pub(crate) mod xml;
