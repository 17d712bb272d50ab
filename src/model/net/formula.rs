//! What a net gives by an expression in place of a number.
//!
//! A formula is an expression of the `.devs` language, with its types: `/` on two ints cuts, and an
//! int serves as a real but not the reverse. A name is a parameter of the net, `inf` or `pi`, and
//! `tokens(p)` is the marking of the place `p`. [`super::Scope`] lists the functions.
//!
//! Where a node has a formula, the field that it stands in for keeps its default and means nothing.

use serde::{Deserialize, Serialize};

use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind};
use crate::model::visit::Visitor;
use crate::model::{Delay, Name, is_default};

/// Ints over the parameters alone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PlaceFormulas {
    #[serde(skip_serializing_if = "is_default")]
    pub tokens: Option<Expr>,
    #[serde(skip_serializing_if = "is_default")]
    pub capacity: Option<Expr>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TransitionFormulas {
    /// A bool. The transition is enabled only where it holds.
    #[serde(skip_serializing_if = "is_default")]
    pub guard: Option<Expr>,
    #[serde(skip_serializing_if = "is_default")]
    pub delay: Option<DelayFormula>,
    /// A real, read in the marking in which the choice is made.
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<Expr>,
    /// An int over the parameters alone.
    #[serde(skip_serializing_if = "is_default")]
    pub servers: Option<Expr>,
}

impl TransitionFormulas {
    /// Those that may read the marking.
    pub fn varying(&mut self) -> impl Iterator<Item = &mut Expr> {
        let delays = self.delay.iter_mut().flat_map(DelayFormula::formulas_mut);
        delays.chain(&mut self.guard).chain(&mut self.weight)
    }
}

/// A delay that [`Delay`] cannot hold. Its formulas are reals.
///
/// They are read when a clock starts, but for the rate of a plain exponential. That follows the
/// marking, and while it is 0 the transition does not fire.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum DelayFormula {
    Law {
        law: Law,
        parameters: Vec<Expr>,
    },
    /// One of these delays, with a chance in proportion to its weight. None is a mixture itself.
    Mixture(Vec<(Expr, DelayFormula)>),
}

/// The laws of [`Delay`], with their parameters in the same order, and two more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Law {
    Constant,
    /// With both ends closed. The second may be `inf`.
    Interval,
    Uniform,
    Exponential,
    Normal,
    Lognormal,
    Gamma,
    Weibull,
    Triangular,
    /// `(rate, limit)`: an exponential, given that it is at most `limit`.
    TruncatedExponential,
    /// `(scale, shape)`: above `x >= scale` with the chance `(scale / x) ^ shape`.
    Pareto,
}

impl Law {
    /// Each law with its name and its number of parameters, in the order of the variants.
    const ALL: [(Self, &'static str, usize); 11] = [
        (Self::Constant, "constant", 1),
        (Self::Interval, "interval", 2),
        (Self::Uniform, "uniform", 2),
        (Self::Exponential, "exponential", 1),
        (Self::Normal, "normal", 2),
        (Self::Lognormal, "lognormal", 2),
        (Self::Gamma, "gamma", 2),
        (Self::Weibull, "weibull", 2),
        (Self::Triangular, "triangular", 3),
        (Self::TruncatedExponential, "truncated_exponential", 2),
        (Self::Pareto, "pareto", 2),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn arity(self) -> usize {
        Self::ALL[self as usize].2
    }

    /// This law with these parameters, if a [`Delay`] can hold it.
    pub fn with(self, parameters: &[f64]) -> Option<Delay> {
        match (self, parameters) {
            (Self::Interval, &[earliest, latest]) => Some(Delay::Interval {
                earliest,
                latest: (latest != f64::INFINITY).then_some(latest),
                open_start: false,
                open_end: false,
            }),
            _ => Delay::of_law(self.name(), parameters),
        }
    }
}

impl DelayFormula {
    pub fn exponential(rate: Expr) -> Self {
        Self::Law { law: Law::Exponential, parameters: vec![rate] }
    }

    /// The same delay as a [`Delay`], if one can hold it.
    pub fn to_delay(&self) -> Option<Delay> {
        let Self::Law { law, parameters } = self else { return None };
        law.with(&parameters.iter().map(number).collect::<Option<Vec<_>>>()?)
    }

    /// Whether it is a mixture, or has a law that [`Delay`] lacks.
    pub fn is_general(&self) -> bool {
        matches!(
            self,
            Self::Mixture(_) | Self::Law { law: Law::TruncatedExponential | Law::Pareto, .. }
        )
    }

    pub fn formulas(&self) -> Vec<&Expr> {
        match self {
            Self::Law { parameters, .. } => parameters.iter().collect(),
            Self::Mixture(parts) => parts
                .iter()
                .flat_map(|(weight, delay)| std::iter::once(weight).chain(delay.formulas()))
                .collect(),
        }
    }

    pub fn formulas_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Law { parameters, .. } => parameters.iter_mut().collect(),
            Self::Mixture(parts) => parts
                .iter_mut()
                .flat_map(|(weight, delay)| std::iter::once(weight).chain(delay.formulas_mut()))
                .collect(),
        }
    }
}

/// The value of a literal.
pub(crate) fn number(formula: &Expr) -> Option<f64> {
    match &formula.kind {
        ExprKind::Int(value) => Some(*value as f64),
        ExprKind::Real(value) => Some(*value),
        ExprKind::Name(name) if name.text == "inf" => Some(f64::INFINITY),
        _ => None,
    }
}

pub(crate) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    ExprKind::Binary { op, left: Box::new(left), right: Box::new(right) }.into()
}

pub(crate) fn not(operand: Expr) -> Expr {
    ExprKind::Not(Box::new(operand)).into()
}

pub(crate) fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let [condition, then, otherwise] = [condition, then, otherwise].map(Box::new);
    ExprKind::If { condition, then, otherwise }.into()
}

pub(crate) fn apply(function: &str, operands: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::call(function, operands.into_iter().map(Argument::positional))
}

/// The formula `tokens(place)`.
pub(crate) fn tokens(place: Name) -> Expr {
    Expr::call("tokens", [Argument::positional(ExprKind::Name(place).into())])
}

/// The place, if the whole formula is `tokens(place)`.
pub(crate) fn as_tokens(formula: &Expr) -> Option<&Name> {
    let ExprKind::Call { function, arguments } = &formula.kind else { return None };
    match &arguments[..] {
        [Argument { name: None, value: Expr { kind: ExprKind::Name(place), .. } }] => {
            (function.text == "tokens").then_some(place)
        }
        _ => None,
    }
}

/// The places that a formula reads, with repeats.
pub(crate) fn places_read(formula: &Expr) -> Vec<&Name> {
    struct Places<'a>(Vec<&'a Name>);

    impl<'a> Visitor<'a> for Places<'a> {
        fn visit_expr(&mut self, expr: &'a Expr) {
            match as_tokens(expr) {
                Some(place) => self.0.push(place),
                None => self.walk_expr(expr),
            }
        }
    }

    let mut places = Places(Vec::new());
    places.visit_expr(formula);
    places.0
}

pub(crate) fn reads_marking(formula: &Expr) -> bool {
    !places_read(formula).is_empty()
}
