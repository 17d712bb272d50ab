//! State machines. Each submachine state gets its own copy of the submachine.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::xmi::{annotation, doc, has, metaclass, name_or, value};
use super::{UmlReader, pseudostates};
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
struct MachineCopy<'a> {
    /// The vertex of each element, by the element's index.
    vertices: HashMap<usize, usize>,
    transitions: Vec<Element<'a>>,
}

/// The machine of one class, while it is read.
struct MachineDraft<'a> {
    /// The pseudostates with no kind written.
    unmarked: IndexMap<usize, Element<'a>>,
    class: usize,
    machine: Machine,
    /// The machines being copied, the outermost first.
    open: Vec<usize>,
    depth: usize,
}

impl<'a> UmlReader<'a> {
    pub(super) fn machine(&mut self, class: usize, element: Element<'a>) -> Machine {
        let mut draft = MachineDraft {
            unmarked: IndexMap::new(),
            class,
            machine: Machine::default(),
            open: Vec::new(),
            depth: 0,
        };
        self.copy(element, None, &mut draft);

        let unmarked: Vec<_> = draft.unmarked.keys().copied().collect();
        for vertex in pseudostates::settle(&mut draft.machine, &unmarked) {
            let cause = "a pseudostate with no kind cannot be an initial one here, and is read as its transitions show";
            self.xmi.remark(ILL_FORMED, cause, draft.unmarked[&vertex]);
        }
        draft.machine
    }

    /// Reads a machine as the inside of `state`. Gives its vertices.
    fn copy(
        &mut self,
        element: Element<'a>,
        state: Option<usize>,
        draft: &mut MachineDraft<'a>,
    ) -> HashMap<usize, usize> {
        if draft.open.contains(&element.index()) {
            let message = format!("the state machine `{}` contains itself", name_or(element, ""));
            self.xmi.fault(element, Diagnostic::new(ENDLESS, message).at(&element.span()));
            return HashMap::new();
        }
        if has(element, "extendedStateMachine") {
            let cause = "what a machine inherits from the one it extends is left out";
            self.xmi.remark(DROPPED, cause, element);
        }

        draft.open.push(element.index());
        let mut copy = MachineCopy::default();
        self.inside(element, state, &mut copy, draft);
        draft.open.pop();

        // Transitions come last, since one may join vertices of any two regions.
        for transition in std::mem::take(&mut copy.transitions) {
            let read = self.transition(transition, &copy, draft.class);
            draft.machine.transitions.extend(read);
        }
        copy.vertices
    }

    /// The regions and connection points of a machine or a state.
    fn inside(
        &mut self,
        owner: Element<'a>,
        state: Option<usize>,
        copy: &mut MachineCopy<'a>,
        draft: &mut MachineDraft<'a>,
    ) {
        // Some producers leave out the region, and put vertices straight into their owner.
        let is_own_region = owner.child("subvertex").is_some()
            || state.is_none() && owner.child("region").is_none();
        for element in owner.children_named("region").chain(is_own_region.then_some(owner)) {
            // A region with no vertices does not make its state a composite one.
            let region = draft.machine.regions.len();
            if state.is_none() || element.child("subvertex").is_some() {
                draft.machine.regions.push(Region { name: name_or(element, "region"), state });
            }
            for vertex in element.children_named("subvertex") {
                self.vertex(vertex, region, None, copy, draft);
            }
            copy.transitions.extend(element.children_named("transition"));
        }
        if !is_own_region {
            copy.transitions.extend(owner.children_named("transition"));
        }

        let region = state.map_or(0, |state| draft.machine.vertices[state].region);
        for point in owner.children_named("connectionPoint") {
            self.vertex(point, region, state, copy, draft);
        }
    }

    fn vertex(
        &mut self,
        element: Element<'a>,
        region: usize,
        border_of: Option<usize>,
        copy: &mut MachineCopy<'a>,
        draft: &mut MachineDraft<'a>,
    ) {
        if !self.spend(element) {
            return;
        }
        if draft.depth == DEEPEST {
            let message = format!("states are nested more than {DEEPEST} deep");
            return self.xmi.fault(element, Diagnostic::new(LIMIT, message).at(&element.span()));
        }

        let default = if element.is("connectionPoint") { "entryPoint" } else { "initial" };
        let written = value(element, "kind").unwrap_or(default);
        let kind = self.vertex_kind(element, written);

        // A connection point that is listed among a region's vertices still lies on the border.
        let is_point = matches!(kind, VertexKind::EntryPoint | VertexKind::ExitPoint);
        let border_of = border_of.or(draft.machine.regions[region].state).filter(|_| is_point);
        let region = border_of.map_or(region, |state| draft.machine.vertices[state].region);

        let fallback = match kind {
            VertexKind::State => "state",
            VertexKind::Final => "final",
            _ => written,
        };
        let at = draft.machine.vertices.len();
        copy.vertices.insert(element.index(), at);
        if !kind.is_state() && !has(element, "kind") {
            draft.unmarked.insert(at, element);
        }
        draft.machine.vertices.push(Vertex {
            name: name_or(element, fallback),
            kind,
            region,
            border_of,
            entry: [self.effects(element, "entry"), self.effects(element, "doActivity")].concat(),
            exit: self.effects(element, "exit"),
            deferred: self.events(draft.class, element, "deferrableTrigger"),
        });

        if kind == VertexKind::State {
            draft.depth += 1;
            self.inside(element, Some(at), copy, draft);
            self.submachine(element, at, copy, draft);
            draft.depth -= 1;
        }
    }

    /// `written` is the vertex's `kind`, which only a pseudostate has.
    fn vertex_kind(&self, element: Element<'a>, written: &str) -> VertexKind {
        match metaclass(element) {
            "FinalState" => return VertexKind::Final,
            "Pseudostate" => {}
            _ => return VertexKind::State,
        }

        let mut known = VertexKind::PSEUDOSTATES.iter();
        if let Some(&(_, kind)) = known.find(|(word, _)| word.eq_ignore_ascii_case(written)) {
            return kind;
        }
        let cause = "a pseudostate of an unknown kind is read as a junction";
        self.xmi.remark(ILL_FORMED, cause, element);
        VertexKind::Junction
    }

    /// A reference to a connection point stands for that point of the copy, or failing that for the state.
    fn submachine(
        &mut self,
        state: Element<'a>,
        at: usize,
        copy: &mut MachineCopy<'a>,
        draft: &mut MachineDraft<'a>,
    ) {
        let submachine = self.xmi.target(state, "submachine");
        let inner =
            submachine.map(|machine| self.copy(machine, Some(at), draft)).unwrap_or_default();

        for reference in state.children_named("connection") {
            let point =
                self.xmi.target(reference, "entry").or_else(|| self.xmi.target(reference, "exit"));
            let point = point.and_then(|point| inner.get(&point.index()).copied());
            if point.is_none() {
                let cause = "a reference to no connection point stands for its state";
                self.xmi.remark(ILL_FORMED, cause, reference);
            }
            copy.vertices.insert(reference.index(), point.unwrap_or(at));
        }
    }

    fn transition(
        &mut self,
        element: Element<'a>,
        copy: &MachineCopy<'a>,
        class: usize,
    ) -> Option<Transition> {
        let [source, target] = ["source", "target"].map(|end| {
            let found = self.xmi.target(element, end);
            let vertex = found.and_then(|found| copy.vertices.get(&found.index()).copied());
            if !has(element, end) {
                self.xmi.broken(element, &format!("has no {end}"));
            } else if found.is_some() && vertex.is_none() && self.budget > 0 {
                // Past the limit vertices are left out, which is no fault of the transition.
                self.xmi.broken(element, &format!("has a {end} that is no vertex of its machine"));
            }
            vertex
        });
        let (source, target) = source.zip(target).filter(|_| self.spend(element))?;

        let kind = match value(element, "kind") {
            Some("internal") if source == target => TransitionKind::Internal,
            Some("internal") => {
                let cause = "an internal transition between two vertices is read as external";
                self.xmi.remark(ILL_FORMED, cause, element);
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
