//! Places, transitions and arcs, with their names, kinds and layout.

use super::drawing::{Drawing, DrawnNode, Edge};
use super::label::{Label, point, property};
use super::{PnmlFile, snakes};
use crate::diagnostic::codes::net::UNKNOWN_ARC_KIND;
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::Name;
use crate::model::net::{Arc, ArcKind, Net, Place, Point, Transition};
use crate::read::xml::Element;

/// Fills in the nodes and arcs, with no tokens and weights of 1.
///
/// Gives, for each arc, the index of its edge in the drawing: a two-way edge makes two arcs.
pub(super) fn read<'a>(
    drawing: &Drawing<'a>,
    net: &mut Net,
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<Vec<usize>> {
    net.places.extend(drawing.places.iter().map(|node| Place {
        id: node.id.clone(),
        label: display_name(node),
        position: position(node.figure),
        ..Place::default()
    }));
    net.transitions.extend(drawing.transitions.iter().map(|node| Transition {
        id: node.id.clone(),
        label: display_name(node),
        silent: is_silent(node.element),
        position: position(node.figure),
        ..Transition::default()
    }));

    net.arcs.reserve(drawing.edges.len());
    let mut origins = Vec::with_capacity(drawing.edges.len());
    for (index, edge) in drawing.edges.iter().enumerate() {
        file.report.unless_full()?;
        for &kind in kinds(edge, drawing, file) {
            net.arcs.push(arc(edge, kind, drawing));
            origins.push(index);
        }
    }
    file.report.checkpoint().map(|()| origins)
}

/// The node's `name`, unless that only repeats its id.
fn display_name(node: &DrawnNode<'_>) -> Option<String> {
    let name = Label::find(node.element, "name")?.text;
    (name != node.id.text).then(|| name.to_owned())
}

fn position(node: Element<'_>) -> Option<Point> {
    match node.child("graphics") {
        Some(graphics) => point(graphics.child("position")?, "x", "y"),
        None => point(node, "positionX", "positionY"),
    }
}

/// Whether a transition leaves no event in a log, as ProM and pm4py mark it.
fn is_silent(transition: Element<'_>) -> bool {
    let mut activities =
        transition.children_named("toolspecific").filter_map(|block| block.attribute("activity"));
    activities.any(|activity| activity.contains("$invisible$"))
        || property(transition, "invisible").is_some_and(Label::is_true)
        || transition.attribute("invisible") == Some("true")
}

/// What an edge stands for, which is nothing if it has been reported.
fn kinds<'a>(
    edge: &Edge<'a>,
    drawing: &Drawing<'a>,
    file: &mut PnmlFile<'a, '_>,
) -> &'static [ArcKind] {
    const LABELS: [&str; 4] = ["type", "arctype", "arcType", "kind"];
    const ORDINARY: [&str; 6] = ["normal", "regular", "ordinary", "timed", "transport", "standard"];
    let element = edge.element;
    let flow = if edge.from_place { &[ArcKind::Input] } else { &[ArcKind::Output] };

    let stated = element
        .children()
        .filter(|child| LABELS.iter().any(|name| child.is(name)))
        .filter_map(Label::of);
    let mut special = stated
        .chain(LABELS.iter().filter_map(|name| Label::attribute(element, name)))
        .filter(|label| !ORDINARY.iter().any(|word| word.eq_ignore_ascii_case(label.text)));
    let Some(label) = special.next() else {
        let inscribed = element.child("inscription");
        return match inscribed.and_then(|it| snakes::inscription(it, edge.from_place)?.kind) {
            Some(ArcKind::Read) => &[ArcKind::Read],
            Some(ArcKind::Reset) => &[ArcKind::Reset],
            Some(_) => &[ArcKind::Inhibitor],
            None if element.is("inhibitorArc") => &[ArcKind::Inhibitor],
            None => flow,
        };
    };

    // A file may state the kind in several dialects, as devsmith's own do.
    let kinds = special_kinds(label.text);
    if let Some(other) = special.find(|other| special_kinds(other.text) != kinds) {
        let cause = "an arc is given two kinds, and only the first is read";
        file.unmodelled(cause, &drawing.describe(edge), other.element);
    }

    if let Some(kinds) = kinds {
        kinds
    } else if label.text.eq_ignore_ascii_case("multi-ordinary") {
        let cause = "flexible arcs are read as moving a fixed number of tokens";
        file.unmodelled(cause, &drawing.describe(edge), label.element);
        flow
    } else {
        let message =
            format!("arc `{}` is of the unknown kind `{}`", drawing.describe(edge), label.text);
        let hint = "the kinds are normal, inhibitor, read (or test) and reset";
        let diagnostic = Diagnostic::new(UNKNOWN_ARC_KIND, message);
        file.report.error(diagnostic.at(&label.span()).help(hint));
        &[]
    }
}

/// The arcs that `word` stands for whichever way they are drawn.
fn special_kinds(word: &str) -> Option<&'static [ArcKind]> {
    Some(match word.to_ascii_lowercase().as_str() {
        "inhibitor" | "inhibition" | "tapninhibitor" => &[ArcKind::Inhibitor],
        "test" | "read" => &[ArcKind::Read],
        "reset" | "clear" => &[ArcKind::Reset],
        "both" | "biflow" => &[ArcKind::Input, ArcKind::Output],
        _ => return None,
    })
}

fn arc(edge: &Edge<'_>, kind: ArcKind, drawing: &Drawing<'_>) -> Arc {
    let end = |node: &DrawnNode<'_>, is_source: bool| {
        let span = if is_source {
            edge.element.attribute_span("source")
        } else {
            edge.element.attribute_span("target")
        };
        Name::new(node.id.as_str(), span)
    };

    // The IR lists bends in the direction of the arc's kind, however the file draws it.
    let mut bends = bends(edge.element);
    if edge.from_place == (kind == ArcKind::Output) {
        bends.reverse();
    }

    Arc {
        formula: None,
        place: end(&drawing.places[edge.place], edge.from_place),
        transition: end(&drawing.transitions[edge.transition], !edge.from_place),
        kind,
        weight: 1,
        bends,
    }
}

fn bends(arc: Element<'_>) -> Vec<Point> {
    // PIPE and TAPAAL list the two ends of the line as well.
    let path: Vec<_> = arc
        .children_named("arcpath")
        .filter_map(|step| point(step, "x", "y").or_else(|| point(step, "xCoord", "yCoord")))
        .collect();
    if let [_, corners @ .., _] = path.as_slice() {
        return corners.to_vec();
    }

    let positions =
        arc.children_named("graphics").flat_map(|graphics| graphics.children_named("position"));
    positions.filter_map(|position| point(position, "x", "y")).collect()
}
