//! Nets mapped to DEVS, and the main model's parameters set.

use super::{Choices, Mapping, library};
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::devs::{Body, Member};
use crate::model::expr::{Argument, Expr};
use crate::model::{Delay, Document};
use crate::runtime::values::data::Data;
use crate::transform::{cdpp, reservation};
use crate::{check, simulate};

/// Replaces each net by a coupled model. `delay` is for nets with no timing.
pub(super) fn map_nets(
    document: &mut Document,
    mapping: Mapping,
    delay: Option<Delay>,
    report: &mut Report,
) -> Outcome<()> {
    if document.nets().next().is_none() {
        return Ok(());
    }

    match mapping {
        Mapping::Library => {
            cdpp::library::map_nets(document, library::stock(report)?, delay, report)
        }
        Mapping::Reservation => {
            let delay = delay.unwrap_or(reservation::DEFAULT_DELAY);
            let library = library::reservation(document, delay, report)?;
            reservation::map_nets(document, library, delay);
            Ok(())
        }
    }
}

/// Makes each value of `--set` the default of its parameter.
pub(super) fn set_parameters(
    document: &mut Document,
    choices: &Choices,
    report: &mut Report,
) -> Outcome<()> {
    if choices.parameters.is_empty() {
        return Ok(());
    }

    // How a value is read depends on its type, which only the checker knows.
    let mut mapped = document.clone();
    map_nets(&mut mapped, Mapping::Reservation, None, report)?;
    let program = report.without_warnings(|report| check::check(&mapped, report))?;
    let parameters = &program.components[simulate::main_of(&program, report)?].parameters;
    let names = || parameters.iter().map(|parameter| parameter.name.as_str());

    for (name, text) in &choices.parameters {
        let Some(at) = names().position(|known| known == name) else {
            let message = format!("--set: the main model has no parameter `{name}`");
            return Err(report.error(Diagnostic::new(USAGE, message).suggest(name, names())));
        };

        let ty = &parameters[at].ty;
        let value = program.decode(ty, &Data::text(text)).map_err(|cause| {
            report.error(Diagnostic::new(USAGE, format!("--set {name}: {cause}")))
        })?;
        set_default(document, at, program.literal(ty, &value));
    }
    Ok(())
}

/// Changes the default of the main model's parameter `at`.
fn set_default(document: &mut Document, at: usize, value: Expr) {
    let Some(main) = document.main.clone() else { return };
    let Some(top) = document.main_component_mut() else { return };
    let name = top.parameters[at].name.clone();
    let Some(old) = top.parameters[at].value.replace(value) else { return };

    // The user meant the top instance. A part of the same type keeps the value that it had.
    let gives_it = |(position, given): (usize, &Argument)| match &given.name {
        Some(given) => *given == name,
        None => position == at,
    };
    for component in document.components_mut() {
        let Body::Coupled(members) = &mut component.body else { continue };
        Member::for_each_part(members, &mut |part| {
            if part.model == main && !part.arguments.iter().enumerate().any(gives_it) {
                part.arguments.push(Argument { name: Some(name.clone()), value: old.clone() });
            }
        });
    }
}
