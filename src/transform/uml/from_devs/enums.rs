//! Names for the enums that have none, since every UML type has a name.

use heck::ToUpperCamelCase;

use crate::model::devs::{Enum, Member, Port, Variable};
use crate::model::expr::{Stmt, Type};
use crate::model::unique::Namespace;
use crate::model::visit::VisitorMut;
use crate::model::{Definition, Document, Name};

/// Calls each nameless enum after its first user. Gives all the document's enums.
pub(crate) fn name_enums(document: &mut Document) -> Vec<Enum> {
    let mut namer = EnumNamer::default();
    let mut enums = Vec::new();
    for definition in &document.definitions {
        namer.taken.reserve(definition.name().as_str());
        if let Definition::Enum(declared) = definition {
            enums.push(declared.clone());
        }
    }

    for definition in &mut document.definitions {
        namer.visit_definition(definition);
    }
    enums.extend(namer.named);
    enums
}

#[derive(Default)]
struct EnumNamer {
    taken: Namespace,
    named: Vec<Enum>,
    /// The definition at hand, and the port or variable in it whose type comes next.
    owner: String,
    user: String,
}

impl EnumNamer {
    /// Two nameless enums with the same variants are one type, so they get one name.
    fn name_for(&mut self, variants: &[Name]) -> Name {
        if let Some(known) = self.named.iter().find(|known| known.variants == variants) {
            return known.name.clone();
        }

        let wanted = format!("{}{}", self.owner, self.user.to_upper_camel_case());
        let name = Name::from(self.taken.claim(&wanted).as_str());
        self.named.push(Enum { name: name.clone(), doc: None, variants: variants.to_vec() });
        name
    }
}

impl VisitorMut for EnumNamer {
    fn visit_definition(&mut self, definition: &mut Definition) {
        self.owner = definition.name().to_string();
        // The one type that no name comes before is a function's result.
        self.user = "result".to_owned();
        self.walk_definition(definition);
    }

    fn visit_port(&mut self, port: &mut Port) {
        self.user = port.name.to_string();
        self.walk_port(port);
    }

    fn visit_variable(&mut self, variable: &mut Variable) {
        self.user = variable.name.to_string();
        self.walk_variable(variable);
    }

    fn visit_stmt(&mut self, statement: &mut Stmt) {
        if let Stmt::Let { name, .. } = statement {
            self.user = name.to_string();
        }
        self.walk_stmt(statement);
    }

    fn visit_type(&mut self, ty: &mut Type) {
        match ty {
            Type::Enum(variants) => *ty = Type::Named(self.name_for(variants)),
            _ => self.walk_type(ty),
        }
    }

    /// Members declare no types, and a mapped net has very many.
    fn visit_members(&mut self, _: &mut [Member]) {}
}
