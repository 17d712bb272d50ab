//! Values without a static type, as they enter from files and leave in traces.

use std::borrow::Cow;
use std::fmt;

use super::json;

/// Any value of a model. An enum's variant is its name, as `Text`.
#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    /// What a port with no value carries.
    Unit,
    /// A `bool`.
    Bool(bool),
    /// An `int`.
    Int(i64),
    /// A `real`.
    Real(f64),
    /// A `string` or a variant. Text is also read as any other type that it spells.
    Text(String),
    /// A list.
    List(Vec<Data>),
    /// A record, with its fields in order.
    Record(Vec<(String, Data)>),
}

impl Data {
    /// Text.
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    /// A record of these fields.
    pub fn record<'a>(fields: impl IntoIterator<Item = (&'a str, Data)>) -> Self {
        Self::Record(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }

    /// The error for a value that is not what was wanted.
    pub fn mismatch(&self, wanted: &str) -> String {
        match self.to_string().as_str() {
            "" => format!("expected {wanted}, found nothing"),
            found => format!("expected {wanted}, found `{found}`"),
        }
    }

    /// Reads `true` or `false` in any letter case, or 1 or 0.
    pub fn to_bool(&self) -> Result<bool, String> {
        if let Self::Bool(value) = self {
            return Ok(*value);
        }
        match self.to_string().trim().to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(self.mismatch("`true` or `false`")),
        }
    }

    /// Reads a whole number. `3.0` is one.
    pub fn to_int(&self) -> Result<i64, String> {
        const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;
        let exact = match self {
            Self::Int(value) => Some(*value),
            Self::Text(text) => text.trim().parse().ok(),
            _ => None,
        };

        // A larger real may have been rounded to the whole number that it is.
        let whole = |value: &f64| value.fract() == 0.0 && value.abs() < LARGEST_EXACT;
        exact
            .or_else(|| self.to_real().ok().filter(whole).map(|value| value as i64))
            .ok_or_else(|| self.mismatch("a whole number"))
    }

    /// Reads a number.
    pub fn to_real(&self) -> Result<f64, String> {
        match self {
            Self::Int(value) => Some(*value as f64),
            Self::Real(value) => Some(*value),
            Self::Text(text) => text.trim().parse().ok(),
            _ => None,
        }
        .ok_or_else(|| self.mismatch("a number"))
    }

    /// Reads text.
    pub fn to_text(&self) -> Result<&str, String> {
        match self {
            Self::Text(text) => Ok(text),
            _ => Err(self.mismatch("text")),
        }
    }

    /// Reads a variant's name and gives its position in `variants`.
    pub fn to_variant(&self, variants: &[impl AsRef<str>]) -> Result<usize, String> {
        let text = self.to_string();
        if let Some(position) = variants.iter().position(|variant| variant.as_ref() == text) {
            return Ok(position);
        }

        let names: Vec<_> = variants.iter().map(AsRef::as_ref).collect();
        let wanted = match names.as_slice() {
            [] => "no name".to_owned(),
            _ => format!("one of {}", names.join(", ")),
        };
        Err(self.mismatch(&wanted))
    }

    /// Reads a list.
    pub fn to_list(&self) -> Result<Cow<'_, [Data]>, String> {
        match self.structured() {
            Cow::Borrowed(Self::List(items)) => Ok(Cow::Borrowed(items)),
            Cow::Owned(Self::List(items)) => Ok(Cow::Owned(items)),
            _ => Err(self.mismatch("a list such as [1, 2]")),
        }
    }

    /// Reads a record, or the list of all its fields, and gives its value for each of `names`.
    pub fn to_fields(&self, names: &[impl AsRef<str>]) -> Result<Vec<Option<Data>>, String> {
        let fields = match self.structured().into_owned() {
            Self::Record(fields) => fields,
            Self::List(all) if all.len() == names.len() => {
                return Ok(all.into_iter().map(Some).collect());
            }
            _ => return Err(self.mismatch("a record such as {\"field\": 1}")),
        };

        let mut values = vec![None; names.len()];
        for (name, value) in fields {
            values[Self::Text(name).to_variant(names)?] = Some(value);
        }
        Ok(values)
    }

    /// The list or record that text spells in JSON; otherwise the value itself.
    fn structured(&self) -> Cow<'_, Data> {
        match self {
            Self::Text(text) => json::parse(text).map_or(Cow::Borrowed(self), Cow::Owned),
            _ => Cow::Borrowed(self),
        }
    }
}

/// Scalars as they are, with no quotes; lists and records as JSON.
impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => Ok(()),
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Real(value) => Real(*value).fmt(f),
            Self::Text(text) => f.write_str(text),
            Self::List(_) | Self::Record(_) => json::Json(self).fmt(f),
        }
    }
}

/// Shows a number in the fewest digits that read back exactly: `6`, `8.5`, `1e300`, `inf`.
#[derive(Clone, Copy, Debug)]
pub struct Real(pub f64);

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Real(value) = *self;
        if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
            write!(f, "{value}")
        } else {
            write!(f, "{value:e}")
        }
    }
}
