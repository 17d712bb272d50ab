//! The names that a net's formulas may use, and the typing of those formulas.

use super::Net;
use super::formula::as_tokens;
use super::term::{Function, Scalar, Sort, Term};
use crate::diagnostic::codes::language::{ARGUMENTS, MISMATCH, REPEATED, UNKNOWN_NAME};
use crate::diagnostic::codes::net::BAD_FORMULA;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Name;
use crate::model::devs::Variable;
use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind, Type};
use crate::model::unique::OrderedMap;

pub(crate) type Checked<T> = Result<T, Box<Diagnostic>>;

/// The functions of formulas, beside `tokens`. They mean what they do in the language.
const FUNCTIONS: [(&str, Function); 14] = [
    ("abs", Function::Abs),
    ("min", Function::Min),
    ("max", Function::Max),
    ("int", Function::ToInt),
    ("real", Function::ToReal),
    ("pow", Function::Pow),
    ("floor", Function::Maths(f64::floor)),
    ("ceil", Function::Maths(f64::ceil)),
    ("round", Function::Maths(f64::round)),
    ("sqrt", Function::Maths(f64::sqrt)),
    ("exp", Function::Maths(f64::exp)),
    ("ln", Function::Maths(f64::ln)),
    ("log2", Function::Maths(f64::log2)),
    ("log10", Function::Maths(f64::log10)),
];

/// The places and the parameters of one net, each parameter at its default.
#[derive(Default)]
pub(crate) struct Scope<'a> {
    places: OrderedMap<&'a str, usize>,
    /// Each a `Constant`, or the `Unbound` that it rests on.
    parameters: OrderedMap<&'a str, (Term, Sort)>,
}

impl<'a> Scope<'a> {
    /// Fails if a parameter is faulty, which `check::net` reports.
    pub fn new(net: &'a Net) -> Checked<Self> {
        let places = net.places.iter().map(|place| place.id.as_str()).zip(0..).collect();
        let mut scope = Self { places, parameters: OrderedMap::default() };
        for parameter in &net.parameters {
            scope.declare(parameter).map_err(|error| error.or_at(&parameter.name.span))?;
        }
        Ok(scope)
    }

    fn declare(&mut self, Variable { name, ty, value, .. }: &'a Variable) -> Checked<()> {
        let sort = if let Type::Named(ty) = ty { Sort::named(ty.as_str()) } else { None };
        let Some(sort) = sort else {
            let message = "a net's parameter is an `int`, a `real` or a `bool`";
            return Err(Diagnostic::new(MISMATCH, message).into());
        };
        if self.lookup(name).is_ok() {
            return Err(Diagnostic::new(REPEATED, format!("the name `{name}` is taken")).into());
        }

        let term = match value {
            None => Term::Unbound(name.to_string()),
            Some(value) => match self.compile_fixed(value, sort)? {
                term if term.unbound().is_some() => Term::Unbound(name.to_string()),
                term => Term::Constant(evaluate(&term, value)?),
            },
        };
        self.parameters.insert(name.as_str(), (term, sort));
        Ok(())
    }

    pub fn has_function(name: &str) -> bool {
        name == "tokens" || FUNCTIONS.iter().any(|(known, _)| *known == name)
    }

    /// The index of a place.
    pub fn place(&self, id: &Name) -> Checked<usize> {
        self.places.get(id.as_str()).copied().ok_or_else(|| {
            let error = Diagnostic::new(UNKNOWN_NAME, format!("the net has no place `{id}`"));
            error.at(&id.span).suggest(id.as_str(), self.places.keys().copied()).into()
        })
    }

    /// The sort of a parameter.
    pub fn parameter(&self, name: &str) -> Option<Sort> {
        self.parameters.get(name).map(|(_, sort)| *sort)
    }

    /// A formula as a term of the sort `wanted`.
    pub fn compile(&self, formula: &Expr, wanted: Sort) -> Checked<Term> {
        convert(self.infer(formula)?, wanted, formula)
    }

    /// As [`compile`](Self::compile), where the marking may not be read.
    pub fn compile_fixed(&self, formula: &Expr, wanted: Sort) -> Checked<Term> {
        if super::formula::reads_marking(formula) {
            return Err(error(
                BAD_FORMULA,
                "this may read parameters, but not the marking",
                formula,
            ));
        }
        self.compile(formula, wanted)
    }

    /// The value of a formula that does not read the marking.
    pub fn constant(&self, formula: &Expr, wanted: Sort) -> Checked<Scalar> {
        evaluate(&self.compile_fixed(formula, wanted)?, formula)
    }

    /// A formula as a term of its own sort.
    pub fn infer(&self, formula: &Expr) -> Checked<(Term, Sort)> {
        Ok(match &formula.kind {
            ExprKind::Bool(value) => (Term::Constant(Scalar::Bool(*value)), Sort::Bool),
            ExprKind::Int(value) => (Term::Constant(Scalar::Int(*value)), Sort::Int),
            ExprKind::Real(value) => (Term::Constant(Scalar::Real(*value)), Sort::Real),
            ExprKind::Name(name) => self.lookup(name)?,
            ExprKind::Not(operand) => {
                (Term::Apply(Function::Not, vec![self.compile(operand, Sort::Bool)?]), Sort::Bool)
            }
            ExprKind::Negate(operand) => {
                let (terms, sort) = self.alike(&[operand], true)?;
                (Term::Apply(Function::Negate, terms), sort)
            }
            ExprKind::Binary { op, left, right } => self.binary(*op, left, right)?,
            ExprKind::If { condition, then, otherwise } => {
                let (mut terms, sort) = self.alike(&[then, otherwise], false)?;
                terms.insert(0, self.compile(condition, Sort::Bool)?);
                (Term::If(array(terms)), sort)
            }
            ExprKind::Call { function, arguments } => match as_tokens(formula) {
                Some(place) => (Term::Tokens(self.place(place)?), Sort::Int),
                None => self.call(function, arguments)?,
            },
            _ => {
                return Err(error(
                    BAD_FORMULA,
                    "a net's formulas have only numbers and bools",
                    formula,
                ));
            }
        })
    }

    fn lookup(&self, name: &Name) -> Checked<(Term, Sort)> {
        let real = |value| Ok((Term::Constant(Scalar::Real(value)), Sort::Real));
        match (name.as_str(), self.parameters.get(name.as_str())) {
            (_, Some(parameter)) => Ok(parameter.clone()),
            ("inf", _) => real(f64::INFINITY),
            ("pi", _) => real(std::f64::consts::PI),
            (text, None) => {
                let error =
                    Diagnostic::new(UNKNOWN_NAME, format!("there is no parameter `{name}`"));
                Err(Box::new(if self.places.contains_key(text) {
                    error
                        .at(&name.span)
                        .help(format!("the marking of that place is tokens({name})"))
                } else {
                    error.at(&name.span).suggest(text, self.parameters.keys().copied())
                }))
            }
        }
    }

    fn binary(&self, op: BinaryOp, left: &Expr, right: &Expr) -> Checked<(Term, Sort)> {
        let (terms, sort) = match op {
            BinaryOp::And | BinaryOp::Or => (
                vec![self.compile(left, Sort::Bool)?, self.compile(right, Sort::Bool)?],
                Sort::Bool,
            ),
            _ => self.alike(&[left, right], !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual))?,
        };
        Ok((Term::Binary(op, array(terms)), if op.is_arithmetic() { sort } else { Sort::Bool }))
    }

    fn call(&self, name: &Name, arguments: &[Argument]) -> Checked<(Term, Sort)> {
        let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name.text) else {
            let known = FUNCTIONS.map(|(known, _)| known);
            let message = match name.as_str() {
                "tokens" => "`tokens` takes the id of one place".to_owned(),
                _ => format!("a net's formulas have no function `{name}`"),
            };
            let hint = format!("they have tokens, {}", known.join(", "));
            return Err(Diagnostic::new(BAD_FORMULA, message).at(&name.span).help(hint).into());
        };

        let is_binary = matches!(function, Function::Min | Function::Max | Function::Pow);
        if arguments.len() != 1 + usize::from(is_binary)
            || arguments.iter().any(|it| it.name.is_some())
        {
            let count = if is_binary { "two arguments" } else { "one argument" };
            let message = format!("`{name}` takes {count}, by position");
            return Err(Diagnostic::new(ARGUMENTS, message).at(&name.span).into());
        }

        let operands: Vec<_> = arguments.iter().map(|argument| &argument.value).collect();
        let (terms, sort) = match function {
            Function::Pow | Function::Maths(_) => {
                let reals = operands.iter().map(|operand| self.compile(operand, Sort::Real));
                (reals.collect::<Checked<_>>()?, Sort::Real)
            }
            Function::ToInt => (self.alike(&operands, true)?.0, Sort::Int),
            Function::ToReal => (self.alike(&operands, true)?.0, Sort::Real),
            _ => self.alike(&operands, true)?,
        };
        Ok((Term::Apply(function, terms), sort))
    }

    /// Operands brought to one sort, which is real if any of them is.
    fn alike(&self, operands: &[&Expr], are_numbers: bool) -> Checked<(Vec<Term>, Sort)> {
        let typed: Vec<_> = operands.iter().map(|it| self.infer(it)).collect::<Checked<_>>()?;
        let sort = match typed[0].1 {
            Sort::Bool if !are_numbers => Sort::Bool,
            _ if typed.iter().all(|(_, sort)| *sort == Sort::Int) => Sort::Int,
            _ => Sort::Real,
        };
        let terms = typed.into_iter().zip(operands).map(|(term, at)| convert(term, sort, at));
        Ok((terms.collect::<Checked<_>>()?, sort))
    }
}

impl Term {
    /// A parameter that it reads and that has no value.
    pub fn unbound(&self) -> Option<&str> {
        let operands: &[Term] = match self {
            Self::Unbound(name) => return Some(name),
            Self::Constant(_) | Self::Tokens(_) => &[],
            Self::Binary(_, operands) => &operands[..],
            Self::If(operands) => &operands[..],
            Self::Apply(_, operands) => operands,
        };
        operands.iter().find_map(Self::unbound)
    }
}

fn convert((term, found): (Term, Sort), wanted: Sort, at: &Expr) -> Checked<Term> {
    match (found, wanted) {
        _ if found == wanted => Ok(term),
        (Sort::Int, Sort::Real) => Ok(Term::Apply(Function::ToReal, vec![term])),
        _ => {
            let message = format!("expected `{}`, found `{}`", wanted.name(), found.name());
            Err(error(MISMATCH, &message, at))
        }
    }
}

/// The value of a term that does not read the marking.
fn evaluate(term: &Term, at: &Expr) -> Checked<Scalar> {
    term.value(&|_| 0).map_err(|fault| error(BAD_FORMULA, &fault.at(None).to_string(), at))
}

fn array<const N: usize>(terms: Vec<Term>) -> Box<[Term; N]> {
    terms.try_into().unwrap_or_else(|_| unreachable!("there is a term for each operand"))
}

fn error(code: Code, message: &str, at: &Expr) -> Box<Diagnostic> {
    Diagnostic::new(code, message).at(&at.span).into()
}
