//! Names whatever a page states that is neither read nor known to be mere drawing.

use crate::diagnostic::Remarks;
use crate::diagnostic::codes::net::UNMODELLED;
use crate::model::gspn::PRIORITY_SHIFT;
use crate::read::xml::Element;

/// What any node may have. Tags matter only to the pages that compose nets.
const OF_NODES: &str =
    "name x y width height rotation magnets text-size alt-name-fn shown-as superposition-tags";

pub(super) fn note(element: Element<'_>, remarks: &mut Remarks) {
    let (attributes, children) = known(element);
    let is_among = |words: &str, word: &str| words.split(' ').any(|known| known == word);

    let is_unread = |name: &&str| {
        let is_drawing = ["-x", "-y", "-k", "-magnet", "-cmd"].iter().any(|it| name.ends_with(it));
        !is_drawing
            && !is_among(attributes, name)
            && !is_among(OF_NODES, name)
            && *name != PRIORITY_SHIFT
    };
    for name in element.attributes().map(|attribute| attribute.name()).filter(is_unread) {
        let cause = format!("these attributes of `{}` are not read", element.name());
        remarks.add(UNMODELLED, &cause, name, &element.attribute_span(name));
    }

    for child in element.children().filter(|child| !child.is("text-box")) {
        if is_among(children, child.name()) {
            note(child, remarks);
        } else {
            remarks.add(UNMODELLED, "these elements are not read", child.name(), &child.span());
        }
    }
}

/// The attributes and the children that an element can have.
fn known(element: Element<'_>) -> (&'static str, &'static str) {
    match (element.name(), element.attribute("type")) {
        ("gspn", _) => ("zoom view-rates view-tags", "nodes edges"),
        ("nodes", _) => ("", "place transition constant template color-class color-var"),
        ("edges", _) => ("", "arc"),
        ("place", Some("DISCRETE")) => ("type marking domain partition", ""),
        ("place", _) => ("marking domain partition", ""),
        ("transition", Some("IMM")) => ("type guard priority weight", ""),
        ("transition", Some("GEN")) => ("type guard delay", ""),
        ("transition", _) => ("type guard delay nservers", ""),
        ("constant", _) => ("consttype type value domain", ""),
        ("template", _) => ("type last-binding", ""),
        ("color-class", _) => ("definition", ""),
        ("color-var", _) => ("domain", ""),
        ("arc", _) => ("head tail kind type mult multiplicity broken", "point"),
        _ => ("", ""),
    }
}
