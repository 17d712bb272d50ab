//! The ports of one model type. CD++ lets an input and an output share a name, and the IR does not.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::model::Name;
use crate::model::cdpp::{PORT, Section, folded};
use crate::model::devs::{Direction, Port};
use crate::model::unique::Namespace;
use crate::transform::cdpp::port;

/// For each port's name in CD++, its name in the IR.
#[derive(Default)]
pub(super) struct Ports {
    inputs: IndexMap<String, Name>,
    outputs: IndexMap<String, Name>,
}

impl Ports {
    /// Those that a section lists under `in` and `out`.
    pub fn declared(section: &Section) -> Self {
        let mut ports = Self::default();
        for (key, direction) in [("in", Direction::In), ("out", Direction::Out)] {
            for word in section.words(key) {
                ports.add(&folded(word), direction);
            }
        }
        ports
    }

    pub fn side(&self, direction: Direction) -> &IndexMap<String, Name> {
        if direction == Direction::In { &self.inputs } else { &self.outputs }
    }

    /// Whether an input or an output has this name in CD++.
    pub fn has(&self, name: &Name) -> bool {
        self.inputs.contains_key(name.as_str()) || self.outputs.contains_key(name.as_str())
    }

    pub fn add(&mut self, name: &Name, direction: Direction) {
        let side = if direction == Direction::In { &mut self.inputs } else { &mut self.outputs };
        side.entry(name.to_string()).or_insert_with(|| name.clone());
    }

    /// Renames each output that has an input's name.
    pub fn separate(&mut self) {
        let mut names = Namespace::default();
        for name in self.inputs.keys().chain(self.outputs.keys()) {
            names.reserve(name);
        }

        for (written, name) in &mut self.outputs {
            if self.inputs.contains_key(written) {
                name.text = names.claim(&format!("{written}_out"));
            }
        }
    }

    pub fn declarations(&self) -> Vec<Port> {
        let inputs = self.inputs.values().map(|name| port(name.clone(), Direction::In));
        let outputs = self.outputs.values().map(|name| port(name.clone(), Direction::Out));
        inputs.chain(outputs).collect()
    }

    /// What the renamed outputs are called in CD++.
    pub fn annotations(&self) -> BTreeMap<String, String> {
        let renamed = self.outputs.iter().filter(|(written, name)| **written != name.text);
        renamed.map(|(written, name)| (format!("{PORT}{name}"), written.clone())).collect()
    }
}
