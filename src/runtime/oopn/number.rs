//! Smalltalk's arithmetic: exact on integers and fractions, and floating once a real takes part.

use std::cmp::Ordering;

use super::token::Token;

/// None if the receiver does not understand the message.
pub(super) type Reply = Option<Result<Token, String>>;

const OVERFLOW: &str = "the result does not fit in 64 bits";
const BY_ZERO: &str = "division by zero";

pub(super) fn real(value: f64) -> Result<Token, String> {
    value.is_finite().then_some(Token::Real(value)).ok_or_else(|| "the result is not finite".into())
}

/// A fraction that outgrows 64 bits becomes a real; an integer that does is an error.
pub(super) fn ratio(above: i128, below: i128) -> Result<Token, String> {
    if below == 0 {
        return Err(BY_ZERO.to_owned());
    }
    let (mut divisor, mut rest) = (below.abs(), above.abs());
    while rest != 0 && divisor != 1 {
        (divisor, rest) = (rest, divisor % rest);
    }
    let divisor = divisor * below.signum();
    match (i64::try_from(above / divisor), i64::try_from(below / divisor)) {
        (Ok(whole), Ok(1)) => Ok(Token::Int(whole)),
        (Err(_), Ok(1)) => Err(OVERFLOW.to_owned()),
        (Ok(above), Ok(below)) => Ok(Token::Fraction(above, below)),
        _ => real(above as f64 / below as f64),
    }
}

fn exact(token: &Token) -> Option<(i128, i128)> {
    match *token {
        Token::Int(value) => Some((value.into(), 1)),
        Token::Fraction(above, below) => Some((above.into(), below.into())),
        _ => None,
    }
}

pub(super) fn compare(a: &Token, b: &Token) -> Option<Ordering> {
    match (a, b, exact(a), exact(b)) {
        (_, _, Some((a, b)), Some((c, d))) => Some((a * d).cmp(&(c * b))),
        (Token::Text(a), Token::Text(b), ..) | (Token::Symbol(a), Token::Symbol(b), ..) => {
            Some(a.cmp(b))
        }
        (Token::Char(a), Token::Char(b), ..) => Some(a.cmp(b)),
        _ => a.real()?.partial_cmp(&b.real()?),
    }
}

fn floor(number: &Token, value: f64) -> Result<Token, String> {
    match exact(number) {
        Some((above, below)) => ratio(above.div_euclid(below), 1),
        None => Token::Real(value.floor()).whole().map(Token::Int).ok_or_else(|| OVERFLOW.into()),
    }
}

pub(super) fn unary(number: &Token, selector: &str) -> Reply {
    let value = number.real()?;
    let same = || Ok(number.clone());
    let then = |result: Result<Token, String>, selector: &str| {
        result.map_or_else(|cause| Some(Err(cause)), |token| unary(&token, selector))
    };
    Some(match selector {
        "negated" => binary(number, "*", &Token::Int(-1))?,
        "abs" if value < 0.0 => unary(number, "negated")?,
        "abs" => same(),
        "squared" => binary(number, "*", number)?,
        "reciprocal" => binary(&Token::Int(1), "/", number)?,
        "sign" => Ok(Token::Int(i64::from(value > 0.0) - i64::from(value < 0.0))),
        "floor" => floor(number, value),
        "ceiling" if exact(number).is_none() => floor(number, value.ceil()),
        "ceiling" => then(then(unary(number, "negated")?, "floor")?, "negated")?,
        "truncated" | "asInteger" => unary(number, if value < 0.0 { "ceiling" } else { "floor" })?,
        "rounded" if matches!(number, Token::Int(_)) => same(),
        "rounded" => floor(&Token::Nil, value.round()),
        "asFloat" => real(value),
        "sqrt" => real(value.sqrt()),
        "exp" => real(value.exp()),
        "ln" => real(value.ln()),
        "log" => real(value.log10()),
        "sin" => real(value.sin()),
        "cos" => real(value.cos()),
        "tan" => real(value.tan()),
        "arcTan" => real(value.atan()),
        "even" | "odd" => Ok(Token::Bool((number.whole()? % 2 == 0) == (selector == "even"))),
        "isZero" => Ok(Token::Bool(value == 0.0)),
        "positive" => Ok(Token::Bool(value >= 0.0)),
        "negative" => Ok(Token::Bool(value < 0.0)),
        "factorial" => (1..=number.whole().filter(|whole| *whole >= 0)?)
            .try_fold(1, i64::checked_mul)
            .map(Token::Int)
            .ok_or_else(|| OVERFLOW.to_owned()),
        _ => return None,
    })
}

pub(super) fn binary(left: &Token, selector: &str, right: &Token) -> Reply {
    let x = left.real()?;
    if !["+", "-", "*", "/", "//", "\\\\", "%", "quo:", "rem:", "raisedTo:", "**"]
        .contains(&selector)
    {
        return None;
    }
    let Some(y) = right.real() else { return Some(Err(format!("{right} is not a number"))) };
    if y == 0.0 && !matches!(selector, "+" | "-" | "*" | "raisedTo:" | "**") {
        return Some(Err(BY_ZERO.to_owned()));
    }
    let Some(((a, b), (c, d))) = exact(left).zip(exact(right)) else {
        return Some(match selector {
            "+" => real(x + y),
            "-" => real(x - y),
            "*" => real(x * y),
            "/" => real(x / y),
            "//" => floor(&Token::Nil, x / y),
            "quo:" => floor(&Token::Nil, (x / y).trunc()),
            "rem:" => real(x % y),
            "\\\\" | "%" => real(x - (x / y).floor() * y),
            _ => real(x.powf(y)),
        });
    };
    let (above, below) = (a * d, b * c);
    let floored = || (above * below.signum()).div_euclid(below.abs());
    Some(match selector {
        "+" => ratio(above + below, b * d),
        "-" => ratio(above - below, b * d),
        "*" => ratio(a * c, b * d),
        "/" => ratio(above, below),
        "//" => ratio(floored(), 1),
        "quo:" => ratio(above / below, 1),
        "rem:" => ratio(above % below, b * d),
        "\\\\" | "%" => ratio(above - floored() * below, b * d),
        _ if d != 1 => real(x.powf(y)),
        _ => {
            let power = |base: i128| -> Option<i128> {
                base.checked_pow(u32::try_from(c.abs()).ok()?).filter(|power| *power != i128::MIN)
            };
            match power(a).zip(power(b)) {
                Some((above, below)) if c < 0 => ratio(below, above),
                Some((above, below)) => ratio(above, below),
                None if b == 1 && c > 0 => Err(OVERFLOW.to_owned()),
                None => real(x.powf(y)),
            }
        }
    })
}
