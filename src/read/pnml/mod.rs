//! PNML, in the standard's form and in the dialects of the tools that write it.
//!
//! Producers mix dialects and mislabel them, so each feature is recognised where it occurs.
//! `foreign` hides what is not PNML, `groups` finds the nets and `drawing` their nodes and arcs.
//! The other modules read the labels on those, and `unknown` reports whatever is left.

mod annotation;
mod drawing;
mod expressions;
mod foreign;
mod groups;
mod inscriptions;
mod label;
mod marking;
mod repeated;
mod snakes;
mod structure;
mod symmetric;
mod timing;
mod unknown;
mod unmodelled;

use std::collections::HashMap;
use std::sync::Arc;

use self::drawing::Drawing;
use self::expressions::Expressions;
use self::label::Label;
use super::net::{adopt_policy, empty_net, file_stem};
use super::xml::{self, Element};
use crate::diagnostic::codes::net::{BAD_COLOUR, SKIPPED_NET, UNMODELLED};
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report, Source};
use crate::model::Name;
use crate::model::coloured::AnyNet;
use crate::model::net::{Dialect, Net, Policy};
use crate::model::unique::Namespace;

/// Whether `text` looks like PNML, judged by its root element.
pub(crate) fn recognise(text: &str) -> bool {
    xml::root_name(text).is_some_and(|name| match name.as_str() {
        "pnml" => true,
        "net" => text.contains("<place") || text.contains("<transition"),
        _ => false,
    })
}

/// Reads every net of a file, the main one first. There is at least one, and their names differ.
pub(crate) fn read(
    source: &Arc<Source>,
    dialect: Option<Dialect>,
    report: &mut Report,
) -> Outcome<Vec<AnyNet>> {
    let mut document = xml::parse(source, report)?;
    foreign::hide(&mut document, report);

    let root = document.root();
    let mut file = PnmlFile {
        constants: constants(root),
        declarations: root.children_named("declaration").collect(),
        stochastic: is_stochastic(root),
        dialect,
        remarks: Remarks::default(),
        report,
    };

    let mut names = Namespace::default();
    let mut nets = Vec::new();
    let mut empty = Vec::new();
    for group in groups::find(root, &mut file)? {
        let drawing = drawing::flatten(&group, &mut file)?;
        let mut name = group.name(file_stem(source));
        if drawing.places.is_empty() && drawing.transitions.is_empty() {
            empty.push(name);
        } else {
            name.text = names.claim(&name.text);
            nets.push(read_net(name, &drawing, &mut file)?);
        }
    }

    if nets.is_empty() {
        let at = empty.pop().unwrap_or_default();
        return Err(file.report.error(empty_net(&at.span.or(&root.span()))));
    }

    unknown::beside_nets(root, &mut file);
    for Name { text, span } in empty {
        file.remarks.add(SKIPPED_NET, "empty nets are left out", &text, &span);
    }
    file.remarks.report(report);
    Ok(nets)
}

/// What all the steps of reading one file share.
struct PnmlFile<'a, 'r> {
    /// The sorts and variables that a TAPAAL file declares outside its nets.
    declarations: Vec<Element<'a>>,
    /// TAPAAL's constants and PIPE's named rates and markings.
    constants: HashMap<&'a str, &'a str>,
    /// False if a TAPAAL file says that its distributions are not in use.
    stochastic: bool,
    /// The user's choice, if there is one.
    dialect: Option<Dialect>,
    remarks: Remarks,
    report: &'r mut Report,
}

impl<'a> PnmlFile<'a, '_> {
    /// The value of the constant called `text`, or else `text` itself.
    fn resolve(&self, text: &'a str) -> &'a str {
        self.constants.get(text).copied().unwrap_or(text)
    }

    /// Notes behaviour that the net does not have, which the file states at `element`.
    fn unmodelled(&mut self, cause: &str, subject: &str, element: Element<'_>) {
        self.remarks.add(UNMODELLED, cause, subject, &element.span());
    }
}

fn is_stochastic(root: Element<'_>) -> bool {
    root.child("feature").is_none_or(|feature| feature.attribute("isStochastic") == Some("true"))
}

fn constants(root: Element<'_>) -> HashMap<&str, &str> {
    let tapaal = root.children_named("constant").map(|constant| (constant, "value"));
    let pipe = root.children_named("net").flat_map(|net| net.children_named("definition"));

    let mut constants = HashMap::new();
    for (element, attribute) in tapaal.chain(pipe.map(|definition| (definition, "expression"))) {
        let Some(value) = element.attribute(attribute) else { continue };
        for name in ["name", "id"].into_iter().filter_map(|key| element.attribute(key)) {
            // A constant called `1` would otherwise stand in for every 1 in the file.
            if name.parse::<f64>().is_err() {
                constants.insert(name, value);
            }
        }
    }
    constants
}

fn read_net<'a>(name: Name, drawing: &Drawing<'a>, file: &mut PnmlFile<'a, '_>) -> Outcome<AnyNet> {
    let label = Label::child(drawing.net, "name")
        .filter(|label| label.text != name.text)
        .map(|label| label.text.to_owned());
    let mut net = Net { name, label, ..Net::default() };

    let origins = structure::read(drawing, &mut net, file)?;
    let marking::Counts { mut colours, palette, computed } =
        marking::read(drawing, &origins, &mut net, file)?;
    if symmetric::applies(drawing) {
        colours = Some(symmetric::read(drawing, &origins, &net, file)?);
    }
    if let Some(arc) = computed.first().filter(|_| colours.is_some()) {
        let message = "an arc weight that is an expression is not supported in a coloured net";
        return Err(file.report.error(Diagnostic::new(BAD_COLOUR, message).at(&arc.label.span())));
    }

    let mut expressions = Expressions::new(drawing, &net.places, &palette);
    let nodes = (&mut net.arcs[..], &mut net.transitions[..]);
    inscriptions::read(&computed, drawing, nodes, &mut expressions, file)?;
    let policy = timing::read(drawing, &mut net.transitions, &mut expressions, file)?;
    net.parameters = expressions.into_parameters();

    // Last, since devsmith's own block overrules the labels beside it.
    annotation::read(drawing, &origins, &mut net, file.report)?;

    // Before it is unfolded, the structure of a coloured net does not show what a policy changes.
    match colours {
        _ if net.policy != Policy::default() => {}
        Some(_) => net.policy = policy,
        None => adopt_policy(&mut net, policy),
    }

    unmodelled::note(drawing, file);
    unknown::report(drawing, file)?;
    repeated::note(drawing, file);
    Ok(AnyNet { net, colours })
}
