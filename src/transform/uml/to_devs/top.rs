//! Which model is the main one, in a file that does not say.

use std::cmp::Reverse;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::uml::CHOSEN_MAIN;
use crate::model::uml::Model;
use crate::model::{Document, Name};

/// The size of a class with all its parts. Behaviour counts first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    /// Vertices and transitions.
    behaviour: usize,
    /// Ports, connectors and parts.
    structure: usize,
}

/// The classes that are part of no other, or all if there are none, the largest first.
/// In `order` each class comes after those of its parts.
pub(super) fn top_models(model: &Model, order: &[usize]) -> Vec<Name> {
    let mut sizes = vec![Size::default(); model.classes.len()];
    let mut is_inner = vec![false; model.classes.len()];
    for &at in order {
        let class = &model.classes[at];
        let mut size = Size { behaviour: 0, structure: class.connectors.len() + class.ports.len() };
        if let Some(machine) = &class.machine {
            size.behaviour = machine.vertices.len() + machine.transitions.len();
        }

        // Sizes can double with each level of nesting.
        for part in &class.parts {
            let inner = sizes[part.class];
            size.behaviour = size.behaviour.saturating_add(inner.behaviour);
            size.structure = size.structure.saturating_add(inner.structure).saturating_add(1);
            is_inner[part.class] |= part.class != at;
        }
        sizes[at] = size;
    }

    let mut tops: Vec<_> = (0..model.classes.len()).collect();
    if is_inner.contains(&false) {
        tops.retain(|&at| !is_inner[at]);
    }
    tops.sort_by_key(|&at| Reverse(sizes[at]));
    tops.into_iter().map(|at| model.classes[at].name.clone()).collect()
}

/// Makes the first of `tops` the main model, if the document has none. Gives a warning if that was
/// a choice among several.
pub(crate) fn choose_main(document: &mut Document, tops: &[Name]) -> Option<Diagnostic> {
    if document.main.is_some() {
        return None;
    }
    let (main, others) = tops.split_first()?;
    document.main = Some(main.clone());
    if others.is_empty() {
        return None;
    }

    let count = tops.len();
    let message =
        format!("`{main}` is taken as the main model, as the largest of {count} top models");
    let examples: Vec<_> = others.iter().take(5).map(Name::as_str).collect();
    let hint = format!("--main chooses another, such as {}", examples.join(", "));
    Some(Diagnostic::new(CHOSEN_MAIN, message).at(&main.span).help(hint))
}
