//! The DEVS ports and parameters of a class.

use std::collections::HashMap;

use super::names::{identifier, variable_names};
use crate::model::Name;
use crate::model::devs::{Body, Component, Direction, Port, Variable};
use crate::model::expr::{Expr, Type};
use crate::model::uml::{Class, Model};
use crate::model::unique::Namespace;

/// One signal in one direction at a UML port, or at none.
#[derive(Clone)]
pub(super) struct Channel {
    pub port: Option<usize>,
    /// None for the output of a foreign action, and for what a part has left loose.
    pub signal: Option<usize>,
    /// The DEVS port that carries it.
    pub devs: Port,
}

/// What a class shows as a DEVS model. It grows as the class is translated.
pub(super) struct Interface {
    pub channels: Vec<Channel>,
    pub parameters: Vec<Variable>,
    /// How many of the parameters the class declares. The others stand for foreign code.
    declared: usize,
    /// The names of its parameters, and of the variables of its atomic model.
    pub variables: Namespace,
    ports: Namespace,
    /// The positions in `channels` of each UML port's.
    by_port: HashMap<usize, Vec<usize>>,
}

impl Interface {
    /// A UML port with one signal keeps its name; one with several gives `port_signal` for each.
    pub fn new(class: &Class, model: &Model) -> Self {
        let mut interface = Self {
            channels: Vec::new(),
            parameters: class.parameters.clone(),
            declared: class.parameters.len(),
            variables: variable_names(class, model),
            ports: Namespace::default(),
            by_port: HashMap::new(),
        };

        for (at, port) in class.ports.iter().enumerate() {
            let inputs = port.provided.iter().map(|&signal| (signal, Direction::In));
            let outputs = port.required.iter().map(|&signal| (signal, Direction::Out));
            for (signal, direction) in inputs.chain(outputs) {
                let carried = &model.signals[signal];
                let mut name = port.name.clone();
                if !port.has_one_signal() {
                    name.text = identifier(&format!("{name} {}", carried.name));
                }

                let devs = Port {
                    name,
                    doc: port.doc.clone(),
                    direction,
                    size: port.size.clone(),
                    ty: carried.value.clone(),
                };
                interface.add(Channel { port: Some(at), signal: Some(signal), devs });
            }
        }
        interface
    }

    /// Adds a channel under a name that is free, and gives that name.
    pub fn add(&mut self, mut channel: Channel) -> Name {
        channel.devs.name.text = self.ports.claim(channel.devs.name.as_str());
        let name = channel.devs.name.clone();
        if let Some(port) = channel.port {
            self.by_port.entry(port).or_default().push(self.channels.len());
        }
        self.channels.push(channel);
        name
    }

    pub fn channels_of(&self, port: usize) -> impl Iterator<Item = &Channel> {
        self.by_port.get(&port).into_iter().flatten().map(|&at| &self.channels[at])
    }

    /// The parameters that stand for foreign code.
    pub fn stand_in_parameters(&self) -> &[Variable] {
        &self.parameters[self.declared..]
    }

    /// Adds a parameter under a name that is free, and gives that name.
    pub fn add_parameter(
        &mut self,
        wanted: &str,
        ty: Type,
        value: Option<Expr>,
        doc: Option<String>,
    ) -> Name {
        let name = Name::from(self.variables.claim(wanted).as_str());
        self.parameters.push(Variable { name: name.clone(), doc, ty, value });
        name
    }

    pub fn component(&self, name: Name, body: Body) -> Component {
        Component {
            name,
            doc: None,
            parameters: self.parameters.clone(),
            ports: self.channels.iter().map(|channel| channel.devs.clone()).collect(),
            annotations: Default::default(),
            body,
        }
    }
}

impl Channel {
    /// Whether a trigger with this signal and port waits for it.
    pub fn matches(&self, signal: Option<usize>, port: Option<usize>) -> bool {
        self.devs.direction == Direction::In
            && (signal.is_none() || signal == self.signal)
            && (port.is_none() || port == self.port)
    }
}
