//! The parts and couplings of a coupled model.

use hashbrown::HashMap;

use super::scope::ExprContext;
use super::{Checker, is_known, named_twice, no_such};
use crate::diagnostic::codes::language::{COUPLING, MISMATCH, MISPLACED, UNKNOWN_NAME};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Name;
use crate::model::devs::{self, Member as Written};
use crate::model::expr::Indexed;
use crate::program::{
    Component, Coupled, Endpoint, IndexedId, Member, MemberKind, Part, Role, Type,
};

/// The parts met so far.
#[derive(Default)]
struct Parts<'d> {
    all: Vec<Part>,
    /// Those in sight. One whose model is unknown has no position.
    visible: HashMap<&'d str, Option<usize>>,
    /// Those that may exist beside the next one: all but those in the other branch of its `if`s.
    taken: HashMap<&'d str, &'d Name>,
    in_loop: bool,
}

impl Checker<'_> {
    pub(super) fn coupled(&mut self, members: &[Written]) -> Coupled {
        self.scope.context = ExprContext::Structure;
        let mut parts = Parts::default();
        let members = self.members(members, &mut parts);
        Coupled { parts: parts.all, members }
    }

    /// Members that make parts go first, so that a coupling may be written above its parts.
    fn members<'d>(&mut self, members: &'d [Written], parts: &mut Parts<'d>) -> Vec<Member> {
        let (building, wiring): (Vec<_>, Vec<_>) =
            members.iter().partition(|member| makes_parts(member));
        let mut checked = Vec::with_capacity(members.len());
        for member in building.into_iter().chain(wiring) {
            if self.report.unless_full().is_ok() {
                self.member(member, parts, &mut checked);
            }
        }

        // The parts of a block go out of sight at its end.
        for member in members {
            if let Written::Part(part) = member {
                parts.visible.remove(part.name.as_str());
            }
        }
        checked
    }

    fn member<'d>(
        &mut self,
        member: &'d Written,
        parts: &mut Parts<'d>,
        checked: &mut Vec<Member>,
    ) {
        let mut add = |checker: &mut Self, kind: Option<MemberKind>, span: &Span| {
            if let Some(kind) = kind {
                checked.push(Member { kind, origin: checker.origin(span) });
            }
        };

        match member {
            Written::Part(part) => {
                let id = self.part(part, parts);
                parts.visible.insert(part.name.as_str(), id);
                add(self, id.map(MemberKind::Part), &part.name.span);
            }
            Written::Coupling { from, to } => {
                let kind = self.coupling(from, to, parts);
                add(self, kind, &span_of(from).to(&span_of(to)));
            }
            Written::Select(selected) => {
                for part in selected {
                    // With no index, an array is selected whole.
                    let element = self.part_element(part, part.index.is_some(), parts);
                    add(self, element.map(MemberKind::Select), &part.name.span);
                }
            }
            Written::If { condition, then, otherwise } => {
                let test = self.expect(condition, &Type::Bool);
                let (then, otherwise) = self.branches(then, otherwise, parts);
                add(self, Some(MemberKind::If(test, then, otherwise)), &condition.span);
            }
            Written::For { variable, over, body } => {
                let was_in_loop = std::mem::replace(&mut parts.in_loop, true);
                let (slot, over, body) =
                    self.repetition(variable, over, |checker| checker.members(body, parts));
                parts.in_loop = was_in_loop;
                add(self, Some(MemberKind::For(slot, over, body)), &variable.span);
            }
        }
    }

    /// Only one branch of an `if` is built, so both may have a part of the same name.
    fn branches<'d>(
        &mut self,
        then: &'d [Written],
        otherwise: &'d [Written],
        parts: &mut Parts<'d>,
    ) -> (Vec<Member>, Vec<Member>) {
        // The copy is of use only to new parts, and a model may have very many `if`s without any.
        let has_parts = then.iter().chain(otherwise).any(makes_parts);
        let before = if has_parts { parts.taken.clone() } else { HashMap::new() };

        let then = self.members(then, parts);
        let in_then = std::mem::replace(&mut parts.taken, before);
        let otherwise = self.members(otherwise, parts);
        let in_otherwise = std::mem::replace(&mut parts.taken, in_then);

        parts.taken.extend(in_otherwise);
        (then, otherwise)
    }

    /// Adds a part, and gives its position, unless its model is unknown.
    fn part<'d>(&mut self, part: &'d devs::Part, parts: &mut Parts<'d>) -> Option<usize> {
        let devs::Part { name, model, .. } = part;
        if parts.in_loop {
            let error = Diagnostic::new(MISPLACED, "a part cannot be declared in a loop");
            let hint =
                format!("declare an array above the loop: `part {name}[i in 0..n]: {model}`");
            self.emit(error.at(&name.span).help(hint));
        }
        if let Some(other) = parts.taken.insert(name.as_str(), name) {
            self.emit(named_twice("parts", name, other));
        }

        let size = part.size.as_ref().map(|size| self.expect(size, &Type::Int));
        let component = self.component(model)?;
        let parameters = self.program.components[component].parameters.clone();

        // The index of an array is in sight of the arguments alone.
        let start = self.scope.enter();
        let index = part.index.as_ref().filter(|_| size.is_some());
        let index = index.map(|index| self.scope.declare(index, Type::Int, Role::Bound));
        let arguments = self.arguments(model, &parameters, &part.arguments);
        self.scope.leave(start);

        parts.all.push(Part {
            name: name.to_string(),
            component,
            size,
            index,
            arguments,
            is_used: false,
        });
        Some(parts.all.len() - 1)
    }

    fn coupling(
        &mut self,
        from: &devs::Endpoint,
        to: &devs::Endpoint,
        parts: &mut Parts<'_>,
    ) -> Option<MemberKind> {
        // Both ends are checked before either can fail the coupling.
        let source = self.endpoint(from, true, parts);
        let target = self.endpoint(to, false, parts);
        let (source, sender) = source?;
        let (target, receiver) = target?;

        if from.part.is_none() && to.part.is_none() {
            let message = "an input cannot be coupled straight to an output of the same model";
            let error = Diagnostic::new(COUPLING, message).at(&span_of(to));
            self.emit(error.help("pass it through an atomic"));
        } else {
            self.join([
                ((sender, source.port.id), span_of(from)),
                ((receiver, target.port.id), span_of(to)),
            ]);
        }
        Some(MemberKind::Coupling(source, target))
    }

    /// Reports a coupling whose ends differ in type.
    pub(super) fn expect_same(&mut self, sent: &Type, received: &Type, from: &Span, to: &Span) {
        if sent != received && is_known(sent) && is_known(received) {
            let message = format!(
                "this port takes {}, and is sent {}",
                self.describe(received),
                self.describe(sent)
            );
            self.emit(Diagnostic::new(MISMATCH, message).at(to).related(from, "from here"));
        }
    }

    /// An end of a coupling, and the component that has its port.
    fn endpoint(
        &mut self,
        end: &devs::Endpoint,
        is_source: bool,
        parts: &mut Parts<'_>,
    ) -> Option<(Endpoint, usize)> {
        let part = match &end.part {
            Some(part) => Some(self.part_element(part, true, parts)?),
            None => None,
        };
        let component =
            part.as_ref().map_or(self.scope.component, |part| parts.all[part.id].component);

        // Values flow from the model's own inputs and from the outputs of its parts.
        let is_input = is_source == part.is_none();
        let (port, _) = self.port(component, &end.port, is_input)?;
        Some((Endpoint { part, port }, component))
    }

    fn part_element(
        &mut self,
        part: &Indexed,
        needs_index: bool,
        parts: &mut Parts<'_>,
    ) -> Option<IndexedId> {
        let name = &part.name;
        let Some(&id) = parts.visible.get(name.as_str()) else {
            let mut error =
                no_such("part", name).suggest(name.as_str(), parts.visible.keys().copied());
            if parts.taken.contains_key(name.as_str()) {
                error = error.help("a part declared inside an `if` can be coupled only there");
            }
            self.emit(error);
            return None;
        };

        // A part of an unknown model has had its error.
        let id = id?;
        let declared = &mut parts.all[id];
        declared.is_used = true;
        Some(self.element(id, part, declared.size.is_some() && needs_index))
    }

    /// A port of `component`, which must be an input or must be an output, with its type.
    pub(super) fn port(
        &mut self,
        component: usize,
        port: &Indexed,
        is_input: bool,
    ) -> Option<(IndexedId, Type)> {
        let id = self.port_id(component, &port.name, is_input)?;
        let declared = &self.program.components[component].ports[id];
        let ty = self.program.port_type(declared).clone();
        Some((self.element(id, port, declared.size.is_some()), ty))
    }

    pub(super) fn port_id(
        &mut self,
        component: usize,
        name: &Name,
        is_input: bool,
    ) -> Option<usize> {
        let Component { name: owner, ports, .. } = &self.program.components[component];
        let [wanted, other] = if is_input { ["input", "output"] } else { ["output", "input"] };
        let diagnostic = match self.ports[component].get(name.as_str()) {
            Some(&id) if ports[id].is_input == is_input => return Some(id),
            Some(_) => {
                let message =
                    format!("`{name}` is an {other} of `{owner}`; an {wanted} is needed here");
                Diagnostic::new(COUPLING, message)
            }
            None => {
                let fitting = ports
                    .iter()
                    .filter(|port| port.is_input == is_input)
                    .map(|port| port.name.as_str());
                Diagnostic::new(UNKNOWN_NAME, format!("`{owner}` has no {wanted} `{name}`"))
                    .suggest(name.as_str(), fitting)
            }
        };

        self.emit(diagnostic.at(&name.span));
        None
    }

    fn element(
        &mut self,
        id: usize,
        Indexed { name, index }: &Indexed,
        is_array: bool,
    ) -> IndexedId {
        if index.is_some() != is_array {
            let fault = if is_array { "is an array and needs an index" } else { "is not an array" };
            self.error(COUPLING, &name.span, format!("`{name}` {fault}"));
        }
        IndexedId {
            id,
            index: index.as_ref().map(|index| Box::new(self.expect(index, &Type::Int))),
        }
    }
}

/// A loop makes none: a part in one is an error.
fn makes_parts(member: &Written) -> bool {
    match member {
        Written::Part(_) => true,
        Written::If { then, otherwise, .. } => then.iter().chain(otherwise).any(makes_parts),
        Written::Coupling { .. } | Written::Select(_) | Written::For { .. } => false,
    }
}

fn span_of(end: &devs::Endpoint) -> Span {
    end.part.as_ref().unwrap_or(&end.port).name.span.to(&end.port.name.span)
}
