//! The sections of a `.ma` file, and in those of coupled models the components, ports and links.

use std::collections::HashSet;

use super::classes::{Classes, Implementation, ModelClass};
use super::parameters;
use crate::diagnostic::Remarks;
use crate::model::cdpp::project::{LinkClause, ListedComponent, Section, SectionBody, Symbol};
use crate::model::cdpp::{CELL, TOP};
use crate::program::Program;
use crate::simulate::{InstanceTree, Pin};

/// A section for each name that has something to say, level by level from `[top]`.
pub(super) fn of_instances(
    program: &Program,
    tree: &InstanceTree,
    classes: &Classes,
    names: &[Symbol],
    remarks: &mut Remarks,
) -> Vec<Section> {
    let named = NamedTree { program, tree, classes, names };
    let mut sections = Vec::new();
    if &*names[InstanceTree::TOP] != TOP {
        sections.push(Section { name: TOP.to_owned().into(), body: named.wrapper_of_main() });
    }

    let mut seen = HashSet::new();
    for (number, instance) in tree.breadth_first() {
        let name = &names[number];
        if !seen.insert(&**name) {
            continue;
        }

        let class = named.class(number);
        let body = match class.implementation {
            Implementation::Coupled => Some(named.coupled(number)),
            Implementation::CellSpace => {
                let text = &program.components[instance.component].annotations[CELL];
                Some(SectionBody::CellSpace(text.clone()))
            }
            _ => parameters::section(program, instance, class, remarks),
        };
        if let Some(body) = body {
            sections.push(Section { name: name.clone(), body });
        }
    }
    sections
}

/// The instances, with what CD++ calls them and their ports.
struct NamedTree<'a> {
    program: &'a Program,
    tree: &'a InstanceTree,
    classes: &'a Classes,
    names: &'a [Symbol],
}

impl NamedTree<'_> {
    fn class(&self, instance: usize) -> &ModelClass {
        &self.classes[&self.tree[instance].component]
    }

    /// The top model of CD++ is coupled, so an atomic main model gets one with the same ports.
    fn wrapper_of_main(&self) -> SectionBody {
        let main = InstanceTree::TOP;
        let (inputs, outputs) = self.ports(main);

        let name = Some(&self.names[main]);
        let link = |port: &Symbol, source: Option<&Symbol>, target: Option<&Symbol>| LinkClause {
            source: source.cloned(),
            source_port: port.clone(),
            target: target.cloned(),
            target_port: port.clone(),
        };
        let inward = inputs.iter().map(|port| link(port, None, name));
        let outward = outputs.iter().map(|port| link(port, name, None));
        let links = inward.chain(outward).collect();

        SectionBody::Coupled { components: vec![self.listed(main)], inputs, outputs, links }
    }

    fn coupled(&self, this: usize) -> SectionBody {
        let instance = &self.tree[this];
        let components = instance.parts.iter().map(|&part| self.listed(part)).collect();
        let (inputs, outputs) = self.ports(this);

        let owner = |pin: Pin| (pin.instance != this).then(|| self.names[pin.instance].clone());
        let links = instance.couplings.iter().map(|&[source, target]| LinkClause {
            source: owner(source),
            source_port: self.port(source),
            target: owner(target),
            target_port: self.port(target),
        });

        SectionBody::Coupled { components, inputs, outputs, links: links.collect() }
    }

    fn listed(&self, instance: usize) -> ListedComponent {
        let class = self.class(instance);
        let class = match class.implementation {
            Implementation::Coupled | Implementation::CellSpace => None,
            _ => Some(class.name.clone()),
        };
        ListedComponent { name: self.names[instance].clone(), class }
    }

    fn port(&self, Pin { instance, port, index }: Pin) -> Symbol {
        let name = &self.class(instance).ports[port];
        let is_array = self.tree[instance].sizes[port].is_some();
        if is_array { format!("{}.{index}", &**name).into() } else { name.clone() }
    }

    /// The inputs and the outputs of an instance, with each element of an array on its own.
    fn ports(&self, instance: usize) -> (Vec<Symbol>, Vec<Symbol>) {
        let declared = &self.program.components[self.tree[instance].component].ports;
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        for (port, size) in self.tree[instance].sizes.iter().enumerate() {
            let side = if declared[port].is_input { &mut inputs } else { &mut outputs };
            let pins = (0..size.unwrap_or(1)).map(|index| Pin { instance, port, index });
            side.extend(pins.map(|pin| self.port(pin)));
        }
        (inputs, outputs)
    }
}
