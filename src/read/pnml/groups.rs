//! Which `net` elements of a file belong together.

use super::label::Label;
use super::{PnmlFile, annotation};
use crate::diagnostic::codes::net::{NO_NET, SKIPPED_NET};
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::Name;
use crate::read::xml::Element;

/// The elements that make one net: a `net`, or all the components of a TAPAAL file.
pub(super) struct NetGroup<'a> {
    pub first: Element<'a>,
    pub others: Vec<Element<'a>>,
    /// TAPAAL's `shared-place` and `shared-transition` declarations.
    pub shared: Vec<Element<'a>>,
    /// ProM's wrapper, which can hold the final markings.
    pub module: Option<Element<'a>>,
}

impl NetGroup<'_> {
    /// A net that is fused from several components is named after none of them.
    pub fn name(&self, fallback: &str) -> Name {
        let stated = annotation::id(self.first).or_else(|| {
            let label =
                Label::attribute(self.first, "id").or_else(|| Label::child(self.first, "name"));
            label.map(|label| label.text.to_owned())
        });
        let name = stated.filter(|name| !name.is_empty() && self.others.is_empty());
        Name::new(name.unwrap_or_else(|| fallback.to_owned()), self.first.attribute_span("id"))
    }
}

pub(super) fn find<'a>(
    root: Element<'a>,
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<Vec<NetGroup<'a>>> {
    let groups = each_net(root);
    if groups.is_empty() {
        let message = format!("`<{}>` holds no `<net>`", root.qualified_name());
        return Err(file.report.error(Diagnostic::new(NO_NET, message).at(&root.span())));
    }

    let shared: Vec<_> =
        root.children().filter(|e| e.is("shared-place") || e.is("shared-transition")).collect();
    if shared.is_empty() && !groups.iter().any(|group| is_tapaal_component(group.first)) {
        return Ok(groups);
    }

    let nets = groups.iter().map(|group| group.first);
    let (inactive, active): (Vec<_>, Vec<_>) =
        nets.partition(|net| net.attribute("active") == Some("false"));
    for net in inactive {
        let id = net.attribute("id").unwrap_or_default();
        file.remarks.add(SKIPPED_NET, "inactive components are left out", id, &net.span());
    }

    let Some((&first, others)) = active.split_first() else { return Ok(Vec::new()) };
    Ok(vec![NetGroup { first, others: others.to_vec(), shared, module: None }])
}

/// A group for each `net` that is the root, a child of it, or in a module.
fn each_net(root: Element<'_>) -> Vec<NetGroup<'_>> {
    let alone = |first, module| NetGroup { first, others: Vec::new(), shared: Vec::new(), module };

    let mut groups = Vec::new();
    if root.is("net") {
        groups.push(alone(root, None));
    }
    for child in root.children() {
        if child.is("net") {
            groups.push(alone(child, None));
        } else if child.is("module") {
            groups.extend(child.children_named("net").map(|net| alone(net, Some(child))));
        }
    }
    groups
}

/// TAPAAL's own files have a `pnml` root too, but write as attributes what PNML writes as labels.
fn is_tapaal_component(net: Element<'_>) -> bool {
    net.attribute("active").is_some()
        || net.child("place").is_some_and(|place| place.attribute("initialMarking").is_some())
}
