//! Character and entity references. No file is opened, and expansion is bounded.

use std::collections::HashMap;

use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::{Diagnostic, Limit};

const MOST_NESTING: usize = 16;

/// The entities that a document declares with a literal value.
pub(super) struct Entities<'a> {
    values: HashMap<&'a str, &'a str>,
    spent: usize,
    /// The most bytes that they may expand to.
    budget: usize,
}

impl<'a> Entities<'a> {
    pub fn new(budget: usize) -> Self {
        Self { values: HashMap::new(), spent: 0, budget }
    }

    /// Notes the declarations in the text of a `DOCTYPE`.
    pub fn declare(&mut self, doctype: &'a str) {
        let literal = |declaration: &'a str| -> Option<(&'a str, &'a str)> {
            let (name, rest) = declaration.trim_start().split_once(char::is_whitespace)?;
            let rest = rest.trim_start();
            let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
            Some((name, rest[1..].split_once(quote)?.0))
        };
        for (name, value) in doctype.split("<!ENTITY").skip(1).filter_map(literal) {
            self.values.entry(name).or_insert(value);
        }
    }

    /// Appends `raw` to `out`, with its references replaced.
    pub fn expand(&mut self, raw: &str, out: &mut String) -> Result<(), Diagnostic> {
        self.expand_within(raw, out, 0)
    }

    fn expand_within(
        &mut self,
        mut raw: &str,
        out: &mut String,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        while let Some((before, rest)) = raw.split_once('&') {
            out.push_str(before);
            let Some((name, after)) = rest.split_once(';') else {
                let message = "this `&` starts no reference";
                return Err(Diagnostic::new(SYNTAX, message).help("write it as `&amp;`"));
            };
            match character(name) {
                Some(c) => out.push(c),
                None => {
                    let value = self.spend(name, depth)?;
                    self.expand_within(value, out, depth + 1)?;
                }
            }
            raw = after;
        }
        out.push_str(raw);
        Ok(())
    }

    /// The value of a declared entity, whose length is charged to the document.
    fn spend(&mut self, name: &str, depth: usize) -> Result<&'a str, Diagnostic> {
        let Some(value) = self.values.get(name).copied().filter(|value| !value.contains('<'))
        else {
            let message = format!("`&{name};` stands for no character or plain text");
            return Err(Diagnostic::new(SYNTAX, message)
                .help("entities that name a file or hold markup are never expanded"));
        };
        self.spent += value.len();
        let excess = if depth >= MOST_NESTING {
            format!("entities nest more than {MOST_NESTING} deep")
        } else if self.spent > self.budget {
            let message = format!("entities expand to more than {} bytes", self.budget);
            return Err(Diagnostic::new(LIMIT, message).help(Limit::Expansion.hint()));
        } else {
            return Ok(value);
        };
        Err(Diagnostic::new(LIMIT, excess))
    }
}

fn character(name: &str) -> Option<char> {
    let code = match name {
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "amp" => return Some('&'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        _ => match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        },
    };
    char::from_u32(code).filter(|c| *c != '\0')
}
