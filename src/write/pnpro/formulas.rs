//! Formulas and delays in GreatSPN's spelling.

use hashbrown::HashMap;

use crate::model::expr::{BinaryOp, Expr, ExprKind, Precedence};
use crate::model::gspn;
use crate::model::net::formula::{as_tokens, number};
use crate::model::net::{DelayFormula, Law, Scope, Sort};

/// GreatSPN cannot cut towards zero without naming the operand three times. A bound on its length
/// keeps nested cuts from filling the memory.
const LONGEST_REPEATED: usize = 10_000;

/// The text, or else what GreatSPN has no place for.
pub(super) type Spelled<T = String> = Result<T, String>;

/// GreatSPN divides by what is wanted of a formula, and not by the types of the operands.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Int,
    Real,
    /// A comparison of reals in which none shows, and which GreatSPN would take for one of ints.
    Compared,
}

pub(super) struct Speller<'a> {
    pub scope: &'a Scope<'a>,
    pub places: HashMap<&'a str, &'a str>,
    pub parameters: HashMap<&'a str, &'a str>,
}

impl Speller<'_> {
    /// An int or a truth value.
    pub fn whole(&self, formula: &Expr) -> Spelled {
        self.operand(formula, Context::Int, Precedence::Conditional)
    }

    pub fn real(&self, formula: &Expr) -> Spelled {
        self.operand(formula, Context::Real, Precedence::Conditional)
    }

    pub fn density(&self, delay: &DelayFormula) -> Spelled {
        let parts = match delay {
            DelayFormula::Law { law, parameters } => return self.law(*law, parameters),
            DelayFormula::Mixture(parts) => parts,
        };
        if let [(_, DelayFormula::Law { parameters, .. }), _] = &parts[..]
            && let [rate, limit] = &parameters[..]
            && gspn::cut_exponential(rate, limit) == *parts
        {
            return self.call("TruncatedExp", &[rate, limit], Context::Real);
        }

        let (mut terms, mut weights) = (Vec::new(), Vec::new());
        for (weight, delay) in parts {
            let weight = self.operand(weight, Context::Real, Precedence::Product)?;
            terms.push(format!("{weight} * {}", self.density(delay)?));
            weights.push(weight);
        }

        // Our weights are proportions, and a density has the integral 1.
        let total: Option<f64> = parts.iter().map(|(weight, _)| number(weight)).sum();
        Ok(match total {
            Some(total) if (total - 1.0).abs() < 1e-9 => terms.join(" + "),
            _ => format!("({}) / ({})", terms.join(" + "), weights.join(" + ")),
        })
    }

    fn law(&self, law: Law, parameters: &[Expr]) -> Spelled {
        let is_whole =
            |it| self.sort(it) == Sort::Int || number(it).is_some_and(|it| it.fract() == 0.0);
        let call = |name, operands: &[&Expr]| self.call(name, operands, Context::Real);

        match (law, parameters) {
            (Law::Constant, [time]) => call("I", &[time]),
            (Law::Interval, [_, high]) if number(high) == Some(f64::INFINITY) => {
                Err("a firing interval with a late start and no end".to_owned())
            }
            (Law::Uniform | Law::Interval, [low, high]) => call("Uniform", &[low, high]),
            (Law::Pareto, [scale, shape]) => call("Pareto", &[scale, shape]),
            (Law::Exponential, [rate]) => call("Erlang", &[rate, &Expr::int(1)]),
            (Law::Gamma, [shape, scale]) if is_whole(shape) => {
                let stages = number(shape).map_or(shape.clone(), |count| Expr::int(count as i64));
                call("Erlang", &[&gspn::reciprocal(scale), &stages])
            }
            (Law::Triangular, [low, mode, high]) if is_same(mode, &gspn::midpoint(low, high)) => {
                call("Triangular", &[low, high])
            }
            (Law::Gamma, _) => Err("a gamma delay whose shape is not whole".to_owned()),
            (Law::Triangular, _) => Err("a triangular delay that is not symmetric".to_owned()),
            _ => Err(format!("a delay of the law `{}`", law.name())),
        }
    }

    /// A formula, in parentheses unless it binds at least as tightly as `least`.
    fn operand(&self, formula: &Expr, context: Context, least: Precedence) -> Spelled {
        let (text, precedence) = self.spell(formula, context)?;
        Ok(if precedence < least { format!("({text})") } else { text })
    }

    fn spell(&self, formula: &Expr, context: Context) -> Spelled<(String, Precedence)> {
        let text = match &formula.kind {
            ExprKind::Bool(holds) => (if *holds { "True" } else { "False" }).to_owned(),
            ExprKind::Int(value) => value.to_string(),
            ExprKind::Real(value) => real(*value),
            ExprKind::Name(name) => match self.parameters.get(name.as_str()) {
                Some(&name) => name.to_owned(),
                None if name.text == "pi" => real(std::f64::consts::PI),
                None => return Err("the number `inf`".to_owned()),
            },
            ExprKind::Not(operand) => format!("!({})", self.whole(operand)?),
            ExprKind::Negate(operand) => {
                format!("-{}", self.operand(operand, context, Precedence::Atom)?)
            }
            ExprKind::Binary { op, left, right } => return self.binary(*op, left, right, context),
            ExprKind::If { condition, then, otherwise } if self.sort(then) != Sort::Bool => {
                self.call("If", &[condition, then, otherwise], context)?
            }
            ExprKind::Call { function, arguments } => match as_tokens(formula) {
                Some(place) => format!("#{}", self.places[place.as_str()]),
                None => {
                    let operands: Vec<_> = arguments.iter().map(|it| &it.value).collect();
                    return self.function(function.as_str(), &operands, context);
                }
            },
            _ => return Err("an `if` that gives a truth value".to_owned()),
        };

        // GreatSPN's sign binds more loosely than any operator: it reads `-a + b` as `-(a + b)`.
        let precedence =
            if text.starts_with('-') { Precedence::Conditional } else { Precedence::Atom };
        Ok((text, precedence))
    }

    fn binary(
        &self,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
        context: Context,
    ) -> Spelled<(String, Precedence)> {
        let are = |sort| self.sort(left) == sort && self.sort(right) == sort;
        let joined = |context| -> Spelled {
            let (before, after) = op.operand_precedences();
            let (left, right) =
                (self.operand(left, context, before)?, self.operand(right, context, after)?);
            Ok(format!("{left} {} {right}", op.symbol()))
        };
        let is_plain = || [left, right].iter().all(|it| gspn::least(it, self.scope).is_some());

        let text = match op {
            BinaryOp::Equal | BinaryOp::NotEqual if are(Sort::Bool) => {
                let sign = if op == BinaryOp::Equal { "" } else { "!" };
                let text = format!("{sign}(({}) <-> ({}))", self.whole(left)?, self.whole(right)?);
                return Ok((text, Precedence::Atom));
            }
            BinaryOp::Remainder => {
                return Ok((self.call("Mod", &[left, right], context)?, Precedence::Atom));
            }
            BinaryOp::Divide if context != Context::Int && are(Sort::Int) => {
                return Ok((cut(&joined(Context::Real)?, is_plain())?, Precedence::Atom));
            }
            BinaryOp::Divide if context == Context::Compared => {
                format!("1.0 * {}", joined(context)?)
            }
            _ if op.is_arithmetic() => joined(context)?,
            BinaryOp::And | BinaryOp::Or => joined(Context::Int)?,
            _ if are(Sort::Int) => joined(Context::Int)?,
            _ if self.shows_real(left) || self.shows_real(right) => joined(Context::Real)?,
            _ => joined(Context::Compared)?,
        };
        Ok((text, op.precedence()))
    }

    fn function(
        &self,
        name: &str,
        operands: &[&Expr],
        context: Context,
    ) -> Spelled<(String, Precedence)> {
        let capitalised = || name[..1].to_uppercase() + &name[1..];
        let text = match (name, operands) {
            ("real", [operand]) => return self.spell(operand, context),
            ("int", [operand]) if self.is_whole_already(operand) => {
                return self.spell(operand, context);
            }
            ("int", [operand]) => {
                cut(&self.real(operand)?, gspn::least(operand, self.scope).is_some())?
            }
            ("abs" | "min" | "max" | "pow", _) => self.call(&capitalised(), operands, context)?,
            ("floor" | "ceil" | "round" | "sqrt" | "exp", _) => {
                self.call(&capitalised(), operands, Context::Real)?
            }
            _ => return Err(format!("the function `{name}`")),
        };
        Ok((text, Precedence::Atom))
    }

    fn call(&self, name: &str, operands: &[&Expr], context: Context) -> Spelled {
        let operands = operands.iter().map(|it| self.operand(it, context, Precedence::Conditional));
        Ok(format!("{name}[{}]", operands.collect::<Spelled<Vec<_>>>()?.join(", ")))
    }

    /// Whether GreatSPN takes a formula for an int.
    fn is_whole_already(&self, formula: &Expr) -> bool {
        let ExprKind::Call { function, arguments } = &formula.kind else {
            return self.sort(formula) == Sort::Int;
        };
        matches!(function.as_str(), "floor" | "ceil" | "round")
            || (function.text == "pow"
                && arguments.iter().all(|it| self.sort(&it.value) == Sort::Int))
            || self.sort(formula) == Sort::Int
    }

    fn shows_real(&self, formula: &Expr) -> bool {
        match &formula.kind {
            ExprKind::Real(_) | ExprKind::Name(_) => self.sort(formula) == Sort::Real,
            ExprKind::Binary { left, right, .. } => self.shows_real(left) || self.shows_real(right),
            _ => false,
        }
    }

    fn sort(&self, formula: &Expr) -> Sort {
        self.scope.infer(formula).map_or(Sort::Real, |(_, sort)| sort)
    }
}

/// A real cut towards zero.
fn cut(real: &str, is_never_negative: bool) -> Spelled {
    match is_never_negative {
        true => Ok(format!("Floor[{real}]")),
        false if real.len() > LONGEST_REPEATED => {
            Err("so many divisions of ints within a real".to_owned())
        }
        false => Ok(format!("If[1.0 * ({real}) < 0, Ceil[{real}], Floor[{real}]]")),
    }
}

/// Numbers that differ only by rounding count as the same.
fn is_same(a: &Expr, b: &Expr) -> bool {
    a == b
        || number(a)
            .zip(number(b))
            .is_some_and(|(a, b)| (a - b).abs() <= a.abs() * f64::EPSILON * 2.0)
}

/// GreatSPN wants a point even before an exponent.
pub(super) fn real(value: f64) -> String {
    let text = format!("{value:?}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}
