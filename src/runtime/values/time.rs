//! Arithmetic on times, in which decimals add as decimals: 0.1 + 0.2 is 0.3.
//!
//! A time is a double. If both operands are the doubles nearest to short decimals, the result is
//! the double nearest to the exact result, so equal sums are equal times. Any other operands add
//! as doubles. The limits on digits are what keeps a drawn time from passing for a decimal.
//! `devsmith_cdpp.h` has the same arithmetic in C++.

use super::data::Real;
use crate::runtime::error::Fault;

/// The bits that hold any decimal of 12 digits, and any of 15.
const SHORT_BITS: i32 = 41;
const LONG_BITS: i32 = 51;

/// How far, for its size, a few operations on decimals can leave a result from the decimal meant.
const ROUNDING_ERROR: f64 = 4.0 * f64::EPSILON;

/// The powers of ten that a double holds exactly.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// `time + delay`. An operand that is a rounding error from a decimal of up to 6 digits, as
/// `3.0 * 0.1` is, counts as that decimal.
#[inline]
pub fn add(time: f64, delay: f64) -> f64 {
    if is_plain(time, delay) { time + delay } else { decimal_sum(time, delay, ROUNDING_ERROR) }
}

/// `later - earlier`, which is 0 only if they are equal. Either may be negative.
#[inline]
pub fn subtract(later: f64, earlier: f64) -> f64 {
    if is_plain(later, earlier) { later - earlier } else { decimal_sum(later, -earlier, 0.0) }
}

/// The decimal of up to 12 digits that a computed date is a rounding error from, or else the date.
pub fn tidy(date: f64) -> f64 {
    let Some(places) = places(date.abs(), SHORT_BITS) else { return date };
    let decimal = round(date * POWERS[places]) / POWERS[places];
    if (decimal - date).abs() <= ROUNDING_ERROR * date.abs() { decimal } else { date }
}

/// The deadline that is `delay` from now.
#[inline]
pub fn after(now: f64, delay: f64) -> Result<f64, Fault> {
    if delay >= 0.0 {
        Ok(add(now, delay))
    } else if -delay <= ROUNDING_ERROR * now {
        // A model that counts its own time down can overshoot by this much at a tie.
        Ok(now)
    } else {
        Err(bad_advance(delay))
    }
}

/// The deadline that is a drawn delay from now. A draw is no decimal, whatever its digits.
#[inline]
pub fn after_draw(now: f64, delay: f64) -> Result<f64, Fault> {
    if delay >= 0.0 { Ok(now + delay) } else { Err(bad_advance(delay)) }
}

/// The deadline for a date. One that has passed is due at once.
#[inline]
pub fn at(now: f64, date: f64) -> Result<f64, Fault> {
    if date.is_nan() {
        return Err(Fault::new("the date is NaN"));
    }
    Ok(if date > now { date } else { now })
}

#[cold]
fn bad_advance(delay: f64) -> Fault {
    Fault::new(format!("the time advance is {}, not 0 or more", Real(delay)))
}

/// Whether doubles give the exact result already. For a constant `b`, most of this is folded away.
#[inline]
fn is_plain(a: f64, b: f64) -> bool {
    b == 0.0 || round(b) == b && round(a) == a
}

/// The nearest whole number, below 2^51. Unlike `f64::round`, it is no call on any processor.
#[inline]
fn round(value: f64) -> f64 {
    const NO_FRACTION: f64 = (3_u64 << 51) as f64;
    value + NO_FRACTION - NO_FRACTION
}

/// The most decimal places at which a number of this size is a count that fits in `bits`.
#[inline]
fn places(size: f64, bits: i32) -> Option<usize> {
    let whole_bits = (size.to_bits() >> 52) as i32 - 1022;
    // 1233 / 4096 is the logarithm of 2.
    let places = usize::try_from(((bits - whole_bits) * 1233) >> 12).ok()?;
    Some(places.min(POWERS.len() - 1))
}

/// Counts both operands in units of one decimal place. The counts add exactly, and the division
/// rounds once.
#[inline(never)]
fn decimal_sum(a: f64, b: f64, tolerance: f64) -> f64 {
    let size = if a.abs() > b.abs() { a.abs() } else { b.abs() };
    short_sum(a, b, size, tolerance).or_else(|| long_sum(a, b, size)).unwrap_or(a + b)
}

#[inline]
fn short_sum(a: f64, b: f64, size: f64, tolerance: f64) -> Option<f64> {
    let scale = POWERS[places(size, SHORT_BITS)?];
    Some((count(a, scale, tolerance)? + count(b, scale, tolerance)?) / scale)
}

/// How many units of `1 / scale` make `value`, if that is a whole number.
#[inline]
fn count(value: f64, scale: f64, tolerance: f64) -> Option<f64> {
    let count = round(value * scale);
    let error = (count / scale - value).abs();
    (error == 0.0 || error <= tolerance * value.abs() && digits(count).0 < 1_000_000)
        .then_some(count)
}

/// Many a drawn time has 15 digits. So a long decimal counts as one only beside a step of up to 3
/// digits, and with no more places than that step or a microsecond. In a subtraction the step is
/// the result.
#[inline]
fn long_sum(a: f64, b: f64, size: f64) -> Option<f64> {
    let places = places(size, LONG_BITS)?;
    let scale = POWERS[places];
    let (first, second) = (count(a, scale, 0.0)?, count(b, scale, 0.0)?);

    let counts = [first, second, first + second].map(digits);
    let fewest_zeros = counts[0].1.min(counts[1].1);
    let is_step = |&(significand, zeros): &(u64, usize)| {
        significand < 1000 && (zeros <= fewest_zeros || places <= fewest_zeros + 6)
    };
    counts.iter().any(is_step).then(|| (first + second) / scale)
}

/// A count without its sign and its trailing zeros, and how many those were.
#[cold]
fn digits(count: f64) -> (u64, usize) {
    let mut significand = count.abs() as u64;
    let mut zeros = 0;
    while significand != 0 && significand.is_multiple_of(10) {
        significand /= 10;
        zeros += 1;
    }
    (significand, zeros)
}
