//! XMI ids. They are made from names, so they stand when anything else in the model changes.

use std::fmt::Write;

use crate::model::Name;
use crate::model::unique::Namespace;

/// The id of the element of this sort and name in `owner`. Different names give different ids.
pub(super) fn member_id(owner: &str, sort: &str, name: &str) -> String {
    format!("{owner}.{}", global_id(sort, name))
}

/// As [`member_id`], for an element that the model itself owns.
pub(super) fn global_id(sort: &str, name: &str) -> String {
    let mut id = format!("{sort}.");
    for c in name.chars() {
        if c.is_ascii_alphanumeric() || c == '_' {
            id.push(c);
        } else {
            let _ = write!(id, "-{:x}-", u32::from(c));
        }
    }
    id
}

/// The id of an enumeration, a data type, a function or a class.
pub(super) fn type_id(name: &Name) -> String {
    global_id("type", name.as_str())
}

/// Ids for the members of one owner that can be alike, such as two transitions between two states.
pub(super) struct MemberIds<'a> {
    owner: &'a str,
    taken: Namespace,
}

impl<'a> MemberIds<'a> {
    pub fn new(owner: &'a str) -> Self {
        Self { owner, taken: Namespace::default() }
    }

    /// An id that spells out `names`, with a number if it is not the first to do so.
    pub fn claim(&mut self, sort: &str, names: &[&str]) -> String {
        let names: String = names.iter().map(|name| global_id("", name)).collect();
        self.taken.claim(&format!("{}.{sort}{names}", self.owner))
    }

    /// As [`Self::claim`], with a digest (FNV-1a) for the names: a large net has 100,000 connectors.
    pub fn claim_short(&mut self, sort: &str, names: &[&str]) -> String {
        let mut digest: u64 = 0xcbf2_9ce4_8422_2325;
        for name in std::iter::once(&self.owner).chain(names) {
            // UTF-8 has no byte 0xff, so it keeps the names apart.
            for byte in name.bytes().chain([0xff]) {
                digest = (digest ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
            }
        }
        self.taken.claim(&format!("{sort}.{digest:016x}"))
    }
}
