//! The classes of an object Petri net, inside the component that wraps it.

use super::Writer;
use super::xml::id;
use crate::model::Name;
use crate::model::uml::{Bag, Objects, Operation, OperationKind};

impl Writer<'_> {
    pub(super) fn objects(&mut self, component: &str, objects: &Objects) {
        for class in &objects.classes {
            let own = class_id(component, &class.name);
            self.xml.element("packagedElement", "Class", &own, &[("name", class.name.as_str())]);
            if let Some(general) = &class.general {
                self.xml.leaf(
                    "generalization",
                    "Generalization",
                    &format!("{own}.general"),
                    &[("general", &class_id(component, general))],
                );
            }
            class.places.iter().for_each(|place| self.bag(component, &class.name, place));
            class.operations.iter().for_each(|item| self.operation(component, &class.name, item));
            self.xml.end();
        }
        if let Some(main) = &objects.main {
            self.xml.leaf(
                "packagedElement",
                "Dependency",
                &format!("{component}.main"),
                &[
                    ("name", "initial object"),
                    ("client", component),
                    ("supplier", &class_id(component, main)),
                ],
            );
        }
    }

    fn bag(&mut self, component: &str, class: &Name, bag: &Bag) {
        let name = bag.name.as_str();
        let id_in = |class: &Name| id(&class_id(component, class), "place", name);
        let (own, redefined) =
            (id_in(class), bag.redefines.as_ref().map(id_in).unwrap_or_default());
        self.xml.element(
            "ownedAttribute",
            "Property",
            &own,
            &[("name", name), ("isUnique", "false"), ("redefinedProperty", &redefined)],
        );
        self.any_number(&own);
        if let Some(initial) = &bag.initial {
            self.xml.element("defaultValue", "OpaqueExpression", &format!("{own}.default"), &[]);
            self.xml.text("language", "PNtalk");
            self.xml.text("body", initial);
            self.xml.end();
        }
        self.xml.end();
    }

    fn operation(&mut self, component: &str, class: &Name, operation: &Operation) {
        let (name, kind) = (operation.name.as_str(), operation.kind);
        let id_in = |class: &Name| id(&class_id(component, class), kind.keyword(), name);
        let (own, redefined) =
            (id_in(class), operation.redefines.as_ref().map(id_in).unwrap_or_default());
        let is_query = if kind == OperationKind::NegativePredicate { "true" } else { "" };
        self.xml.element(
            "ownedOperation",
            "Operation",
            &own,
            &[("name", name), ("isQuery", is_query), ("redefinedOperation", &redefined)],
        );
        self.annotate(&own, &[("kind", kind.keyword())]);
        // A port binds the arguments that its caller left unbound.
        let direction = if kind == OperationKind::SynchronousPort { "inout" } else { "" };
        for (at, parameter) in operation.parameters.iter().enumerate() {
            self.xml.leaf(
                "ownedParameter",
                "Parameter",
                &format!("{own}.parameter{at}"),
                &[("name", parameter.as_str()), ("direction", direction)],
            );
        }
        let result = format!("{own}.result");
        self.xml.element("ownedParameter", "Parameter", &result, &[("direction", "return")]);
        match kind {
            OperationKind::Method => {}
            OperationKind::Constructor => {
                self.xml.attributes(&[("type", &class_id(component, class))])
            }
            OperationKind::SynchronousPort | OperationKind::NegativePredicate => {
                self.primitive_type("Boolean")
            }
        }
        self.xml.end();
        self.xml.end();
    }
}

fn class_id(component: &str, class: &Name) -> String {
    id(component, "class", class.as_str())
}
