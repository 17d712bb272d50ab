//! From DEVS to UML: ports become signals, atomics state machines, and coupled models structure.

mod enums;
mod fold;
mod paths;
mod signals;
mod states;
mod structure;

pub(crate) use self::enums::name_enums;
use self::signals::share_signals;
pub(crate) use self::states::state_machine;
use self::structure::ComponentIndex;
use crate::diagnostic::Remarks;
use crate::model::devs::{Atomic, Body, Component, Confluent, Enum};
use crate::model::uml::{Class, Collision, Event, Model};
use crate::model::{Definition, Document};

/// The UML model of a checked document that has neither nets nor OOPNs.
pub(super) fn model(mut document: Document, remarks: &mut Remarks) -> Model {
    let mut model = Model {
        has_dates_or_remaining: document.has_dates_or_remaining(),
        enumerations: name_enums(&mut document),
        main: document.main,
        semantics: document.semantics,
        ..Model::default()
    };

    let mut components = Vec::new();
    for definition in document.definitions {
        match definition {
            Definition::Record(record) => model.data_types.push(record),
            Definition::Function(function) => model.functions.push(function),
            Definition::Component(component) => components.push(component),
            Definition::Enum(_) | Definition::Net(_) | Definition::Oopn(_) => {}
        }
    }

    // Signals follow from the connectors, and triggers from the signals.
    let index = ComponentIndex::new(&components);
    model.classes = (0..components.len()).map(|at| index.class(at)).collect();
    model.signals = share_signals(&components, &mut model.classes);
    for (component, class) in components.iter().zip(&mut model.classes) {
        if let Body::Atomic(atomic) = &component.body {
            add_behaviour(class, component, atomic, &model.enumerations, remarks);
        }
    }
    model
}

fn add_behaviour(
    class: &mut Class,
    component: &Component,
    atomic: &Atomic,
    enums: &[Enum],
    remarks: &mut Remarks,
) {
    let (mut machine, attributes) = state_machine(component, atomic, enums, remarks);
    for event in machine.transitions.iter_mut().flat_map(|transition| &mut transition.triggers) {
        if let Event::Message { signal, port: Some(port) } = event {
            *signal = class.ports[*port].provided.first().copied();
        }
    }

    class.machine = Some(machine);
    class.attributes = attributes;
    class.collision = match atomic.confluent {
        Confluent::InternalFirst => Collision::InternalFirst,
        Confluent::ExternalFirst => Collision::ExternalFirst,
        Confluent::Rules(_) => Collision::Rules,
    };
}
