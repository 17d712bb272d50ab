//! The limits that keep a hostile or mistaken input from using up time or memory.

use crate::runtime::kernel::builder::Limits as BuildLimits;

/// A limit that can be raised or lowered. `docs/limits.md` also lists the fixed ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Limit {
    /// The bytes of one input file.
    FileSize,
    /// The nesting of XML elements, of blocks and operators, and of CD++ sections.
    Nesting,
    /// The instances of a model, atomic and coupled.
    Instances,
    /// The levels of coupled models within each other.
    Levels,
    /// The places, transitions and arcs that a coloured net unfolds to.
    Unfolding,
    /// The bytes that XML entities or CD++ macros add to a file.
    Expansion,
    /// The length of a chain of files that import each other.
    Imports,
}

impl Limit {
    /// Every limit, with its name on the command line.
    pub const ALL: &'static [(&'static str, Limit)] = &[
        ("file-size", Self::FileSize),
        ("nesting", Self::Nesting),
        ("instances", Self::Instances),
        ("levels", Self::Levels),
        ("unfolding", Self::Unfolding),
        ("expansion", Self::Expansion),
        ("imports", Self::Imports),
    ];

    /// Its value unless another is chosen.
    pub fn default_value(self) -> usize {
        match self {
            Self::FileSize => 100_000_000,
            Self::Nesting => 500,
            Self::Instances => BuildLimits::DEFAULT.instances,
            Self::Levels => BuildLimits::DEFAULT.levels,
            Self::Unfolding => 1_000_000,
            Self::Expansion => 10_000_000,
            Self::Imports => 32,
        }
    }

    /// The most that it can be raised to: beyond this, offsets or the stack would not do.
    pub(crate) fn ceiling(self) -> usize {
        match self {
            Self::Nesting | Self::Imports => 20_000,
            Self::Levels => 100_000,
            _ => 1_000_000_000,
        }
    }

    /// The hint for an input that passes it.
    pub(crate) fn hint(self) -> String {
        let name = Self::ALL.iter().find(|(_, limit)| *limit == self).map_or("", |(name, _)| name);
        format!("--limit {name}=N raises this limit")
    }
}
