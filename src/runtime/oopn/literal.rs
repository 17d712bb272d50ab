//! Tokens and messages written as text: in compiled nets, in event files and in calls.

use super::number;
use super::token::{DEEPEST_TUPLE, Token};

pub(super) fn in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The token that all of `text` spells.
pub(super) fn parse(text: &str) -> Option<Token> {
    let mut scanner = Scanner(text);
    scanner.token(DEEPEST_TUPLE).filter(|_| scanner.0.trim().is_empty())
}

/// A message such as `reset` or `x: 2 y: 3`, which may follow `tag :=`.
pub(super) struct Call {
    pub tag: Option<String>,
    pub selector: String,
    pub arguments: Vec<Token>,
}

/// The message that all of `text` spells.
pub(super) fn call(text: &str) -> Option<Call> {
    let mut scanner = Scanner(text);
    let first = scanner.word(in_word);
    let tag = scanner.eat(":=").then(|| first.to_owned());
    if tag.is_none() {
        scanner = Scanner(text);
    }

    let mut call = Call { tag, selector: String::new(), arguments: Vec::new() };
    while !scanner.0.trim().is_empty() {
        let operator = scanner.word(|letter| "+-*/\\<>=~,@%&|?!".contains(letter));
        call.selector += if operator.is_empty() { scanner.word(in_word) } else { operator };

        if scanner.eat(":") {
            call.selector.push(':');
        } else if operator.is_empty() {
            // A word with no colon is a unary message, and must be all there is.
            return (call.arguments.is_empty() && scanner.0.is_empty()).then_some(call);
        }
        call.arguments.push(scanner.token(DEEPEST_TUPLE)?);
    }

    (!call.selector.is_empty()).then_some(call)
}

/// The text that is still to be read.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn eat(&mut self, wanted: &str) -> bool {
        self.0 = self.0.trim_start();
        self.0.strip_prefix(wanted).map(|rest| self.0 = rest).is_some()
    }

    fn word(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let text = self.0.trim_start();
        let (word, rest) = text.split_at(text.find(|letter| !fits(letter)).unwrap_or(text.len()));
        self.0 = rest;
        word
    }

    /// `depth` is how much deeper tuples may nest.
    fn token(&mut self, depth: usize) -> Option<Token> {
        if self.eat("(") {
            let mut items = Vec::new();
            while !self.eat(")") {
                if !items.is_empty() && !self.eat(",") {
                    return None;
                }
                items.push(self.token(depth.checked_sub(1)?)?);
            }
            Token::tuple(items).ok()
        } else if self.eat("'") {
            self.quoted().map(|text| Token::Text(text.into()))
        } else if self.eat("#'") {
            self.quoted().map(|text| Token::Symbol(text.into()))
        } else if self.eat("#") {
            let name = self.word(|letter| in_word(letter) || letter == ':');
            (!name.is_empty()).then(|| Token::Symbol(name.into()))
        } else if self.eat("$") {
            let letter = self.0.chars().next()?;
            self.0 = &self.0[letter.len_utf8()..];
            Some(Token::Char(letter))
        } else {
            plain(self.word(|letter| in_word(letter) || "+-./".contains(letter)))
        }
    }

    /// The rest of a string whose opening quote has been read.
    fn quoted(&mut self) -> Option<String> {
        let mut text = String::new();
        loop {
            let (part, rest) = self.0.split_once('\'')?;
            text.push_str(part);
            // A doubled quote stands for one.
            self.0 = rest.strip_prefix('\'').unwrap_or(rest);
            if !rest.starts_with('\'') {
                return Some(text);
            }
            text.push('\'');
        }
    }
}

/// A number, a truth value or `nil`.
fn plain(word: &str) -> Option<Token> {
    if let Some((above, below)) = word.split_once('/') {
        let above: i64 = above.parse().ok()?;
        let below: i64 = below.parse().ok()?;
        return number::ratio(above.into(), below.into()).ok();
    }
    match word {
        "nil" => Some(Token::Nil),
        "true" | "false" => Some(Token::Bool(word == "true")),
        _ => word.parse().map(Token::Int).ok().or_else(|| number::real(word.parse().ok()?).ok()),
    }
}
