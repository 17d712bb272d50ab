//! Parameters replaced by their values.

use std::borrow::Cow;

use super::formula::{as_tokens, number, reads_marking};
use super::scope::{Checked, Scope};
use super::{Arc, Count, Net, Place, Scalar, Servers, Sort, Transition};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::net::{BAD_COUNT, UNBOUND};
use crate::model::expr::{Expr, ExprKind};
use crate::model::visit::VisitorMut;
use crate::model::{Delay, is_default};

impl Net {
    /// The net with no parameters, each having been replaced by its default.
    ///
    /// What does not read the marking becomes a number in its own field; an arc of weight 0 and a
    /// guard that always holds are left out, and a rate of 0 stays a formula. Fails if a parameter
    /// has no default. The net must have passed `check::net`.
    pub fn bound(&self) -> Checked<Cow<'_, Net>> {
        if self.parameters.is_empty() && !self.has_formulas() {
            return Ok(Cow::Borrowed(self));
        }
        if let Some(open) = self.parameters.iter().find(|parameter| parameter.value.is_none()) {
            let name = &open.name;
            let error = Diagnostic::new(UNBOUND, format!("the parameter `{name}` has no value"));
            return Err(error.at(&name.span).help(format!("give --set {name}=VALUE")).into());
        }

        let scope = Scope::new(self)?;
        let mut net = Net { parameters: Vec::new(), arcs: Vec::new(), ..self.clone() };
        for place in &mut net.places {
            bind_place(place, &scope).map_err(|error| error.or_at(&place.id.span))?;
        }
        for transition in &mut net.transitions {
            bind_transition(transition, &scope)
                .map_err(|error| error.or_at(&transition.id.span))?;
        }
        for arc in &self.arcs {
            net.arcs.extend(bind_arc(arc, &scope).map_err(|error| error.or_at(&arc.place.span))?);
        }
        Ok(Cow::Owned(net))
    }

    /// The tokens of each place at the start. Only the parameters that decide those need values.
    pub fn initial_marking(&self) -> Checked<Vec<Count>> {
        if self.places.iter().all(|place| place.tokens_formula().is_none()) {
            return Ok(self.places.iter().map(|place| place.tokens).collect());
        }

        let scope = Scope::new(self)?;
        let tokens = |place: &Place| match place.tokens_formula().map(|it| int(it, &scope)) {
            None => Ok(place.tokens),
            Some(Ok(tokens @ 0..)) => Ok(tokens),
            Some(Ok(tokens)) => {
                let message = format!("place `{}` starts with {tokens} tokens", place.id);
                Err(Diagnostic::new(BAD_COUNT, message).at(&place.id.span).into())
            }
            // Binding says best which parameter lacks a value.
            Some(Err(error)) => Err(self.bound().err().unwrap_or(error)),
        };
        self.places.iter().map(tokens).collect()
    }
}

fn bind_place(place: &mut Place, scope: &Scope<'_>) -> Checked<()> {
    let Some(formulas) = place.formulas.take() else { return Ok(()) };
    if let Some(tokens) = &formulas.tokens {
        place.tokens = int(tokens, scope)?;
    }
    if let Some(capacity) = &formulas.capacity {
        place.capacity = Some(int(capacity, scope)?);
    }
    Ok(())
}

fn bind_transition(transition: &mut Transition, scope: &Scope<'_>) -> Checked<()> {
    let Some(mut formulas) = transition.formulas.take() else { return Ok(()) };
    if let Some(servers) = formulas.servers.take() {
        transition.servers = Servers::Finite(int(&servers, scope)?);
    }

    for formula in formulas.varying() {
        fold(formula, scope)?;
    }
    transition.formulas = Some(formulas);
    transition.settle_literals();
    Ok(())
}

impl Transition {
    /// Moves each formula that is a literal to the field that it stands in for.
    pub fn settle_literals(&mut self) {
        let Some(mut formulas) = self.formulas.take() else { return };
        formulas.guard.take_if(|guard| guard.kind == ExprKind::Bool(true));
        if let Some(weight) = formulas.weight.as_ref().and_then(number) {
            self.weight = Some(weight);
            formulas.weight = None;
        }
        let delay = formulas.delay.as_ref().and_then(|delay| delay.to_delay());
        if delay.is_some_and(|delay| delay != Delay::Exponential { rate: 0.0 }) {
            self.delay = delay;
            formulas.delay = None;
        }

        self.formulas = (!is_default(&*formulas)).then_some(formulas);
    }
}

fn bind_arc(arc: &Arc, scope: &Scope<'_>) -> Checked<Option<Arc>> {
    let mut arc = arc.clone();
    match &mut arc.formula {
        Some(formula) if reads_marking(formula) => fold(formula, scope)?,
        Some(formula) => {
            arc.weight = int(formula, scope)?;
            arc.formula = None;
        }
        None => {}
    }
    Ok((arc.weight != 0).then_some(arc))
}

fn int(formula: &Expr, scope: &Scope<'_>) -> Checked<i64> {
    let Scalar::Int(value) = scope.constant(formula, Sort::Int)? else {
        unreachable!("it was compiled as an int")
    };
    Ok(value)
}

/// Replaces by its value each part of a formula that does not read the marking.
fn fold(formula: &mut Expr, scope: &Scope<'_>) -> Checked<()> {
    struct Folder<'a>(&'a Scope<'a>);

    impl VisitorMut for Folder<'_> {
        fn visit_expr(&mut self, expr: &mut Expr) {
            // A part that has no value may lie in a branch that is never taken.
            match value(expr, self.0) {
                Ok(value) => expr.kind = value.literal().kind,
                Err(_) if as_tokens(expr).is_some() => {}
                Err(_) => self.walk_expr(expr),
            }
        }
    }

    if !reads_marking(formula) {
        value(formula, scope)?;
    }
    Folder(scope).visit_expr(formula);
    Ok(())
}

fn value(formula: &Expr, scope: &Scope<'_>) -> Checked<Scalar> {
    scope.constant(formula, scope.infer(formula)?.1)
}
