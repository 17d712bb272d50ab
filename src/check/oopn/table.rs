//! The cells of the table that the runtime loads an OOPN from.

use crate::model::oopn::Term;
use crate::runtime::values::data::Data;

/// A list that starts with its tag.
pub(super) fn row(tag: &str, cells: impl IntoIterator<Item = Data>) -> Data {
    Data::List([Data::text(tag)].into_iter().chain(cells).collect())
}

pub(super) fn number(value: usize) -> Data {
    Data::Int(value as i64)
}

pub(super) fn optional(value: Option<usize>) -> Data {
    value.map_or(Data::Unit, number)
}

pub(super) fn numbers(values: impl IntoIterator<Item = usize>) -> Data {
    Data::List(values.into_iter().map(number).collect())
}

/// A tuple is a list, and any other constant is its literal.
pub(super) fn constant(term: &Term) -> Data {
    match term {
        Term::Tuple(items) => Data::List(items.iter().map(constant).collect()),
        _ => Data::Text(term.to_string()),
    }
}
