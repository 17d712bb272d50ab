//! A position in XML text. It only ever stops at an ASCII byte or at the end.

use super::{Slice, starts_with};

pub(super) struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Passes `expected`, if that comes next.
    #[inline]
    pub fn eat(&mut self, expected: &[u8]) -> bool {
        let found = starts_with(self.rest(), expected);
        self.at += if found { expected.len() } else { 0 };
        found
    }

    /// Passes all that comes before the first byte that `stops`.
    #[inline]
    pub fn until(&mut self, stops: impl Fn(u8) -> bool) -> Slice {
        let start = self.at;
        self.at += self.rest().iter().position(|&byte| stops(byte)).unwrap_or(self.rest().len());
        self.since(start)
    }

    #[inline]
    pub fn skip_space(&mut self) {
        self.until(|byte| !byte.is_ascii_whitespace());
    }

    /// Passes a name. Gives it as written, and without its prefix.
    #[inline(always)]
    pub fn name(&mut self) -> (Slice, Slice) {
        let ends = |byte: u8| byte <= b' ' || matches!(byte, b'/' | b'=' | b'>');
        let start = self.at;
        let first = self.until(|byte| ends(byte) || byte == b':');
        let local = if self.eat(b":") { self.until(ends) } else { first };
        (self.since(start), local)
    }

    /// Passes the `="` or `='` that follows an attribute's name, and gives the quote.
    #[inline]
    pub fn opening_quote(&mut self) -> Option<u8> {
        self.skip_space();
        self.eat(b"=").then(|| self.skip_space())?;
        [b'"', b'\''].into_iter().find(|&quote| self.eat(&[quote]))
    }

    #[inline]
    pub fn since(&self, start: usize) -> Slice {
        Slice { start: start as u32, end: self.at as u32 }
    }
}
