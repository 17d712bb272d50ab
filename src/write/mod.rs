//! One module for each format: IR to text.

pub(crate) mod template;
