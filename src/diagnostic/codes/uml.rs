//! Codes 05xx: UML and pictures.

codes! {}
