//! The components, ports and links that one section of a `.ma` file lists.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::port;
use crate::diagnostic::codes::cdpp::{BAD_COMPONENT, BAD_LINK, ODDITY};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::Name;
use crate::model::cdpp::{PORT, Section, folded};
use crate::model::devs::{Direction, Port};
use crate::model::unique::Namespace;

/// `name@class` or `port@component`, where the second half may be absent.
#[derive(Clone)]
pub(super) struct Address {
    pub name: Name,
    pub at: Option<Name>,
}

impl Address {
    fn of(word: &Name) -> Self {
        let word = folded(word);
        let half = |text: &str| Name::new(text, word.span.clone());
        match word.text.split_once('@') {
            Some((name, at)) => Self { name: half(name), at: Some(half(at)) },
            None => Self { name: word, at: None },
        }
    }
}

/// The ports of one model type. CD++ lets an input and an output share a name, and the IR does not.
#[derive(Default)]
pub(super) struct Ports {
    pub inputs: IndexMap<String, Name>,
    pub outputs: IndexMap<String, Name>,
}

impl Ports {
    pub fn declared(section: &Section) -> Self {
        let mut ports = Self::default();
        for (key, direction) in [("in", Direction::In), ("out", Direction::Out)] {
            section.words(key).iter().for_each(|word| ports.add(&folded(word), direction));
        }
        ports
    }

    pub fn side(&self, direction: Direction) -> &IndexMap<String, Name> {
        if direction == Direction::In { &self.inputs } else { &self.outputs }
    }

    pub fn add(&mut self, name: &Name, direction: Direction) {
        let side = if direction == Direction::In { &mut self.inputs } else { &mut self.outputs };
        side.entry(name.to_string()).or_insert_with(|| name.clone());
    }

    /// Renames each output that has an input's name.
    pub fn separate(&mut self) {
        let mut names = Namespace::default();
        self.inputs.keys().chain(self.outputs.keys()).for_each(|name| names.reserve(name));
        for (written, name) in &mut self.outputs {
            if self.inputs.contains_key(written) {
                name.text = names.claim(&format!("{written}_out"));
            }
        }
    }

    pub fn declarations(&self) -> Vec<Port> {
        let inputs = self.inputs.values().map(|name| port(name.clone(), Direction::In));
        inputs.chain(self.outputs.values().map(|name| port(name.clone(), Direction::Out))).collect()
    }

    /// What the renamed outputs are called in CD++.
    pub fn annotations(&self) -> BTreeMap<String, String> {
        let renamed = self.outputs.iter().filter(|(written, name)| **written != name.text);
        renamed.map(|(written, name)| (format!("{PORT}{name}"), written.clone())).collect()
    }
}

/// The components of a coupled model, by name.
pub(super) fn components(
    section: &Section,
    report: &mut Report,
) -> Outcome<IndexMap<String, Address>> {
    let mut listed = Vec::new();
    for word in section.words("components") {
        let component = Address::of(word);
        if component.name.text.is_empty()
            || component.at.as_ref().is_some_and(|class| class.text.is_empty())
        {
            let message = format!("expected `name` or `name@class`, found `{word}`");
            return Err(report.error(Diagnostic::new(BAD_COMPONENT, message).at(&word.span)));
        }
        listed.push(component);
    }
    // Links go to the last of several components with one name, so that one keeps it.
    let mut names = Namespace::default();
    listed.iter().for_each(|component| names.reserve(component.name.as_str()));
    let mut components = IndexMap::new();
    for component in listed.into_iter().rev() {
        let mut name = component.name.to_string();
        if components.contains_key(&name) {
            name = names.claim(&name);
            let message = format!(
                "`{}` is listed again later; this one is called `{name}`, and has no links",
                component.name
            );
            report.warn(Diagnostic::new(ODDITY, message).at(&component.name.span));
        }
        components.insert(name, component);
    }
    components.reverse();
    if components.is_empty() {
        let message = format!("`[{}]` has no components, so CD++ will not load it", section.name);
        report.warn(Diagnostic::new(ODDITY, message).at(&section.name.span));
    }
    Ok(components)
}

/// The links of a coupled model, each from its source to its destination.
pub(super) fn links(section: &Section, report: &mut Report) -> Vec<[Address; 2]> {
    let words = section.words("link");
    if words.len() % 2 == 1 {
        // One missing word shifts all later pairs, so the line to blame is the first odd one.
        let line = |word: &Name| word.span.location().map(|at| at.line);
        let mut lines = words.chunk_by(|a, b| line(a) == line(b));
        if let Some(word) = lines.find(|line| line.len() % 2 == 1).and_then(<[Name]>::last) {
            let message = format!("the link word `{word}` has no partner");
            report.error(
                Diagnostic::new(BAD_LINK, message)
                    .at(&word.span)
                    .help("a link is a source and then a destination"),
            );
        }
        return Vec::new();
    }
    let own = folded(&section.name);
    let end = |word: &Name| {
        let Address { name, at } = Address::of(word);
        let is_listed = |at: &Name| {
            section.words("components").iter().any(|word| Address::of(word).name == *at)
        };
        Address { name, at: at.filter(|at| *at != own || is_listed(at)) }
    };
    words.chunks(2).map(|pair| [end(&pair[0]), end(&pair[1])]).collect()
}
