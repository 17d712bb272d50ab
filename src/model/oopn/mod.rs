//! Object Oriented Petri Nets, as PNtalk writes them.

mod code;

use std::collections::{BTreeMap, HashSet};

pub(crate) use code::{DEEPEST_NESTING, Expr, MessageSend, Precedence, Term};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::devs::{self, Body, Component, Direction};
use super::{Name, is_default};

/// The annotation under which `.devs` keeps an OOPN's text, on its [interface](Oopn::interface).
pub(crate) const ANNOTATION: &str = "pntalk";
/// The class that all others descend from. It has no places and no methods.
pub(crate) const ROOT_CLASS: &str = "PN";
/// The place of a method net whose token is the result.
pub(crate) const RETURN_PLACE: &str = "return";

/// A system of classes. Their names are its own, apart from those of the document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Oopn {
    pub name: Name,
    /// The class of the initial object. Without one, the model can be converted but not run.
    #[serde(default, skip_serializing_if = "is_default")]
    pub main: Option<Name>,
    pub classes: Vec<Class>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Class {
    pub name: Name,
    pub superclass: Name,
    /// A place or transition here replaces an inherited one of its name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub object: Net,
    #[serde(default, skip_serializing_if = "is_default")]
    pub methods: Vec<Method>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub ports: Vec<SyncPort>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Net {
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Method {
    /// Such as `reset`, `+` or `x:y:`.
    pub selector: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameters: Vec<Name>,
    /// Whether it can be sent to the class, to make an object and run on that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub constructor: bool,
    pub net: Net,
}

/// A synchronous port or a negative predicate: what a guard can call.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "struct Port")]
pub(crate) struct SyncPort {
    pub selector: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameters: Vec<Name>,
    /// Whether it is true exactly when its clauses have no binding.
    #[serde(default, skip_serializing_if = "is_default")]
    pub negative: bool,
    pub clauses: Clauses,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Place {
    pub name: Name,
    /// In the initial object, such a place is a DEVS port.
    #[serde(default, skip_serializing_if = "is_default")]
    pub direction: Option<Direction>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub marking: Vec<CountedToken>,
    /// Binds the variables of the marking.
    #[serde(default, skip_serializing_if = "is_default")]
    pub init: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Transition {
    pub name: Name,
    pub clauses: Clauses,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Clauses {
    /// The test arcs.
    #[serde(skip_serializing_if = "is_default")]
    pub cond: Vec<Arc>,
    #[serde(skip_serializing_if = "is_default")]
    pub precond: Vec<Arc>,
    #[serde(skip_serializing_if = "is_default")]
    pub guard: Vec<Expr>,
    #[serde(skip_serializing_if = "is_default")]
    pub action: Vec<Expr>,
    #[serde(skip_serializing_if = "is_default")]
    pub postcond: Vec<Arc>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Arc {
    pub place: Name,
    pub items: Vec<CountedToken>,
}

/// So many of one token, in a marking or on an arc.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "struct Item")]
pub(crate) struct CountedToken {
    /// A whole number or a variable. None means 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub count: Option<Term>,
    pub token: Term,
}

/// A port of the DEVS component that wraps an OOPN.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gate {
    pub name: Name,
    pub direction: Direction,
    pub kind: GateKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GateKind {
    /// The place at this position of [`Oopn::places_of`] the main class.
    Place(usize),
    /// Takes messages for the initial object.
    Call,
    /// Gives their results.
    Answer,
    /// Gives the lines written to `Transcript`.
    Transcript,
}

impl Oopn {
    pub fn class(&self, name: &str) -> Option<&Class> {
        self.classes.iter().find(|class| class.name.text == name)
    }

    /// A class and its ancestors, the oldest first.
    pub fn lineage<'a>(&'a self, class: &'a Class) -> Vec<&'a Class> {
        let upwards =
            std::iter::successors(Some(class), |class| self.class(class.superclass.as_str()));
        // The bound ends a cycle, which an OOPN that is not yet checked may have.
        let mut lineage: Vec<_> = upwards.take(self.classes.len()).collect();
        lineage.reverse();
        lineage
    }

    /// The places of a class's objects, the inherited ones first.
    pub fn places_of<'a>(&'a self, class: &'a Class) -> IndexMap<&'a str, &'a Place> {
        let places = self.lineage(class).into_iter().flat_map(|class| &class.object.places);
        places.map(|place| (place.name.as_str(), place)).collect()
    }

    /// The `extern atomic` that wraps it. Its ports have no type of their own.
    pub fn interface(&self) -> Component {
        let port = |Gate { name, direction, .. }| devs::Port {
            name,
            doc: None,
            direction,
            size: None,
            ty: None,
        };
        Component {
            name: self.name.clone(),
            doc: None,
            parameters: Vec::new(),
            ports: self.gates().into_iter().map(port).collect(),
            annotations: BTreeMap::new(),
            body: Body::Extern,
        }
    }

    /// The ports of the wrapping component.
    pub fn gates(&self) -> Vec<Gate> {
        let Some(main) = self.main.as_ref().and_then(|main| self.class(main.as_str())) else {
            return Vec::new();
        };

        let mut gates = Vec::new();
        for (at, place) in self.places_of(main).into_values().enumerate() {
            if let Some(direction) = place.direction {
                gates.push(Gate { name: place.name.clone(), direction, kind: GateKind::Place(at) });
            }
        }

        // The places have the first claim to their names.
        let mut add = |name: &str, direction: Direction, kind: GateKind| {
            let mut name = Name::new(name, main.name.span.clone());
            while gates.iter().any(|gate| gate.name == name) {
                name.text.push('_');
            }
            gates.push(Gate { name, direction, kind });
        };
        if self.lineage(main).iter().any(|class| !class.methods.is_empty()) {
            add("call", Direction::In, GateKind::Call);
            add("answer", Direction::Out, GateKind::Answer);
        }
        if self.classes.iter().flat_map(Class::mentions).any(|name| name.text == "Transcript") {
            add("transcript", Direction::Out, GateKind::Transcript);
        }
        gates
    }

    /// The classes that no other one uses or inherits from.
    pub fn unused_classes(&self) -> Vec<&Class> {
        let others = self.classes.iter().flat_map(|class| {
            class.mentions().into_iter().filter(|name| **name != class.name).map(Name::as_str)
        });
        let used: HashSet<_> = others.collect();
        self.classes.iter().filter(|class| !used.contains(class.name.as_str())).collect()
    }
}

impl Class {
    /// Every name of a class that this one has in it, starting with its superclass.
    pub fn mentions(&self) -> Vec<&Name> {
        let nets =
            || [&self.object].into_iter().chain(self.methods.iter().map(|method| &method.net));
        let transitions =
            nets().flat_map(|net| &net.transitions).map(|transition| &transition.clauses);

        let mut items = Vec::new();
        let mut code = Vec::new();
        for place in nets().flat_map(|net| &net.places) {
            items.extend(&place.marking);
            code.extend(&place.init);
        }
        for clauses in transitions.chain(self.ports.iter().map(|port| &port.clauses)) {
            let arcs = clauses.cond.iter().chain(&clauses.precond).chain(&clauses.postcond);
            items.extend(arcs.flat_map(|arc| &arc.items));
            code.extend(clauses.guard.iter().chain(&clauses.action));
        }

        let mut names = vec![&self.superclass];
        for item in items {
            item.token.add_classes(&mut names);
        }
        for expr in code {
            expr.add_classes(&mut names);
        }
        names
    }
}
