//! Warnings for what a file says about behaviour, and a net of the IR cannot.

use super::PnmlFile;
use super::drawing::{Drawing, DrawnNode};
use super::label::{Label, property, tool_child};
use crate::read::xml::Element;

/// Labels that are read elsewhere or do not affect behaviour. Any other gives a warning.
const ON_ANY: &[&str] =
    &["name", "graphics", "toolspecific", "label", "description", "comment", "tagged"];
const ON_PLACES: &[&str] =
    &["initialMarking", "marking", "capacity", "type", "hlinitialMarking", "finalMarking"];
const ON_TRANSITIONS: &[&str] = &[
    "orientation",
    "rate",
    "timed",
    "infiniteServer",
    "priority",
    "parameter",
    "delay",
    "condition",
    "type",
    "readVariable",
    "writeVariable",
];
const ON_ARCS: &[&str] =
    &["inscription", "hlinscription", "type", "arctype", "arcType", "kind", "arcpath"];

pub(super) fn note<'a>(drawing: &Drawing<'a>, file: &mut PnmlFile<'a, '_>) {
    for DrawnNode { id, element, .. } in &drawing.places {
        if element.attribute("invariant").is_some_and(|bound| !bound.contains("inf")) {
            let cause = "token ages are ignored, and with them the invariant of";
            file.unmodelled(cause, id.as_str(), *element);
        }
        unknown_labels(*element, ON_PLACES, &|| id.text.clone(), file);
    }

    for node in &drawing.transitions {
        transition(node, file);
    }

    for &subprocess in &drawing.subprocesses {
        let setting = |name: &str| tool_child(subprocess, "WoPeD", name);
        if setting("trigger").is_some() || setting("time").is_some_and(|time| time.text() != "0") {
            let cause = "a subprocess is replaced by its net, and loses its own time and trigger";
            file.unmodelled(cause, subprocess.attribute("id").unwrap_or_default(), subprocess);
        }
    }

    for edge in &drawing.edges {
        let ages = Label::attribute(edge.element, "inscription");
        if ages.is_some_and(|ages| limits_age(ages.text)) {
            let cause = "token ages are ignored, and with them the interval of";
            file.unmodelled(cause, &drawing.describe(edge), edge.element);
        }
        unknown_labels(edge.element, ON_ARCS, &|| drawing.describe(edge), file);
    }

    execution_policy(drawing.net, file);
    stray_nodes(drawing, file);
}

fn execution_policy<'a>(net: Element<'a>, file: &mut PnmlFile<'a, '_>) {
    let Some(policy) = property(net, "executionPolicy") else { return };
    let words = policy.text.to_ascii_lowercase();
    if !(words.contains("race") && words.contains("enabling")) {
        let cause = "transitions race with enabling memory, in place of the policy";
        file.unmodelled(cause, policy.text, policy.element);
    }
}

/// A node inside an element that is not a page would otherwise vanish.
fn stray_nodes<'a>(drawing: &Drawing<'a>, file: &mut PnmlFile<'a, '_>) {
    let is_node = |element: Element<'_>| {
        matches!(element.name(), "place" | "transition" | "arc")
            && element.attribute("id").is_some()
    };

    for &label in &drawing.labels {
        if matches!(label.name(), "toolspecific" | "finalmarkings" | "net") {
            continue;
        }
        if label.is("instance") || label.descendants().any(is_node) {
            file.unmodelled("nodes are ignored within the element", label.name(), label);
        }
    }
}

/// Whether TAPAAL's interval of ages, which a `:` and a number may follow, excludes any token.
fn limits_age(inscription: &str) -> bool {
    let interval = inscription.split(':').next().unwrap_or_default().replace(' ', "");
    interval.starts_with(['[', '(']) && interval != "[0,inf)"
}

fn transition<'a>(node: &DrawnNode<'a>, file: &mut PnmlFile<'a, '_>) {
    let element = node.element;
    let flag = |name: &'static str| Label::attribute(element, name).is_some_and(Label::is_true);
    let yasper = |name: &str| tool_child(element, "Yasper", name);
    let has_law = file.stochastic && element.attribute("distribution").is_some();

    let findings = [
        (
            Label::attribute(element, "guard").is_some_and(|guard| guard.text != "true"),
            "data guards are ignored, which adds behaviour",
        ),
        (flag("urgent") && !has_law, "urgency is ignored"),
        (flag("player"), "the environment's moves in a game fire like any other"),
        (
            tool_child(element, "WoPeD", "trigger").is_some(),
            "triggers are ignored, so nothing waits for a resource, a message or a time",
        ),
        (
            yasper("emitor").and_then(Label::of).is_some_and(Label::is_true),
            "the tokens of different cases are not told apart after the emitor",
        ),
        (
            yasper("roles").is_some_and(|roles| roles.children().next().is_some()),
            "roles are ignored, so nothing waits for a resource",
        ),
        (
            Label::child(element, "type").is_some_and(|kind| kind.text.eq_ignore_ascii_case("xor")),
            "an XOR element is read as a transition that uses all its arcs at once",
        ),
    ];

    for (_, cause) in findings.into_iter().filter(|(found, _)| *found) {
        file.unmodelled(cause, node.id.as_str(), element);
    }
    unknown_labels(element, ON_TRANSITIONS, &|| node.id.text.clone(), file);
}

fn unknown_labels<'a>(
    owner: Element<'a>,
    known: &[&str],
    subject: &dyn Fn() -> String,
    file: &mut PnmlFile<'a, '_>,
) {
    for label in owner.children() {
        let name = label.name();
        if matches!(name, "initialMarking" | "inscription") && contradicts_itself(label) {
            let cause = "a count's `text` and `value` differ, and `text` is used";
            file.unmodelled(cause, &subject(), label);
        }

        if known.contains(&name) || ON_ANY.contains(&name) || says_nothing(label) {
            continue;
        }

        let cause = match name {
            "uplink" | "downlink" => "synchronous channels are ignored".to_owned(),
            "colorinvariant" | "colorinterval" => "token ages by colour are ignored".to_owned(),
            "guard" => "data guards are ignored, which adds behaviour".to_owned(),
            "action" | "create" | "expression" => "Java inscriptions are ignored".to_owned(),
            _ => format!("the unknown label `{name}` is ignored"),
        };
        file.unmodelled(&cause, &subject(), label);
    }
}

fn contradicts_itself(label: Element<'_>) -> bool {
    let content = |name| Label::child(label, name).map(|content| content.text);
    content("value").is_some_and(|value| content("text").is_some_and(|text| text != value))
}

/// Whether a label is only an empty frame.
fn says_nothing(label: Element<'_>) -> bool {
    let is_frame = |child: Element<'_>| ["graphics", "text", "value"].contains(&child.name());
    Label::of(label).is_none()
        && label.attributes().next().is_none()
        && label.children().all(is_frame)
}
