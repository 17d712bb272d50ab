//! Guards, effects and events, wherever a producer puts their text.

use super::Reader;
use super::xmi::{flag, has, kind, name_or, text, value};
use crate::diagnostic::codes::uml::{FOREIGN_CODE, ILL_FORMED};
use crate::model::Name;
use crate::model::expr::{Expr, ExprKind};
use crate::model::uml::{Effect, Event, Guard, LANGUAGE, Opaque};
use crate::read::devs::fragment;
use crate::read::xml::Element;

pub(super) enum Text {
    Devs(Name),
    Foreign(Name),
}

/// What a behaviour or a value specification says.
pub(super) fn text_of(element: Element<'_>) -> Option<Text> {
    let bodies =
        || element.children_named("body").map(|body| Name::new(body.text(), body.text_span()));
    let own = element.children_named("language").position(|language| language.text() == LANGUAGE);
    let own = own.or((element.attribute("language") == Some(LANGUAGE)).then_some(0));
    if let Some(at) = own {
        let code = bodies().nth(at).or_else(|| text(element, "body"));
        return code.filter(|code| !code.text.is_empty()).map(Text::Devs);
    }
    // A literal leaves out the value that is its default.
    let default = match kind(element) {
        "LiteralBoolean" => Some("false"),
        "LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural" => Some("0"),
        _ => None,
    };
    (bodies().find(|body| !body.text.is_empty()))
        .or_else(|| {
            ["body", "value", "symbol"].into_iter().find_map(|feature| text(element, feature))
        })
        .or_else(|| default.map(|default| Name::new(default, element.span())))
        .map(Text::Foreign)
        .or_else(|| text_of(element.child("expr")?))
}

impl<'a> Reader<'a> {
    pub(super) fn effects(&self, owner: Element<'a>, feature: &str) -> Vec<Effect> {
        let effect = |behaviour: Element<'a>| {
            let place = text(owner, "name").map(|name| format!("{name} {feature}"));
            let name = text(behaviour, "name");
            let label =
                place.or(name.as_ref().map(Name::to_string)).unwrap_or_else(|| feature.to_owned());
            let text = match text_of(behaviour) {
                Some(Text::Devs(code)) => {
                    return self
                        .xmi
                        .parsed(behaviour, fragment::statements(code.as_str(), &code.span))
                        .map(Opaque::Devs);
                }
                Some(Text::Foreign(text)) => text,
                None if value(behaviour, "language") == Some(LANGUAGE) => return None,
                None => name.unwrap_or_else(|| Name::new(&label, behaviour.span())),
            };
            Some(Opaque::Foreign { text, owner: label })
        };
        self.xmi.targets(owner, feature).into_iter().filter_map(effect).collect()
    }

    pub(super) fn guard(&self, transition: Element<'a>) -> Guard {
        let feature = if has(transition, "preCondition") { "preCondition" } else { "guard" };
        let foreign = |text: Name, owner: Element<'a>| {
            Guard::When(Opaque::Foreign { text, owner: name_or(owner, "guard").text })
        };
        let Some(constraint) = self.xmi.target(transition, feature) else {
            // A guard that cannot be found is still a guard.
            return if has(transition, feature) {
                foreign(Name::new("missing guard", transition.span()), transition)
            } else {
                Guard::Always
            };
        };
        let specification = constraint.child("specification");
        let written = specification.and_then(text_of).or_else(|| {
            let named = || -> Option<Name> { text(specification?, "name") };
            let is_own =
                specification.is_some_and(|code| value(code, "language") == Some(LANGUAGE));
            (text(constraint, "specification").or_else(named).or_else(|| text(constraint, "name")))
                .filter(|_| !is_own)
                .map(Text::Foreign)
        });
        match written {
            None => Guard::Always,
            Some(Text::Devs(text) | Text::Foreign(text))
                if text.text.trim_matches(['[', ']', ' ']).eq_ignore_ascii_case("else") =>
            {
                Guard::Else
            }
            Some(Text::Devs(code)) => {
                let guard =
                    self.xmi.parsed(constraint, fragment::expression(code.as_str(), &code.span));
                guard.map_or(Guard::Always, |guard| Guard::When(Opaque::Devs(guard)))
            }
            Some(Text::Foreign(text)) => match text.text.trim() {
                "true" => Guard::Always,
                "false" => Guard::When(Opaque::Devs(ExprKind::Bool(false).into())),
                _ => foreign(text, constraint),
            },
        }
    }

    /// The events that the triggers of a transition or a state of `class` stand for.
    pub(super) fn events(&mut self, class: usize, owner: Element<'a>, feature: &str) -> Vec<Event> {
        let mut events = Vec::new();
        for trigger in self.xmi.targets(owner, feature) {
            for event in self.trigger(class, trigger) {
                if !events.contains(&event) {
                    events.push(event);
                }
            }
        }
        // A trigger that cannot be found must not make a completion transition.
        if events.is_empty() && has(owner, feature) {
            let signal = self.named_signal(name_or(owner, "missing trigger"));
            events.push(Event::Message { signal: Some(signal), port: None });
        }
        events
    }

    fn trigger(&mut self, class: usize, trigger: Element<'a>) -> Vec<Event> {
        let event = if kind(trigger) == "Trigger" {
            self.xmi.target(trigger, "event").unwrap_or(trigger)
        } else {
            trigger
        };
        let name = text(trigger, "name").unwrap_or_else(|| name_or(event, "event"));
        let message =
            self.xmi.target(event, "signal").or_else(|| self.xmi.target(event, "operation"));
        // StarUML makes every event an AnyReceiveEvent, and puts it inside the transition.
        let is_any = self.xmi.parent(event).is_some_and(|parent| kind(parent) != "Transition");
        let signal = match (kind(event), message) {
            ("TimeEvent", _) => return self.time(event, name).into_iter().collect(),
            // Enterprise Architect keeps triggers apart, with the telling name on each and one signal for all.
            _ if !matches!(trigger.name(), "trigger" | "deferrableTrigger")
                && kind(trigger) == "Trigger"
                && has(trigger, "name") =>
            {
                Some(self.named_signal(name))
            }
            (_, Some(message)) => Some(self.signal(message)),
            ("AnyReceiveEvent", _) if is_any => None,
            ("ChangeEvent", _) => {
                let name = match event.child("changeExpression").and_then(text_of) {
                    Some(Text::Devs(text) | Text::Foreign(text)) => {
                        Name::new(format!("when {text}"), text.span)
                    }
                    None => name,
                };
                self.xmi.remark(FOREIGN_CODE, "a change event became an input", event);
                Some(self.named_signal(name))
            }
            _ => Some(self.named_signal(name)),
        };
        let mut events = Vec::new();
        for element in self.xmi.targets(trigger, "port") {
            let Some(&port) = self.ports[class].get(&element.index()) else {
                self.xmi.remark(
                    ILL_FORMED,
                    "a trigger's port belongs to another class, so any port will do",
                    element,
                );
                continue;
            };
            let provided = &mut self.model.classes[class].ports[port].provided;
            provided.extend(signal.filter(|signal| !provided.contains(signal)));
            events.push(Event::Message { signal, port: Some(port) });
        }
        events.extend(events.is_empty().then_some(Event::Message { signal, port: None }));
        events
    }

    fn time(&self, event: Element<'a>, name: Name) -> Option<Event> {
        let when = event.child("when");
        let unknown = |text: Name| Opaque::Foreign { text, owner: name.to_string() };
        let when = match when.and_then(text_of) {
            Some(Text::Devs(code)) => Opaque::Devs(
                self.xmi.parsed(event, fragment::expression(code.as_str(), &code.span))?,
            ),
            Some(Text::Foreign(text)) => match text.text.trim().parse::<f64>() {
                Ok(time) if time >= 0.0 => {
                    Opaque::Devs(Expr { span: text.span, ..Expr::real(time) })
                }
                _ => unknown(text),
            },
            None => unknown(name.clone()),
        };
        Some(Event::Time { when, is_relative: flag(event, "isRelative") })
    }
}
