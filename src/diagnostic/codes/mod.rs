//! The stable diagnostic codes, one table for each area. A code is never reused for another cause.

/// A stable code: `E` and four digits for an error, `W` and four digits for a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Code {
    pub id: &'static str,
}

/// Declares an area's codes. Each description is that code's entry in `docs/diagnostics.md`.
macro_rules! codes {
    ($($name:ident = $id:literal, $description:literal;)*) => {
        $(#[doc = $description] pub(crate) const $name: super::Code = super::Code { id: $id };)*

        #[cfg(test)]
        pub(super) const TABLE: &[(&str, &str)] = &[$(($id, $description)),*];
    };
}

pub(crate) mod cdpp;
pub(crate) mod general;
pub(crate) mod language;
pub(crate) mod net;
pub(crate) mod oopn;
pub(crate) mod uml;
