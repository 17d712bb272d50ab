//! Flat state machines.

use super::class::port_id;
use super::xml::{Ids, id};
use super::{Writer, lines, type_id};
use crate::model::expr::Expr;
use crate::model::uml::{
    Class, Code, Event, Guard, Machine, Transition, TransitionKind, VertexKind,
};

impl Writer<'_> {
    /// Gives the time events that the machine refers to, which only a package can own.
    pub(super) fn machine<'m>(
        &mut self,
        class: &Class,
        machine: &'m Machine,
    ) -> Vec<(String, &'m Expr)> {
        let owner = type_id(&class.name);
        self.xml.element(
            "ownedBehavior",
            "StateMachine",
            &format!("{owner}.machine"),
            &[("name", "behaviour")],
        );
        self.xml.element("region", "Region", &format!("{owner}.region"), &[("name", "main")]);
        let name = |vertex: usize| machine.vertices[vertex].name.as_str();
        let vertex_id = |vertex: usize| id(&owner, "state", name(vertex));
        for (at, vertex) in machine.vertices.iter().enumerate() {
            let kind = VertexKind::PSEUDOSTATES
                .iter()
                .find(|known| known.1 == vertex.kind)
                .map(|known| known.0);
            let metaclass = if kind.is_some() { "Pseudostate" } else { "State" };
            self.xml.leaf(
                "subvertex",
                metaclass,
                &vertex_id(at),
                &[("name", name(at)), ("kind", kind.unwrap_or_default())],
            );
        }
        let mut ids = Ids::default();
        let mut times: Vec<(String, &Expr)> = Vec::new();
        for (source, transitions) in machine.outgoing().into_iter().enumerate() {
            let first_time = times.len();
            for transition in transitions {
                let (cause, event, port) = match transition.triggers.first() {
                    Some(Event::Message { signal: Some(signal), port: Some(port) }) => {
                        let event = id("", "event", self.model.signals[*signal].name.as_str());
                        (
                            class.ports[*port].name.as_str(),
                            event,
                            port_id(class, &class.ports[*port]),
                        )
                    }
                    Some(Event::Time { when: Code::Devs(when), .. }) => {
                        let known = times[first_time..]
                            .iter()
                            .find(|time| time.1 == when)
                            .map(|time| time.0.clone());
                        let event = known.unwrap_or_else(|| {
                            let event = ids.claim(&owner, "timer", &[name(source)]);
                            times.push((event.clone(), when));
                            event
                        });
                        ("after", event, String::new())
                    }
                    _ => ("", String::new(), String::new()),
                };
                let own = ids.claim(
                    &owner,
                    "transition",
                    &[name(source), cause, name(transition.target)],
                );
                let ends = [source, transition.target].map(vertex_id);
                self.xml.element(
                    "transition",
                    "Transition",
                    &own,
                    &[("source", &ends[0]), ("target", &ends[1])],
                );
                self.transition(&own, transition);
                if !event.is_empty() {
                    self.xml.leaf(
                        "trigger",
                        "Trigger",
                        &format!("{own}.trigger"),
                        &[("event", &event), ("port", &port)],
                    );
                }
                self.xml.end();
            }
        }
        self.xml.end();
        self.xml.end();
        times
    }

    fn transition(&mut self, own: &str, transition: &Transition) {
        let guard = match &transition.guard {
            Guard::When(Code::Devs(guard)) => Some(guard.to_string()),
            Guard::Else => Some("else".to_owned()),
            _ => None,
        };
        let guard_id = guard.as_ref().map(|_| format!("{own}.guard")).unwrap_or_default();
        let kind = if transition.kind == TransitionKind::Internal { "internal" } else { "" };
        self.xml.attributes(&[("kind", kind), ("guard", &guard_id)]);
        self.annotate(own, &[("confluent", if transition.is_confluent { "true" } else { "" })]);
        self.comment(own, &transition.doc);
        if let Some(guard) = guard {
            self.xml.element("ownedRule", "Constraint", &guard_id, &[]);
            self.opaque("specification", "OpaqueExpression", &format!("{guard_id}.code"), guard);
            self.xml.end();
        }
        if let Some(Code::Devs(effect)) = transition.effect.first() {
            self.opaque("effect", "OpaqueBehavior", &format!("{own}.effect"), lines(effect));
        }
    }

    pub(super) fn time_event(&mut self, own: &str, when: &Expr) {
        self.xml.element("packagedElement", "TimeEvent", own, &[("isRelative", "true")]);
        self.xml.element("when", "TimeExpression", &format!("{own}.when"), &[]);
        self.value("expr", &format!("{own}.delay"), when);
        self.xml.end();
        self.xml.end();
    }
}
