//! Which `net` elements of a file belong together.

use super::label::Label;
use super::{Context, annotation};
use crate::diagnostic::codes::net::{NO_NET, SKIPPED_NET};
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::Name;
use crate::read::xml::Element;

/// The elements that make one net: a `net`, or all the components of a TAPAAL file.
pub(super) struct Model<'a> {
    pub first: Element<'a>,
    pub others: Vec<Element<'a>>,
    /// TAPAAL's `shared-place` and `shared-transition` declarations.
    pub shared: Vec<Element<'a>>,
    /// ProM's wrapper, which can hold the final markings.
    pub module: Option<Element<'a>>,
}

impl Model<'_> {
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
    context: &mut Context<'a, '_>,
) -> Outcome<Vec<Model<'a>>> {
    let mut models = Vec::new();
    for element in std::iter::once(root).filter(|root| root.is("net")).chain(root.children()) {
        let module = element.is("module").then_some(element);
        let inner = module.into_iter().flat_map(Element::children);
        let nets = inner.chain([element]).filter(|net| net.is("net"));
        models.extend(nets.map(|first| Model {
            first,
            others: Vec::new(),
            shared: Vec::new(),
            module,
        }));
    }
    if models.is_empty() {
        let message = format!("`<{}>` holds no `<net>`", root.qualified_name());
        return Err(context.report.error(Diagnostic::new(NO_NET, message).at(&root.span())));
    }
    let is_component = |model: &Model<'_>| {
        let mut places = model.first.children_named("place");
        model.first.attribute("active").is_some()
            || places.next().is_some_and(|place| place.attribute("initialMarking").is_some())
    };
    let shared: Vec<Element<'a>> =
        root.children().filter(|e| e.is("shared-place") || e.is("shared-transition")).collect();
    if shared.is_empty() && !models.iter().any(is_component) {
        return Ok(models);
    }
    let (off, on): (Vec<Element<'a>>, Vec<Element<'a>>) = models
        .iter()
        .map(|model| model.first)
        .partition(|n| n.attribute("active") == Some("false"));
    for net in off {
        let id: &str = net.attribute("id").unwrap_or_default();
        context.remarks.add(SKIPPED_NET, "inactive components are left out", id, &net.span());
    }
    let fused = on.split_first().map(|(&first, rest)| Model {
        first,
        others: rest.to_vec(),
        shared,
        module: None,
    });
    Ok(fused.into_iter().collect())
}
