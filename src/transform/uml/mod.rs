//! DEVS to UML and back, after Zinoviev, "Mapping DEVS Models onto UML Models".

mod code;
mod from_devs;
mod from_oopn;
mod to_devs;

pub(crate) use from_devs::{from_devs, name_enums, state_machine};
pub(crate) use from_oopn::from_oopn;
pub(crate) use to_devs::to_devs;
