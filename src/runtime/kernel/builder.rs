//! Construction of the instance tree, part by part.

use std::collections::HashMap;

use super::atomic::Port;
use super::messages::NONE;
use super::structure::{Couplings, ModelType, Structure, TreeEntry};
use crate::runtime::error::Fault;
use crate::runtime::values::ops;
use crate::runtime::values::random::{Random, derive_seed};

/// The most ports in one model, the most couplings, and the most routes after flattening.
pub const MOST_LINKS: usize = 20_000_000;

/// How large a model may be.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most instances, atomic and coupled.
    pub instances: usize,
    /// The most levels of coupled models.
    pub levels: usize,
}

impl Limits {
    /// Well above real models, and reached within 1 GB.
    pub const DEFAULT: Self = Self { instances: 2_000_000, levels: 2_000 };
}

/// An instance that has been built.
#[derive(Clone, Copy, Debug)]
pub struct Instance {
    node: u32,
    seed: u64,
}

/// Where an instance is to be built.
#[derive(Clone, Copy, Debug)]
pub struct Site<'a> {
    parent: Instance,
    name: &'a str,
    index: Option<u32>,
}

/// One end of a coupling.
#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    pub(super) node: u32,
    pub(super) port: Port,
}

impl Site<'_> {
    /// The site of the top model. Every random stream derives from `seed`.
    pub fn top(seed: u64) -> Self {
        Self { parent: Instance { node: NONE, seed }, name: "", index: None }
    }
}

impl Instance {
    /// The site of this instance's part `name`.
    pub fn part(self, name: &str) -> Site<'_> {
        Site { parent: self, name, index: None }
    }

    /// Builds the part array `name`, with one call of `build` for each index.
    pub fn parts(
        self,
        name: &str,
        count: i64,
        mut build: impl FnMut(Site<'_>, i64) -> Result<Instance, Fault>,
    ) -> Result<Instances, Fault> {
        let mut items = Vec::new();
        for index in 0..array_size(name, count)? {
            let site = Site { parent: self, name, index: Some(index) };
            items.push(build(site, i64::from(index))?);
        }
        Ok(Instances { name: name.to_owned(), items })
    }

    /// A port of this instance.
    pub fn port(self, id: u32) -> Endpoint {
        Endpoint { node: self.node, port: Port::single(id) }
    }

    /// An element of a port array of this instance.
    pub fn port_at(self, id: u32, index: i64) -> Result<Endpoint, Fault> {
        Ok(Endpoint { node: self.node, port: Port::element(id, index)? })
    }
}

/// A part array that has been built.
#[derive(Clone, Debug)]
pub struct Instances {
    name: String,
    items: Vec<Instance>,
}

impl Instances {
    /// The element at `index`.
    pub fn at(&self, index: i64) -> Result<Instance, Fault> {
        let name = &self.name;
        let size = self.items.len();
        ops::position(index, size).map(|at| self.items[at]).map_err(|_| {
            Fault::new(format!("there is no part `{name}[{index}]`: the array's size is {size}"))
        })
    }

    /// All elements.
    pub fn all(&self) -> &[Instance] {
        &self.items
    }
}

fn array_size(name: &str, size: i64) -> Result<u32, Fault> {
    u32::try_from(size).ok().filter(|&size| size as usize <= MOST_LINKS).ok_or_else(|| {
        Fault::new(format!(
            "the array `{name}` has the size {size}; a size is from 0 to {MOST_LINKS}"
        ))
    })
}

pub(super) fn within_limit(count: usize, most: usize, what: &str) -> Result<(), Fault> {
    if count <= most {
        Ok(())
    } else {
        Err(Fault::past_limit(format!("the model has more than {most} {what}, which is the limit")))
    }
}

/// Collects instances of atomics of type `A`, and their couplings.
#[derive(Debug)]
pub struct Builder<A> {
    pub(super) structure: Structure,
    pub(super) models: Vec<A>,
    /// Each coupling, from a pin.
    pub(super) edges: Vec<(u32, Endpoint)>,
    /// The nodes named by `select`, in the order named.
    pub(super) selected: Vec<u32>,
    /// The position of each of [`Structure::names`].
    name_numbers: HashMap<String, u32>,
    /// How many coupled models are being filled.
    levels: usize,
    limits: Limits,
}

impl<A> Builder<A> {
    /// A builder for models of these types.
    pub fn new(model_types: Vec<ModelType>, limits: Limits) -> Self {
        let structure = Structure {
            model_types,
            nodes: Vec::new(),
            names: Vec::new(),
            first_pins: vec![0],
            atomics: Vec::new(),
            couplings: Couplings::default(),
        };

        Self {
            structure,
            models: Vec::new(),
            edges: Vec::new(),
            selected: Vec::new(),
            name_numbers: HashMap::new(),
            levels: 0,
            limits,
        }
    }

    /// What has been built so far.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// Adds an atomic of type `model_type`, whose port arrays have these `sizes`.
    pub fn atomic(
        &mut self,
        site: Site<'_>,
        model_type: u32,
        sizes: &[i64],
        create: impl FnOnce(Random) -> Result<A, Fault>,
    ) -> Result<Instance, Fault> {
        self.add(site, model_type, sizes, |builder, instance| {
            let structure = &mut builder.structure;
            structure.nodes[instance.node as usize].atomic = structure.atomics();
            structure.atomics.push(instance.node);
            builder.models.push(create(Random::new(instance.seed))?);
            Ok(())
        })
    }

    /// Adds a coupled model of type `model_type`; `fill` adds its parts and couplings.
    pub fn coupled(
        &mut self,
        site: Site<'_>,
        model_type: u32,
        sizes: &[i64],
        fill: impl FnOnce(&mut Self, Instance) -> Result<(), Fault>,
    ) -> Result<Instance, Fault> {
        if self.levels == self.limits.levels {
            let cause = format!(
                "it is nested more than {} levels deep; --limit levels=N raises this limit",
                self.levels
            );
            let name = &self.structure.model_types[model_type as usize].name;
            return Err(Fault::past_limit(cause).within(|| name.clone()));
        }

        self.levels += 1;
        let built = self.add(site, model_type, sizes, fill);
        self.levels -= 1;
        built
    }

    /// Couples two ports. A coupling that is made twice delivers twice.
    pub fn connect(&mut self, from: Endpoint, to: Endpoint) -> Result<(), Fault> {
        let structure = &mut self.structure;
        let pin = structure.pin(from.node, from.port).map_err(Fault::new)?;
        structure.pin(to.node, to.port).map_err(Fault::new)?;

        // Only a coupled model's own input can be a source, and only its own output a target.
        if structure.port_spec(from.node, from.port).is_input {
            structure.couplings.eic += 1;
        } else if structure.port_spec(to.node, to.port).is_input {
            structure.couplings.ic += 1;
        } else {
            structure.couplings.eoc += 1;
        }

        self.edges.push((pin, to));
        within_limit(self.edges.len(), MOST_LINKS, "couplings")
    }

    /// Puts parts next in their parent's `select` order.
    pub fn select(&mut self, parts: &[Instance]) {
        self.selected.extend(parts.iter().map(|part| part.node));
    }

    /// Adds what all instances have, and leaves the rest to `complete`.
    fn add(
        &mut self,
        site: Site<'_>,
        model_type: u32,
        sizes: &[i64],
        complete: impl FnOnce(&mut Self, Instance) -> Result<(), Fault>,
    ) -> Result<Instance, Fault> {
        let node = self.structure.nodes.len() as u32;
        if node as usize == self.limits.instances {
            return Err(Fault::past_limit(format!(
                "the model has more than {node} instances; --limit instances=N raises this limit"
            )));
        }

        let entry = TreeEntry {
            parent: site.parent.node,
            model_type,
            name: self.name_number(site.name),
            index: site.index.unwrap_or(NONE),
            first_port: self.structure.first_pins.len() as u32 - 1,
            atomic: NONE,
        };
        self.structure.nodes.push(entry);

        // The seed depends on the path alone, so adding a part changes no other part's draws.
        let seed = derive_seed(site.parent.seed, site.name, site.index);
        let instance = Instance { node, seed };
        self.add_pins(model_type, sizes)
            .and_then(|()| complete(self, instance))
            .map_err(|fault| fault.within(|| self.structure.path(node)))?;
        Ok(instance)
    }

    fn add_pins(&mut self, model_type: u32, sizes: &[i64]) -> Result<(), Fault> {
        let Structure { model_types, first_pins, .. } = &mut self.structure;
        let mut sizes = sizes.iter().copied();
        let mut pins = first_pins.last().copied().unwrap_or(0);
        for port in &model_types[model_type as usize].ports {
            let size = if port.is_array { sizes.next().unwrap_or(0) } else { 1 };
            pins += array_size(&port.name, size)?;
            first_pins.push(pins);
            within_limit(first_pins.len().max(pins as usize), MOST_LINKS, "ports")?;
        }
        Ok(())
    }

    fn name_number(&mut self, name: &str) -> u32 {
        if let Some(&number) = self.name_numbers.get(name) {
            return number;
        }
        let number = self.structure.names.len() as u32;
        self.structure.names.push(name.to_owned());
        self.name_numbers.insert(name.to_owned(), number);
        number
    }
}
