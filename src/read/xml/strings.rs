//! The strings of a document. Nearly all are parts of the source, and are not copied.

use std::ops::Range;
use std::sync::Arc;

use crate::diagnostic::{Source, Span};

/// A range of the source text followed by [`Strings::copied`].
#[derive(Clone, Copy, Default)]
pub(super) struct Slice {
    pub start: u32,
    pub end: u32,
}

impl Slice {
    fn new(start: usize, length: usize) -> Self {
        Self { start: start as u32, end: (start + length) as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

pub(super) struct Strings<'a> {
    pub source: &'a Arc<Source>,
    /// The strings that the source does not spell out in one piece.
    copied: String,
}

impl<'a> Strings<'a> {
    pub fn new(source: &'a Arc<Source>) -> Self {
        Self { source, copied: String::new() }
    }

    /// Keeps `text`, which is copied unless it is borrowed from the source.
    #[inline]
    pub fn add(&mut self, text: &str) -> Slice {
        self.locate(text).unwrap_or_else(|| {
            let slice = Slice::new(self.end(), text.len());
            self.copied.push_str(text);
            slice
        })
    }

    #[inline]
    pub fn get(&self, slice: Slice) -> &str {
        let (text, start) = self.home(slice);
        &text[start..start + slice.len()]
    }

    /// The first byte of a string, or 0 if it is empty.
    #[inline]
    pub fn initial(&self, slice: Slice) -> u8 {
        let (text, start) = self.home(slice);
        if slice.is_empty() { 0 } else { text.as_bytes()[start] }
    }

    /// Where a string is written, if the source spells it out.
    #[inline]
    pub fn span(&self, slice: Slice) -> Option<Span> {
        self.is_written(slice).then(|| self.source.span(slice.range()))
    }

    #[inline]
    pub fn is_written(&self, slice: Slice) -> bool {
        !slice.is_empty() && slice.range().start < self.source.text.len()
    }

    /// Where `text` is written, or nowhere if it is not borrowed from the source.
    pub fn span_of(&self, text: &str) -> Span {
        self.locate(text).map(|slice| self.source.span(slice.range())).unwrap_or_default()
    }

    /// quick-xml and pest both lend out parts of their input, so an address gives the position.
    #[inline]
    pub fn locate(&self, text: &str) -> Option<Slice> {
        let source = &self.source.text;
        let start = text.as_ptr().addr().wrapping_sub(source.as_ptr().addr());
        (start < source.len()).then(|| Slice::new(start, text.len()))
    }

    /// The text that holds `slice`, and where in it the slice starts.
    #[inline]
    fn home(&self, slice: Slice) -> (&str, usize) {
        match (slice.start as usize).checked_sub(self.source.text.len()) {
            Some(start) => (&self.copied, start),
            None => (&self.source.text, slice.start as usize),
        }
    }

    fn end(&self) -> usize {
        self.source.text.len() + self.copied.len()
    }
}
