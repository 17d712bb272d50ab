//! From an object Petri net to UML: what its classes declare, without their nets.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::Remarks;
use crate::diagnostic::codes::general::DROPPED;
use crate::model::Name;
use crate::model::oopn::{Class, Oopn, Place};
use crate::model::uml::{Bag, ObjectClass, Objects, Operation, OperationKind};
use crate::write::pntalk::{multiset, statements};

/// A place by its name, or an operation by its kind and selector.
type Member<'a> = (Option<OperationKind>, &'a str);

pub(crate) fn from_oopn(oopn: &Oopn, remarks: &mut Remarks) -> Objects {
    let cause = "UML has no place for the nets of an OOPN (transitions, arcs, guards and \
                       actions), so these are written as extern components with no behaviour";
    remarks.add(DROPPED, cause, oopn.name.as_str(), &oopn.name.span);
    let index: HashMap<&str, (&Class, HashSet<Member<'_>>)> =
        oopn.classes.iter().map(|class| (class.name.as_str(), (class, members(class)))).collect();
    let translate = |class: &Class| {
        let parent = |class: &Class| index.get(class.superclass.as_str());
        let redefined = |member: Member<'_>| {
            std::iter::successors(parent(class), |(class, _)| parent(class))
                .take(index.len())
                .find(|(_, members)| members.contains(&member))
                .map(|(ancestor, _)| ancestor.name.clone())
        };
        let bag = |place: &Place| Bag {
            name: place.name.clone(),
            initial: initial(place),
            redefines: redefined((None, place.name.as_str())),
        };
        let operation = |(kind, name, parameters): (OperationKind, &Name, &[Name])| Operation {
            name: name.clone(),
            kind,
            parameters: parameters.to_vec(),
            redefines: redefined((Some(kind), name.as_str())),
        };
        ObjectClass {
            name: class.name.clone(),
            general: parent(class).map(|(parent, _)| parent.name.clone()),
            places: class.object.places.iter().map(bag).collect(),
            operations: signatures(class).map(operation).collect(),
        }
    };
    Objects { classes: oopn.classes.iter().map(translate).collect(), main: oopn.main.clone() }
}

fn members(class: &Class) -> HashSet<Member<'_>> {
    let places = class.object.places.iter().map(|place| (None, place.name.as_str()));
    places.chain(signatures(class).map(|(kind, name, _)| (Some(kind), name.as_str()))).collect()
}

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

fn initial(place: &Place) -> Option<String> {
    let marking = multiset(&place.marking);
    if place.init.is_empty() {
        (!marking.is_empty()).then_some(marking)
    } else {
        Some(format!("({marking}) init {{ {} }}", statements(&place.init, ". ")))
    }
}
