//! A `.ma` file as it was read: sections of keys and words, with no meaning given to them yet.

use indexmap::IndexMap;

use super::folded;
use crate::model::Name;

/// A `.ma` file with its macros expanded. Repeated sections and keys are merged.
#[derive(Default)]
pub(crate) struct MaFile {
    /// By name, in lower case.
    pub sections: IndexMap<String, Section>,
}

#[derive(Default)]
pub(crate) struct Section {
    pub name: Name,
    /// By key, in lower case.
    pub clauses: IndexMap<String, Clause>,
    /// All below the heading, without comments and empty lines.
    pub text: String,
}

/// `key : word word ...`
pub(crate) struct Clause {
    pub key: Name,
    /// In the letter case of the file.
    pub words: Vec<Name>,
}

impl Section {
    /// The words under `key`; none if it is absent.
    pub fn words(&self, key: &str) -> &[Name] {
        self.clauses.get(key).map_or(&[], |clause| &clause.words)
    }

    pub fn is_cell_space(&self) -> bool {
        let kind = self.words("type").first().map(|word| folded(word).text);
        matches!(kind.as_deref(), Some("cell" | "flat"))
    }
}

impl Clause {
    /// Its words as one text.
    pub fn text(&self) -> String {
        self.words.iter().map(Name::as_str).collect::<Vec<_>>().join(" ")
    }
}
