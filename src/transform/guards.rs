//! Guards that only bound markings, as read and inhibitor arcs, for the formats that have no guards.

use crate::diagnostic::codes::net::ENCODED;
use crate::diagnostic::{Remarks, Report};
use crate::model::expr::{BinaryOp, Expr, ExprKind};
use crate::model::net::formula::as_tokens;
use crate::model::net::{Arc, ArcKind, Count, Loops, Net};
use crate::model::{Name, is_default};

/// What an arc would say: its place, its kind and its weight.
type Test<'a> = (&'a Name, ArcKind, Count);

/// Replaces each guard such as `tokens(p) >= 2 && tokens(q) == 0`, and leaves the others.
pub(crate) fn to_arcs(net: &mut Net, report: &mut Report) {
    // A loop through the place would restart the clock behind a read arc.
    if net.policy.loops == Loops::Restart {
        return;
    }

    let mut remarks = Remarks::default();
    for transition in &mut net.transitions {
        let Some(tests) = transition.guard().and_then(tests) else { continue };
        let id = &transition.id;
        for (place, kind, weight) in tests {
            net.arcs.push(Arc::new(place.clone(), id.clone(), kind, weight));
        }

        let how = "a guard is written as read and inhibitor arcs, which allow the same firings";
        remarks.add(ENCODED, how, id.as_str(), &id.span);
        transition.formulas_mut().guard = None;
        transition.formulas.take_if(|formulas| is_default(&**formulas));
    }
    remarks.report(report);
}

fn tests(guard: &Expr) -> Option<Vec<Test<'_>>> {
    let ExprKind::Binary { op, left, right } = &guard.kind else { return None };
    match (op, &left.kind, &right.kind) {
        (BinaryOp::And, ..) => Some([tests(left)?, tests(right)?].concat()),
        (_, _, ExprKind::Int(count)) => bounds(as_tokens(left)?, *op, *count),
        (_, ExprKind::Int(count), _) => bounds(as_tokens(right)?, mirrored(*op), *count),
        _ => None,
    }
}

/// The arcs for `tokens(place) op count`.
fn bounds(place: &Name, op: BinaryOp, count: Count) -> Option<Vec<Test<'_>>> {
    let next = count.checked_add(1)?;
    let (least, bar) = match op {
        BinaryOp::GreaterOrEqual => (count, None),
        BinaryOp::Greater => (next, None),
        BinaryOp::NotEqual if count == 0 => (1, None),
        BinaryOp::Less => (0, Some(count)),
        BinaryOp::LessOrEqual => (0, Some(next)),
        BinaryOp::Equal => (count, Some(next)),
        _ => return None,
    };

    // No inhibitor arc blocks an empty place.
    if bar.is_some_and(|bar| bar < 1) {
        return None;
    }
    let read = (least > 0).then_some((place, ArcKind::Read, least));
    Some(read.into_iter().chain(bar.map(|bar| (place, ArcKind::Inhibitor, bar))).collect())
}

/// The comparison that says the same with its operands swapped.
fn mirrored(op: BinaryOp) -> BinaryOp {
    match op {
        BinaryOp::Less => BinaryOp::Greater,
        BinaryOp::LessOrEqual => BinaryOp::GreaterOrEqual,
        BinaryOp::Greater => BinaryOp::Less,
        BinaryOp::GreaterOrEqual => BinaryOp::LessOrEqual,
        same => same,
    }
}
