//! A class with parts, as a coupled model.
//!
//! What a part leaves loose (inputs at no port, outputs and parameters for foreign code) is passed
//! up as `part_name`, so that the top model can be driven and watched.

use std::collections::HashSet;

use super::couplings::{Coupling, Side, connect, relay};
use super::interface::{Channel, Interface};
use super::names::identifier;
use super::{Refusal, Translation};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::{DROPPED, LIMIT};
use crate::diagnostic::codes::uml::ILL_FORMED;
use crate::model::devs::{self, Body, Member, Port, Variable};
use crate::model::expr::{Argument, Expr};
use crate::model::uml::{Class, Enclosure, End, Part};
use crate::model::unique::Namespace;
use crate::model::{Definition, Name};

/// The most ports and parameters that a model may pass up.
const MOST_LOOSE: usize = 10_000;

/// The members of the coupled model, and its interface with all that it passes up.
///
/// `interfaces` are those of all classes. `is_done` tells whether a class has been translated: if
/// not, it contains this one.
pub(super) fn coupled(
    translation: &mut Translation<'_>,
    class: &Class,
    interfaces: &[Interface],
    is_done: &dyn Fn(usize) -> bool,
) -> Refusal<(Vec<Member>, Interface)> {
    let mut builder = CoupledBuilder {
        class,
        interfaces,
        outer: Interface::new(class, translation.model),
        taken: Namespace::default(),
        part_names: Vec::new(),
        behaviour: None,
        members: Vec::new(),
        couplings: Vec::new(),
    };

    builder.add_parts(translation, is_done)?;
    if class.machine.is_some() {
        builder.add_behaviour(translation)?;
    } else {
        for Variable { name, .. } in &class.attributes {
            let cause = "a coupled model has no state, so an attribute is left out";
            translation.remarks.add(DROPPED, cause, name.as_str(), &name.span);
        }
    }
    builder.add_connectors(translation);
    Ok(builder.finish())
}

struct CoupledBuilder<'a> {
    class: &'a Class,
    interfaces: &'a [Interface],
    /// The coupled model's own interface.
    outer: Interface,
    /// The names of its parts.
    taken: Namespace,
    /// For each part of the class its DEVS name, unless it is left out.
    part_names: Vec<Option<Name>>,
    /// The name and the interface of the part that runs the class's own machine.
    behaviour: Option<(Name, Interface)>,
    members: Vec<Member>,
    /// They join the members last, after every part that they name.
    couplings: Vec<Coupling>,
}

impl CoupledBuilder<'_> {
    fn add_parts(
        &mut self,
        translation: &mut Translation<'_>,
        is_done: &dyn Fn(usize) -> bool,
    ) -> Refusal<()> {
        let declared_ports = self.outer.channels.len();
        for part in &self.class.parts {
            // With no arguments, nothing could end the recursion.
            if !is_done(part.class) && part.arguments.is_empty() {
                let cause = "a part that would contain itself is left out";
                translation.remarks.add(ILL_FORMED, cause, part.name.as_str(), &part.name.span);
                self.part_names.push(None);
                continue;
            }

            // The branches of an `if` may each have a part of one name.
            let mut part = part.clone();
            if part.enclosures.is_empty() {
                part.name.text = self.taken.claim(part.name.as_str());
            }
            let model = translation.model.classes[part.class].name.clone();
            let prefix = format!("{} ", part.name);
            self.add_part(&part, model, &self.interfaces[part.class], &prefix);
            self.part_names.push(Some(part.name));

            // What is passed up can multiply with each level of nesting.
            let count = self.outer.channels.len() + self.outer.parameters.len();
            if count > MOST_LOOSE + declared_ports {
                let name = &self.class.name;
                let message = format!(
                    "the parts of `{name}` leave more than {MOST_LOOSE} ports and parameters loose"
                );
                return Err(Diagnostic::new(LIMIT, message).at(&name.span).into());
            }
        }
        Ok(())
    }

    /// A coupled model has no behaviour of its own, so the class's machine becomes one more part.
    fn add_behaviour(&mut self, translation: &mut Translation<'_>) -> Refusal<()> {
        let class = self.class;
        let mut inner = Interface::new(class, translation.model);
        let atomic = translation.atomic(class, &mut inner)?;
        let model = translation.names.claim(&format!("{}Behaviour", class.name));
        let model = Name::new(model, class.name.span.clone());
        let component = inner.component(model.clone(), Body::Atomic(atomic));
        translation.definitions.push(Definition::Component(component));

        let part = Part {
            name: self.taken.claim("behaviour").as_str().into(),
            arguments: class.parameters.iter().map(|own| pass(&own.name, &own.name)).collect(),
            ..Part::default()
        };
        self.add_part(&part, model, &inner, "");

        // The machine gets the behaviour ports, and those that no connector leads to a part.
        let ends = class.connectors.iter().flat_map(|connector| &connector.ends);
        let delegated: HashSet<_> =
            ends.filter(|end| end.part.is_none()).map(|end| end.port).collect();
        let is_for_machine =
            |port: usize| class.ports[port].is_behaviour || !delegated.contains(&port);
        for channel in &inner.channels {
            if channel.port.is_some_and(is_for_machine) {
                self.couplings.push(relay(&part, &channel.devs, &channel.devs.name));
            }
        }

        self.behaviour = Some((part.name, inner));
        Ok(())
    }

    /// Adds a part whose model has the interface `inner`, and passes up what that leaves loose,
    /// under names that start with `prefix`.
    fn add_part(&mut self, part: &Part, model: Name, inner: &Interface, prefix: &str) {
        let outer_name = |name: &Name| identifier(&format!("{prefix}{name}"));

        let mut arguments = part.arguments.clone();
        for Variable { name, doc, ty, value } in inner.stand_in_parameters().iter().cloned() {
            let passed = self.outer.add_parameter(&outer_name(&name), ty, value, doc);
            arguments.push(pass(&name, &passed));
        }

        for channel in inner.channels.iter().filter(|channel| channel.port.is_none()) {
            let name = outer_name(&channel.devs.name).as_str().into();
            let devs = Port { name, ..channel.devs.clone() };
            let passed = self.outer.add(Channel { port: None, signal: None, devs });
            self.couplings.push(relay(part, &channel.devs, &passed));
        }

        let member = Member::Part(devs::Part {
            name: part.name.clone(),
            doc: part.doc.clone(),
            size: part.size.clone().map(Box::new),
            index: part.index.clone(),
            model,
            arguments,
        });
        Enclosure::insert(&mut self.members, &part.enclosures, member);
    }

    fn add_connectors(&mut self, translation: &mut Translation<'_>) {
        for connector in &self.class.connectors {
            let sides = connector.ends.each_ref().map(|end| self.side(end));
            let [Some(first), Some(second)] = sides else { continue };

            let couplings = connect(&first, &second, &connector.enclosures);
            if couplings.is_empty() {
                let cause = "a connector is left out, as no signal can pass between its ends";
                let subject = format!("{}.{}", self.class.name, connector.name);
                translation.remarks.add(DROPPED, cause, &subject, &connector.name.span);
            }
            self.couplings.extend(couplings);
        }
    }

    /// What a connector's end leads to, unless that is a part which was left out.
    fn side<'s>(&'s self, end: &'s End) -> Option<Side<'s>> {
        let (part, size, interface) = match (end.part, &self.behaviour) {
            (Some(at), _) => {
                let Part { class, size, .. } = &self.class.parts[at];
                (Some(self.part_names[at].as_ref()?), size.as_ref(), &self.interfaces[*class])
            }
            (None, Some((name, inner))) if self.class.ports[end.port].is_behaviour => {
                (Some(name), None, inner)
            }
            (None, _) => (None, None, &self.outer),
        };
        Some(Side { end, part, size, channels: interface.channels_of(end.port).collect() })
    }

    fn finish(mut self) -> (Vec<Member>, Interface) {
        for Coupling { from, to, enclosures } in self.couplings {
            Enclosure::insert(&mut self.members, &enclosures, Member::Coupling { from, to });
        }
        for (enclosures, select) in Enclosure::flatten(&self.class.select) {
            Enclosure::insert(&mut self.members, &enclosures, select.clone());
        }
        (self.members, self.outer)
    }
}

/// The argument that gives a part's parameter the value of one of the whole.
fn pass(inner: &Name, outer: &Name) -> Argument {
    Argument::named(inner.as_str(), Expr::name(outer.as_str()))
}
