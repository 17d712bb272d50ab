//! Values at run time, and their conversion to and from the runtime's untyped data.

use std::sync::Arc;

use super::{Parameter, Program, Type};
use crate::model::expr::{Argument, Expr, ExprKind};
use crate::runtime::values::data::Data;
use crate::runtime::values::ops::List;
use crate::runtime::values::value::missing_field;

/// Two words wide. Copies share their contents until one of them is changed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Unit,
    Bool(bool),
    Int(i64),
    Real(f64),
    Variant(usize),
    String(Arc<String>),
    /// The items of a list, or the fields of a record.
    Items(Arc<List<Value>>),
}

/// The checker has seen to it that every value has the type that its use expects.
macro_rules! accessor {
    ($name:ident, $result:ty, $pattern:pat => $inner:expr) => {
        #[inline]
        pub fn $name(&self) -> $result {
            match self {
                $pattern => $inner,
                _ => unreachable!("a checked program has a value of the wrong type"),
            }
        }
    };
}

impl Value {
    accessor!(bool, bool, Self::Bool(value) => *value);
    accessor!(int, i64, Self::Int(value) => *value);
    accessor!(real, f64, Self::Real(value) => *value);
    accessor!(text, &str, Self::String(text) => text);
    accessor!(items, &List<Value>, Self::Items(items) => items);

    /// The items, copied first if another value shares them.
    #[inline]
    pub fn items_mut(&mut self) -> &mut List<Value> {
        match self {
            Self::Items(items) => Arc::make_mut(items),
            _ => unreachable!("a checked program changes only lists and records in place"),
        }
    }

    pub fn string(text: impl Into<String>) -> Self {
        Self::String(Arc::new(text.into()))
    }

    /// Whether it is made of at most `budget` values, which is reduced by that many.
    pub fn fits(&self, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(1);
        match self {
            _ if *budget == 0 => false,
            Self::Items(items) => items.iter().all(|item| item.fits(budget)),
            _ => true,
        }
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        Self::Items(Arc::new(items.into_iter().collect()))
    }
}

impl Program {
    /// A value as untyped data, with its variants and fields by name.
    pub fn encode(&self, ty: &Type, value: &Value) -> Data {
        match (ty, value) {
            (_, Value::Bool(value)) => Data::Bool(*value),
            (_, Value::Int(value)) => Data::Int(*value),
            (_, Value::Real(value)) => Data::Real(*value),
            (_, Value::String(text)) => Data::text(text.as_str()),
            (Type::Enum(id), Value::Variant(at)) => Data::text(&self.enums[*id].variants[*at]),
            (Type::List(ty), Value::Items(items)) => {
                Data::List(items.iter().map(|item| self.encode(ty, item)).collect())
            }
            (Type::Record(id), Value::Items(items)) => {
                let fields = self.records[*id].fields.iter().zip(items.iter());
                let named =
                    fields.map(|(field, item)| (field.name.as_str(), self.encode(&field.ty, item)));
                Data::record(named)
            }
            _ => Data::Unit,
        }
    }

    /// The value of type `ty` that `data` stands for, or why there is none.
    pub fn decode(&self, ty: &Type, data: &Data) -> Result<Value, String> {
        match ty {
            Type::Unit | Type::Unknown => Ok(Value::Unit),
            Type::Bool => data.to_bool().map(Value::Bool),
            Type::Int => data.to_int().map(Value::Int),
            Type::Real => data.to_real().map(Value::Real),
            Type::String => data.to_text().map(Value::string),
            Type::Enum(id) => data.to_variant(&self.enums[*id].variants).map(Value::Variant),
            Type::List(ty) => data.to_list()?.iter().map(|item| self.decode(ty, item)).collect(),
            Type::Record(id) => self.decode_record(&self.records[*id].fields, data),
        }
    }

    fn decode_record(&self, fields: &[Parameter], data: &Data) -> Result<Value, String> {
        let names: Vec<_> = fields.iter().map(|field| field.name.as_str()).collect();
        let given = data.to_fields(&names)?;

        let decode_field = |(field, given): (&Parameter, Option<Data>)| match given {
            Some(data) => self.decode(&field.ty, &data),
            None => field.default.clone().ok_or_else(|| missing_field(&field.name)),
        };
        fields.iter().zip(given).map(decode_field).collect()
    }

    /// An expression that gives `value` where a `ty` is expected.
    pub fn literal(&self, ty: &Type, value: &Value) -> Expr {
        match (ty, value) {
            (Type::List(ty), _) => {
                Expr::list(value.items().iter().map(|item| self.literal(ty, item)))
            }
            (Type::Record(id), _) => {
                let fields = self.records[*id].fields.iter().zip(value.items());
                let fields = fields.map(|(field, item)| {
                    Argument::named(&field.name, self.literal(&field.ty, item))
                });
                Expr::call(&self.records[*id].name, fields)
            }
            (Type::Enum(id), Value::Variant(at)) => Expr::name(&self.enums[*id].variants[*at]),
            (Type::String, _) => Expr::string(value.text()),
            (Type::Real, _) => Expr::real(value.real()),
            (Type::Int, _) => Expr::int(value.int()),
            _ => ExprKind::Bool(value.bool()).into(),
        }
    }
}
