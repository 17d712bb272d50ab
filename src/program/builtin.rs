//! The functions, methods and prefix operators that the language comes with.

use super::{Type, Value};
use crate::runtime::error::Fault;
use crate::runtime::values::random::Random;
use crate::runtime::values::time;

/// An operation that needs no definition in the document.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Builtin {
    Not,
    Negate,
    /// `[item; count]`.
    Repeat,
    Length,
    IsEmpty,
    Contains,
    Abs,
    Min,
    Max,
    /// From a real, cutting towards zero.
    ToInt,
    /// From an int.
    ToReal,
    /// From any value.
    ToString,
    Maths(&'static Maths),
    /// A function of `runtime::values::time`. The checker puts these in; they have no spelling.
    Time(&'static Maths),
    Draw(&'static Draw),
}

/// A function from one real, or two, to a real.
#[derive(Debug)]
pub(crate) struct Maths {
    pub name: &'static str,
    /// The function of Rust that it stands for: a method of `f64`, unless it is one of time.
    pub method: &'static str,
    pub arity: usize,
    pub apply: fn(f64, f64) -> f64,
}

macro_rules! maths {
    ($name:literal, $method:ident) => {
        Maths { name: $name, method: stringify!($method), arity: 1, apply: |x, _| x.$method() }
    };
    ($name:literal, $method:ident, 2) => {
        Maths { name: $name, method: stringify!($method), arity: 2, apply: f64::$method }
    };
}

pub(crate) static MATHS: [Maths; 16] = [
    maths!("floor", floor),
    maths!("ceil", ceil),
    maths!("round", round),
    maths!("sqrt", sqrt),
    maths!("exp", exp),
    maths!("ln", ln),
    maths!("log2", log2),
    maths!("log10", log10),
    maths!("pow", powf, 2),
    maths!("sin", sin),
    maths!("cos", cos),
    maths!("tan", tan),
    maths!("asin", asin),
    maths!("acos", acos),
    maths!("atan", atan),
    maths!("atan2", atan2, 2),
];

pub(crate) static ADD_TIMES: Maths =
    Maths { name: "add_times", method: "add", arity: 2, apply: time::add };
pub(crate) static SUBTRACT_TIMES: Maths =
    Maths { name: "subtract_times", method: "subtract", arity: 2, apply: time::subtract };
pub(crate) static TIDY_DATE: Maths =
    Maths { name: "tidy_date", method: "tidy", arity: 1, apply: |date, _| time::tidy(date) };

/// A distribution: the method of [`Random`] with the same name.
#[derive(Debug)]
pub(crate) struct Draw {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub parameter_type: Type,
    pub result: Type,
    pub apply: fn(&Random, &[Value]) -> Result<Value, Fault>,
}

macro_rules! draw {
    ($name:ident($($parameter:ident),*): $type:ident by $get:ident => $result:ident) => {
        Draw {
            name: stringify!($name),
            parameters: &[$(stringify!($parameter)),*],
            parameter_type: Type::$type,
            result: Type::$result,
            apply: |random, arguments| {
                let [$($parameter),*, ..] = arguments else { unreachable!("arguments are checked") };
                random.$name($($parameter.$get()),*).map(Value::$result)
            },
        }
    };
}

pub(crate) static DRAWS: [Draw; 10] = [
    draw!(uniform(low, high): Real by real => Real),
    draw!(uniform_int(low, high): Int by int => Int),
    draw!(bernoulli(chance): Real by real => Bool),
    draw!(exponential(rate): Real by real => Real),
    draw!(normal(mean, deviation): Real by real => Real),
    draw!(lognormal(mu, sigma): Real by real => Real),
    draw!(gamma(shape, scale): Real by real => Real),
    draw!(weibull(shape, scale): Real by real => Real),
    draw!(triangular(low, mode, high): Real by real => Real),
    draw!(poisson(mean): Real by real => Int),
];

/// The functions that take more than one type.
const GENERIC: [(&str, Builtin); 6] = [
    ("abs", Builtin::Abs),
    ("min", Builtin::Min),
    ("max", Builtin::Max),
    ("int", Builtin::ToInt),
    ("real", Builtin::ToReal),
    ("string", Builtin::ToString),
];

/// Every function, by name.
pub(crate) fn functions() -> impl Iterator<Item = (&'static str, Builtin)> {
    let maths = MATHS.iter().map(|maths| (maths.name, Builtin::Maths(maths)));
    let draws = DRAWS.iter().map(|draw| (draw.name, Builtin::Draw(draw)));
    GENERIC.into_iter().chain(maths).chain(draws)
}
