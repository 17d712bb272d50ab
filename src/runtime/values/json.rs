//! [`Data`] to and from JSON.

use std::fmt::{self, Write};

use super::data::{Data, Real};

/// Shows a value as compact JSON. A number that JSON lacks becomes `"inf"`, `"-inf"` or `"NaN"`.
#[derive(Clone, Copy, Debug)]
pub struct Json<'a>(pub &'a Data);

impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |position| if position == 0 { "" } else { "," };

        match self.0 {
            Data::Unit => f.write_str("null"),
            Data::Real(value) if !value.is_finite() => write!(f, "\"{}\"", Real(*value)),
            Data::Bool(_) | Data::Int(_) | Data::Real(_) => self.0.fmt(f),
            Data::Text(text) => quote(text, f),
            Data::List(items) => {
                f.write_char('[')?;
                for (position, item) in items.iter().enumerate() {
                    write!(f, "{}{}", comma(position), Json(item))?;
                }
                f.write_char(']')
            }
            Data::Record(fields) => {
                f.write_char('{')?;
                for (position, (name, value)) in fields.iter().enumerate() {
                    f.write_str(comma(position))?;
                    quote(name, f)?;
                    write!(f, ":{}", Json(value))?;
                }
                f.write_char('}')
            }
        }
    }
}

/// Besides what JSON demands, escapes the marks that reorder text on screen: rustc refuses them
/// in the literals that hold tables.
fn quote(text: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\') {
        return write!(f, "\"{text}\"");
    }

    f.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            '\n' => f.write_str("\\n")?,
            '\0'..='\u{1f}'
            | '\u{7f}'..='\u{9f}'
            | '\u{2028}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}' => {
                write!(f, "\\u{:04x}", u32::from(c))?;
            }
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

/// Reads one JSON value, or gives `None` if `text` is anything else.
pub fn parse(text: &str) -> Option<Data> {
    const DEEPEST: usize = 256;
    let mut parser = JsonParser { rest: text };
    let value = parser.value(DEEPEST)?;
    parser.rest.trim_start().is_empty().then_some(value)
}

struct JsonParser<'a> {
    rest: &'a str,
}

impl JsonParser<'_> {
    /// `depth` is how much deeper values may nest, which bounds the recursion.
    fn value(&mut self, depth: usize) -> Option<Data> {
        let depth = depth.checked_sub(1)?;
        if self.eat('[') {
            self.sequence(']', |parser| parser.value(depth)).map(Data::List)
        } else if self.eat('{') {
            self.sequence('}', |parser| parser.field(depth)).map(Data::Record)
        } else if self.eat('"') {
            self.string().map(Data::Text)
        } else {
            self.word()
        }
    }

    /// Skips blanks, and then `wanted` if it is next.
    fn eat(&mut self, wanted: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    /// The items up to `close`, with commas between them.
    fn sequence<T>(
        &mut self,
        close: char,
        item: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(',') {
                return None;
            }
            items.push(item(self)?);
        }
        Some(items)
    }

    fn field(&mut self, depth: usize) -> Option<(String, Data)> {
        self.eat('"').then_some(())?;
        let name = self.string()?;
        self.eat(':').then_some(())?;
        Some((name, self.value(depth)?))
    }

    fn word(&mut self) -> Option<Data> {
        let ends = |c: char| c.is_whitespace() || ",]}".contains(c);
        let (word, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        match word {
            "null" => Some(Data::Unit),
            "true" | "false" => Some(Data::Bool(word == "true")),
            // As an int it would lose its sign.
            "-0" => Some(Data::Real(-0.0)),
            _ => word.parse().map(Data::Int).or_else(|_| word.parse().map(Data::Real)).ok(),
        }
    }

    /// The rest of a string whose opening quote has been read.
    fn string(&mut self) -> Option<String> {
        let mut text = String::new();
        loop {
            let (plain, rest) = self.rest.split_at(self.rest.find(['"', '\\'])?);
            text.push_str(plain);
            self.rest = rest;

            if self.eat('"') {
                return Some(text);
            } else if rest.starts_with("\\u") {
                text.push_str(&self.code_units()?);
            } else {
                let escape = "\"\\/bfnrt".find(rest.get(1..2)?)?;
                text.push("\"\\/\u{8}\u{c}\n\r\t".chars().nth(escape)?);
                self.rest = &rest[2..];
            }
        }
    }

    /// A run of `\uXXXX`, read together since one character can take two.
    fn code_units(&mut self) -> Option<String> {
        let mut units = Vec::new();
        while let Some(rest) = self.rest.strip_prefix("\\u") {
            units.push(u16::from_str_radix(rest.get(..4)?, 16).ok()?);
            self.rest = &rest[4..];
        }
        String::from_utf16(&units).ok()
    }
}
