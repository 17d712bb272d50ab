//! The markings and inscriptions of SNAKES, whose tokens are Python values.

use super::label::Label;
use crate::model::net::{ArcKind, Count};
use crate::read::net::parse_count;
use crate::read::xml::Element;

/// What a marking or an inscription says of a net whose tokens are all alike.
pub(super) struct Reading {
    /// Where an inscription makes its arc other than an input or an output.
    pub kind: Option<ArcKind>,
    pub count: Count,
    /// Whether it names or tests a value, so that the count is not all that it says.
    pub has_values: bool,
}

/// Reads `<multiset>`, a list of values and their multiplicities.
pub(super) fn marking(label: Element<'_>) -> Option<Reading> {
    let mut reading = Reading { kind: None, count: 0, has_values: false };
    for item in label.child("multiset")?.children() {
        let copies = parse_count(Label::child(item, "multiplicity")?.text)?;
        reading.count = reading.count.checked_add(copies)?;
        reading.has_values |= item.child("value")?.child("token").is_none();
    }
    Some(reading)
}

/// Reads the annotation of an arc. One that only an input can have is not read on an output.
pub(super) fn inscription(label: Element<'_>, from_place: bool) -> Option<Reading> {
    let annotation = label.children().next().filter(|_| Label::of(label).is_none())?;
    let (kind, reading) = match annotation.name() {
        "test" => (ArcKind::Read, tokens(annotation.children().next()?)?),
        "flush" => (ArcKind::Reset, Reading { kind: None, count: 1, has_values: false }),
        "inhibitor" => {
            let mut reading = tokens(annotation.child("annotation")?.children().next()?)?;
            let condition = annotation.child("condition").and_then(|it| it.child("expression"));
            reading.has_values |= condition.is_some_and(|condition| condition.text() != "True");
            (ArcKind::Inhibitor, reading)
        }
        _ => return tokens(annotation),
    };
    from_place.then_some(Reading { kind: Some(kind), ..reading })
}

/// The tokens that an annotation stands for: one, or one for each part of a `multiarc`.
fn tokens(annotation: Element<'_>) -> Option<Reading> {
    let is_several = annotation.is("multiarc");
    let parts = if is_several { annotation.children().collect() } else { vec![annotation] };

    let mut has_values = false;
    for part in &parts {
        has_values |= match part.name() {
            "variable" => false,
            "value" => !part.children().next()?.is("token"),
            "expression" => part.text() != "dot",
            "tuple" => true,
            _ => return None,
        };
    }
    Some(Reading { kind: None, count: parts.len() as Count, has_values })
}
