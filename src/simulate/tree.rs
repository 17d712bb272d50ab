//! A program's instances as plain data, for the passes that need them one by one.
//!
//! Nothing here evaluates a model: the walk in `instantiate` tells a [`Recorder`] what it builds.

use std::ops::Index;

use indexmap::IndexSet;

use crate::program::{Body, Component, Part, Program, Value};
use crate::runtime::values::random::derive_seed;

/// The instances of a main model, numbered depth first from [`InstanceTree::TOP`].
pub(crate) struct InstanceTree {
    instances: Vec<Instance>,
}

#[derive(Default)]
pub(crate) struct Instance {
    /// Its name as a part. The top model has none.
    pub name: String,
    /// Its position in a part array.
    pub index: Option<u32>,
    pub component: usize,
    pub arguments: Vec<Value>,
    /// The size of each port that is an array.
    pub sizes: Vec<Option<u32>>,
    /// Where its random stream starts.
    pub seed: u64,
    /// In the order that breaks ties.
    pub parts: Vec<usize>,
    /// Each from its source to its target.
    pub couplings: Vec<[Pin; 2]>,
    depth: usize,
}

/// An element of a port of an instance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Pin {
    pub instance: usize,
    pub port: usize,
    pub index: u32,
}

impl InstanceTree {
    pub const TOP: usize = 0;

    pub fn len(&self) -> usize {
        self.instances.len()
    }

    /// Every instance with its number, level by level from the top.
    pub fn breadth_first(&self) -> Vec<(usize, &Instance)> {
        let mut instances: Vec<_> = self.instances.iter().enumerate().collect();
        instances.sort_by_key(|(_, instance)| instance.depth);
        instances
    }

    /// The instances that are not coupled, in the order that breaks ties.
    pub fn leaves(&self, program: &Program) -> Vec<usize> {
        let mut leaves = Vec::new();
        let mut pending = vec![Self::TOP];
        while let Some(number) = pending.pop() {
            match program.components[self[number].component].body {
                Body::Coupled(_) => pending.extend(self[number].parts.iter().rev()),
                _ => leaves.push(number),
            }
        }
        leaves
    }
}

impl Index<usize> for InstanceTree {
    type Output = Instance;

    fn index(&self, number: usize) -> &Instance {
        &self.instances[number]
    }
}

/// A part of the model being built, by its declaration, or one element of a part array.
#[derive(Clone, Copy)]
pub(super) struct PartId {
    pub declaration: usize,
    pub index: Option<i64>,
}

/// One end of a coupling of the model being built, with its indices evaluated.
pub(super) struct CouplingEnd {
    /// With none, the port is the model's own.
    pub part: Option<PartId>,
    pub port: u32,
    pub index: u32,
}

/// Grows an [`InstanceTree`]. It hears only of parts and ports that the builder has found to exist.
pub(super) struct Recorder {
    instances: Vec<Instance>,
    /// The instance being built, and those around it.
    current: OpenInstance,
    ancestors: Vec<OpenInstance>,
}

#[derive(Default)]
struct OpenInstance {
    number: usize,
    /// The instances of each declared part.
    parts: Vec<Vec<usize>>,
    selected: IndexSet<usize>,
}

impl Recorder {
    /// Opens the top model.
    pub fn new(component: usize, arguments: Vec<Value>, seed: u64) -> Self {
        let seed = derive_seed(seed, "", None);
        let top = Instance { component, arguments, seed, ..Instance::default() };
        Self { instances: vec![top], current: OpenInstance::default(), ancestors: Vec::new() }
    }

    /// Adds an instance of `part` to the current one, and makes it current until [`Self::leave`].
    pub fn enter(&mut self, id: PartId, part: &Part, arguments: &[Value]) {
        let number = self.instances.len();
        let index = id.index.map(|index| index as u32);
        let parent = &self.instances[self.current.number];
        self.instances.push(Instance {
            name: part.name.clone(),
            index,
            component: part.component,
            arguments: arguments.to_vec(),
            seed: derive_seed(parent.seed, &part.name, index),
            depth: parent.depth + 1,
            ..Instance::default()
        });

        let parts = &mut self.current.parts;
        if parts.len() <= id.declaration {
            parts.resize_with(id.declaration + 1, Vec::new);
        }
        parts[id.declaration].push(number);

        let entered = OpenInstance { number, ..OpenInstance::default() };
        self.ancestors.push(std::mem::replace(&mut self.current, entered));
    }

    /// `array_sizes` has one size for each port array of `component`.
    pub fn size_ports(&mut self, component: &Component, array_sizes: &[i64]) {
        let mut array_sizes = array_sizes.iter().map(|&size| size as u32);
        let ports = component.ports.iter();
        self.instances[self.current.number].sizes =
            ports.map(|port| port.size.as_ref().and_then(|_| array_sizes.next())).collect();
    }

    pub fn couple(&mut self, ends: [CouplingEnd; 2]) {
        let coupling = ends.map(|CouplingEnd { part, port, index }| Pin {
            instance: part.map_or(self.current.number, |part| self.current.find(part)[0]),
            port: port as usize,
            index,
        });
        self.instances[self.current.number].couplings.push(coupling);
    }

    pub fn select(&mut self, part: PartId) {
        let chosen = self.current.find(part).to_vec();
        self.current.selected.extend(chosen);
    }

    /// Completes the current instance, and goes back to its parent.
    pub fn leave(&mut self) {
        let parent = self.ancestors.pop().unwrap_or_default();
        let OpenInstance { number, parts, mut selected } =
            std::mem::replace(&mut self.current, parent);

        // The parts that no `select` names follow the others, as they were listed.
        selected.extend(parts.into_iter().flatten());
        self.instances[number].parts = selected.into_iter().collect();
    }

    pub fn finish(mut self) -> InstanceTree {
        self.leave();
        InstanceTree { instances: self.instances }
    }
}

impl OpenInstance {
    /// The one instance of a part or an element, or all those of an array, which may have none.
    fn find(&self, PartId { declaration, index }: PartId) -> &[usize] {
        let all = self.parts.get(declaration).map_or(&[][..], Vec::as_slice);
        index.map_or(all, |index| std::slice::from_ref(&all[index as usize]))
    }
}
