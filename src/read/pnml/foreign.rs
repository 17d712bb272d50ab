//! Which elements of a file are PNML's, and which only share their names.

use super::label::is_read_block;
use crate::diagnostic::codes::net::UNMODELLED;
use crate::diagnostic::{Remarks, Report};
use crate::read::xml::{Document, Element};

/// How the namespaces of the standard and of its drafts begin.
const PNML: [&str; 2] = ["http://www.pnml.org/", "http://www.informatik.hu-berlin.de/top/"];
const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
const YASPER: &str = "http://www.yasper.org/";

/// Hides the elements of other namespaces, and notes those that stand where PNML's would be read.
pub(super) fn hide(document: &mut Document<'_>, report: &mut Report) {
    if !document.has_other_namespaces() {
        return;
    }

    let mut remarks = Remarks::default();
    document.hide_elements(&mut |ancestors, element| {
        let Some(namespace) = foreign_namespace(ancestors, element) else { return false };

        let is_skipped = |ancestor: &Element<'_>| {
            ancestor.is("graphics") || (ancestor.is("toolspecific") && !is_read_block(*ancestor))
        };
        if !ancestors.iter().any(is_skipped) {
            let cause = format!("elements of the namespace `{namespace}` are ignored");
            remarks.add(UNMODELLED, &cause, element.qualified_name(), &element.span());
        }
        true
    });
    remarks.report(report);
}

fn foreign_namespace<'a>(ancestors: &[Element<'_>], element: Element<'a>) -> Option<&'a str> {
    let namespace = element.namespace()?;
    let parent = ancestors.last()?;

    // Producers do not agree on a namespace, so that of the root is taken to be PNML's.
    let is_pnml = Some(namespace) == ancestors[0].namespace()
        || PNML.iter().any(|start| namespace.starts_with(start));
    let is_tina = namespace == MATHML
        && matches!((parent.name(), element.name()), ("delay", "interval") | ("interval", _));
    let is_yasper =
        || namespace.starts_with(YASPER) && ancestors.iter().any(|outer| outer.is("toolspecific"));
    (!is_pnml && !is_tina && !is_yasper()).then_some(namespace)
}
