//! Constants and templates, which both become parameters.

use hashbrown::HashSet;

use super::formulas::{parameter_name, parameters_in};
use super::names::{Names, Symbol};
use super::{name_of, stated};
use crate::diagnostic::codes::general::RENAMED;
use crate::diagnostic::codes::language::{CYCLE, USAGE};
use crate::diagnostic::codes::net::{BAD_FORMULA, LAST_BINDING};
use crate::diagnostic::{Diagnostic, Remarks};
use crate::model::Name;
use crate::model::devs::Variable;
use crate::model::expr::{Expr, Type};
use crate::model::net::{Checked, Sort};
use crate::model::unique::OrderedMap;
use crate::read::xml::Element;

/// The parameters of a page by their names there, each after those that it reads.
pub(super) type Parameters<'a> = OrderedMap<&'a str, Variable>;

/// Declares the constants and templates among `nodes`.
pub(super) fn declare<'a>(nodes: &[Element<'a>], names: &mut Names<'a>) -> Checked<()> {
    for &element in nodes.iter().filter(|it| it.is("constant") || it.is("template")) {
        let name = name_of(element)?;
        let attribute = if element.attribute("consttype").is_some() { "consttype" } else { "type" };
        let symbol = match element.attribute(attribute).unwrap_or_default() {
            "INTEGER" if stated(element, "domain").is_some() => Symbol::Multiset(element),
            "INTEGER" => Symbol::Parameter(Sort::Int),
            "REAL" if stated(element, "domain").is_none() => Symbol::Parameter(Sort::Real),
            _ => {
                let message = format!("`{name}` is no integer, real number or multiset of tokens");
                return Err(Diagnostic::new(BAD_FORMULA, message)
                    .at(&element.attribute_span(attribute))
                    .into());
            }
        };
        names.declare(name, symbol, &element.attribute_span("name"))?;
    }
    Ok(())
}

/// Reads those that [`declare`] has declared. `given` has the values of `--set`.
pub(super) fn read<'a>(
    nodes: &[Element<'a>],
    given: &[(String, String)],
    names: &mut Names<'a>,
    remarks: &mut Remarks,
) -> Checked<Parameters<'a>> {
    let mut parameters = Parameters::default();
    for &element in nodes.iter().filter(|it| it.is("constant") || it.is("template")) {
        let own = name_of(element)?;
        let Symbol::Parameter(sort) = names.symbols[own] else { continue };
        let name = Name::new(parameter_name(own), element.attribute_span("name"));
        if name.text != own {
            remarks.add(
                RENAMED,
                "`_` is added to a constant that has the name of one of ours",
                own,
                &name.span,
            );
        }

        let attribute = if element.is("constant") { "value" } else { "last-binding" };
        let value = match given.iter().rfind(|(given, _)| *given == name.text) {
            Some((_, text)) => Some(given_value(&name, text, sort)?),
            None => {
                if let Some(text) = stated(element, "last-binding") {
                    let cause =
                        "without --set, a template has the value that it last had in the editor";
                    remarks.add(LAST_BINDING, cause, &format!("{own}={text}"), &name.span);
                }
                names.attribute(element, attribute, ("the value", own), |names, text| {
                    names.read_formula(text, sort)
                })?
            }
        };
        parameters.insert(own, Variable { name, doc: None, ty: Type::named(sort.name()), value });
    }
    in_order(&parameters)
}

fn given_value(name: &Name, text: &str, sort: Sort) -> Checked<Expr> {
    let value = match sort {
        Sort::Int => text.trim().parse().ok().map(Expr::int),
        _ => text.trim().parse().ok().map(Expr::real),
    };
    let wanted = if sort == Sort::Int { "a whole number" } else { "a number" };
    value.ok_or_else(|| {
        Diagnostic::new(USAGE, format!("--set {name}: `{text}` is not {wanted}")).into()
    })
}

/// A page lists its constants in the order in which they were drawn.
fn in_order<'a>(parameters: &Parameters<'a>) -> Checked<Parameters<'a>> {
    let mut ordered = Parameters::default();
    let mut started = HashSet::new();

    // Each comes up twice: to put what it reads before it, and then to take its own turn.
    let mut pending: Vec<_> = parameters.keys().rev().map(|&name| (name, false)).collect();
    while let Some((name, is_ready)) = pending.pop() {
        let parameter = &parameters[name];
        if is_ready {
            ordered.insert(name, parameter.clone());
        } else if started.insert(name) {
            pending.push((name, true));
            pending.extend(read_by(parameter, parameters).into_iter().map(|read| (read, false)));
        } else if !ordered.contains_key(name) {
            let message = format!("the value of `{name}` depends on itself");
            return Err(Diagnostic::new(CYCLE, message).at(&parameter.name.span).into());
        }
    }
    Ok(ordered)
}

/// Adds to `fixed` the parameters that its own depend on.
pub(super) fn close<'a>(fixed: &mut HashSet<&'a str>, parameters: &Parameters<'a>) {
    for (name, parameter) in parameters.iter().rev() {
        if fixed.contains(name) {
            fixed.extend(read_by(parameter, parameters));
        }
    }
}

/// The page's names for what the value of `parameter` reads.
fn read_by<'a>(parameter: &Variable, parameters: &Parameters<'a>) -> Vec<&'a str> {
    parameter.value.iter().flat_map(|value| parameters_in(value, parameters)).collect()
}
