//! The instance tree: who is part of whom, and what things are called.

use std::ops::Range;

use super::atomic::Port;
use super::messages::NONE;

/// A port, or an array of ports, as its model type declares it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortSpec {
    /// Its name.
    pub name: String,
    /// Input or output.
    pub is_input: bool,
    /// Whether it is an array, whose size each instance gives.
    pub is_array: bool,
    /// Its type as the `.devs` language writes it; empty for a port with no value.
    pub type_name: String,
    /// The number by which the model's codec knows that type.
    pub type_id: usize,
}

/// A model type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModelType {
    /// Its name.
    pub name: String,
    /// Its ports, in the order of [`Port::id`].
    pub ports: Vec<PortSpec>,
}

/// One instance, atomic or coupled. Its position in the tree's list is its *node*.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeEntry {
    pub(crate) parent: u32,
    /// An index into [`Structure::model_types`].
    pub(super) model_type: u32,
    /// An index into [`Structure::names`].
    pub(super) name: u32,
    /// The index in a part array, or [`NONE`].
    pub(super) index: u32,
    /// Where the node's ports start in [`Structure::first_pins`].
    pub(super) first_port: u32,
    /// Its number among the atomics, or [`NONE`] for a coupled model.
    pub(crate) atomic: u32,
}

/// How many couplings of each sort the instance tree has, before flattening.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Couplings {
    /// From a coupled model's input to a part.
    pub eic: u64,
    /// From part to part.
    pub ic: u64,
    /// From a part to its coupled model's output.
    pub eoc: u64,
}

/// All instances, numbered depth first from the top model, which is [`TOP`].
#[derive(Debug)]
pub struct Structure {
    pub(super) model_types: Vec<ModelType>,
    pub(crate) nodes: Vec<TreeEntry>,
    pub(super) names: Vec<String>,
    /// Each element of each port of each instance is a pin, and pins are numbered in a row. This
    /// has the first pin of every port, and last the number of pins.
    pub(super) first_pins: Vec<u32>,
    /// The node of each atomic.
    pub(super) atomics: Vec<u32>,
    pub(super) couplings: Couplings,
}

/// The node of the top model.
pub const TOP: u32 = 0;

impl Structure {
    /// The number of atomic instances.
    pub fn atomics(&self) -> u32 {
        self.atomics.len() as u32
    }

    /// The number of parts of the top model.
    pub fn components(&self) -> usize {
        self.nodes.iter().filter(|node| node.parent == TOP).count()
    }

    /// The couplings, counted over all instances.
    pub fn couplings(&self) -> Couplings {
        self.couplings
    }

    /// The node of an atomic.
    pub fn node_of(&self, atomic: u32) -> u32 {
        self.atomics[atomic as usize]
    }

    /// The node of a message's sender: an atomic, or with [`NONE`] the top model.
    pub fn sender_node(&self, sender: u32) -> u32 {
        self.atomics.get(sender as usize).copied().unwrap_or(TOP)
    }

    /// The type of a node.
    pub fn model_type(&self, node: u32) -> &ModelType {
        &self.model_types[self.nodes[node as usize].model_type as usize]
    }

    /// The declaration of a node's port.
    pub fn port_spec(&self, node: u32, port: Port) -> &PortSpec {
        &self.model_type(node).ports[port.id as usize]
    }

    /// A node's name within its parent, such as `line[2]`. The top model goes by its type.
    pub fn name(&self, node: u32) -> String {
        let TreeEntry { name, index, .. } = self.nodes[node as usize];
        match index {
            _ if node == TOP => self.model_type(TOP).name.clone(),
            NONE => self.names[name as usize].clone(),
            _ => format!("{}[{index}]", self.names[name as usize]),
        }
    }

    /// The names from below the top model down to a node, such as `shop.line[2]`.
    pub fn path(&self, node: u32) -> String {
        let parent = |&child: &u32| {
            Some(self.nodes[child as usize].parent).filter(|&up| up != TOP && up != NONE)
        };
        let mut names: Vec<String> =
            std::iter::successors(Some(node), parent).map(|node| self.name(node)).collect();
        names.reverse();
        names.join(".")
    }

    /// A port's name, such as `done` or `reply[3]`.
    pub fn port_name(&self, node: u32, port: Port) -> String {
        let spec = self.port_spec(node, port);
        if spec.is_array { format!("{}[{}]", spec.name, port.index) } else { spec.name.clone() }
    }

    /// Every input, or every output, of a node, with each element of an array on its own.
    pub fn ports(&self, node: u32, inputs: bool) -> impl Iterator<Item = Port> + '_ {
        let specs = (0..).zip(&self.model_type(node).ports);
        specs.filter(move |(_, spec)| spec.is_input == inputs).flat_map(move |(id, _)| {
            (0..self.pins(node, id).len() as u32).map(move |index| Port { id, index })
        })
    }

    /// The pins of a port, of which an array has one for each element.
    #[inline]
    pub(super) fn pins(&self, node: u32, id: u32) -> Range<u32> {
        let at = (self.nodes[node as usize].first_port + id) as usize;
        self.first_pins[at]..self.first_pins[at + 1]
    }

    /// The pin of a port, or why the node has no such port.
    #[inline]
    pub(super) fn pin(&self, node: u32, port: Port) -> Result<u32, String> {
        let pins = self.pins(node, port.id);
        if port.index < pins.end - pins.start {
            Ok(pins.start + port.index)
        } else {
            Err(self.no_such_port(node, port))
        }
    }

    #[cold]
    fn no_such_port(&self, node: u32, port: Port) -> String {
        let name = self.port_name(node, port);
        let size = self.pins(node, port.id).len();
        format!("`{}` has no port `{name}`: the array's size is {size}", self.name(node))
    }
}
