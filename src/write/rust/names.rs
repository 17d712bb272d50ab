//! Rust identifiers for the model's names: legal, in Rust's style, and distinct.

use std::collections::{HashMap, HashSet};

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};

#[rustfmt::skip]
const KEYWORDS: [&str; 52] = [
    "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate",
    "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in",
    "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof", "unsafe", "unsized",
    "use", "virtual", "where", "while", "yield",
];

#[derive(Clone, Copy, Debug)]
pub(super) enum Case {
    /// Types and variants.
    Camel,
    /// Functions, fields and variables.
    Snake,
    /// Constants.
    Shouty,
}

/// The identifiers of one Rust namespace.
#[derive(Clone, Debug)]
pub(super) struct Idents {
    case: Case,
    taken: HashSet<String>,
    /// For each stem, the last number tried after it.
    numbers: HashMap<String, usize>,
}

impl Idents {
    pub fn new<'a>(case: Case, reserved: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            case,
            taken: reserved.into_iter().map(str::to_owned).collect(),
            numbers: HashMap::new(),
        }
    }

    /// Distinct identifiers for `names`.
    pub fn all<'a>(case: Case, names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
        let mut idents = Self::new(case, []);
        names.into_iter().map(|name| idents.claim(name)).collect()
    }

    /// A new identifier that resembles `name`.
    pub fn claim(&mut self, name: &str) -> String {
        let stem = self.stem(name);
        let joint = if matches!(self.case, Case::Camel) { "" } else { "_" };
        let mut ident =
            if KEYWORDS.contains(&stem.as_str()) { format!("{stem}_") } else { stem.clone() };

        while !self.taken.insert(ident.clone()) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            ident = format!("{stem}{joint}{number}");
        }
        ident
    }

    /// `name` in ASCII and in this namespace's case, starting with a letter.
    fn stem(&self, name: &str) -> String {
        let ascii = deunicode::deunicode_with_tofu(name, "_");
        let words = ascii.trim_start_matches(|c: char| !c.is_ascii_alphanumeric());
        let words = if words.starts_with(|c: char| c.is_ascii_alphabetic()) {
            words.to_owned()
        } else {
            format!("n {words}")
        };

        match self.case {
            Case::Camel => words.to_upper_camel_case(),
            Case::Snake => words.to_snake_case(),
            Case::Shouty => words.to_shouty_snake_case(),
        }
    }
}
