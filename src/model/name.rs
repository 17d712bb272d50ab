//! Names, which remember where they were written.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use serde::de::{self, Deserialize, Deserializer, Visitor};
use serde::{Serialize, Serializer};

use crate::diagnostic::{Source, Span};

/// Any text can be a name; each writer makes it legal for its own target.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self { text: text.into(), span }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text, Span::default())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

thread_local! {
    /// Serde has no way to pass context to a derived `Deserialize`.
    static DESERIALIZING: RefCell<Option<Arc<Source>>> = const { RefCell::new(None) };
}

/// Runs `deserialize`, giving each name that it borrows from `source` its span there.
pub(crate) fn locating_names<T>(source: &Arc<Source>, deserialize: impl FnOnce() -> T) -> T {
    DESERIALIZING.set(Some(Arc::clone(source)));
    let value = deserialize();
    DESERIALIZING.set(None);
    value
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(NameVisitor)
    }
}

struct NameVisitor;

impl Visitor<'_> for NameVisitor {
    type Value = Name;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Name, E> {
        let span = DESERIALIZING.with_borrow(|source| {
            let source = source.as_ref()?;
            // A string with escapes was copied, so it lies outside the source and gets no span.
            let start = text.as_ptr().addr().checked_sub(source.text.as_ptr().addr())?;
            (start < source.text.len()).then(|| source.span(start..start + text.len()))
        });
        Ok(Name::new(text, span.unwrap_or_default()))
    }
}
