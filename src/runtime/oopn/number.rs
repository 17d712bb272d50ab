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

    // Euclid's algorithm. The sign goes to the numerator.
    let mut divisor = below.abs();
    let mut rest = above.abs();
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

/// Numerator and denominator, wide enough for the product of two.
fn exact(token: &Token) -> Option<(i128, i128)> {
    match *token {
        Token::Int(value) => Some((value.into(), 1)),
        Token::Fraction(above, below) => Some((above.into(), below.into())),
        _ => None,
    }
}

/// None for tokens that have no order between them.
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
        None => floor_real(value),
    }
}

fn floor_real(value: f64) -> Result<Token, String> {
    Token::Real(value.floor()).whole().map(Token::Int).ok_or_else(|| OVERFLOW.into())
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
        "ceiling" if exact(number).is_none() => floor_real(value.ceil()),
        "ceiling" => then(then(unary(number, "negated")?, "floor")?, "negated")?,
        "truncated" | "asInteger" => unary(number, if value < 0.0 { "ceiling" } else { "floor" })?,
        "rounded" if matches!(number, Token::Int(_)) => same(),
        "rounded" => floor_real(value.round()),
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
    const SELECTORS: [&str; 11] =
        ["+", "-", "*", "/", "//", "\\\\", "%", "quo:", "rem:", "raisedTo:", "**"];
    let x = left.real()?;
    if !SELECTORS.contains(&selector) {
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
            "//" => floor_real(x / y),
            "quo:" => floor_real((x / y).trunc()),
            "rem:" => real(x % y),
            "\\\\" | "%" => real(x - (x / y).floor() * y),
            _ => real(x.powf(y)),
        });
    };

    // The numerators of a/b and c/d over their common denominator, b * d.
    let first = a * d;
    let second = b * c;
    let floored = || (first * second.signum()).div_euclid(second.abs());
    Some(match selector {
        "+" => ratio(first + second, b * d),
        "-" => ratio(first - second, b * d),
        "*" => ratio(a * c, b * d),
        "/" => ratio(first, second),
        "//" => ratio(floored(), 1),
        "quo:" => ratio(first / second, 1),
        "rem:" => ratio(first % second, b * d),
        "\\\\" | "%" => ratio(first - floored() * second, b * d),
        _ if d != 1 => real(x.powf(y)),
        _ => exact_power(a, b, c).unwrap_or_else(|| real(x.powf(y))),
    })
}

/// A fraction to a whole power, or None if only a real can hold that.
fn exact_power(above: i128, below: i128, exponent: i128) -> Option<Result<Token, String>> {
    // `ratio` takes magnitudes, and the least i128 has none.
    let power = |base: i128| {
        base.checked_pow(u32::try_from(exponent.abs()).ok()?).filter(|power| *power != i128::MIN)
    };
    match power(above).zip(power(below)) {
        Some((above, below)) if exponent < 0 => Some(ratio(below, above)),
        Some((above, below)) => Some(ratio(above, below)),
        None if below == 1 && exponent > 0 => Some(Err(OVERFLOW.to_owned())),
        None => None,
    }
}
