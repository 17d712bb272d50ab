//! The arc weights that PIPE gives by an expression.

use super::PnmlFile;
use super::drawing::Drawing;
use super::expressions::{Expressions, Value};
use super::label::Label;
use crate::diagnostic::codes::net::BAD_COUNT;
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::expr::{BinaryOp, Expr, ExprKind};
use crate::model::net::formula::{binary, tokens};
use crate::model::net::{Arc, ArcKind, Count, Transition};

/// An arc whose weight is no plain count.
pub(super) struct Computed<'a> {
    /// Its index in the net, and that of its edge in the drawing.
    pub arc: usize,
    pub edge: usize,
    pub text: &'a str,
    pub label: Label<'a>,
}

pub(super) fn read<'a>(
    computed: &[Computed<'a>],
    drawing: &Drawing<'a>,
    (arcs, transitions): (&mut [Arc], &mut [Transition]),
    expressions: &mut Expressions<'a, '_>,
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<()> {
    for &Computed { arc, edge, text, label } in computed {
        file.report.unless_full()?;
        let (arc, edge) = (&mut arcs[arc], &drawing.edges[edge]);
        let cause = match expressions.read(text, &label.span()).map(|it| (it.number(), it)) {
            Ok((Some(count), weight)) if weight.is_int => {
                arc.weight = count as Count;
                continue;
            }
            Ok((None, weight)) => {
                inscribe(arc, weight, &mut transitions[edge.transition]);
                continue;
            }
            Ok(_) => "which is not a whole number".to_owned(),
            Err(cause) => cause,
        };
        let message = format!("the weight of `{}` is `{text}`, {cause}", drawing.describe(edge));
        file.report.error(Diagnostic::new(BAD_COUNT, message).at(&label.span()));
    }
    file.report.checkpoint()
}

fn inscribe(arc: &mut Arc, weight: Value, transition: &mut Transition) {
    // In PIPE an input arc that would take nothing disables its transition. One with a fraction
    // asks for all of its weight, and takes the whole part.
    if arc.kind == ArcKind::Input {
        require(binary(BinaryOp::Greater, weight.formula.clone(), Expr::int(0)), transition);
        if !weight.is_int {
            let held = tokens(arc.place.clone());
            require(binary(BinaryOp::GreaterOrEqual, held, weight.formula.clone()), transition);
        }
    }
    arc.formula = Some(Box::new(weight.into_int()));
}

fn require(condition: Expr, transition: &mut Transition) {
    let guard = &mut transition.formulas_mut().guard;
    *guard = Some(match guard.take() {
        Some(earlier) => conjoin(earlier, condition),
        None => condition,
    });
}

/// Adds conditions to the two sides in turn, so that a guard of very many stays shallow.
fn conjoin(guard: Expr, condition: Expr) -> Expr {
    match guard.kind {
        ExprKind::Binary { op: BinaryOp::And, left, right } => {
            binary(BinaryOp::And, conjoin(*right, condition), *left)
        }
        _ => binary(BinaryOp::And, guard, condition),
    }
}
