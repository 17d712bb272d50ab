//! The intermediate representation. Readers and writers meet here and nowhere else.

pub(crate) mod coloured;
mod delay;
mod name;
pub(crate) mod net;
pub(crate) mod unique;

pub(crate) use delay::Delay;
pub(crate) use name::{Name, locating_names};

/// Lets serde leave out a field that says nothing.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
