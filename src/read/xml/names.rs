//! The names of a document's elements and attributes, each kept once.
//!
//! A file has few names and uses them often. So each is checked only once, and a reader's many
//! comparisons go to a table that stays in the cache, and not to all parts of the source.

use std::ops::Index;

use hashbrown::HashMap;

use super::lexical::{bad_name, prefix_length};
use super::namespaces::NamespaceId;
use crate::diagnostic::Diagnostic;

/// A place in [`Names`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NameId(u32);

impl NameId {
    /// The empty name, which an element or attribute gets when it is hidden.
    pub const HIDDEN: Self = Self(0);
}

#[derive(Default)]
pub(super) struct QualifiedName {
    /// With its prefix.
    pub written: Box<str>,
    pub local: Box<str>,
    pub namespaces: Namespaces,
    /// Whether it has a prefix or is `xmlns`.
    pub involves_namespaces: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Namespaces {
    pub own: NamespaceId,
    /// See [`super::Attribute::type_namespace`].
    pub of_type: NamespaceId,
}

impl From<NamespaceId> for Namespaces {
    fn from(own: NamespaceId) -> Self {
        Self { own, ..Self::default() }
    }
}

pub(super) struct Names {
    names: Vec<QualifiedName>,
    ids: HashMap<(Box<str>, Namespaces), NameId>,
    /// A cache in front of `ids`: the short name that last had each slot.
    recent: Box<[(ShortKey, NameId); SLOTS]>,
}

impl Names {
    pub fn new() -> Self {
        let hidden = QualifiedName::default();
        let recent = Box::new([(ShortKey::default(), NameId::HIDDEN); SLOTS]);
        Self { names: vec![hidden], ids: HashMap::new(), recent }
    }

    /// The id of a name, unless XML does not allow the name.
    #[inline(always)]
    pub fn intern(&mut self, written: &str, namespaces: Namespaces) -> Result<NameId, Diagnostic> {
        let Some(key) = ShortKey::new(written, namespaces) else {
            return self.find_or_add(written, namespaces);
        };
        let slot = key.slot();
        if self.recent[slot].0 != key {
            self.recent[slot] = (key, self.find_or_add(written, namespaces)?);
        }
        Ok(self.recent[slot].1)
    }

    fn find_or_add(&mut self, written: &str, namespaces: Namespaces) -> Result<NameId, Diagnostic> {
        let key = (written.into(), namespaces);
        if let Some(&id) = self.ids.get(&key) {
            return Ok(id);
        }

        let prefix = prefix_length(written).ok_or_else(|| bad_name(written))?;
        let id = NameId(self.names.len() as u32);
        self.names.push(QualifiedName {
            written: written.into(),
            local: written[prefix..].into(),
            namespaces,
            involves_namespaces: prefix > 0 || written == "xmlns",
        });

        self.ids.insert(key, id);
        Ok(id)
    }
}

const SLOTS: usize = 1024;

/// A name of up to 16 bytes as numbers, which are quick to hash and to compare.
#[derive(Clone, Copy, Default, PartialEq)]
struct ShortKey {
    /// Bytes from the two ends of the name, which between them cover it.
    ends: (u64, u64),
    length: u32,
    namespaces: Namespaces,
}

impl ShortKey {
    #[inline(always)]
    fn new(written: &str, namespaces: Namespaces) -> Option<Self> {
        let four = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
        let eight = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes);

        let bytes = written.as_bytes();
        let length = bytes.len();
        let ends = match length {
            1..4 => (four(&[bytes[0], bytes[length / 2], bytes[length - 1], 0]), 0),
            4..8 => (four(bytes.first_chunk()?), four(bytes.last_chunk()?)),
            8..=16 => (eight(bytes.first_chunk()?), eight(bytes.last_chunk()?)),
            _ => return None,
        };
        Some(Self { ends, length: length as u32, namespaces })
    }

    /// Fibonacci hashing. A clash only costs a look-up in the full table.
    #[inline(always)]
    fn slot(self) -> usize {
        let mixed =
            self.ends.0 ^ self.ends.1.rotate_left(29) ^ (u64::from(self.namespaces.own.0) << 24);
        (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOTS.ilog2())) as usize
    }
}

impl Index<NameId> for Names {
    type Output = QualifiedName;

    #[inline]
    fn index(&self, id: NameId) -> &QualifiedName {
        &self.names[id.0 as usize]
    }
}

impl QualifiedName {
    #[inline]
    pub fn is(&self, written: &str) -> bool {
        *self.written == *written
    }
}
