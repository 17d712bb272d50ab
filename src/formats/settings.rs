//! `--set` and `--marking` on a main model that is a net. They change the net itself as it is
//! loaded, so every command and every target sees the same one.

use super::Choices;
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::devs::{Body, Member};
use crate::model::expr::{Argument, Expr, Type};
use crate::model::net::{Checked, Count, Net, Place, Sort};
use crate::model::{Document, is_default};
use crate::runtime::values::data::Data;
use crate::runtime::values::value::Value;
use crate::transform::cdpp::recognise::Recognised;

/// Applies the choices that are meant for the main net, and takes them out of `choices`.
pub(super) fn apply(
    document: &mut Document,
    choices: &mut Choices,
    report: &mut Report,
) -> Outcome<()> {
    let Some(net) = document.main_net_mut() else { return Ok(()) };

    // The reader has applied these, as they decided what net there is.
    let fixed = std::mem::take(&mut net.fixed_parameters);
    choices.parameters.retain(|(name, _)| !fixed.contains(name));

    if !net.parameters.is_empty() {
        for (name, text) in std::mem::take(&mut choices.parameters) {
            // The mapped model of a net with no timing has this parameter besides.
            let is_own = net.parameters.iter().any(|parameter| parameter.name.text == name);
            if name == "delay" && !is_own && !net.is_timed() {
                choices.parameters.push((name, text));
            } else {
                set_parameter(net, &name, &text).map_err(|error| report.error(*error))?;
            }
        }
    }
    for (place, tokens) in std::mem::take(&mut choices.marking) {
        set_tokens(net, &place, tokens).map_err(|error| report.error(*error))?;
    }
    Ok(())
}

/// Applies what is left of `--marking` to a model of pnPlace and pnTrans, and to the net that it
/// was `found` to be.
pub(super) fn mark_stock_places(
    document: &mut Document,
    found: Option<&mut Recognised>,
    choices: &mut Choices,
    report: &mut Report,
) -> Outcome<()> {
    if choices.marking.is_empty() {
        return Ok(());
    }
    let top = document.main_component_mut().map(|top| &mut top.body);
    let (Some(Recognised { net, is_flat: true, .. }), Some(Body::Coupled(members))) = (found, top)
    else {
        let message = "--marking needs a main model that is a place/transition net, on one level";
        return Err(report.error(Diagnostic::new(USAGE, message)));
    };

    for (name, tokens) in std::mem::take(&mut choices.marking) {
        let place = set_tokens(net, &name, tokens).map_err(|error| report.error(*error))?;
        Member::for_each_part(members, &mut |part| {
            if part.name == place.id {
                give_tokens(&mut part.arguments, place.tokens);
            }
        });
    }
    Ok(())
}

/// Sets `tokens`, the second parameter of a pnPlace.
fn give_tokens(arguments: &mut Vec<Argument>, tokens: Count) {
    let is_it = |(at, given): (usize, &Argument)| {
        given.name.as_ref().map_or(at == 1, |name| name.text == "tokens")
    };
    match arguments.iter().enumerate().position(is_it) {
        Some(at) => arguments[at].value = Expr::int(tokens),
        None => arguments.push(Argument::named("tokens", Expr::int(tokens))),
    }
}

fn set_parameter(net: &mut Net, name: &str, text: &str) -> Checked<()> {
    let names = || net.parameters.iter().map(|parameter| parameter.name.as_str());
    let Some(at) = names().position(|known| known == name) else {
        let message = format!("--set: the main model has no parameter `{name}`");
        let hint = format!("it has {}", names().take(20).collect::<Vec<_>>().join(", "));
        return Err(Diagnostic::new(USAGE, message).help(hint).suggest(name, names()).into());
    };

    let parameter = &mut net.parameters[at];
    let Type::Named(ty) = &parameter.ty else { return Ok(()) };
    let data = Data::text(text);
    let value = match Sort::named(ty.as_str()) {
        Some(Sort::Bool) => bool::from_data(&data).map(Expr::bool),
        Some(Sort::Int) => i64::from_data(&data).map(Expr::int),
        Some(Sort::Real) => f64::from_data(&data).map(Expr::real),
        // The check of the net will refuse the type.
        None => return Ok(()),
    };
    let usage = |cause| Diagnostic::new(USAGE, format!("--set {name}: {cause}"));
    parameter.value = Some(value.map_err(usage)?);
    Ok(())
}

/// `name` is a place's id, or else the label that one place alone has.
fn set_tokens<'a>(net: &'a mut Net, name: &str, tokens: u64) -> Checked<&'a Place> {
    let usage = |cause: String| Diagnostic::new(USAGE, format!("--marking: {cause}"));
    let places = &net.places;
    let labelled: Vec<_> =
        (0..places.len()).filter(|&at| places[at].label.as_deref() == Some(name)).collect();

    let at = match (places.iter().position(|place| place.id.text == name), &labelled[..]) {
        (Some(at), _) | (None, &[at]) => at,
        (None, []) => {
            let ids = places.iter().map(|place| place.id.as_str());
            let known = ids.chain(places.iter().filter_map(|place| place.label.as_deref()));
            return Err(usage(format!("the net has no place `{name}`"))
                .suggest(name, known)
                .into());
        }
        (None, &[first, second, ..]) => {
            let hint =
                format!("give an id, such as `{}` or `{}`", places[first].id, places[second].id);
            return Err(usage(format!("several places are called `{name}`")).help(hint).into());
        }
    };

    let place = &mut net.places[at];
    place.tokens = Count::try_from(tokens)
        .map_err(|_| usage(format!("a place holds at most {} tokens", Count::MAX)))?;
    place.formulas_mut().tokens = None;
    place.formulas.take_if(|formulas| is_default(&**formulas));
    Ok(place)
}
