//! A program's instances, one by one: CD++ has no arrays, loops or parameters of coupled models.

use std::collections::HashMap;

use indexmap::IndexSet;

use crate::program::eval::Eval;
use crate::program::{Body, Coupled, Endpoint, IndexedId, Member, MemberKind, Program, Value};
use crate::runtime::error::Fault;
use crate::runtime::values::random::{Random, derive_seed};

/// An element of a port of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pin {
    pub instance: usize,
    pub port: usize,
    pub index: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Instance {
    pub name: String,
    /// Its position in a part array.
    pub index: Option<u32>,
    pub component: usize,
    pub arguments: Vec<Value>,
    /// The size of each port that is an array.
    pub sizes: Vec<Option<u32>>,
    /// Where its random stream starts in a run with seed 0.
    pub seed: u64,
    /// In the order that breaks ties.
    pub parts: Vec<usize>,
    pub links: Vec<[Pin; 2]>,
}

/// The instances of `main`, which comes first. `simulate::build` must have accepted the program.
pub(crate) fn instances(program: &Program, main: usize) -> Result<Vec<Instance>, Fault> {
    let random = Random::new(0);
    let eval = Eval::new(program, &random, 0.0, 0.0);
    let arguments: Vec<Value> = program.components[main]
        .parameters
        .iter()
        .filter_map(|parameter| parameter.default.clone())
        .collect();
    let mut tree = vec![Instance {
        component: main,
        arguments,
        seed: derive_seed(0, "", None),
        ..Instance::default()
    }];
    let mut this = 0;
    while let Some(instance) = tree.get_mut(this) {
        let component = &program.components[instance.component];
        let mut variables = instance.arguments.clone();
        variables.resize(component.variables.len(), Value::Unit);
        for port in &component.ports {
            let size = port.size.as_ref().map(|size| eval.int(size, &variables)).transpose()?;
            instance.sizes.push(size.map(|size| size as u32));
        }
        if let Body::Coupled(coupled) = &component.body {
            let first = tree.len();
            let mut filling = Filling {
                eval: &eval,
                coupled,
                tree: &mut tree,
                this,
                built: HashMap::new(),
                order: IndexSet::new(),
            };
            filling.run(&coupled.members, &mut variables)?;
            let mut order = filling.order;
            order.extend(first..tree.len());
            tree[this].parts = order.into_iter().collect();
        }
        this += 1;
    }
    Ok(tree)
}

/// One coupled instance being given its parts and links.
struct Filling<'a> {
    eval: &'a Eval<'a>,
    coupled: &'a Coupled,
    tree: &'a mut Vec<Instance>,
    this: usize,
    /// The instances of each declared part.
    built: HashMap<usize, std::ops::Range<usize>>,
    /// The instances named by `select`.
    order: IndexSet<usize>,
}

impl Filling<'_> {
    fn run(&mut self, members: &[Member], variables: &mut [Value]) -> Result<(), Fault> {
        let eval = self.eval;
        for member in members {
            match &member.kind {
                MemberKind::Part(id) => self.add(*id, variables)?,
                MemberKind::Coupling(from, to) => {
                    let link = [self.pin(from, variables)?, self.pin(to, variables)?];
                    self.tree[self.this].links.push(link);
                }
                MemberKind::Select(IndexedId { id, index: None }) => {
                    self.order.extend(self.built[id].clone())
                }
                MemberKind::Select(part) => self.order.extend([self.find(part, variables)?]),
                MemberKind::If(condition, then, _) if eval.holds(Some(condition), variables)? => {
                    self.run(then, variables)?
                }
                MemberKind::If(_, _, otherwise) => self.run(otherwise, variables)?,
                MemberKind::For(slot, over, body) => {
                    eval.repeat::<()>(*slot, over, variables, |variables| {
                        self.run(body, variables).map(|()| None)
                    })?;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, id: usize, variables: &mut [Value]) -> Result<(), Fault> {
        let part = &self.coupled.parts[id];
        let size = part.size.as_ref().map(|size| self.eval.int(size, variables)).transpose()?;
        let first = self.tree.len();
        for at in 0..size.unwrap_or(1) {
            if let Some(slot) = part.index {
                variables[slot] = Value::Int(at);
            }
            let index = size.map(|_| at as u32);
            self.tree.push(Instance {
                name: part.name.clone(),
                index,
                component: part.component,
                arguments: self.eval.values(&part.arguments, variables)?,
                seed: derive_seed(self.tree[self.this].seed, &part.name, index),
                ..Instance::default()
            });
        }
        self.built.insert(id, first..self.tree.len());
        Ok(())
    }

    fn find(&self, part: &IndexedId, variables: &[Value]) -> Result<usize, Fault> {
        Ok(self.built[&part.id].start + self.eval.port(part, variables)?.index as usize)
    }

    fn pin(&self, end: &Endpoint, variables: &[Value]) -> Result<Pin, Fault> {
        let instance =
            end.part.as_ref().map_or(Ok(self.this), |part| self.find(part, variables))?;
        Ok(Pin { instance, port: end.port.id, index: self.eval.port(&end.port, variables)?.index })
    }
}

/// The instances with no parts, in the order that breaks ties.
pub(crate) fn leaves(tree: &[Instance], program: &Program) -> Vec<usize> {
    let (mut leaves, mut pending) = (Vec::new(), vec![0]);
    while let Some(at) = pending.pop() {
        pending.extend(tree[at].parts.iter().rev());
        if !matches!(program.components[tree[at].component].body, Body::Coupled(_)) {
            leaves.push(at);
        }
    }
    leaves
}
