//! From an object Petri net to UML: what its classes declare, without their nets.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::Remarks;
use crate::diagnostic::codes::general::DROPPED;
use crate::model::Name;
use crate::model::oopn::{Class, Oopn, Place};
use crate::model::uml::{Bag, ObjectClass, Objects, Operation, OperationKind};

/// A place by its name, or an operation by its kind and selector.
type MemberKey<'a> = (Option<OperationKind>, &'a str);

/// The classes of an OOPN.
pub(crate) fn from_oopn(oopn: &Oopn, remarks: &mut Remarks) -> Objects {
    let cause = "UML has no place for the nets of an OOPN (transitions, arcs, guards and \
                 actions), so these are written as extern components with no behaviour";
    remarks.add(DROPPED, cause, oopn.name.as_str(), &oopn.name.span);

    let hierarchy = Hierarchy::new(oopn);
    let classes = oopn.classes.iter().map(|class| hierarchy.translate(class)).collect();
    Objects { classes, main: oopn.main.clone() }
}

/// The classes by name, each with the members that it declares itself.
struct Hierarchy<'a>(HashMap<&'a str, (&'a Class, HashSet<MemberKey<'a>>)>);

impl<'a> Hierarchy<'a> {
    fn new(oopn: &'a Oopn) -> Self {
        let entry = |class: &'a Class| (class.name.as_str(), (class, members(class)));
        Self(oopn.classes.iter().map(entry).collect())
    }

    fn translate(&self, class: &'a Class) -> ObjectClass {
        let bag = |place: &'a Place| Bag {
            name: place.name.clone(),
            marking: place.marking.clone(),
            init: place.init.clone(),
            redefines: self.redefined(class, (None, place.name.as_str())),
        };
        let operation = |(kind, name, parameters): (OperationKind, &'a Name, &[Name])| Operation {
            name: name.clone(),
            kind,
            parameters: parameters.to_vec(),
            redefines: self.redefined(class, (Some(kind), name.as_str())),
        };

        ObjectClass {
            name: class.name.clone(),
            general: self.0.get(class.superclass.as_str()).map(|(parent, _)| parent.name.clone()),
            places: class.object.places.iter().map(bag).collect(),
            operations: signatures(class).map(operation).collect(),
        }
    }

    /// The nearest ancestor of `class` that declares `member`.
    fn redefined(&self, class: &Class, member: MemberKey<'a>) -> Option<Name> {
        let parent = |class: &Class| self.0.get(class.superclass.as_str());
        std::iter::successors(parent(class), |(class, _)| parent(class))
            // So that even a cycle of superclasses ends.
            .take(self.0.len())
            .find(|(_, members)| members.contains(&member))
            .map(|(ancestor, _)| ancestor.name.clone())
    }
}

fn members(class: &Class) -> HashSet<MemberKey<'_>> {
    let places = class.object.places.iter().map(|place| (None, place.name.as_str()));
    places.chain(signatures(class).map(|(kind, name, _)| (Some(kind), name.as_str()))).collect()
}

/// The kind, selector and parameters of each method and port.
fn signatures(class: &Class) -> impl Iterator<Item = (OperationKind, &Name, &[Name])> {
    use OperationKind::*;
    let methods = class.methods.iter().map(|method| {
        let kind = if method.constructor { Constructor } else { Method };
        (kind, &method.selector, &method.parameters[..])
    });
    methods.chain(class.ports.iter().map(|port| {
        let kind = if port.negative { NegativePredicate } else { SynchronousPort };
        (kind, &port.selector, &port.parameters[..])
    }))
}
