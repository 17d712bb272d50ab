//! The delay of a general transition, which GreatSPN gives as a probability density.

use super::formulas::as_real;
use super::names::Names;
use super::syntax::Phrase;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::net::BAD_TIMING;
use crate::model::expr::{BinaryOp, Expr};
use crate::model::gspn;
use crate::model::net::formula::{binary, number};
use crate::model::net::{Checked, DelayFormula, Law, Sort};

const LAWS: [&str; 7] = ["I", "R", "Uniform", "Triangular", "Erlang", "TruncatedExp", "Pareto"];

const NO_DENSITY: &str =
    "a delay that is a number `d`, and no density, is read as the constant `I[d]` in";

/// Delays with their weights.
type Parts = Vec<(Expr, DelayFormula)>;

impl Names<'_> {
    /// A delay, and what had to be assumed to read it, if anything.
    pub fn read_density(&mut self, text: &str) -> Checked<(DelayFormula, Option<&'static str>)> {
        let phrase = self.syntax.formula(text)?;
        if mentions(&phrase, &|phrase| matches!(phrase, Phrase::Name("x"))) {
            return Err(cannot_draw(
                "no delay can be drawn from a density that is a function of `x`",
            ));
        }

        if !is_density(&phrase) {
            let parameters = vec![self.formula(&phrase, Sort::Real)?];
            return Ok((DelayFormula::Law { law: Law::Constant, parameters }, Some(NO_DENSITY)));
        }

        let mut parts = self.density(&phrase)?;
        let integral: Option<f64> =
            parts.iter().map(|(weight, _)| gspn::value(weight, self.scope)).sum();
        let is_scaled = integral.is_some_and(|integral| (integral - 1.0).abs() > 1e-6);
        let delay = if parts.len() == 1 { parts.remove(0).1 } else { DelayFormula::Mixture(parts) };
        Ok((
            delay,
            is_scaled.then_some("a density whose integral is not 1 is scaled, in the delay of"),
        ))
    }

    fn density(&mut self, phrase: &Phrase<'_>) -> Checked<Parts> {
        let (word, operands) = match phrase {
            Phrase::Apply(word, operands) if is_density(phrase) => (*word, &operands[..]),
            _ => return Err(cannot_draw("a number is added to a density")),
        };

        match (word, operands) {
            ("+", [a, b]) => Ok([self.density(a)?, self.density(b)?].concat()),
            ("*", [density, factor] | [factor, density]) if !is_density(factor) => {
                self.scaled(density, BinaryOp::Multiply, factor)
            }
            ("/", [density, factor]) => self.scaled(density, BinaryOp::Divide, factor),
            _ => self.law(word, operands),
        }
    }

    fn scaled(
        &mut self,
        density: &Phrase<'_>,
        op: BinaryOp,
        factor: &Phrase<'_>,
    ) -> Checked<Parts> {
        let mut parts = self.density(density)?;
        for (weight, _) in &mut parts {
            let factor = self.formula(factor, Sort::Real)?;
            *weight = match op {
                BinaryOp::Multiply if *weight == Expr::int(1) => factor,
                BinaryOp::Multiply => binary(op, factor, weight.clone()),
                _ => binary(op, as_real(weight.clone()), factor),
            };
        }
        Ok(parts)
    }

    fn law(&mut self, word: &str, operands: &[Phrase<'_>]) -> Checked<Parts> {
        if !LAWS.contains(&word) {
            return Err(cannot_draw("no delay can be drawn from this combination of densities"));
        }
        let values = operands.iter().map(|operand| self.formula(operand, Sort::Real));
        let values = values.collect::<Checked<Vec<_>>>()?;

        let mut weight = Expr::int(1);
        let (law, parameters) = match (word, &values[..]) {
            ("I", [_]) => (Law::Constant, values),
            ("Uniform", [_, _]) => (Law::Uniform, values),
            ("Pareto", [_, _]) => (Law::Pareto, values),
            ("TruncatedExp", [rate, limit]) => return Ok(gspn::cut_exponential(rate, limit)),
            // A rectangle has the height 1, whatever its width.
            ("R", [low, high]) => {
                weight = binary(BinaryOp::Subtract, high.clone(), low.clone());
                (Law::Uniform, values)
            }
            ("Triangular", [low, high]) => {
                (Law::Triangular, vec![low.clone(), gspn::midpoint(low, high), high.clone()])
            }
            ("Erlang", [rate, stages]) => {
                if gspn::value(stages, self.scope).is_some_and(|stages| stages.fract() != 0.0) {
                    let message = "`Erlang` takes a rate and then a whole number of stages";
                    return Err(Diagnostic::new(BAD_TIMING, message).into());
                }
                let scale = number(rate).map(|rate| Expr::real(1.0 / rate));
                (Law::Gamma, vec![stages.clone(), scale.unwrap_or_else(|| gspn::reciprocal(rate))])
            }
            _ => return Err(cannot_draw(&format!("`{word}` has the wrong number of parameters"))),
        };
        Ok(vec![(weight, DelayFormula::Law { law, parameters })])
    }
}

fn is_density(phrase: &Phrase<'_>) -> bool {
    mentions(phrase, &|it| matches!(it, Phrase::Apply(word, _) if LAWS.contains(word)))
}

fn mentions(phrase: &Phrase<'_>, is_wanted: &dyn Fn(&Phrase<'_>) -> bool) -> bool {
    is_wanted(phrase)
        || matches!(phrase, Phrase::Apply(_, operands) if operands.iter().any(|it| mentions(it, is_wanted)))
}

fn cannot_draw(cause: &str) -> Box<Diagnostic> {
    let hint = "use I[d], R[a, b], Uniform[a, b], Triangular[a, b], Erlang[rate, stages], \
        TruncatedExp[rate, limit], Pareto[scale, shape], or a weighted sum of them";
    Diagnostic::new(BAD_TIMING, cause).help(hint).into()
}
