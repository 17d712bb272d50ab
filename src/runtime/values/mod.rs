//! The values of a model: their types, operations and notations, and random draws.

pub mod csv;
pub mod data;
pub mod json;
pub mod ops;
pub mod random;
pub mod time;
pub mod value;
