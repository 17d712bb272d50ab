//! The intermediate representation. Readers and writers meet here and nowhere else.

pub(crate) mod cdpp;
pub(crate) mod coloured;
mod delay;
pub(crate) mod devs;
mod document;
pub(crate) mod expr;
pub(crate) mod figure;
pub(crate) mod gspn;
mod merge;
mod name;
pub(crate) mod net;
pub(crate) mod oopn;
mod timing;
pub(crate) mod uml;
pub(crate) mod unique;
pub(crate) mod visit;

pub(crate) use delay::Delay;
pub use document::Semantics;
pub(crate) use document::{Definition, Document, FORMAT_VERSION, Import};
pub(crate) use name::{Name, locating_names};

/// Lets serde leave out a field that says nothing.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
