//! State machines. Each submachine state gets its own copy of the submachine.

use std::collections::HashMap;

use super::Reader;
use super::xmi::{annotation, doc, has, kind, name_or, value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::{DROPPED, LIMIT};
use crate::diagnostic::codes::uml::{ENDLESS, ILL_FORMED};
use crate::model::uml::{Machine, Region, Transition, TransitionKind, Vertex, VertexKind};
use crate::read::xml::Element;

/// The most elements that copies of submachines may add to a file.
pub(super) const MOST_COPIED: usize = 100_000;
/// The deepest that states may nest.
const DEEPEST: usize = 32;

/// One copy of a machine, while it is read.
#[derive(Default)]
struct Copy<'a> {
    /// The vertex of each element, by the element's index.
    vertices: HashMap<usize, usize>,
    transitions: Vec<Element<'a>>,
}

struct Building<'a> {
    /// The pseudostates with no kind written.
    unmarked: indexmap::IndexMap<usize, Element<'a>>,
    class: usize,
    machine: Machine,
    /// The machines being copied, the outermost first.
    open: Vec<usize>,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn machine(&mut self, class: usize, element: Element<'a>) -> Machine {
        let mut building = Building {
            unmarked: Default::default(),
            class,
            machine: Machine::default(),
            open: Vec::new(),
            depth: 0,
        };
        self.copy(element, None, &mut building);
        let unmarked: Vec<usize> = building.unmarked.keys().copied().collect();
        for vertex in super::kinds::settle(&mut building.machine, &unmarked) {
            let cause = "a pseudostate with no kind cannot be an initial one here, and is read as its transitions show";
            self.xmi.remark(ILL_FORMED, cause, building.unmarked[&vertex]);
        }
        building.machine
    }

    /// Reads a machine as the inside of `state`. Gives its vertices.
    fn copy(
        &mut self,
        element: Element<'a>,
        state: Option<usize>,
        building: &mut Building<'a>,
    ) -> HashMap<usize, usize> {
        if building.open.contains(&element.index()) {
            let message = format!("the state machine `{}` contains itself", name_or(element, ""));
            self.xmi.fault(element, Diagnostic::new(ENDLESS, message).at(&element.span()));
            return HashMap::new();
        } else if has(element, "extendedStateMachine") {
            self.xmi.remark(
                DROPPED,
                "what a machine inherits from the one it extends is left out",
                element,
            );
        }
        building.open.push(element.index());
        let mut copy = Copy::default();
        self.inside(element, state, &mut copy, building);
        building.open.pop();
        for transition in std::mem::take(&mut copy.transitions) {
            let read = self.transition(transition, &copy, building.class);
            building.machine.transitions.extend(read);
        }
        copy.vertices
    }

    /// The regions and connection points of a machine or a state.
    fn inside(
        &mut self,
        owner: Element<'a>,
        state: Option<usize>,
        copy: &mut Copy<'a>,
        building: &mut Building<'a>,
    ) {
        // Some producers leave out the region, and put vertices straight into their owner.
        let is_own_region = owner.child("subvertex").is_some()
            || state.is_none() && owner.child("region").is_none();
        for element in owner.children_named("region").chain(is_own_region.then_some(owner)) {
            let region = building.machine.regions.len();
            if state.is_none() || element.child("subvertex").is_some() {
                building.machine.regions.push(Region { name: name_or(element, "region"), state });
            }
            element
                .children_named("subvertex")
                .for_each(|vertex| self.vertex(vertex, region, None, copy, building));
            copy.transitions.extend(element.children_named("transition"));
        }
        if !is_own_region {
            copy.transitions.extend(owner.children_named("transition"));
        }
        let region = state.map_or(0, |state| building.machine.vertices[state].region);
        owner
            .children_named("connectionPoint")
            .for_each(|point| self.vertex(point, region, state, copy, building));
    }

    fn vertex(
        &mut self,
        element: Element<'a>,
        region: usize,
        border_of: Option<usize>,
        copy: &mut Copy<'a>,
        building: &mut Building<'a>,
    ) {
        if !self.spend(element) {
            return;
        } else if building.depth == DEEPEST {
            let message = format!("states are nested more than {DEEPEST} deep");
            return self.xmi.fault(element, Diagnostic::new(LIMIT, message).at(&element.span()));
        }
        let default = if element.is("connectionPoint") { "entryPoint" } else { "initial" };
        let written = value(element, "kind").unwrap_or(default);
        let kind = match kind(element) {
            "FinalState" => VertexKind::Final,
            "Pseudostate" => match VertexKind::PSEUDOSTATES
                .iter()
                .find(|known| known.0.eq_ignore_ascii_case(written))
            {
                Some(known) => known.1,
                None => {
                    self.xmi.remark(
                        ILL_FORMED,
                        "a pseudostate of an unknown kind is read as a junction",
                        element,
                    );
                    VertexKind::Junction
                }
            },
            _ => VertexKind::State,
        };
        // A connection point that is listed among a region's vertices still lies on the border.
        let is_point = matches!(kind, VertexKind::EntryPoint | VertexKind::ExitPoint);
        let border_of = border_of.or(building.machine.regions[region].state).filter(|_| is_point);
        let region = border_of.map_or(region, |state| building.machine.vertices[state].region);
        let fallback = match kind {
            VertexKind::State => "state",
            VertexKind::Final => "final",
            _ => written,
        };
        let at = building.machine.vertices.len();
        copy.vertices.insert(element.index(), at);
        if !kind.is_state() && !has(element, "kind") {
            building.unmarked.insert(at, element);
        }
        building.machine.vertices.push(Vertex {
            name: name_or(element, fallback),
            kind,
            region,
            border_of,
            entry: [self.effects(element, "entry"), self.effects(element, "doActivity")].concat(),
            exit: self.effects(element, "exit"),
            deferred: self.events(building.class, element, "deferrableTrigger"),
        });
        if kind == VertexKind::State {
            building.depth += 1;
            self.inside(element, Some(at), copy, building);
            self.submachine(element, at, copy, building);
            building.depth -= 1;
        }
    }

    /// A reference to a connection point stands for that point of the copy, or failing that for the state.
    fn submachine(
        &mut self,
        state: Element<'a>,
        at: usize,
        copy: &mut Copy<'a>,
        building: &mut Building<'a>,
    ) {
        let submachine = self.xmi.target(state, "submachine");
        let inner =
            submachine.map(|machine| self.copy(machine, Some(at), building)).unwrap_or_default();
        for reference in state.children_named("connection") {
            let point =
                self.xmi.target(reference, "entry").or_else(|| self.xmi.target(reference, "exit"));
            let point = point.and_then(|point| inner.get(&point.index()).copied());
            if point.is_none() {
                self.xmi.remark(
                    ILL_FORMED,
                    "a reference to no connection point stands for its state",
                    reference,
                );
            }
            copy.vertices.insert(reference.index(), point.unwrap_or(at));
        }
    }

    fn transition(
        &mut self,
        element: Element<'a>,
        copy: &Copy<'a>,
        class: usize,
    ) -> Option<Transition> {
        let [source, target] = ["source", "target"].map(|end| {
            let found = self.xmi.target(element, end);
            let vertex = found.and_then(|found| copy.vertices.get(&found.index()).copied());
            if !has(element, end) {
                self.xmi.broken(element, &format!("has no {end}"));
            } else if found.is_some() && vertex.is_none() && self.budget > 0 {
                self.xmi.broken(element, &format!("has a {end} that is no vertex of its machine"));
            }
            vertex
        });
        let (source, target) = source.zip(target).filter(|_| self.spend(element))?;
        let kind = match value(element, "kind") {
            Some("internal") if source == target => TransitionKind::Internal,
            Some("internal") => {
                self.xmi.remark(
                    ILL_FORMED,
                    "an internal transition between two vertices is read as external",
                    element,
                );
                TransitionKind::External
            }
            Some("local") => TransitionKind::Local,
            _ => TransitionKind::External,
        };
        Some(Transition {
            span: element.span(),
            doc: doc(element),
            source,
            target,
            kind,
            triggers: self.events(class, element, "trigger"),
            guard: self.guard(element),
            effect: self.effects(element, "effect"),
            is_confluent: annotation(element, "confluent").is_some_and(|word| word.text == "true"),
        })
    }

    /// Counts one more element read, and tells whether that is within the limit.
    fn spend(&mut self, element: Element<'a>) -> bool {
        if self.budget == 1 {
            let message = format!("copies of submachines add more than {MOST_COPIED} elements");
            self.xmi.fault(element, Diagnostic::new(LIMIT, message).at(&element.span()));
        }
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }
}
