//! Guards, effects and events, wherever a producer puts their text.

use super::UmlReader;
use super::xmi::{annotation, flag, has, metaclass, name_or, text, value};
use crate::diagnostic::codes::uml::{FOREIGN_CODE, ILL_FORMED};
use crate::model::Name;
use crate::model::expr::{Expr, ExprKind};
use crate::model::uml::{Effect, Event, Guard, LANGUAGE, Opaque, TimeKind};
use crate::read::devs::fragment;
use crate::read::xml::Element;

/// The text of a behaviour or a value: in devsmith's language, or in any other.
pub(super) enum Body {
    Devs(Name),
    Foreign(Name),
}

/// What a behaviour or a value specification says.
pub(super) fn body_of(element: Element<'_>) -> Option<Body> {
    let bodies =
        || element.children_named("body").map(|body| Name::new(body.text(), body.text_span()));

    // Languages and bodies are two lists that pair up by position.
    let own = element.children_named("language").position(|language| language.text() == LANGUAGE);
    let own = own.or((element.attribute("language") == Some(LANGUAGE)).then_some(0));
    if let Some(at) = own {
        let code = bodies().nth(at).or_else(|| text(element, "body"));
        return code.filter(|code| !code.text.is_empty()).map(Body::Devs);
    }

    // A literal leaves out the value that is its default.
    let default = match metaclass(element) {
        "LiteralBoolean" => Some("false"),
        "LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural" => Some("0"),
        _ => None,
    };
    (bodies().find(|body| !body.text.is_empty()))
        .or_else(|| {
            ["body", "value", "symbol"].into_iter().find_map(|feature| text(element, feature))
        })
        .or_else(|| default.map(|default| Name::new(default, element.span())))
        .map(Body::Foreign)
        .or_else(|| body_of(element.child("expr")?))
}

/// The condition of a guard.
fn condition_of(constraint: Element<'_>) -> Option<Body> {
    let specification = constraint.child("specification");
    if let Some(body) = specification.and_then(body_of) {
        return Some(body);
    }
    if specification.is_some_and(|code| value(code, "language") == Some(LANGUAGE)) {
        return None;
    }

    // StarUML writes it as an attribute, and failing that a name is all there is.
    text(constraint, "specification")
        .or_else(|| text(specification?, "name"))
        .or_else(|| text(constraint, "name"))
        .map(Body::Foreign)
}

impl<'a> UmlReader<'a> {
    pub(super) fn effects(&self, owner: Element<'a>, feature: &str) -> Vec<Effect> {
        let effect = |behaviour: Element<'a>| {
            let name = text(behaviour, "name");
            let label = match (text(owner, "name"), &name) {
                (Some(owner), _) => format!("{owner} {feature}"),
                (None, Some(name)) => name.to_string(),
                (None, None) => feature.to_owned(),
            };

            let text = match body_of(behaviour) {
                Some(Body::Devs(code)) => {
                    let statements = fragment::statements(code.as_str(), &code.span);
                    return self.xmi.parsed(behaviour, statements).map(Opaque::Devs);
                }
                Some(Body::Foreign(text)) => text,
                None if value(behaviour, "language") == Some(LANGUAGE) => return None,
                // MagicDraw and UModel put the code in the behaviour's name.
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

        match condition_of(constraint) {
            None => Guard::Always,
            Some(Body::Devs(text) | Body::Foreign(text))
                if text.text.trim_matches(['[', ']', ' ']).eq_ignore_ascii_case("else") =>
            {
                Guard::Else
            }
            Some(Body::Devs(code)) => {
                let guard =
                    self.xmi.parsed(constraint, fragment::expression(code.as_str(), &code.span));
                guard.map_or(Guard::Always, |guard| Guard::When(Opaque::Devs(guard)))
            }
            Some(Body::Foreign(text)) => match text.text.trim() {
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
        // Visual Paradigm links a transition straight to its event.
        let event = if metaclass(trigger) == "Trigger" {
            self.xmi.target(trigger, "event").unwrap_or(trigger)
        } else {
            trigger
        };
        let name = text(trigger, "name").unwrap_or_else(|| name_or(event, "event"));
        let message =
            self.xmi.target(event, "signal").or_else(|| self.xmi.target(event, "operation"));

        // StarUML makes every event an AnyReceiveEvent, and puts it inside the transition.
        let is_any = self.xmi.parent(event).is_some_and(|parent| metaclass(parent) != "Transition");
        let signal = match (metaclass(event), message) {
            ("TimeEvent", _) => return self.time(event, name).into_iter().collect(),
            // Enterprise Architect keeps triggers apart, with the telling name on each and one signal for all.
            _ if !matches!(trigger.name(), "trigger" | "deferrableTrigger")
                && metaclass(trigger) == "Trigger"
                && has(trigger, "name") =>
            {
                Some(self.named_signal(name))
            }
            (_, Some(message)) => Some(self.signal(message)),
            ("AnyReceiveEvent", _) if is_any => None,
            ("ChangeEvent", _) => {
                let name = match event.child("changeExpression").and_then(body_of) {
                    Some(Body::Devs(text) | Body::Foreign(text)) => {
                        Name::new(format!("when {text}"), text.span)
                    }
                    None => name,
                };
                self.xmi.remark(FOREIGN_CODE, "a change event became an input", event);
                Some(self.named_signal(name))
            }
            _ => Some(self.named_signal(name)),
        };
        self.at_ports(class, trigger, signal)
    }

    /// An event for each port that a trigger names, or else one for any port.
    fn at_ports(
        &mut self,
        class: usize,
        trigger: Element<'a>,
        signal: Option<usize>,
    ) -> Vec<Event> {
        let mut events = Vec::new();
        for element in self.xmi.targets(trigger, "port") {
            let Some(&port) = self.ports[class].get(&element.index()) else {
                let cause = "a trigger's port belongs to another class, so any port will do";
                self.xmi.remark(ILL_FORMED, cause, element);
                continue;
            };

            // The trigger shows that the port takes the signal, whatever its type says.
            let provided = &mut self.model.classes[class].ports[port].provided;
            if let Some(signal) = signal.filter(|signal| !provided.contains(signal)) {
                provided.push(signal);
            }
            events.push(Event::Message { signal, port: Some(port) });
        }

        if events.is_empty() {
            events.push(Event::Message { signal, port: None });
        }
        events
    }

    fn time(&self, event: Element<'a>, name: Name) -> Option<Event> {
        let kind = if flag(event, "isRelative") {
            TimeKind::Relative
        } else if annotation(event, "passed").is_some_and(|word| word.text == "at once") {
            TimeKind::Deadline
        } else {
            TimeKind::Absolute
        };

        let when = event.child("when");
        let unknown = |text: Name| Opaque::Foreign { text, owner: name.to_string() };
        let when = match when.and_then(body_of) {
            Some(Body::Devs(code)) => {
                let time = fragment::expression(code.as_str(), &code.span);
                Opaque::Devs(self.xmi.parsed(event, time)?)
            }
            Some(Body::Foreign(text)) => match text.text.trim().parse::<f64>() {
                Ok(time) if time >= 0.0 || kind == TimeKind::Deadline => {
                    Opaque::Devs(Expr { span: text.span, ..Expr::real(time) })
                }
                _ => unknown(text),
            },
            None => unknown(name.clone()),
        };
        Some(Event::Time { when, kind })
    }
}
