//! From an object Petri net to UML: what its classes declare, without their nets.

use std::collections::{HashMap, HashSet};

use crate::check::check;
use crate::diagnostic::codes::general::DROPPED;
use crate::diagnostic::{Outcome, Remarks, Report};
use crate::model::expr::Type;
use crate::model::oopn::{Class, Oopn, Place};
use crate::model::uml::{Bag, ObjectClass, Objects, Operation, OperationKind};
use crate::model::{Definition, Document, Name};
use crate::program::{self, Program};

/// A place by its name, or an operation by its kind and selector.
type MemberKey<'a> = (Option<OperationKind>, &'a str);

/// Replaces each OOPN by an extern component, and gives the classes behind each of those.
pub(super) fn wrap(
    document: &mut Document,
    remarks: &mut Remarks,
    report: &mut Report,
) -> Outcome<HashMap<String, Objects>> {
    let mut objects = HashMap::new();
    if !document.definitions.iter().any(|definition| matches!(definition, Definition::Oopn(_))) {
        return Ok(objects);
    }

    // A mapped place has the type of what it is coupled to, which only the checker knows.
    let program = report.without_warnings(|report| check(document, report))?;
    let checked: HashMap<_, _> =
        program.components.iter().map(|component| (component.name.as_str(), component)).collect();

    for definition in &mut document.definitions {
        let Definition::Oopn(oopn) = definition else { continue };
        objects.insert(oopn.name.to_string(), classes(oopn, remarks));

        let mut wrapper = oopn.interface();
        for (port, typed) in wrapper.ports.iter_mut().zip(&checked[oopn.name.as_str()].ports) {
            port.ty = as_written(program.port_type(typed), &program);
        }
        *definition = Definition::Component(wrapper);
    }
    Ok(objects)
}

/// A checked type as a model would declare it. None is that of a port with no value.
fn as_written(ty: &program::Type, program: &Program) -> Option<Type> {
    Some(match ty {
        program::Type::Unit | program::Type::Unknown => return None,
        program::Type::Bool => Type::named("bool"),
        program::Type::Int => Type::named("int"),
        program::Type::Real => Type::named("real"),
        program::Type::String => Type::named("string"),
        program::Type::Enum(id) => match &program.enums[*id] {
            program::Enum { is_inline: true, variants, .. } => {
                Type::Enum(variants.iter().map(|variant| variant.as_str().into()).collect())
            }
            named => Type::named(&named.name),
        },
        program::Type::Record(id) => Type::named(&program.records[*id].name),
        program::Type::List(item) => Type::List(Box::new(as_written(item, program)?)),
    })
}

fn classes(oopn: &Oopn, remarks: &mut Remarks) -> Objects {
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
