//! The way in and the way out of every format.
//!
//! ```text
//! file -> load -> Loaded -> prepare -> Prepared -> the format's `write` -> files
//! ```
//!
//! Each format has a file here that joins its reader, its transforms and its writer, and a row in
//! [`table`] that says what it can hold. [`prepare`] alone applies the user's choices and reports
//! what a row cannot hold, so no format has to remember either.

mod choices;
mod library;
mod load;
mod loaded;
mod losses;
mod mapping;
mod prepare;
mod settings;
mod table;

mod devs;
mod json;
mod lola;
pub(crate) mod ma;
mod picture;
mod pnml;
mod pnpro;
mod pntalk;
pub(crate) mod rust;
mod tina;
mod uml;

pub(crate) use choices::Choices;
pub use choices::Mapping;
pub(crate) use load::load;
pub(crate) use loaded::Loaded;
pub(crate) use prepare::{Lowered, prepare_document, prepare_run};
use prepare::{Prepared, prepare};
pub use table::Format;
