//! The `components` and `link` clauses of a coupled model's section.

use std::fmt;

use indexmap::IndexMap;

use crate::diagnostic::codes::cdpp::{BAD_COMPONENT, BAD_LINK, ODDITY};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::Name;
use crate::model::cdpp::{Section, folded};
use crate::model::devs::Direction;
use crate::model::unique::Namespace;

/// `name@class` or `port@component`, where the second half may be absent.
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

    /// The direction that the port at each end of a link must have. A link starts at a part's
    /// output or at the model's own input, and ends at a part's input or at the model's own output.
    pub fn directions([source, target]: &[Address; 2]) -> [Direction; 2] {
        [
            if source.at.is_some() { Direction::Out } else { Direction::In },
            if target.at.is_some() { Direction::In } else { Direction::Out },
        ]
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.at {
            Some(at) => write!(f, "{}@{at}", self.name),
            None => write!(f, "{}", self.name),
        }
    }
}

/// The components of a coupled model, each under a name of its own.
pub(super) fn components(
    section: &Section,
    report: &mut Report,
) -> Outcome<IndexMap<String, Address>> {
    let mut listed = Vec::new();
    let mut names = Namespace::default();
    for word in section.words("components") {
        let component = Address::of(word);
        let has_empty_class = component.at.as_ref().is_some_and(|class| class.text.is_empty());
        if component.name.text.is_empty() || has_empty_class {
            let message = format!("expected `name` or `name@class`, found `{word}`");
            return Err(report.error(Diagnostic::new(BAD_COMPONENT, message).at(&word.span)));
        }
        names.reserve(component.name.as_str());
        listed.push(component);
    }

    // Links go to the last of several components with one name, so that one keeps it.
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
        report_unpaired(words, report);
        return Vec::new();
    }

    // `port@this` is the model's own port, unless one of its components has the model's name.
    let this = folded(&section.name);
    let has_namesake =
        section.words("components").iter().any(|word| Address::of(word).name == this);
    let end = |word: &Name| {
        let Address { name, at } = Address::of(word);
        Address { name, at: at.filter(|at| *at != this || has_namesake) }
    };
    words.chunks(2).map(|pair| [end(&pair[0]), end(&pair[1])]).collect()
}

/// One missing word shifts all later pairs, so the line to blame is the first odd one.
fn report_unpaired(words: &[Name], report: &mut Report) {
    let line_of = |word: &Name| word.span.location().map(|at| at.line);
    let mut lines = words.chunk_by(|a, b| line_of(a) == line_of(b));

    if let Some([.., word]) = lines.find(|line| line.len() % 2 == 1) {
        let message = format!("the link word `{word}` has no partner");
        let hint = "a link is a source and then a destination";
        report.error(Diagnostic::new(BAD_LINK, message).at(&word.span).help(hint));
    }
}
