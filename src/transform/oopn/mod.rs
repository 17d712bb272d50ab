//! Object Oriented Petri Nets.
