//! The classes of an object Petri net, inside the component that wraps it.

use serde::Serialize;

use super::ViewBuilder;
use super::element::{AnnotationView, MultiplicityView, ValueView, VariableView};
use super::ids::member_id;
use crate::model::Name;
use crate::model::uml::{Bag, ObjectClass, Objects, Operation, OperationKind};
use crate::write::pntalk::{multiset, statements};

#[derive(Serialize)]
pub(super) struct ObjectClassView {
    id: String,
    name: String,
    generalization: Option<LinkView>,
    places: Vec<PlaceView>,
    operations: Vec<OperationView>,
}

/// A relationship from its owner to the class with the id `target`.
#[derive(Serialize)]
pub(super) struct LinkView {
    id: String,
    target: String,
}

#[derive(Serialize)]
struct PlaceView {
    id: String,
    name: String,
    redefines: String,
    multiplicity: MultiplicityView,
    default: Option<ValueView>,
}

#[derive(Serialize)]
struct OperationView {
    id: String,
    name: String,
    is_query: bool,
    redefines: String,
    annotation: Option<AnnotationView>,
    /// The result is the last.
    parameters: Vec<VariableView>,
}

impl ViewBuilder<'_> {
    pub(super) fn object_classes(
        &mut self,
        component: &str,
        objects: &Objects,
    ) -> Vec<ObjectClassView> {
        objects.classes.iter().map(|class| self.object_class(component, class)).collect()
    }

    fn object_class(&mut self, component: &str, class: &ObjectClass) -> ObjectClassView {
        let ObjectClass { name, general, places, operations } = class;
        let id = class_id(component, name);
        let generalization = general.as_ref().map(|general| LinkView {
            id: format!("{id}.general"),
            target: class_id(component, general),
        });

        ObjectClassView {
            id,
            name: self.name(name.as_str()),
            generalization,
            places: places.iter().map(|place| self.place(component, name, place)).collect(),
            operations: operations
                .iter()
                .map(|item| self.operation(component, name, item))
                .collect(),
        }
    }

    fn place(&mut self, component: &str, class: &Name, place: &Bag) -> PlaceView {
        let name = place.name.as_str();
        let id_in = |class: &Name| member_id(&class_id(component, class), "place", name);
        let id = id_in(class);
        let default = |code| ValueView::opaque(format!("{id}.default"), "PNtalk", code);

        PlaceView {
            name: self.name(name),
            redefines: place.redefines.as_ref().map(id_in).unwrap_or_default(),
            multiplicity: MultiplicityView::any(&id),
            default: initial_marking(place).map(default),
            id,
        }
    }

    fn operation(&mut self, component: &str, class: &Name, operation: &Operation) -> OperationView {
        let kind = operation.kind;
        let selector = operation.name.as_str();
        let id_in = |class: &Name| member_id(&class_id(component, class), kind.keyword(), selector);
        let id = id_in(class);
        let name = self.name(selector);

        // A port binds the arguments that its caller left unbound.
        let direction = if kind == OperationKind::SynchronousPort { "inout" } else { "" };
        let mut parameters = Vec::new();
        for (at, parameter) in operation.parameters.iter().enumerate() {
            parameters.push(VariableView {
                id: format!("{id}.parameter{at}"),
                name: self.name(parameter.as_str()),
                direction,
                ..VariableView::default()
            });
        }

        let mut result =
            VariableView { id: format!("{id}.result"), direction: "return", ..Default::default() };
        match kind {
            OperationKind::Method => {}
            OperationKind::Constructor => result.r#type = class_id(component, class),
            OperationKind::SynchronousPort | OperationKind::NegativePredicate => {
                result.primitive = "Boolean";
            }
        }
        parameters.push(result);

        OperationView {
            name,
            is_query: kind == OperationKind::NegativePredicate,
            redefines: operation.redefines.as_ref().map(id_in).unwrap_or_default(),
            annotation: self.annotation(&id, &[("kind", kind.keyword())]),
            parameters,
            id,
        }
    }
}

/// The dependency of a component on the class of its initial object.
pub(super) fn initial_object(component: &str, objects: &Objects) -> Option<LinkView> {
    let target = class_id(component, objects.main.as_ref()?);
    Some(LinkView { id: format!("{component}.main"), target })
}

/// What a place starts with, in PNtalk.
fn initial_marking(place: &Bag) -> Option<String> {
    let marking = multiset(&place.marking);
    if place.init.is_empty() {
        (!marking.is_empty()).then_some(marking)
    } else {
        Some(format!("({marking}) init {{ {} }}", statements(&place.init, ". ")))
    }
}

fn class_id(component: &str, class: &Name) -> String {
    member_id(component, "class", class.as_str())
}
