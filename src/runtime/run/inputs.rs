//! Finding the port that an input event names.

use std::collections::HashMap;

use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::Port;
use crate::runtime::kernel::structure::{Structure, TOP};

/// The top model's input ports by name.
#[derive(Debug)]
pub struct Inputs(HashMap<String, Port>);

impl Inputs {
    /// The inputs of `structure`.
    pub fn of(structure: &Structure) -> Self {
        let named = |port| (structure.port_name(TOP, port), port);
        Self(structure.ports(TOP, true).map(named).collect())
    }

    /// The port of this name, or else the only one that differs from it in letter case alone.
    pub fn find(&self, name: &str) -> Result<Port, Error> {
        if let Some(&port) = self.0.get(name) {
            return Ok(port);
        }

        let mut alike = self.0.iter().filter(|(known, _)| known.eq_ignore_ascii_case(name));
        if let (Some((_, &port)), None) = (alike.next(), alike.next()) {
            return Ok(port);
        }

        // The hint lists ports as they are declared, and not in the order of their hashes.
        let mut known: Vec<_> = self.0.iter().map(|(name, port)| (port, name.as_str())).collect();
        known.sort_unstable();
        let known: Vec<_> = known.into_iter().map(|(_, name)| name).take(10).collect();
        let hint = match known.as_slice() {
            [] => "it has no inputs".to_owned(),
            _ => format!("its inputs include {}", known.join(", ")),
        };
        Err(Error::new(ErrorKind::Event, format!("the model has no input port `{name}`"))
            .help(hint))
    }
}
