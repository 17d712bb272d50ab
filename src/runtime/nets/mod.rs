//! What a mapped Petri net has that other models have not.

pub mod delay;
pub mod table;
pub mod traces;
pub mod view;
