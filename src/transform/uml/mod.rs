//! DEVS to UML and back, after Zinoviev, "Mapping DEVS Models onto UML Models".

mod binders;
mod code;
mod from_devs;
mod from_oopn;
mod to_devs;
mod uses;

pub(crate) use self::from_devs::{name_enums, state_machine};
pub(crate) use self::to_devs::{choose_main, forget_charts, to_devs};
use crate::diagnostic::{Outcome, Remarks, Report};
use crate::model::Document;
use crate::model::uml::Model;

/// The UML model of a checked document that has no nets.
pub(crate) fn to_uml(mut document: Document, report: &mut Report) -> Outcome<Model> {
    let mut remarks = Remarks::default();
    let mut objects = from_oopn::wrap(&mut document, &mut remarks, report)?;
    let mut model = from_devs::model(document, &mut remarks);
    for class in &mut model.classes {
        class.objects = objects.remove(class.name.as_str()).unwrap_or_default();
    }

    remarks.report(report);
    Ok(model)
}
