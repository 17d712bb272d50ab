//! The bridge between the Rust types of generated code and [`Data`].

use super::data::Data;
use super::ops::List;

/// A type that ports, parameters and state variables can have.
pub trait Value: Sized {
    /// The value as traces show it.
    fn to_data(&self) -> Data;

    /// The value that `data` stands for, or why there is none.
    fn from_data(data: &Data) -> Result<Self, String>;
}

/// Reads a record's field, or gives `default` if the record leaves it out.
pub fn field<T: Value>(name: &str, data: &Option<Data>, default: Option<T>) -> Result<T, String> {
    match data {
        Some(data) => T::from_data(data),
        None => default.ok_or_else(|| missing_field(name)),
    }
}

/// The error for a record that lacks a field with no default.
pub fn missing_field(name: &str) -> String {
    format!("the value of `{name}` is missing")
}

/// A value as the language's `string` gives it.
pub fn show<T: Value>(value: &T) -> String {
    value.to_data().to_string()
}

macro_rules! scalar {
    ($type:ty, $variant:ident, $read:ident) => {
        impl Value for $type {
            fn to_data(&self) -> Data {
                Data::$variant(*self)
            }

            fn from_data(data: &Data) -> Result<Self, String> {
                data.$read()
            }
        }
    };
}

scalar!(bool, Bool, to_bool);
scalar!(i64, Int, to_int);
scalar!(f64, Real, to_real);

/// Any value will do as a bare signal: event files often have a value column throughout.
impl Value for () {
    fn to_data(&self) -> Data {
        Data::Unit
    }

    fn from_data(_: &Data) -> Result<Self, String> {
        Ok(())
    }
}

impl Value for String {
    fn to_data(&self) -> Data {
        Data::text(self)
    }

    fn from_data(data: &Data) -> Result<Self, String> {
        data.to_text().map(str::to_owned)
    }
}

impl<T: Value> Value for List<T> {
    fn to_data(&self) -> Data {
        Data::List(self.iter().map(T::to_data).collect())
    }

    fn from_data(data: &Data) -> Result<Self, String> {
        data.to_list()?.iter().map(T::from_data).collect()
    }
}
