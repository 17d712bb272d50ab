//! UML, in and out.

use std::collections::HashMap;
use std::sync::Arc;

use super::load::Loader;
use super::{Format, Prepared};
use crate::diagnostic::codes::uml::CHOSEN_MAIN;
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report, Source};
use crate::model::expr::Type;
use crate::model::{Definition, Document, Name, uml};
use crate::program::{self, Program};
use crate::transform::uml::{from_devs, from_oopn, to_devs};
use crate::write::File;
use crate::{check, read, write};

pub(super) fn read(
    loader: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let (mut document, tops) = to_devs(&read::uml::read(source, report)?, report)?;
    if document.main.is_none() {
        document.main = tops.first().cloned();
        if let ([main, others @ ..], None) = (&tops[..], &loader.choices.main)
            && !others.is_empty()
        {
            let message = format!(
                "`{main}` is taken as the main model, as the largest of {} top models",
                tops.len()
            );
            let others: Vec<&str> = others.iter().take(5).map(Name::as_str).collect();
            let hint = format!("--main chooses another, such as {}", others.join(", "));
            report.warn(Diagnostic::new(CHOSEN_MAIN, message).at(&main.span).help(hint));
        }
    }
    Ok(document)
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let mut document = prepared.document;
    let mut remarks = Remarks::default();
    let mut objects = wrap(&mut document, &mut remarks, report)?;
    let mut translated = from_devs(document, &mut remarks);
    for class in &mut translated.classes {
        class.objects = objects.remove(class.name.as_str()).unwrap_or_default();
    }
    remarks.report(report);
    Ok(Format::Uml.one_file(write::uml::write(&translated, report)?))
}

/// Replaces each OOPN by an extern component, and gives the classes behind each of those.
fn wrap(
    document: &mut Document,
    remarks: &mut Remarks,
    report: &mut Report,
) -> Outcome<HashMap<String, uml::Objects>> {
    let mut objects = HashMap::new();
    if !document.definitions.iter().any(|definition| matches!(definition, Definition::Oopn(_))) {
        return Ok(objects);
    }
    // A mapped place has the type of what it is coupled to, which only the checker knows.
    let program = report.without_warnings(|report| check::check(document, report))?;
    let checked: HashMap<&str, &program::Component> =
        program.components.iter().map(|component| (component.name.as_str(), component)).collect();
    for definition in &mut document.definitions {
        let Definition::Oopn(oopn) = definition else { continue };
        objects.insert(oopn.name.to_string(), from_oopn(oopn, remarks));
        let mut wrapper = oopn.interface();
        for (port, typed) in wrapper.ports.iter_mut().zip(&checked[oopn.name.as_str()].ports) {
            port.ty = as_written(program.port_type(typed), &program);
        }
        *definition = Definition::Component(wrapper);
    }
    Ok(objects)
}

/// A checked type as a model would declare it. None is that of a port with no value.
fn as_written(ty: &program::Type, program: &Program) -> Option<Type> {
    Some(match ty {
        program::Type::Unit | program::Type::Unknown => return None,
        program::Type::Bool => Type::named("bool"),
        program::Type::Int => Type::named("int"),
        program::Type::Real => Type::named("real"),
        program::Type::String => Type::named("string"),
        program::Type::Enum(id) => match &program.enums[*id] {
            program::Enum { is_inline: true, variants, .. } => {
                Type::Enum(variants.iter().map(|variant| variant.as_str().into()).collect())
            }
            named => Type::named(&named.name),
        },
        program::Type::Record(id) => Type::named(&program.records[*id].name),
        program::Type::List(item) => Type::List(Box::new(as_written(item, program)?)),
    })
}
