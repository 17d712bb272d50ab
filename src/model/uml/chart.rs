//! State machines that stand by themselves, for pictures.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Event, Machine};

/// A state machine with names for the messages that it waits for, so it needs no class around it.
#[derive(Debug)]
pub(crate) struct Chart {
    pub machine: Machine,
    /// By the signal and the port of an [`Event::Message`].
    messages: BTreeMap<(Option<usize>, Option<usize>), String>,
}

impl Chart {
    /// `name_of` says what to call the message with a signal and a port.
    pub fn new(machine: Machine, name_of: &dyn Fn(Option<usize>, Option<usize>) -> String) -> Self {
        let triggers = machine.transitions.iter().flat_map(|transition| &transition.triggers);
        let deferred = machine.vertices.iter().flat_map(|vertex| &vertex.deferred);

        let mut messages = BTreeMap::new();
        for event in triggers.chain(deferred) {
            if let Event::Message { signal, port } = *event {
                messages.entry((signal, port)).or_insert_with(|| name_of(signal, port));
            }
        }
        Self { machine, messages }
    }

    /// The name of a message that the machine waits for or defers.
    pub fn message(&self, signal: Option<usize>, port: Option<usize>) -> &str {
        &self.messages[&(signal, port)]
    }
}

/// The chart that an atomic's rules were made from, if any. Like a span, it tells where the rules
/// came from and not what they do, so all are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceChart(pub Option<Arc<Chart>>);

impl PartialEq for SourceChart {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
