//! The conventions of GreatSPN on which the reader and the writer of its projects must agree.

use super::expr::{BinaryOp, Expr, ExprKind};
use super::net::formula::{apply, as_tokens, binary, number, reads_marking};
use super::net::{DelayFormula, Law, Point, Scalar, Scope, Sort, Transition};

/// Our attribute of a page: what was added to each priority, since GreatSPN's start at 1.
pub(crate) const PRIORITY_SHIFT: &str = "devsmith-priority-shift";

/// What is drawn. A project gives its top left corner, in a unit that is the radius of a place.
#[derive(Clone, Copy)]
pub(crate) enum Figure {
    Place,
    Timed,
    Immediate,
    Bend,
}

impl Figure {
    /// One of GreatSPN's units, in ours.
    pub const UNIT: f64 = 16.0;

    pub fn centre(self, Point(x, y): Point) -> Point {
        let Point(right, down) = self.half_size();
        Point(tidy((x + right) * Self::UNIT), tidy((y + down) * Self::UNIT))
    }

    pub fn corner(self, Point(x, y): Point) -> Point {
        let Point(right, down) = self.half_size();
        Point(tidy(x / Self::UNIT - right), tidy(y / Self::UNIT - down))
    }

    fn half_size(self) -> Point {
        match self {
            Self::Place => Point(1.0, 1.0),
            Self::Timed => Point(0.45, 1.0),
            Self::Immediate => Point(0.15, 1.0),
            Self::Bend => Point(0.0, 0.0),
        }
    }
}

/// Removes the noise of binary fractions, so that a drawing survives a round trip.
fn tidy(coordinate: f64) -> f64 {
    if coordinate.abs() < 1e7 { (coordinate * 1e8).round() / 1e8 } else { coordinate }
}

/// The characters that mean something to LaTeX, in which a node's display name is written.
const LATEX: [(char, &str); 10] = [
    ('\\', r"\backslash{}"),
    ('^', r"\^{}"),
    ('~', r"\~{}"),
    ('{', r"\{"),
    ('}', r"\}"),
    ('$', r"\$"),
    ('&', r"\&"),
    ('#', r"\#"),
    ('%', r"\%"),
    ('_', r"\_"),
];

pub(crate) fn to_latex(label: &str) -> String {
    let escape = |c| LATEX.iter().find(|row| row.0 == c).map_or(c.to_string(), |row| row.1.into());
    format!(r"\text{{{}}}", label.chars().map(escape).collect::<String>())
}

/// The inverse of [`to_latex`], for what that can give.
pub(crate) fn from_latex(latex: &str) -> Option<String> {
    let mut rest = latex.strip_prefix(r"\text{")?.strip_suffix('}')?;
    let mut label = String::new();
    while let Some(next) = rest.chars().next() {
        let escaped = LATEX.iter().find(|row| rest.starts_with(row.1));
        let (c, length) = escaped.map_or((next, next.len_utf8()), |row| (row.0, row.1.len()));
        label.push(c);
        rest = &rest[length..];
    }
    (to_latex(&label) == latex).then_some(label)
}

/// The two cases of `TruncatedExp[rate, limit]`, which is an exponential cut off at the limit: it
/// ends before that, or exactly there.
pub(crate) fn cut_exponential(rate: &Expr, limit: &Expr) -> Vec<(Expr, DelayFormula)> {
    let exponent = binary(BinaryOp::Multiply, rate.clone(), limit.clone());
    let beyond = apply("exp", [ExprKind::Negate(Box::new(exponent)).into()]);
    let before = binary(BinaryOp::Subtract, Expr::int(1), beyond.clone());

    let parameters = vec![rate.clone(), limit.clone()];
    vec![
        (before, DelayFormula::Law { law: Law::TruncatedExponential, parameters }),
        (beyond, DelayFormula::Law { law: Law::Constant, parameters: vec![limit.clone()] }),
    ]
}

/// Whether GreatSPN's solvers give a transition with this rate one server, whatever it states.
/// They do so unless the rate is one number or one name.
pub(crate) fn is_compound(rate: &Expr) -> bool {
    number(rate).is_none() && !matches!(rate.kind, ExprKind::Name(_))
}

/// GreatSPN disables an immediate while its weight is 0. This is the guard that does the same, if
/// the weight can be 0 and the transition's own guard does not end with it.
pub(crate) fn weight_guard(transition: &Transition, scope: &Scope<'_>) -> Option<Expr> {
    let weight = transition.weight_formula().cloned().or(transition.weight.map(Expr::real))?;
    if least(&weight, scope).is_some_and(|least| least > 0.0) {
        return None;
    }

    let test = match number(&weight) {
        Some(_) => Expr::bool(false),
        None => binary(BinaryOp::Greater, weight, Expr::int(0)),
    };
    let is_there = transition.guard().is_some_and(|guard| match &guard.kind {
        ExprKind::Binary { op: BinaryOp::And, right, .. } => **right == test,
        _ => *guard == test,
    });
    (!is_there).then_some(test)
}

/// A bound below a formula that is plainly never negative. `scope` has the parameters' values.
pub(crate) fn least(formula: &Expr, scope: &Scope<'_>) -> Option<f64> {
    let of = |formula| least(formula, scope);
    let bound = match &formula.kind {
        ExprKind::Name(_) | ExprKind::Int(_) | ExprKind::Real(_) => value(formula, scope)?,
        ExprKind::Binary { op: BinaryOp::Add, left, right } => of(left)? + of(right)?,
        ExprKind::Binary { op: BinaryOp::Multiply, left, right } => of(left)? * of(right)?,
        ExprKind::If { then, otherwise, .. } => of(then)?.min(of(otherwise)?),
        _ if !reads_marking(formula) => value(formula, scope)?,
        ExprKind::Binary { op: BinaryOp::Divide, left, right } => {
            of(left).and(of(right)).and(Some(0.0))?
        }
        _ => as_tokens(formula).and(Some(0.0))?,
    };
    (bound >= 0.0).then_some(bound)
}

/// The value of a formula, if the parameters of `scope` decide it.
pub(crate) fn value(formula: &Expr, scope: &Scope<'_>) -> Option<f64> {
    let Ok(Scalar::Real(value)) = scope.constant(formula, Sort::Real) else { return None };
    Some(value)
}

/// The mode of `Triangular[low, high]`.
pub(crate) fn midpoint(low: &Expr, high: &Expr) -> Expr {
    match number(low).zip(number(high)) {
        Some((low, high)) => Expr::real(low.midpoint(high)),
        None => binary(
            BinaryOp::Divide,
            binary(BinaryOp::Add, low.clone(), high.clone()),
            Expr::real(2.0),
        ),
    }
}

/// From the rate of `Erlang` to the scale of its gamma law, and exactly back.
pub(crate) fn reciprocal(formula: &Expr) -> Expr {
    match (&formula.kind, number(formula)) {
        (ExprKind::Binary { op: BinaryOp::Divide, left, right }, _)
            if **left == Expr::real(1.0) =>
        {
            (**right).clone()
        }
        (_, Some(value)) if value.recip().recip() == value => Expr::real(value.recip()),
        _ => binary(BinaryOp::Divide, Expr::real(1.0), formula.clone()),
    }
}
