//! GreatSPN's numbers and truth values as formulas.
//!
//! What an expression means depends on what is wanted of it: `1/2` is 0 as a number of tokens, and
//! a half as a rate.

use super::names::{Names, PLAIN, Symbol};
use super::syntax::Phrase;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::net::{BAD_COUNT, BAD_FORMULA, UNBOUND};
use crate::model::Name;
use crate::model::coloured::Slot;
use crate::model::expr::{BinaryOp, Expr, ExprKind};
use crate::model::net::formula::{apply, binary, conditional, not, tokens};
use crate::model::net::{Checked, Scalar, Sort};
use crate::model::unique::OrderedMap;
use crate::model::visit::{EachExpr, Visitor};

/// The largest `k` of `Binomial[n, k]`, which is written out as a product.
const MOST_FACTORS: i64 = 20;

impl<'a> Names<'a> {
    pub fn read_formula(&mut self, text: &str, wanted: Sort) -> Checked<Expr> {
        self.formula(&self.syntax.formula(text)?, wanted)
    }

    pub fn formula(&mut self, phrase: &Phrase<'_>, wanted: Sort) -> Checked<Expr> {
        match wanted {
            Sort::Bool => self.truth(phrase),
            _ => Ok(self.number(phrase, wanted)?.0),
        }
    }

    /// A formula that shapes the net, with the values of its parameters in their place.
    pub fn fixed_formula(&mut self, phrase: &Phrase<'_>, wanted: Sort) -> Checked<Expr> {
        let was_fixing = std::mem::replace(&mut self.is_fixing, true);
        let formula = self.formula(phrase, wanted);
        self.is_fixing = was_fixing;
        formula
    }

    pub fn fixed_int(&mut self, phrase: &Phrase<'_>) -> Checked<i64> {
        let formula = without_variables(self.fixed_formula(phrase, Sort::Int)?)?;
        match self.scope.constant(&formula, Sort::Int)? {
            Scalar::Int(value) => Ok(value),
            _ => unreachable!("an int was asked for"),
        }
    }

    /// Notes that a formula which has been read shapes the net.
    pub fn fix_parameters(&mut self, formula: &Expr) {
        self.fixed.extend(parameters_in(formula, &self.symbols));
    }

    fn truth(&mut self, phrase: &Phrase<'_>) -> Checked<Expr> {
        self.spend(1)?;
        let (word, operands) = match phrase {
            Phrase::Name(name @ ("True" | "False")) => return Ok(Expr::bool(*name == "True")),
            Phrase::Name(name) => return Err(self.is_not(name, "a truth value")),
            Phrase::Apply(word, operands) => (*word, &operands[..]),
            _ => ("", &[][..]),
        };

        let mut formula = match (word, operator(word), operands) {
            ("!", _, [operand]) => not(self.truth(operand)?),
            ("->", _, [a, b]) => binary(BinaryOp::Or, not(self.truth(a)?), self.truth(b)?),
            ("<->", _, [a, b]) => binary(BinaryOp::Equal, self.truth(a)?, self.truth(b)?),
            ("&&" | "||", Some(op), [a, b]) => binary(op, self.truth(a)?, self.truth(b)?),
            ("in", _, [colour, set]) => self.membership(colour, set)?,
            ("!in", _, [colour, set]) => not(self.membership(colour, set)?),
            (_, Some(op), [a, b]) if !op.is_arithmetic() => {
                match self.class_of(a).or(self.class_of(b)) {
                    Some(_) => self.compare_colours(op, a, b)?,
                    None => {
                        let sort =
                            if self.is_int(a) && self.is_int(b) { Sort::Int } else { Sort::Real };
                        binary(op, self.formula(a, sort)?, self.formula(b, sort)?)
                    }
                }
            }
            _ => return Err(bad_formula("it has a number where a condition is needed")),
        };
        formula.span = self.span.clone();
        Ok(formula)
    }

    /// Whether `phrase` can be read as an int, which a comparison prefers.
    fn is_int(&self, phrase: &Phrase<'_>) -> bool {
        match phrase {
            Phrase::Number(text) => text.bytes().all(|byte| byte.is_ascii_digit()),
            Phrase::Name(name) => {
                !matches!(self.symbols.get(name), Some(Symbol::Parameter(Sort::Real)))
            }
            Phrase::Apply("Floor" | "Ceil" | "Round", _) => true,
            Phrase::Apply("Exp" | "Log" | "Sqrt", _) => false,
            Phrase::Apply("If", operands) => operands[1..].iter().all(|it| self.is_int(it)),
            Phrase::Apply(_, operands) => operands.iter().all(|it| self.is_int(it)),
            _ => true,
        }
    }

    /// A formula with its sort, which may be int where a real is wanted.
    fn number(&mut self, phrase: &Phrase<'_>, wanted: Sort) -> Checked<(Expr, Sort)> {
        self.spend(1)?;
        let (mut formula, sort) = match phrase {
            Phrase::Number(text) => literal(text)?,
            Phrase::Name(name) => self.parameter(name)?,
            Phrase::Marking(place) if self.colours.domains[self.place(place)?] != [PLAIN] => {
                let error = bad_formula(format!("`#{place}` is a multiset, and not a number"));
                return Err(error.help(format!("its size is Card[#{place}]")).into());
            }
            Phrase::Marking(place) => (self.marking(place)?, Sort::Int),
            Phrase::Apply(word, operands) => self.operation(word, operands, wanted)?,
            _ => return Err(bad_formula("it has a colour or a text where a number is needed")),
        };

        if (wanted, sort) == (Sort::Int, Sort::Real) {
            let message = "it has a real number where a whole one is needed";
            return Err(Diagnostic::new(BAD_COUNT, message).into());
        }
        formula.span = self.span.clone();
        Ok((formula, sort))
    }

    fn parameter(&mut self, name: &str) -> Checked<(Expr, Sort)> {
        let Some((&name, &Symbol::Parameter(sort))) = self.symbols.get_key_value(name) else {
            return Err(self.is_not(name, "a constant or a template"));
        };
        let formula = ExprKind::Name(self.name(&parameter_name(name))).into();
        if !self.is_fixing && !self.fixed.contains(name) {
            return Ok((formula, sort));
        }

        self.fixed.insert(name);
        let value = self.scope.constant(&formula, sort).map_err(|_| {
            let message = format!("the net's shape depends on `{name}`, which has no value");
            Diagnostic::new(UNBOUND, message).help(format!("give --set {name}=VALUE"))
        })?;
        Ok((value.literal(), sort))
    }

    fn marking(&self, place: &str) -> Checked<Expr> {
        self.place(place)?;
        if self.is_fixing {
            return Err(bad_formula(format!("it may not read the marking of `{place}`")));
        }
        Ok(tokens(self.name(place)))
    }

    fn operation(
        &mut self,
        word: &str,
        operands: &[Phrase<'_>],
        wanted: Sort,
    ) -> Checked<(Expr, Sort)> {
        let whole = |formula| match wanted {
            Sort::Int => (apply("int", [formula]), Sort::Int),
            _ => (formula, Sort::Real),
        };

        Ok(match (word, operands) {
            ("-", [operand]) => {
                let (operand, sort) = self.number(operand, wanted)?;
                (ExprKind::Negate(Box::new(operand)).into(), sort)
            }
            ("Abs", [operand]) => {
                let (operand, sort) = self.number(operand, wanted)?;
                (apply("abs", [operand]), sort)
            }
            ("+" | "-" | "*" | "/" | "Fract" | "Mod", [a, b]) => {
                let op = operator(word).unwrap_or_else(|| unreachable!("each is an operator"));
                match self.pair(a, b, wanted)? {
                    (a, b, Sort::Int) if (op, wanted) == (BinaryOp::Divide, Sort::Real) => {
                        (binary(op, as_real(a), b), Sort::Real)
                    }
                    (a, b, sort) => (binary(op, a, b), sort),
                }
            }
            ("Min" | "Max", [a, b]) => {
                let (a, b, sort) = self.pair(a, b, wanted)?;
                (apply(&word.to_lowercase(), [a, b]), sort)
            }
            ("If", [condition, a, b]) => {
                let (a, b, sort) = self.pair(a, b, wanted)?;
                (conditional(self.truth(condition)?, a, b), sort)
            }

            ("Pow", [a, b]) => {
                whole(apply("pow", [self.formula(a, wanted)?, self.formula(b, wanted)?]))
            }
            // This is how a division of ints is written within a real.
            ("Floor", [quotient @ Phrase::Apply("/", counts)]) if counts.iter().all(is_count) => {
                self.number(quotient, Sort::Int)?
            }
            ("Floor" | "Ceil" | "Round", [operand]) => {
                whole(apply(&word.to_lowercase(), [self.formula(operand, Sort::Real)?]))
            }
            ("Exp" | "Sqrt", [operand]) => {
                (apply(&word.to_lowercase(), [self.formula(operand, Sort::Real)?]), Sort::Real)
            }
            ("Binomial", [n, k]) => self.binomial(n, k, wanted)?,
            ("Card", [Phrase::Marking(place)]) => (self.marking(place)?, Sort::Int),
            ("Card", [Phrase::Name(class)]) => (Expr::int(self.size_of(class)? as i64), Sort::Int),
            ("CN", [colour]) => (self.ordinal(colour)?, Sort::Int),
            _ => return Err(unusable(word, operands.len())),
        })
    }

    /// Two numbers, and the sort of what is computed from both.
    fn pair(
        &mut self,
        a: &Phrase<'_>,
        b: &Phrase<'_>,
        wanted: Sort,
    ) -> Checked<(Expr, Expr, Sort)> {
        let ((a, first), (b, second)) = (self.number(a, wanted)?, self.number(b, wanted)?);
        Ok((a, b, if first == second { first } else { Sort::Real }))
    }

    /// `n * (n - 1) / 2 * (n - 2) / 3 ...`, in which each division is exact.
    fn binomial(&mut self, n: &Phrase<'_>, k: &Phrase<'_>, wanted: Sort) -> Checked<(Expr, Sort)> {
        let k = self.fixed_int(k)?;
        if !(0..=MOST_FACTORS).contains(&k) {
            return Err(bad_formula(format!(
                "`Binomial` can choose from 0 to {MOST_FACTORS}, and not {k}"
            )));
        }

        let (mut product, mut sort) =
            if k == 0 { (Expr::int(1), Sort::Int) } else { self.number(n, wanted)? };
        for taken in 1..k {
            let left = binary(BinaryOp::Subtract, self.formula(n, wanted)?, Expr::int(taken));
            let more = binary(BinaryOp::Multiply, product, left);
            let more = if sort == wanted { more } else { as_real(more) };
            (product, sort) = (binary(BinaryOp::Divide, more, Expr::int(taken + 1)), wanted);
        }
        Ok((product, sort))
    }
}

/// Whether `phrase` is a marking or a whole number, and so never negative.
fn is_count(phrase: &Phrase<'_>) -> bool {
    matches!(phrase, Phrase::Marking(_))
        || matches!(phrase, Phrase::Number(text) if text.parse::<i64>().is_ok())
}

/// In a formula `pi` and `inf` are taken, so such a constant gets another name.
pub(super) fn parameter_name(name: &str) -> String {
    if matches!(name, "pi" | "inf") { format!("{name}_") } else { name.to_owned() }
}

/// The parameters that a formula reads, by their names on the page, which are the keys of `page`.
pub(super) fn parameters_in<'a, T>(formula: &Expr, page: &OrderedMap<&'a str, T>) -> Vec<&'a str> {
    let mut read = Vec::new();
    EachExpr(&mut |part| {
        let ExprKind::Name(Name { text, .. }) = &part.kind else { return };
        let key = |name| page.get_key_value(name).map(|(key, _)| *key);
        read.extend(key(text.as_str()).or(text.strip_suffix('_').and_then(key)));
    })
    .visit_expr(formula);
    read
}

/// Refuses a formula that has a value only under a binding.
pub(super) fn without_variables(formula: Expr) -> Checked<Expr> {
    if Slot::variables(&formula).is_empty() {
        return Ok(formula);
    }
    Err(bad_formula("it may not read a colour variable"))
}

pub(super) fn bad_formula(cause: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::new(BAD_FORMULA, cause).into()
}

/// An int as a real, so that it divides exactly.
pub(super) fn as_real(int: Expr) -> Expr {
    match int.kind {
        ExprKind::Int(value) => Expr::real(value as f64),
        _ => apply("real", [int]),
    }
}

fn operator(word: &str) -> Option<BinaryOp> {
    match word {
        "Fract" => Some(BinaryOp::Divide),
        "Mod" => Some(BinaryOp::Remainder),
        _ => BinaryOp::ALL.into_iter().find(|op| op.symbol() == word),
    }
}

fn literal(text: &str) -> Checked<(Expr, Sort)> {
    match (text.parse(), text.parse::<f64>()) {
        (Ok(int), _) => Ok((Expr::int(int), Sort::Int)),
        (_, Ok(real)) if real.is_finite() => Ok((Expr::real(real), Sort::Real)),
        _ => Err(bad_formula(format!("`{text}` is too large"))),
    }
}

/// Says why a function or an operator gives no number here.
fn unusable(word: &str, operands: usize) -> Box<Diagnostic> {
    bad_formula(match word {
        "Call" | "FBA" | "FromList" | "FromTable" | "FromTimeTable" => {
            format!("`{word}` takes its value from outside the file")
        }
        "Sin" | "Cos" | "Tan" | "Asin" | "Acos" | "Atan" | "Log" | "Factorial" => {
            format!("a net's formulas have no function `{word}`")
        }
        "I" | "R" | "Uniform" | "Triangular" | "Erlang" | "TruncatedExp" | "Pareto" => {
            format!("`{word}` is a density, and not a number")
        }
        "Card" => "`Card` is read only as `Card[#place]` or `Card[<class>]`".to_owned(),
        _ if word.starts_with(char::is_uppercase) => {
            format!("`{word}` gives no number from {operands} operands")
        }
        _ => "it has a condition where a number is needed".to_owned(),
    })
}
