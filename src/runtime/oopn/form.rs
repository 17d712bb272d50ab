//! How tokens cross the ports of an OOPN.
//!
//! A port's *form* is `"literal"` for text in PNtalk's notation, or mirrors the port's type:
//! `"signal"`, `"symbol"`, `"string"`, `"bool"`, `"number"`, a list of one form, or a record of
//! forms.

use super::token::Token;
use super::{literal, number};
use crate::runtime::values::data::Data;

/// The token for a value that comes in. A signal is the black token, `#e`.
pub(super) fn to_token(data: &Data, form: &Data) -> Result<Token, String> {
    match data {
        Data::Unit => Ok(Token::Symbol("e".into())),
        Data::Bool(value) => Ok(Token::Bool(*value)),
        Data::Int(value) => Ok(Token::Int(*value)),
        Data::Real(value) => number::real(*value).map_err(|_| data.mismatch("a finite number")),
        Data::Text(text) => Ok(text_to_token(text, form)),
        Data::List(items) => {
            let form = if let Data::List(inner) = form { &inner[0] } else { form };
            Token::tuple(items.iter().map(|item| to_token(item, form)).collect::<Result<_, _>>()?)
        }
        Data::Record(fields) => {
            let field = |(at, (_, value)): (usize, &(String, Data))| {
                to_token(value, if let Data::Record(forms) = form { &forms[at].1 } else { form })
            };
            Token::tuple(fields.iter().enumerate().map(field).collect::<Result<_, _>>()?)
        }
    }
}

fn text_to_token(text: &str, form: &Data) -> Token {
    match form.to_text() {
        Ok("symbol") => Token::Symbol(text.into()),
        Ok("literal") if text.is_empty() => Token::Symbol("e".into()),
        Ok("literal") => literal::parse(text).unwrap_or_else(|| Token::Text(text.into())),
        _ => Token::Text(text.into()),
    }
}

/// The value for a token that goes out, or why the token does not fit the port.
pub(super) fn to_data(token: &Token, form: &Data) -> Result<Data, String> {
    match (token, form) {
        (Token::Tuple(tuple), Data::List(inner)) => {
            let items = tuple.items.iter().map(|item| to_data(item, &inner[0]));
            items.collect::<Result<_, _>>().map(Data::List)
        }
        (Token::Tuple(tuple), Data::Record(forms)) if tuple.items.len() == forms.len() => {
            let mut fields = Vec::with_capacity(forms.len());
            for ((name, form), item) in forms.iter().zip(&tuple.items) {
                fields.push((name.clone(), to_data(item, form)?));
            }
            Ok(Data::Record(fields))
        }
        (_, Data::Record(forms)) => Err(format!("expected a tuple of {} items", forms.len())),
        (_, Data::Text(form)) => to_scalar(token, form),
        _ => Err("expected a tuple".to_owned()),
    }
}

fn to_scalar(token: &Token, form: &str) -> Result<Data, String> {
    match (form, token) {
        ("signal", _) => Ok(Data::Unit),
        ("literal", _) => Ok(Data::Text(token.to_string())),
        ("string" | "symbol", _) => Ok(Data::Text(token.bare())),
        ("bool", Token::Bool(value)) => Ok(Data::Bool(*value)),
        ("number", Token::Int(value)) => Ok(Data::Int(*value)),
        ("number", _) => token.real().map(Data::Real).ok_or_else(|| "expected a number".to_owned()),
        _ => Err("expected true or false".to_owned()),
    }
}
