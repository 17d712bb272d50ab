//! What a file holds that no reader has taken: labels, attributes and the blocks of tools.
//!
//! Each is either known not to bear on behaviour, or reported.

use super::drawing::Drawing;
use super::label::Label;
use super::{PnmlFile, snakes};
use crate::diagnostic::codes::net::{BAD_COUNT, BAD_TIMING, UNKNOWN_ARC_KIND};
use crate::diagnostic::{Code, Diagnostic, Outcome};
use crate::read::xml::Element;

/// The names that one kind of element may use, beside those of presentation.
struct Vocabulary {
    /// Labels whose text is read, with the code for one that holds something else.
    values: &'static [(&'static str, Code)],
    /// Labels that are read in another way, or do not bear on behaviour.
    labels: &'static [&'static str],
    attributes: &'static [&'static str],
}

const PLACE: Vocabulary = Vocabulary {
    values: &[
        ("initialMarking", BAD_COUNT),
        ("marking", BAD_COUNT),
        ("capacity", BAD_COUNT),
        ("finalMarking", BAD_COUNT),
    ],
    labels: &["type", "hlinitialMarking", "tagged"],
    attributes: &["initialMarking", "capacity", "finalMarking", "invariant", "type"],
};

#[rustfmt::skip]
const TRANSITION: Vocabulary = Vocabulary {
    values: &[
        ("rate", BAD_TIMING), ("timed", BAD_TIMING), ("infiniteServer", BAD_TIMING),
        ("priority", BAD_TIMING), ("delay", BAD_TIMING),
    ],
    labels: &["parameter", "condition", "type", "readVariable", "writeVariable", "tagged"],
    attributes: &["priority", "guard", "invisible", "urgent", "player", "type"],
};

/// TAPAAL writes two of PIPE's settings and never uses them. Its other attributes are those of a
/// distribution.
#[rustfmt::skip]
const TAPAAL_TRANSITION: Vocabulary = Vocabulary {
    attributes: &[
        "priority", "guard", "invisible", "urgent", "player", "type", "timed", "infiniteServer",
        "distribution", "weight", "firingMode", "value", "a", "b", "c", "p", "rate", "mean",
        "stddev", "shape", "scale", "logMean", "logStddev",
    ],
    ..TRANSITION
};

#[rustfmt::skip]
const ARC: Vocabulary = Vocabulary {
    values: &[
        ("inscription", BAD_COUNT), ("type", UNKNOWN_ARC_KIND), ("arctype", UNKNOWN_ARC_KIND),
        ("arcType", UNKNOWN_ARC_KIND), ("kind", UNKNOWN_ARC_KIND),
    ],
    labels: &["hlinscription", "arcpath", "tagged"],
    attributes: &[
        "source", "target", "transition", "transportID", "inscription", "weight", "type",
        "arctype", "arcType", "kind",
    ],
};

const REFERENCE: Vocabulary = Vocabulary { values: &[], labels: &[], attributes: &["ref"] };

/// What may stand beside the nodes of a net, or beside the nets of a file.
#[rustfmt::skip]
const BESIDE_NODES: &[&str] = &[
    "net", "module", "declaration", "finalmarkings", "variables", "definition", "token",
    "tokenclass", "labels", "stategroup", "constant", "shared-place", "shared-transition", "query",
    "k-bound", "feature",
];

/// For each tool, the settings that are read, warned of elsewhere, or without effect on a run.
#[rustfmt::skip]
const SETTINGS: &[(&str, &[&str])] = &[
    ("StochasticPetriNet", &[
        "distributionType", "distributionParameters", "priority", "weight", "invisible",
        "trainingData", "timeUnit", "executionPolicy",
    ]),
    ("WoPeD", &[
        "time", "timeUnit", "probability", "trigger", "transitionResource", "operator",
        "subprocess", "resources", "simulations", "partnerLinks", "variables", "treeWidthRight",
        "treeHeightOverview",
    ]),
    ("Yasper", &["processingTime", "emitor", "collector", "tokenCaseSensitive", "roles", "cost"]),
    ("ProM", &["logevent", "cluster"]),
    ("PIPE", &["rateDefinition", "markingDefinition"]),
    ("nupn", &["structure"]),
    ("JARP", &["ArrowMode"]),
];

/// Reports what stands beside the nets of a file.
pub(super) fn beside_nets<'a>(root: Element<'a>, file: &mut PnmlFile<'a, '_>) {
    if !root.is("net") {
        for label in root.children() {
            beside_nodes(label, root.name(), file);
        }
    }
}

/// Refuses a count, a kind or a timing that is there and cannot be read, and warns of the rest.
pub(super) fn report<'a>(drawing: &Drawing<'a>, file: &mut PnmlFile<'a, '_>) -> Outcome<()> {
    for node in &drawing.places {
        examine(node.element, &PLACE, &|| node.id.text.clone(), file)?;
    }
    for node in &drawing.transitions {
        let is_tapaal = ["distribution", "positionX", "nameOffsetX", "angle"]
            .iter()
            .any(|name| node.element.attribute(name).is_some());
        let vocabulary = if is_tapaal { &TAPAAL_TRANSITION } else { &TRANSITION };
        examine(node.element, vocabulary, &|| node.id.text.clone(), file)?;
    }
    for edge in &drawing.edges {
        examine(edge.element, &ARC, &|| drawing.describe(edge), file)?;
    }
    for &reference in &drawing.references {
        let id = reference.attribute("id").unwrap_or_default();
        examine(reference, &REFERENCE, &|| id.to_owned(), file)?;
    }

    for &label in &drawing.labels {
        beside_nodes(label, drawing.net.attribute("id").unwrap_or("net"), file);
    }
    file.report.checkpoint()
}

fn beside_nodes<'a>(label: Element<'a>, owner: &str, file: &mut PnmlFile<'a, '_>) {
    let is_node = |element: Element<'_>| {
        matches!(element.name(), "place" | "transition" | "arc")
            && element.attribute("id").is_some()
    };
    let may_hold_nodes =
        matches!(label.name(), "toolspecific" | "finalmarkings" | "net" | "module");

    if label.is("instance") || (!may_hold_nodes && label.descendants().any(is_node)) {
        file.unmodelled("nodes are ignored within the element", label.name(), label);
    } else if !BESIDE_NODES.contains(&label.name()) {
        other_label(label, &|| owner.to_owned(), file);
    }
}

fn examine<'a>(
    owner: Element<'a>,
    known: &Vocabulary,
    subject: &dyn Fn() -> String,
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<()> {
    for attribute in owner.attributes().filter(|attribute| attribute.namespace().is_none()) {
        let name = attribute.name();
        let is_known = name == "id" || known.attributes.contains(&name) || is_presentation(name);
        if !is_known && !attribute.value().is_empty() {
            let cause = format!("the unknown attribute `{name}` is ignored");
            file.unmodelled(&cause, &subject(), owner);
        }
    }

    for label in owner.children() {
        match known.values.iter().find(|(name, _)| label.is(name)) {
            Some(&(_, code)) => value_label(label, code, subject, file),
            None if known.labels.contains(&label.name()) => {}
            None => other_label(label, subject, file),
        }
    }
    file.report.unless_full()
}

/// Looks at what a label holds beside its text. With no text, a default would take its place.
fn value_label<'a>(
    label: Element<'a>,
    code: Code,
    subject: &dyn Fn() -> String,
    file: &mut PnmlFile<'a, '_>,
) {
    let name = label.name();
    if matches!(name, "initialMarking" | "inscription") && contradicts_itself(label) {
        file.unmodelled(
            "a count's `text` and `value` differ, and `text` is used",
            &subject(),
            label,
        );
    }

    let Some(part) = unread_part(label) else { return };
    if Label::of(label).is_some() {
        let cause = format!("`{part}` is ignored within the label `{name}` of");
        return file.unmodelled(&cause, &subject(), label);
    }

    let is_read = match name {
        "delay" => part == "interval",
        "inscription" => snakes::inscription(label, true).is_some(),
        "initialMarking" => snakes::marking(label).is_some(),
        _ => false,
    };
    if !is_read {
        let message =
            format!("the `{name}` of `{}` holds `{part}`, which devsmith cannot read", subject());
        let hint = format!("state it as in `<{name}><text>…</text></{name}>`");
        file.report.error(Diagnostic::new(code, message).at(&label.span()).help(hint));
    }
}

/// The name of the first thing in a label that is neither its text nor its presentation.
fn unread_part<'a>(label: Element<'a>) -> Option<&'a str> {
    let child = label.children().find_map(|child| match child.name() {
        "text" | "value" => Some(child.children().next()?.name()),
        "toolspecific" => None,
        name => Some(name).filter(|name| !is_presentation(name)),
    });
    child.or_else(|| {
        let own = label.attributes().filter(|attribute| attribute.namespace().is_none());
        own.map(|attribute| attribute.name()).find(|&it| it != "value" && !is_presentation(it))
    })
}

fn other_label<'a>(label: Element<'a>, subject: &dyn Fn() -> String, file: &mut PnmlFile<'a, '_>) {
    let cause = match label.name() {
        "name" | "graphics" => return,
        "toolspecific" => {
            let tool = label.attribute("tool").unwrap_or_default();
            let Some(setting) = unknown_setting(label, tool) else { return };
            format!("`{setting}` is ignored in the block of the tool `{tool}` on")
        }
        name if is_presentation(name) || says_nothing(label) => return,
        "uplink" | "downlink" => "synchronous channels are ignored".to_owned(),
        "colorinvariant" | "colorinterval" => "token ages by colour are ignored".to_owned(),
        "guard" => "data guards are ignored, which adds behaviour".to_owned(),
        "action" | "create" | "expression" => "Java inscriptions are ignored".to_owned(),
        name => format!("the unknown label `{name}` is ignored"),
    };
    file.unmodelled(&cause, &subject(), label);
}

/// The first thing in a tool's block that could bear on behaviour and is not read.
fn unknown_setting<'a>(block: Element<'a>, tool: &str) -> Option<&'a str> {
    // devsmith's own entries are read or refused one by one.
    if tool == "devsmith" {
        return None;
    }
    let known = SETTINGS.iter().find(|(name, _)| *name == tool).map_or(&[][..], |(_, known)| known);
    let is_unknown = |name: &&str| !known.contains(name) && !is_presentation(name);

    let attributes = block.attributes().filter(|attribute| attribute.namespace().is_none());
    let attributes = attributes.map(|attribute| attribute.name());
    let settings = block.children().map(|child| child.attribute("key").unwrap_or(child.name()));
    let text = Some("text").filter(|_| !block.text().is_empty());

    // Whatever the tool, `activity` is read as the mark of a silent transition.
    let own = attributes.filter(|name| !matches!(*name, "tool" | "version" | "activity"));
    own.chain(settings).find(is_unknown).or(text)
}

/// Whether an element or an attribute of this name is for drawing, naming or describing.
fn is_presentation(name: &str) -> bool {
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "id", "uuid", "guid", "localNodeID", "name", "label", "description", "documentation",
        "comment", "note", "author", "x", "y", "size", "scale", "zoom", "bounds", "dimension",
        "orientation", "rotation", "angle", "shape", "spline", "fill", "line", "style", "layer",
    ];
    #[rustfmt::skip]
    const ENDINGS: &[&str] = &[
        "graphics", "layout", "position", "positionX", "positionY", "offset", "offsetX", "offsetY",
        "width", "height", "font", "fillColor", "frameColor", "lineColor", "textColor",
        "PanelVisible", "diagram", "diagramInfo", "pageLabelProxy",
    ];

    let ends_with = |ending: &&str| {
        let tail = name.len().checked_sub(ending.len()).and_then(|start| name.get(start..));
        tail.is_some_and(|tail| tail.eq_ignore_ascii_case(ending))
    };
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(name))
        || ENDINGS.iter().any(ends_with)
        || name.starts_with("display")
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
        && unread_part(label).is_none()
}
