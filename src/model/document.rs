//! Everything that one input defines.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::devs::{Component, Enum, Function, Record};
use super::net::Net;
use super::oopn::Oopn;
use super::visit::{EachReference, Visitor};
use super::{Name, is_default};

/// The newest version of IR JSON, which is the newest that this release reads.
pub(crate) const FORMAT_VERSION: u32 = 2;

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

    pub fn as_component(&self) -> Option<&Component> {
        if let Self::Component(component) = self { Some(component) } else { None }
    }

    pub fn as_net(&self) -> Option<&Net> {
        if let Self::Net(net) = self { Some(net) } else { None }
    }

    pub fn as_oopn(&self) -> Option<&Oopn> {
        if let Self::Oopn(oopn) = self { Some(oopn) } else { None }
    }

    /// The names in it that may stand for other definitions. Built-in names are among them.
    pub fn references(&self) -> HashSet<&str> {
        let mut names = HashSet::new();
        let mut add = |name| {
            names.insert(Name::as_str(name));
        };
        EachReference(&mut add).visit_definition(self);
        names
    }
}

impl Document {
    /// A document of nets, of which the first is the main one.
    pub fn of_nets(nets: Vec<Net>) -> Self {
        Self {
            main: nets.first().map(|net| net.name.clone()),
            definitions: nets.into_iter().map(Definition::Net).collect(),
            semantics: Semantics::default(),
        }
    }

    /// The oldest version of IR JSON that can hold it, so that older releases read what they can.
    pub fn format_version(&self) -> u32 {
        let needs_second = |definition: &Definition| match definition {
            Definition::Net(net) => net.is_extended(),
            _ => false,
        };
        if self.definitions.iter().any(needs_second) || self.has_dates_or_remaining() {
            2
        } else {
            1
        }
    }

    /// Searches the list. For many names, use [`by_name`](Self::by_name).
    pub fn find(&self, name: &str) -> Option<&Definition> {
        self.definitions.iter().find(|definition| definition.name().text == name)
    }

    pub fn by_name(&self) -> HashMap<&str, &Definition> {
        self.definitions.iter().map(|definition| (definition.name().as_str(), definition)).collect()
    }

    pub fn main_definition(&self) -> Option<&Definition> {
        self.find(self.main.as_ref()?.as_str())
    }

    pub fn main_component(&self) -> Option<&Component> {
        self.main_definition()?.as_component()
    }

    pub fn main_component_mut(&mut self) -> Option<&mut Component> {
        let main = self.main.clone()?;
        self.components_mut().find(|component| component.name == main)
    }

    pub fn main_net(&self) -> Option<&Net> {
        self.main_definition()?.as_net()
    }

    pub fn main_net_mut(&mut self) -> Option<&mut Net> {
        let main = self.main.as_ref()?;
        self.definitions.iter_mut().find_map(|definition| match definition {
            Definition::Net(net) if net.name == *main => Some(net),
            _ => None,
        })
    }

    pub fn main_oopn(&self) -> Option<&Oopn> {
        self.main_definition()?.as_oopn()
    }

    /// The components, nets and OOPNs.
    pub fn models(&self) -> impl Iterator<Item = &Definition> {
        self.definitions.iter().filter(|definition| definition.is_model())
    }

    pub fn components(&self) -> impl Iterator<Item = &Component> {
        self.definitions.iter().filter_map(Definition::as_component)
    }

    pub fn components_mut(&mut self) -> impl Iterator<Item = &mut Component> {
        self.definitions.iter_mut().filter_map(|definition| match definition {
            Definition::Component(component) => Some(component),
            _ => None,
        })
    }

    pub fn nets(&self) -> impl Iterator<Item = &Net> {
        self.definitions.iter().filter_map(Definition::as_net)
    }

    pub fn oopns(&self) -> impl Iterator<Item = &Oopn> {
        self.definitions.iter().filter_map(Definition::as_oopn)
    }
}
