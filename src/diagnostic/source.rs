//! Input text and positions in it.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The decoded text of one input, with the name that messages call it by.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into(), line_starts: OnceLock::new() })
    }

    /// The span of a byte range, which is clamped to the text and to whole characters.
    pub fn span(self: &Arc<Self>, bytes: Range<usize>) -> Span {
        let clamp = |offset: usize| {
            let mut at = offset.min(self.text.len()).min(u32::MAX as usize);
            while !self.text.is_char_boundary(at) {
                at -= 1;
            }
            at as u32
        };
        let start = clamp(bytes.start);
        Span { source: Some(Arc::clone(self)), start, end: clamp(bytes.end).max(start) }
    }

    /// The span of the line with this number, from 1.
    pub fn line(self: &Arc<Self>, number: usize) -> Span {
        let start: usize =
            self.text.split_inclusive('\n').take(number.saturating_sub(1)).map(str::len).sum();
        self.span(self.line_at(start).1)
    }

    /// The number, from 1, and the byte range of the line that holds `offset`.
    pub(super) fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(breaks).collect()
        });

        let number = starts.partition_point(|&start| start <= offset);
        let end = starts.get(number).map_or(self.text.len(), |next| next - 1);
        (number, starts[number - 1]..end)
    }
}

/// Where something was written. The default span is nowhere: a pass made the thing.
///
/// All spans are equal, so that models compare by what they say and not by where.
#[derive(Clone, Default)]
pub(crate) struct Span {
    source: Option<Arc<Source>>,
    start: u32,
    end: u32,
}

impl Span {
    pub fn source(&self) -> Option<&Arc<Source>> {
        self.source.as_ref()
    }

    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(&self, last: &Span) -> Span {
        Span { end: last.end.max(self.end), ..self.clone() }
    }

    /// This span, or `fallback` if this one is nowhere.
    pub fn or(&self, fallback: &Span) -> Span {
        if self.source.is_some() { self.clone() } else { fallback.clone() }
    }

    pub fn location(&self) -> Option<Location> {
        let source = self.source.as_deref()?;
        let (line, bytes) = source.line_at(self.start as usize);
        let column = source.text[bytes.start..self.start as usize].chars().count() + 1;
        Some(Location { file: source.name.clone(), line, column })
    }
}

impl PartialEq for Span {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Span {}

impl Hash for Span {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("_")
    }
}

/// A position in an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file, named as it was given.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
