//! Everything that one input defines.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::devs::{Component, Enum, Function, Record};
use super::net::Net;
use super::oopn::Oopn;
use super::{Name, is_default};

/// The version of IR JSON that this release writes, and the newest that it reads.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// The definitions of one input, with those of its imports merged in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Document {
    pub definitions: Vec<Definition>,
    /// The model to run or convert. A file of definitions for others to import has none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub main: Option<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub semantics: Semantics,
}

/// How simultaneous events are ordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Semantics {
    /// Parallel DEVS: all imminent models act at once, and inputs arrive as bags.
    #[default]
    Parallel,
    /// Classic DEVS: one model at a time, by `select` order and then listing order.
    Classic,
}

/// All sorts of definition share one space of names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Definition {
    Enum(Enum),
    Record(Record),
    Function(Function),
    Component(Component),
    Net(Net),
    Oopn(Oopn),
}

/// `import "path" as name`, before the file is read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Import {
    pub path: Name,
    /// What to call the file's main model. Without it, every definition keeps its name.
    pub name: Option<Name>,
}

impl Definition {
    pub fn name(&self) -> &Name {
        match self {
            Self::Enum(Enum { name, .. })
            | Self::Record(Record { name, .. })
            | Self::Function(Function { name, .. })
            | Self::Component(Component { name, .. })
            | Self::Oopn(Oopn { name, .. })
            | Self::Net(Net { name, .. }) => name,
        }
    }

    pub fn name_mut(&mut self) -> &mut Name {
        match self {
            Self::Enum(Enum { name, .. })
            | Self::Record(Record { name, .. })
            | Self::Function(Function { name, .. })
            | Self::Component(Component { name, .. })
            | Self::Oopn(Oopn { name, .. })
            | Self::Net(Net { name, .. }) => name,
        }
    }

    /// Whether it can be run, and be a part.
    pub fn is_model(&self) -> bool {
        !matches!(self, Self::Enum(_) | Self::Record(_) | Self::Function(_))
    }
}

impl Document {
    /// A document of nets, of which the first is the main one.
    pub fn of_nets(nets: Vec<Net>) -> Self {
        let main = nets.first().map(|net| net.name.clone());
        Self {
            definitions: nets.into_iter().map(Definition::Net).collect(),
            main,
            ..Self::default()
        }
    }

    pub fn find(&self, name: &str) -> Option<&Definition> {
        self.definitions.iter().find(|definition| definition.name().text == name)
    }

    pub fn main_definition(&self) -> Option<&Definition> {
        self.find(self.main.as_ref()?.as_str())
    }

    pub fn main_net(&self) -> Option<&Net> {
        if let Some(Definition::Net(net)) = self.main_definition() { Some(net) } else { None }
    }

    pub fn nets(&self) -> impl Iterator<Item = &Net> {
        self.definitions.iter().filter_map(|definition| match definition {
            Definition::Net(net) => Some(net),
            _ => None,
        })
    }

    /// Drops the definitions that the main model does not use.
    pub fn prune(&mut self) {
        let mut uses = HashMap::new();
        for definition in &mut self.definitions {
            uses.insert(definition.name().text.clone(), definition.references());
        }
        let mut pending: Vec<String> = self.main.iter().map(Name::to_string).collect();
        while let Some(name) = pending.pop() {
            pending.extend(uses.remove(&name).into_iter().flatten());
        }
        self.definitions.retain(|definition| !uses.contains_key(definition.name().as_str()));
    }

    /// Renames a definition and every reference to it.
    pub fn rename(&mut self, old: &str, new: &str) {
        let mut replace = |name: &mut Name| {
            if name.text == old {
                new.clone_into(&mut name.text);
            }
        };
        self.main.iter_mut().for_each(&mut replace);
        for definition in &mut self.definitions {
            replace(definition.name_mut());
            definition.visit_references(&mut replace);
        }
    }

    /// Frees `name`, if a definition has it, by calling that one `prefix_name`.
    pub fn make_way(&mut self, name: &str, prefix: &str) {
        if self.find(name).is_some() {
            self.move_aside(name, prefix, |_| false);
        }
    }

    fn move_aside(&mut self, old: &str, prefix: &str, is_taken: impl Fn(&str) -> bool) -> String {
        let mut new = format!("{prefix}_{old}");
        while is_taken(&new) || self.find(&new).is_some() {
            new.push('_');
        }
        self.rename(old, &new);
        new
    }

    /// Puts the definitions of `other` ahead of this document's own.
    ///
    /// One that this document has already, to the letter, is shared. One whose name is taken by
    /// something else becomes `prefix_name`. Gives each such name with its replacement.
    pub fn absorb(&mut self, mut other: Document, prefix: &str) -> HashMap<String, String> {
        let own: HashMap<&str, &Definition> =
            self.definitions.iter().map(|own| (own.name().as_str(), own)).collect();
        let clashes =
            |theirs: &&Definition| own.get(theirs.name().as_str()).is_some_and(|own| own != theirs);
        let mut renamed = HashMap::new();
        // A renaming changes the definitions that refer to it, which may then clash in their turn.
        while let Some(clash) = other.definitions.iter().find(clashes) {
            let old = clash.name().to_string();
            let new = other.move_aside(&old, prefix, |name| own.contains_key(name));
            renamed.insert(old, new);
        }
        other.definitions.retain(|theirs| !own.contains_key(theirs.name().as_str()));
        self.definitions.splice(0..0, other.definitions);
        renamed
    }
}
