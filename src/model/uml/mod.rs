//! UML.
