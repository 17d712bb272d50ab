//! One module for each format: text to IR.

pub(crate) mod syntax;
