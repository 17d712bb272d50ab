//! One module for each format: IR to text.

pub(crate) mod cdpp;
pub(crate) mod devs;
pub(crate) mod diagram;
mod file;
pub(crate) mod json;
pub(crate) mod lines;
pub(crate) mod lola;
mod net;
pub(crate) mod pnml;
pub(crate) mod pnpro;
pub(crate) mod pntalk;
pub(crate) mod rust;
pub(crate) mod template;
pub(crate) mod tina;
pub(crate) mod uml;
mod xml;

pub use file::File;
