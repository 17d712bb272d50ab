//! The attribute `delay` of a transition.

use super::{NetAttributes, boolean, is_inf, is_literal, real};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::net::BAD_TIMING;
use crate::model::Delay;
use crate::model::expr::{Argument, Expr, ExprKind};
use crate::model::net::{DelayFormula, Law, Scope};
use crate::read::devs::tree::Parsed;

/// One of the two: a formula only where a [`Delay`] cannot hold it.
pub(super) fn delay(value: &Expr) -> Parsed<(Option<Delay>, Option<DelayFormula>)> {
    if let ExprKind::Call { function, arguments } = &value.kind
        && let ("interval", [earliest, latest, ends @ ..]) = (function.as_str(), &arguments[..])
        && ends.first().is_some_and(|end| end.name.is_some())
        && earliest.name.is_none()
        && latest.name.is_none()
    {
        return Ok((Some(open_interval(&earliest.value, &latest.value, ends)?), None));
    }

    let formula = delay_formula(value)?;
    let delay = formula.to_delay();
    Ok((delay, delay.is_none().then_some(formula)))
}

fn delay_formula(value: &Expr) -> Parsed<DelayFormula> {
    let (function, arguments) = match &value.kind {
        ExprKind::Call { function, arguments } if !Scope::has_function(function.as_str()) => {
            (function.as_str(), arguments)
        }
        _ => {
            return Ok(DelayFormula::Law {
                law: Law::Constant,
                parameters: vec![parameter(value)?],
            });
        }
    };

    let is_positional = arguments.iter().all(|argument| argument.name.is_none());
    let law = Law::named(function).filter(|law| law.arity() == arguments.len());
    if let Some(law) = law.filter(|_| is_positional) {
        let parameters = arguments.iter().map(|it| parameter(&it.value)).collect::<Parsed<_>>()?;
        return Ok(DelayFormula::Law { law, parameters });
    }
    if function == "mixture" && is_positional && arguments.len() % 2 == 0 {
        let part =
            |pair: &[Argument]| Ok((parameter(&pair[0].value)?, delay_formula(&pair[1].value)?));
        return arguments.chunks(2).map(part).collect::<Parsed<_>>().map(DelayFormula::Mixture);
    }

    let hint = "write a number, interval(a, b), uniform(a, b), exponential(rate), normal(mean, deviation),\n\
                lognormal(mu, sigma), gamma(shape, scale), weibull(shape, scale), triangular(a, mode, b),\n\
                pareto(scale, shape), truncated_exponential(rate, limit) or mixture(weight, delay, ...)";
    Err(Diagnostic::new(BAD_TIMING, "this is not a delay").at(&value.span).help(hint).into())
}

/// A parameter of a law, which is a number or a formula.
fn parameter(value: &Expr) -> Parsed<Expr> {
    if is_literal(value) && !is_inf(value) {
        real(value)?;
    }
    Ok(value.clone())
}

/// An interval with `open_start` or `open_end`, whose ends are numbers.
fn open_interval(earliest: &Expr, latest: &Expr, ends: &[Argument]) -> Parsed<Delay> {
    let ends = NetAttributes::new(ends.to_vec(), &["open_start", "open_end"])?;
    Ok(Delay::Interval {
        earliest: real(earliest)?,
        latest: if is_inf(latest) { None } else { Some(real(latest)?) },
        open_start: ends.get("open_start", boolean)?.unwrap_or(false),
        open_end: ends.get("open_end", boolean)?.unwrap_or(false),
    })
}
