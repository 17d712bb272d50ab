//! What a net's parameters, formulas and policy must satisfy.

use hashbrown::HashMap;

use crate::diagnostic::codes::net::{BAD_ARC, BAD_FORMULA, BAD_POLICY, BAD_TIMING};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::Name;
use crate::model::expr::{Expr, ExprKind};
use crate::model::net::formula::number;
use crate::model::net::{ArcKind, Checked, DelayFormula, Law, Net, Scope, Sort, Transition};
use crate::model::visit::{EachExpr, Visitor};

/// The most terms in a parameter's default, with those that it reads written out, as the mapped
/// model has them.
const LONGEST_DEFAULT: usize = 250;

/// Checks names and types, which holds for any values of the parameters.
pub(super) fn check(net: &Net, report: &mut Report) -> Outcome<()> {
    let scope = Scope::new(net).map_err(|error| report.error(*error))?;
    let mut note = |verdict: Checked<()>, at: &Name| {
        if let Err(error) = verdict {
            report.error(error.or_at(&at.span));
        }
    };

    note(check_defaults(net), &net.name);
    note(check_order(net), &net.name);
    for place in &net.places {
        for formula in place.tokens_formula().into_iter().chain(place.capacity_formula()) {
            note(scope.compile_fixed(formula, Sort::Int).map(drop), &place.id);
        }
    }
    for transition in &net.transitions {
        note(check_transition(transition, &scope), &transition.id);
    }
    for arc in &net.arcs {
        let Some(formula) = &arc.formula else { continue };
        if arc.kind == ArcKind::Reset {
            note(Err(Diagnostic::new(BAD_ARC, "a reset arc has no weight").into()), &arc.place);
        }
        note(scope.compile(formula, Sort::Int).map(drop), &arc.place);
    }
    report.checkpoint()
}

fn check_defaults(net: &Net) -> Checked<()> {
    let mut sizes: HashMap<&str, usize> = HashMap::new();
    for parameter in &net.parameters {
        let Some(value) = &parameter.value else { continue };
        let (mut own, mut read) = (0, 0);
        let mut count = |expr: &Expr| match &expr.kind {
            ExprKind::Name(name) => read += sizes.get(name.as_str()).unwrap_or(&1),
            _ => own += 1,
        };
        EachExpr(&mut count).visit_expr(value);

        // A default that reads no parameter is kept as its value.
        let size = if read == 0 { 1 } else { own + read };
        let name = &parameter.name;
        if size > LONGEST_DEFAULT {
            let message = format!(
                "the default of `{name}` has over {LONGEST_DEFAULT} terms, with those that it reads"
            );
            return Err(Diagnostic::new(BAD_FORMULA, message).at(&name.span).into());
        }
        sizes.insert(name.as_str(), size);
    }
    Ok(())
}

fn check_order(net: &Net) -> Checked<()> {
    if net.ranking()?.is_none() {
        return Ok(());
    }
    let Some(Transition { id, .. }) = net.transitions.iter().find(|it| it.priority != 0) else {
        return Ok(());
    };
    let message = format!("`{id}` has a priority number, in a net whose priorities are an order");
    Err(Diagnostic::new(BAD_POLICY, message).at(&id.span).into())
}

fn check_transition(transition: &Transition, scope: &Scope<'_>) -> Checked<()> {
    if let Some(guard) = transition.guard() {
        scope.compile(guard, Sort::Bool)?;
    }
    if let Some(weight) = transition.weight_formula() {
        scope.compile(weight, Sort::Real)?;
    }
    if let Some(servers) = transition.servers_formula() {
        scope.compile_fixed(servers, Sort::Int)?;
    }

    let Some(delay) = transition.delay_formula() else { return Ok(()) };
    for formula in delay.formulas() {
        scope.compile(formula, Sort::Real)?;
    }
    let verdict = match transition.delay {
        Some(_) => Err("is given twice"),
        None => check_delay(delay),
    };
    verdict.map_err(|cause| {
        let message = format!("the delay of transition `{}` {cause}", transition.id);

        Diagnostic::new(BAD_TIMING, message).into()
    })
}

/// Says what a delay needs, as far as its parameters are numbers.
fn check_delay(delay: &DelayFormula) -> Result<(), &'static str> {
    match delay {
        DelayFormula::Law { law, parameters } => check_law(*law, parameters),
        DelayFormula::Mixture(parts) => {
            let shares = || parts.iter().map(|(share, _)| number(share));
            if shares().flatten().any(|share| !share.is_finite() || share < 0.0)
                || shares().all(|share| share == Some(0.0))
            {
                return Err("needs weights of 0 or more, and one above 0");
            }
            parts.iter().try_for_each(|(_, part)| match part {
                DelayFormula::Mixture(_) => Err("has a mixture within a mixture"),
                DelayFormula::Law { .. } => {
                    check_delay(part)?;
                    part.to_delay().as_ref().map_or(Ok(()), super::check_delay)
                }
            })
        }
    }
}

fn check_law(law: Law, parameters: &[Expr]) -> Result<(), &'static str> {
    if parameters.len() != law.arity() {
        return Err("has the wrong number of parameters for its law");
    }
    let Some(numbers) = parameters.iter().map(number).collect::<Option<Vec<_>>>() else {
        return Ok(());
    };

    match law.with(&numbers) {
        // A formula may switch a transition off in this way.
        Some(_) if law == Law::Exponential && numbers == [0.0] => Ok(()),
        Some(delay) => super::check_delay(&delay),
        None if numbers.iter().all(|value| value.is_finite() && *value > 0.0) => Ok(()),
        None => Err("needs two parameters above 0"),
    }
}
