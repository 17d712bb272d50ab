//! XMI as a graph of elements, whichever way a producer spells ids, types, values and references.

use std::cell::RefCell;
use std::collections::HashMap;

use heck::ToSnakeCase;
use indexmap::IndexMap;

use crate::diagnostic::codes::uml::{BROKEN_MODEL, DANGLING, OTHER_FILE};
use crate::diagnostic::{Code, Diagnostic, Remarks, Report, Severity};
use crate::model::Name;
use crate::model::uml::{ANNOTATION_SOURCE, LANGUAGE};
use crate::read::xml::{Attribute, Element};

/// What holds vendors' data, or no part of the model.
pub(super) const SKIPPED: [&str; 5] =
    ["Extension", "extension", "Documentation", "eAnnotations", "profileApplication"];

pub(super) struct Xmi<'a> {
    /// The elements of the model, in document order.
    pub elements: Vec<Element<'a>>,
    /// Whether it has devsmith's annotations or code, and so is held to mean exactly what it says.
    pub is_native: bool,
    by_id: HashMap<&'a str, Element<'a>>,
    parents: HashMap<usize, Element<'a>>,
    remarks: RefCell<Remarks>,
    /// Faults that each need their own position.
    faults: RefCell<IndexMap<(usize, String), Diagnostic>>,
}

impl<'a> Xmi<'a> {
    pub fn new(root: Element<'a>) -> Self {
        let mut xmi = Self {
            elements: Vec::new(),
            is_native: false,
            by_id: HashMap::new(),
            parents: HashMap::new(),
            remarks: RefCell::default(),
            faults: RefCell::default(),
        };

        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            xmi.elements.push(element);
            xmi.is_native |= element.is("language") && element.text() == LANGUAGE;
            if let Some(id) = prefixed(element, "id") {
                // StarUML repeats ids.
                xmi.by_id.entry(id).or_insert(element);
            }

            // Reversed on the stack, the children come off it in document order.
            let first = pending.len();
            pending.extend(element.children().filter(|child| !SKIPPED.contains(&child.name())));
            pending[first..].reverse();
            xmi.parents.extend(pending[first..].iter().map(|child| (child.index(), element)));
        }

        let is_annotated =
            xmi.of_metaclass(&["Model"]).any(|model| annotation(model, "version").is_some());
        xmi.is_native |= is_annotated;
        xmi
    }

    /// The elements that are defined here with one of these metaclasses.
    pub fn of_metaclass<'s>(
        &'s self,
        metaclasses: &'s [&str],
    ) -> impl Iterator<Item = Element<'a>> + 's {
        self.elements
            .iter()
            .copied()
            .filter(|element| metaclasses.contains(&metaclass(*element)) && !is_link(*element))
    }

    pub fn parent(&self, element: Element<'a>) -> Option<Element<'a>> {
        self.parents.get(&element.index()).copied()
    }

    /// What a feature holds or refers to. A reference that leads nowhere is reported.
    pub fn targets(&self, element: Element<'a>, feature: &str) -> Vec<Element<'a>> {
        self.follow(element, feature, true)
    }

    pub fn target(&self, element: Element<'a>, feature: &str) -> Option<Element<'a>> {
        self.targets(element, feature).into_iter().next()
    }

    /// As [`Self::targets`], for a feature that has no bearing on behaviour by itself.
    pub fn known_targets(&self, element: Element<'a>, feature: &str) -> Vec<Element<'a>> {
        self.follow(element, feature, false)
    }

    fn follow(&self, element: Element<'a>, feature: &str, complains: bool) -> Vec<Element<'a>> {
        let find = |id: &str| {
            let found = self.by_id.get(id).copied();
            if found.is_none() && complains {
                let what = format!("has the {feature} `{id}`, which is not in the file");
                self.broken(element, &what);
            }
            found
        };

        // Spaces part the ids of a list, but one id may hold spaces too.
        let mut targets: Vec<_> = match element.attribute(feature) {
            Some(id) if self.by_id.contains_key(id) => find(id).into_iter().collect(),
            ids => ids.unwrap_or_default().split_whitespace().filter_map(find).collect(),
        };

        for child in element.children_named(feature) {
            match (prefixed(child, "idref"), child.attribute("href")) {
                (Some(id), _) => targets.extend(find(id)),
                (None, Some(link)) if link.starts_with('#') => targets.extend(find(&link[1..])),
                (None, Some(link)) if complains => {
                    let file = link.split('#').next().unwrap_or(link);
                    let message = format!(
                        "{} has its {feature} in `{file}`, which is not opened",
                        describe(element)
                    );
                    self.fault(child, Diagnostic::new(OTHER_FILE, message).at(&child.span()));
                }
                (None, Some(_)) => {}
                (None, None) => targets.push(child),
            }
        }
        targets
    }

    /// Reports that something an element needs is missing.
    pub fn broken(&self, element: Element<'a>, what: &str) {
        let code = if self.is_native { BROKEN_MODEL } else { DANGLING };
        let message = format!("{} {what}", describe(element));
        self.fault(element, Diagnostic::new(code, message).at(&element.span()));
    }

    /// Reports a fault once, however often its element is read.
    pub fn fault(&self, element: Element<'a>, diagnostic: Diagnostic) {
        self.faults
            .borrow_mut()
            .insert((element.index(), diagnostic.message().to_owned()), diagnostic);
    }

    /// Gives a value, or reports why there is none.
    pub fn parsed<T>(&self, element: Element<'a>, parsed: Result<T, Box<Diagnostic>>) -> Option<T> {
        parsed.map_err(|diagnostic| self.fault(element, *diagnostic)).ok()
    }

    /// Notes a warning that is gathered with the others of its cause.
    pub fn remark(&self, code: Code, cause: &str, element: Element<'a>) {
        let name = name_or(element, prefixed(element, "id").unwrap_or(element.name()));
        self.remarks.borrow_mut().add(code, cause, name.as_str(), &name.span);
    }

    /// Reports the faults in document order, and then the remarks.
    pub fn report(self, report: &mut Report) {
        let mut faults = self.faults.into_inner();
        faults.sort_keys();
        for fault in faults.into_values() {
            if fault.severity() == Severity::Error {
                report.error(fault);
            } else {
                report.warn(fault);
            }
        }
        self.remarks.into_inner().report(report);
    }
}

/// An attribute such as `xmi:id`. Those of other namespaces than XMI's have been hidden.
fn prefixed<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    let mut attributes = element.attributes().filter(|attribute| attribute.namespace().is_some());
    attributes.find(|attribute| attribute.name() == name).map(Attribute::value)
}

/// Stereotype applications are called what the profile likes, and name their base.
pub(super) fn is_stereotype_application(element: Element<'_>) -> bool {
    element.attributes().any(|attribute| attribute.name().starts_with("base_"))
}

/// Whether an element only points at one that is defined elsewhere.
fn is_link(element: Element<'_>) -> bool {
    element.attribute("href").is_some() || prefixed(element, "idref").is_some()
}

/// The metaclass, as written or as the tag implies.
pub(super) fn metaclass(element: Element<'_>) -> &str {
    match (prefixed(element, "type"), element.name()) {
        (Some(written), _) => written.rsplit(':').next().unwrap_or(written),
        (None, "region") => "Region",
        (None, "transition") => "Transition",
        (None, "trigger" | "deferrableTrigger") => "Trigger",
        (None, "connectionPoint") => "Pseudostate",
        (None, "connection") => "ConnectionPointReference",
        (None, "ownedAttribute") => "Property",
        (None, "ownedPort") => "Port",
        (None, "ownedConnector") => "Connector",
        (None, "ownedOperation") => "Operation",
        (None, "ownedReception") => "Reception",
        (None, "ownedRule") => "Constraint",
        (None, "interfaceRealization") => "InterfaceRealization",
        _ if is_stereotype_application(element) => "",
        (None, tag) => tag,
    }
}

/// A value that is written as an attribute or as a child.
pub(super) fn value<'a>(element: Element<'a>, feature: &str) -> Option<&'a str> {
    element.attribute(feature).or_else(|| element.child(feature).map(Element::text))
}

/// As [`value`], with its position, unless it is blank.
pub(super) fn text(element: Element<'_>, feature: &str) -> Option<Name> {
    let span = || {
        element.child(feature).map_or_else(|| element.attribute_span(feature), Element::text_span)
    };
    value(element, feature)
        .filter(|text| !text.trim().is_empty())
        .map(|text| Name::new(text, span()))
}

pub(super) fn flag(element: Element<'_>, feature: &str) -> bool {
    value(element, feature) == Some("true")
}

/// Whether a feature is given, though it may lead nowhere.
pub(super) fn has(element: Element<'_>, feature: &str) -> bool {
    element.attribute(feature).is_some_and(|ids| !ids.is_empty())
        || element.child(feature).is_some()
}

pub(super) fn name_or(element: Element<'_>, fallback: &str) -> Name {
    text(element, "name").unwrap_or_else(|| Name::new(fallback, element.span()))
}

pub(super) fn doc(element: Element<'_>) -> Option<String> {
    text(element.child("ownedComment")?, "body").map(|body| body.text.replace('\r', ""))
}

/// The details of devsmith's annotation on an element.
pub(super) fn annotations<'a>(element: Element<'a>) -> impl Iterator<Item = (&'a str, Name)> {
    let own = element
        .children_named("eAnnotations")
        .filter(|child| child.attribute("source") == Some(ANNOTATION_SOURCE));
    own.flat_map(|child| child.children_named("details"))
        .filter_map(|detail| Some((value(detail, "key")?, text(detail, "value")?)))
}

pub(super) fn annotation(element: Element<'_>, key: &str) -> Option<Name> {
    annotations(element).find_map(|(found, value)| (found == key).then_some(value))
}

/// What a message calls an element, such as "state machine `Door`".
fn describe(element: Element<'_>) -> String {
    let noun = metaclass(element).to_snake_case().replace('_', " ");
    match value(element, "name").filter(|name| !name.is_empty()).or_else(|| prefixed(element, "id"))
    {
        Some(name) => format!("{noun} `{name}`"),
        None => format!("this {noun}"),
    }
}
