//! The operations of the `.devs` language that Rust's own do not match. None of them panics.

use std::collections::VecDeque;

use super::data::Real;
use crate::runtime::error::Fault;

/// A list. Both ends are cheap to change, since many lists are queues.
pub type List<T> = VecDeque<T>;

/// The most items that a list may hold, and the most bytes in a string.
pub const LONGEST: usize = 1 << 24;

#[cold]
fn overflow(left: i64, operator: &str, right: i64) -> Fault {
    let cause = if right == 0 { "divides by zero" } else { "overflows an int" };
    Fault::new(format!("{left} {operator} {right} {cause}"))
}

macro_rules! checked {
    ($name:ident, $method:ident, $operator:literal) => {
        #[doc = concat!("`left ", $operator, " right` on ints.")]
        #[inline]
        pub fn $name(left: i64, right: i64) -> Result<i64, Fault> {
            left.$method(right).ok_or_else(|| overflow(left, $operator, right))
        }
    };
}

checked!(add, checked_add, "+");
checked!(sub, checked_sub, "-");
checked!(mul, checked_mul, "*");
checked!(div, checked_div, "/");
checked!(rem, checked_rem, "%");

/// The magnitude of an int.
#[inline]
pub fn abs(value: i64) -> Result<i64, Fault> {
    if value < 0 { sub(0, value) } else { Ok(value) }
}

/// The smaller real. Unlike `f64::min`, it settles which of two zeros that is.
#[inline]
pub fn min(left: f64, right: f64) -> f64 {
    if right < left || left.is_nan() { right } else { left }
}

/// The larger real.
#[inline]
pub fn max(left: f64, right: f64) -> f64 {
    if right > left || left.is_nan() { right } else { left }
}

/// An int as a real.
#[inline]
pub fn real(value: i64) -> f64 {
    value as f64
}

/// The number of characters in a string.
pub fn characters(text: &str) -> i64 {
    text.chars().count() as i64
}

/// A real cut towards zero.
#[inline]
pub fn int(value: f64) -> Result<i64, Fault> {
    if (i64::MIN as f64..i64::MAX as f64).contains(&value) {
        Ok(value as i64)
    } else {
        Err(Fault::new(format!("{} does not fit in an int", Real(value))))
    }
}

fn fits(length: usize) -> Result<(), Fault> {
    if length <= LONGEST {
        Ok(())
    } else {
        Err(Fault::new(format!("a list or string has grown past the limit of {LONGEST}")))
    }
}

/// One string followed by another.
pub fn join(left: &str, right: &str) -> Result<String, Fault> {
    fits(left.len() + right.len())?;
    Ok([left, right].concat())
}

/// A list of `count` copies of `item`.
pub fn repeat<T: Clone>(item: T, count: i64) -> Result<List<T>, Fault> {
    let count = usize::try_from(count)
        .map_err(|_| Fault::new(format!("a list cannot have {count} items")))?;
    fits(count)?;
    Ok(List::from(vec![item; count]))
}

/// `index` as a position below `length`.
#[inline]
pub fn position(index: i64, length: usize) -> Result<usize, Fault> {
    usize::try_from(index).ok().filter(|&at| at < length).ok_or_else(|| out_of_range(index, length))
}

#[cold]
fn out_of_range(index: i64, length: usize) -> Fault {
    Fault::new(format!("index {index} is out of range for a length of {length}"))
}

/// Lists indexed by ints.
pub trait ListOps<T> {
    /// The number of items.
    fn length(&self) -> i64;
    /// The item at `index`.
    fn at(&self, index: i64) -> Result<&T, Fault>;
    /// The item at `index`, to be changed.
    fn at_mut(&mut self, index: i64) -> Result<&mut T, Fault>;
    /// Adds an item at the end.
    fn push_item(&mut self, item: T) -> Result<(), Fault>;
    /// Adds an item before the one at `index`, or at the end if that is the length.
    fn insert_at(&mut self, index: i64, item: T) -> Result<(), Fault>;
    /// Drops the item at `index`.
    fn remove_at(&mut self, index: i64) -> Result<(), Fault>;
}

impl<T> ListOps<T> for List<T> {
    #[inline]
    fn length(&self) -> i64 {
        self.len() as i64
    }

    #[inline]
    fn at(&self, index: i64) -> Result<&T, Fault> {
        Ok(&self[position(index, self.len())?])
    }

    #[inline]
    fn at_mut(&mut self, index: i64) -> Result<&mut T, Fault> {
        let at = position(index, self.len())?;
        Ok(&mut self[at])
    }

    #[inline]
    fn push_item(&mut self, item: T) -> Result<(), Fault> {
        fits(self.len() + 1)?;
        self.push_back(item);
        Ok(())
    }

    fn insert_at(&mut self, index: i64, item: T) -> Result<(), Fault> {
        if index == self.length() {
            return self.push_item(item);
        }
        fits(self.len() + 1)?;
        self.insert(position(index, self.len())?, item);
        Ok(())
    }

    #[inline]
    fn remove_at(&mut self, index: i64) -> Result<(), Fault> {
        self.remove(position(index, self.len())?);
        Ok(())
    }
}
