//! Warnings for what a file says about behaviour, and a net of the IR cannot.

use super::PnmlFile;
use super::drawing::{Drawing, DrawnNode};
use super::label::{Label, is_age_interval, tool_child};
use crate::read::xml::Element;

pub(super) fn note<'a>(drawing: &Drawing<'a>, file: &mut PnmlFile<'a, '_>) {
    for DrawnNode { id, element, .. } in &drawing.places {
        if element.attribute("invariant").is_some_and(bounds_age) {
            let cause = "token ages are ignored, and with them the invariant of";
            file.unmodelled(cause, id.as_str(), *element);
        }
        stated_type(*element, &["channel", "dot", "place"], id.as_str(), file);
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
        let ages = [Label::attribute, Label::child].map(|find| find(edge.element, "inscription"));
        if ages.iter().flatten().any(|ages| limits_age(ages.text)) {
            let cause = "token ages are ignored, and with them the interval of";
            file.unmodelled(cause, &drawing.describe(edge), edge.element);
        }
    }
}

/// Whether TAPAAL's interval of ages, which a `:` and a number may follow, excludes any token.
fn limits_age(inscription: &str) -> bool {
    let interval = inscription.split(':').next().unwrap_or_default().replace(' ', "");
    is_age_interval(&interval) && interval != "[0,inf)"
}

/// Whether TAPAAL's invariant, such as `<= 5`, is other than `< inf`.
fn bounds_age(invariant: &str) -> bool {
    !matches!(invariant.trim_start_matches(['<', '=', ' ']).trim_end(), "inf" | "")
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
    stated_type(element, &["and", "xor", "transition"], node.id.as_str(), file);
}

/// Warns of a node's `type`, unless it is a sort or one of the words for a `plain` node.
fn stated_type<'a>(node: Element<'a>, plain: &[&str], id: &str, file: &mut PnmlFile<'a, '_>) {
    let Some(kind) = Label::find(node, "type") else { return };
    let is_sort = node.child("type").is_some_and(|label| label.child("structure").is_some());
    let mut words = plain.iter().chain(&["normal", "default", "ordinary"]);
    if !is_sort && !words.any(|word| word.eq_ignore_ascii_case(kind.text)) {
        file.unmodelled(&format!("the type `{}` is ignored", kind.text), id, kind.element);
    }
}
