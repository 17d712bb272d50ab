//! GreatSPN's projects (`.PNPRO`), which Storm also reads and writes.
//!
//! A project is a list of pages, and those called `gspn` are nets. `page` reads one: first its
//! `parameters` and other `names`, and then its nodes and arcs in `builder` and `timing`.
//! `syntax` parses the expressions in their attributes, and `formulas`, `densities` and `colours`
//! give those a meaning.

mod builder;
mod colours;
mod densities;
mod formulas;
mod names;
mod page;
mod parameters;
mod syntax;
mod timing;
mod unread;

use std::sync::Arc;

use self::page::Page;
use super::net::{empty_net, file_stem};
use super::xml::{self, Element};
use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::codes::net::{SKIPPED_NET, UNMODELLED};
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report, Source};
use crate::model::Name;
use crate::model::net::{Checked, Dialect};
use crate::model::unique::Namespace;

/// Whether `text` looks like a project with a net. Other tools have a root called `project` too.
pub(crate) fn recognise(text: &str) -> bool {
    text.contains("<gspn") && xml::root_name(text).is_some_and(|name| name == "project")
}

/// The nets of a project, or the one called `only` if there is such a one. There is at least one,
/// and their names differ.
pub(crate) fn pages<'a>(
    project: Element<'a>,
    source: &Arc<Source>,
    only: Option<&str>,
    dialect: Option<Dialect>,
    report: &mut Report,
) -> Outcome<Vec<Page<'a>>> {
    let mut remarks = Remarks::default();
    let mut names = Namespace::default();
    let mut pages = Vec::new();
    for element in project.children() {
        let span = element.attribute_span("name");
        let name = stated(element, "name");
        let mut skip =
            |code, cause| remarks.add(code, cause, name.unwrap_or(element.name()), &span);

        let nodes: Vec<_> = element.children_named("nodes").flat_map(Element::children).collect();
        match element.name() {
            "gspn" if nodes.iter().any(|node| node.is("place") || node.is("transition")) => {
                let name = Name::new(names.claim(name.unwrap_or(file_stem(source))), span);
                pages.push(Page { name, element, nodes, dialect });
            }
            "gspn" => skip(SKIPPED_NET, "empty nets are left out"),
            "algebra" | "algebra2" | "multinet" | "unfolding" => {
                skip(SKIPPED_NET, "nets that the editor makes from other pages are left out");
            }
            // Questions about a net, their answers, and pictures.
            "measures" | "dta" | "resource-list" => {}
            _ => skip(UNMODELLED, "pages of an unknown kind are not read"),
        }
    }

    if let Some(at) = pages.iter().position(|page| Some(page.name.as_str()) == only) {
        return Ok(vec![pages.swap_remove(at)]);
    }
    remarks.report(report);
    if pages.is_empty() {
        return Err(report.error(empty_net(&project.span())));
    }
    Ok(pages)
}

/// The value of an attribute. GreatSPN takes an empty one for its default.
fn stated<'a>(element: Element<'a>, attribute: &str) -> Option<&'a str> {
    element.attribute(attribute).map(str::trim).filter(|text| !text.is_empty())
}

fn name_of(node: Element<'_>) -> Checked<&str> {
    let message = || format!("this `{}` has no name", node.name());
    stated(node, "name").ok_or_else(|| Diagnostic::new(SYNTAX, message()).at(&node.span()).into())
}
