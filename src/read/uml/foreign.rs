//! Which elements and attributes of a file are UML's or XMI's, and which only share their names.

use super::xmi::{SKIPPED, is_stereotype_application};
use crate::diagnostic::codes::general::{DROPPED, UNKNOWN_FORMAT};
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::read::xml::{Attribute, Document, Element};

const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// Eclipse gives annotations, and the links to some primitive types, Ecore's metaclasses.
const ECORE: &str = "http://www.eclipse.org/emf/2002/Ecore";

/// Hides what is of other namespaces, and warns of it where it stands in for a part of the model.
pub(super) fn hide(document: &mut Document<'_>, report: &mut Report) -> Outcome<()> {
    let root = document.root();
    if let Some(namespace) = root.namespace().filter(|uri| !is_uml(uri) && !is_xmi(uri)) {
        let name = root.qualified_name();
        let message =
            format!("`<{name}>` is of the namespace `{namespace}`, not of UML's or XMI's");
        return Err(report.error(Diagnostic::new(UNKNOWN_FORMAT, message).at(&root.span())));
    }

    let mut remarks = Remarks::default();
    document.hide_elements(&mut |ancestors, element| {
        let is_vendor_data = || {
            let is_skipped = |element: &Element<'_>| SKIPPED.contains(&element.name());
            is_skipped(&element) || ancestors.iter().any(is_skipped)
        };
        let mut note = |what: &str, namespace: &str, name: &str| {
            let cause = format!("{what} of the namespace `{namespace}` are not read");
            remarks.add(DROPPED, &cause, name, &element.span());
        };

        if let Some(namespace) = foreign_namespace(element) {
            // Beside the model lie stereotype applications and diagrams, which are no loss.
            let is_beside_model = matches!(ancestors, [root] if root.is("XMI"))
                && !matches!(element.name(), "Model" | "Package");
            if !is_beside_model && !is_stereotype_application(element) && !is_vendor_data() {
                note("elements", namespace, element.qualified_name());
            }
            return true;
        }

        for attribute in element.attributes().filter(|attribute| is_foreign(*attribute)) {
            if matches!(attribute.name(), "id" | "idref" | "type") && !is_vendor_data() {
                note("attributes", attribute.namespace().unwrap_or_default(), attribute.name());
            }
        }
        false
    });
    document.hide_attributes(is_foreign);

    remarks.report(report);
    Ok(())
}

/// The namespace of an element's tag or of its metaclass, if either is not UML's.
fn foreign_namespace(element: Element<'_>) -> Option<&str> {
    let of_tag = element.namespace().filter(|uri| !is_uml(uri));
    of_tag.or_else(|| {
        let own = element.attributes().filter(|attribute| !is_foreign(*attribute));
        own.filter_map(Attribute::type_namespace).find(|uri| *uri != ECORE && !is_uml(uri))
    })
}

fn is_foreign(attribute: Attribute<'_>) -> bool {
    match attribute.namespace() {
        None => false,
        Some(SCHEMA_INSTANCE) => attribute.name() != "type",
        Some(uri) => !is_xmi(uri),
    }
}

fn is_uml(uri: &str) -> bool {
    let is_official = uri.contains("omg") || uri.contains("eclipse.org/uml2/");
    (is_official && subject(uri).eq_ignore_ascii_case("UML")) || uri == "org.omg.xmi.namespace.UML"
}

fn is_xmi(uri: &str) -> bool {
    subject(uri).eq_ignore_ascii_case("XMI") && uri.contains("omg")
}

/// The last part of a URI that is no version, without its extension.
///
/// Each version of a standard has a URI of its own, and those of its profiles go on from there:
/// `spec/UML/20131001` is UML, and `spec/UML/20131001/StandardProfile` is not.
fn subject(uri: &str) -> &str {
    let is_version = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let last = uri.rsplit('/').find(|part| !is_version(part)).unwrap_or_default();
    last.split_once('.').map_or(last, |(stem, _)| stem)
}
