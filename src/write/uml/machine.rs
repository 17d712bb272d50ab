//! Flat state machines.

use serde::Serialize;

use super::ViewBuilder;
use super::element::{AnnotationView, CommentView, ConstraintView, ValueView, body, lines};
use super::ids::{MemberIds, member_id};
use super::signals::event_id;
use crate::model::expr::Expr;
use crate::model::uml::{
    Event, Guard, LANGUAGE, Machine, Opaque, TimeKind, Transition, TransitionKind, Vertex,
    VertexKind,
};

#[derive(Serialize)]
pub(super) struct MachineView {
    id: String,
    /// The id of its one region.
    region: String,
    vertices: Vec<VertexView>,
    transitions: Vec<TransitionView>,
    time_events: Vec<TimeEventView>,
}

#[derive(Serialize)]
struct VertexView {
    id: String,
    name: String,
    /// The kind of a pseudostate. A state has none.
    kind: &'static str,
}

#[derive(Serialize)]
struct TransitionView {
    id: String,
    source: String,
    target: String,
    is_internal: bool,
    annotation: Option<AnnotationView>,
    comment: Option<CommentView>,
    guard: Option<ConstraintView>,
    effect: Option<EffectView>,
    trigger: Option<TriggerView>,
}

#[derive(Serialize)]
struct EffectView {
    id: String,
    language: &'static str,
    body: String,
}

#[derive(Serialize)]
struct TriggerView {
    id: String,
    event: String,
    port: String,
}

#[derive(Serialize)]
struct TimeEventView {
    id: String,
    is_relative: bool,
    annotation: Option<AnnotationView>,
    /// The id of the time expression around the delay.
    when: String,
    delay: ValueView,
}

/// What a transition waits for.
struct Cause<'a> {
    /// What it is called in the transition's id.
    name: &'a str,
    event: String,
    port: String,
}

impl<'a> ViewBuilder<'a> {
    /// The machine of the class at `class`, whose id is `owner`.
    pub(super) fn machine(&mut self, class: usize, owner: &str, machine: &Machine) -> MachineView {
        let vertices: Vec<_> =
            machine.vertices.iter().map(|item| self.vertex(owner, item)).collect();
        let name = |vertex: usize| machine.vertices[vertex].name.as_str();

        let mut ids = MemberIds::new(owner);
        let mut transitions = Vec::new();
        let mut time_events = Vec::new();
        for (source, outgoing) in machine.outgoing().into_iter().enumerate() {
            // The transitions of one state that have the same time share its time event.
            let mut timers: Vec<((&Expr, TimeKind), String)> = Vec::new();
            for transition in outgoing {
                let cause = match transition.triggers.first() {
                    Some(&Event::Message { signal: Some(signal), port: Some(port) }) => {
                        Some(self.message(class, signal, port))
                    }
                    Some(&Event::Time { when: Opaque::Devs(ref when), kind }) => {
                        let known = timers.iter().position(|(known, _)| *known == (when, kind));
                        let timer = known.unwrap_or_else(|| {
                            timers.push(((when, kind), ids.claim("timer", &[name(source)])));
                            timers.len() - 1
                        });
                        let event = timers[timer].1.clone();
                        let name = if kind == TimeKind::Relative { "after" } else { "at" };
                        Some(Cause { name, event, port: String::new() })
                    }
                    _ => None,
                };

                let cause_name = cause.as_ref().map_or("", |cause| cause.name);
                let id =
                    ids.claim("transition", &[name(source), cause_name, name(transition.target)]);
                transitions.push(self.transition(id, transition, cause, &vertices));
            }
            time_events.extend(
                timers.into_iter().map(|((when, kind), id)| self.time_event(id, when, kind)),
            );
        }

        MachineView {
            id: format!("{owner}.machine"),
            region: format!("{owner}.region"),
            vertices,
            transitions,
            time_events,
        }
    }

    fn vertex(&mut self, owner: &str, vertex: &Vertex) -> VertexView {
        let pseudostate = VertexKind::PSEUDOSTATES.iter().find(|(_, kind)| *kind == vertex.kind);
        VertexView {
            id: member_id(owner, "state", vertex.name.as_str()),
            name: self.name(vertex.name.as_str()),
            kind: pseudostate.map_or("", |(name, _)| name),
        }
    }

    fn message(&self, class: usize, signal: usize, port: usize) -> Cause<'a> {
        Cause {
            name: self.model.classes[class].ports[port].name.as_str(),
            event: event_id(&self.model.signals[signal]),
            port: self.port_ids[class][port].clone(),
        }
    }

    fn transition(
        &mut self,
        id: String,
        transition: &Transition,
        cause: Option<Cause<'_>>,
        vertices: &[VertexView],
    ) -> TransitionView {
        let guard = match &transition.guard {
            Guard::When(Opaque::Devs(guard)) => Some(guard.to_string()),
            Guard::Else => Some("else".to_owned()),
            Guard::When(Opaque::Foreign { .. }) | Guard::Always => None,
        };
        let effect = match transition.effect.first() {
            Some(Opaque::Devs(block)) => Some(body(lines(block))),
            Some(Opaque::Foreign { .. }) | None => None,
        };
        let confluent = if transition.is_confluent { "true" } else { "" };

        TransitionView {
            source: vertices[transition.source].id.clone(),
            target: vertices[transition.target].id.clone(),
            is_internal: transition.kind == TransitionKind::Internal,
            annotation: self.annotation(&id, &[("confluent", confluent)]),
            comment: CommentView::of(&id, transition.doc.as_deref()),
            guard: guard.map(|code| ConstraintView::new(format!("{id}.guard"), "", code)),
            effect: effect.map(|body| EffectView {
                id: format!("{id}.effect"),
                language: LANGUAGE,
                body,
            }),
            trigger: cause.map(|Cause { event, port, .. }| TriggerView {
                id: format!("{id}.trigger"),
                event,
                port,
            }),
            id,
        }
    }

    fn time_event(&mut self, id: String, when: &Expr, kind: TimeKind) -> TimeEventView {
        let passed = if kind == TimeKind::Deadline { "at once" } else { "" };
        TimeEventView {
            is_relative: kind == TimeKind::Relative,
            annotation: self.annotation(&id, &[("passed", passed)]),
            when: format!("{id}.when"),
            delay: ValueView::new(format!("{id}.delay"), when),
            id,
        }
    }
}
