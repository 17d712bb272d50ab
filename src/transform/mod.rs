//! Passes from IR to IR.

pub(crate) mod cdpp;
pub(crate) mod figures;
pub(crate) mod gspn;
pub(crate) mod guards;
pub(crate) mod oopn;
pub(crate) mod reservation;
pub(crate) mod uml;
pub(crate) mod unfold;
