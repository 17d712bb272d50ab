//! The engine for Object Oriented Petri Nets. Generated code carries it only if the model has one.

pub mod code;
pub mod collect;
pub mod fire;
pub mod form;
pub mod host;
pub mod literal;
pub mod load;
pub mod number;
pub mod place;
pub mod primitive;
pub mod search;
pub mod slab;
pub mod token;
pub mod world;
pub mod wrapper;
