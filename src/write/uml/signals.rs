//! Signals, each with the interface that types its ports and the event that triggers wait for.

use std::collections::HashSet;

use serde::Serialize;

use super::ViewBuilder;
use super::element::{NamedView, VariableView};
use super::ids::{global_id, member_id};
use crate::model::uml::Signal;

/// What a signal's one attribute, and the parameter of its receptions, is called.
const VALUE: &str = "value";

#[derive(Serialize)]
pub(super) struct SignalView {
    id: String,
    name: String,
    value: Option<VariableView>,
    /// Only a signal that reaches a state machine has one.
    event: Option<NamedView>,
    interface: NamedView,
    /// The interface's only member.
    reception: ReceptionView,
}

#[derive(Serialize)]
pub(super) struct ReceptionView {
    id: String,
    name: String,
    signal: String,
    value: Option<VariableView>,
}

impl ViewBuilder<'_> {
    pub(super) fn signals(&mut self) -> Vec<SignalView> {
        let model = self.model;
        let active = model.classes.iter().filter(|class| class.machine.is_some());
        let received: HashSet<usize> = active
            .flat_map(|class| &class.ports)
            .flat_map(|port| &port.provided)
            .copied()
            .collect();

        let signals = model.signals.iter().enumerate();
        signals.map(|(at, signal)| self.signal(signal, received.contains(&at))).collect()
    }

    fn signal(&mut self, signal: &Signal, is_received: bool) -> SignalView {
        let id = signal_id(signal);
        let name = &signal.name;
        SignalView {
            name: self.name(name.as_str()),
            value: self.payload(member_id(&id, "attribute", VALUE), signal),
            event: is_received.then(|| self.named(event_id(signal), &format!("{name} arrives"))),
            interface: self.named(interface_id(signal), &format!("I{name}")),
            reception: self.reception(&interface_id(signal), signal),
            id,
        }
    }

    pub(super) fn reception(&mut self, owner: &str, signal: &Signal) -> ReceptionView {
        let id = member_id(owner, "reception", signal.name.as_str());
        ReceptionView {
            name: self.name(signal.name.as_str()),
            signal: signal_id(signal),
            value: self.payload(format!("{id}.{VALUE}"), signal),
            id,
        }
    }

    fn payload(&mut self, id: String, signal: &Signal) -> Option<VariableView> {
        let ty = signal.value.as_ref()?;
        Some(VariableView { name: VALUE.to_owned(), ..self.typed(id, ty) })
    }
}

fn signal_id(signal: &Signal) -> String {
    global_id("signal", signal.name.as_str())
}

pub(super) fn event_id(signal: &Signal) -> String {
    global_id("event", signal.name.as_str())
}

pub(super) fn interface_id(signal: &Signal) -> String {
    global_id("interface", signal.name.as_str())
}
