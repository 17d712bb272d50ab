//! Codes 06xx: Object Oriented Petri Nets.

codes! {}
