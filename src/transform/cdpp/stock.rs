//! The stock classes: which a section can stand for, and with what arguments.

use std::collections::HashMap;

use crate::diagnostic::codes::cdpp::{BAD_PARAMETER, ODDITY};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::cdpp::{Entry, Section, folded, seconds};
use crate::model::devs::Component;
use crate::model::expr::{Argument, Expr};
use crate::model::{Definition, Document, Name};

/// The source of the stock classes.
pub(crate) const LIBRARY: &str = include_str!("../../../templates/devs/cdpp.devs");
pub(crate) const PLACE: &str = "pnPlace";
pub(crate) const TRANSITION: &str = "pnTrans";
/// The parameter of every stock class that holds the keys which it does not read.
pub(crate) const UNREAD: &str = "unread";

/// How a key's value is spelled.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    Count,
    Whole,
    Number,
    Time,
    Word,
}

/// The keys that a stock class reads. Each is also the name of its parameter.
pub(crate) fn keys(class: &str) -> Vec<(&'static str, Spelling)> {
    use Spelling::*;
    let draw = [
        ("distribution", Word),
        ("value", Number),
        ("mean", Number),
        ("deviation", Number),
        ("degreesfreedom", Number),
    ];
    match class {
        PLACE => vec![("tokens", Count)],
        TRANSITION => vec![("inputplaces", Count)],
        "Queue" => vec![("preparation", Time)],
        "Generator" => [&draw[..], &[("initial", Whole), ("increment", Whole)]].concat(),
        "CPU" => draw.to_vec(),
        _ => vec![("frecuence", Time), ("timeunit", Time)],
    }
}

/// The keys without which an instance of `class` with this section cannot be the stock one.
/// `None` if it names a distribution that CD++ does not have.
pub(crate) fn required(class: &str, distribution: &str) -> Option<&'static [&'static str]> {
    Some(match (class, distribution) {
        ("Queue", _) => &["preparation"],
        ("Generator" | "CPU", "constant") => &["value"],
        ("Generator" | "CPU", "exponential" | "poisson") => &["mean"],
        ("Generator" | "CPU", "normal") => &["mean", "deviation"],
        ("Generator" | "CPU", "chi") => &["degreesfreedom"],
        ("Generator" | "CPU", _) => return None,
        _ => &[],
    })
}

/// Whether the stock `class` could be created from `section`.
pub(super) fn accepts(class: &str, section: &Section) -> bool {
    let law = section.words("distribution").first().map(folded).unwrap_or_default();
    required(class, law.as_str())
        .is_some_and(|keys| keys.iter().all(|key| section.entries.contains_key(*key)))
}

pub(super) fn components(document: &Document) -> impl Iterator<Item = &Component> {
    document.definitions.iter().filter_map(|definition| {
        if let Definition::Component(component) = definition { Some(component) } else { None }
    })
}

/// For each component of `document` that is a stock class to the letter, the name of that class.
pub(crate) fn classes_in(document: &Document, library: &Document) -> HashMap<String, String> {
    let is_intact = |helper: &Definition| {
        helper.is_model() || document.find(helper.name().as_str()).is_none_or(|own| own == helper)
    };
    let helpers_are_intact = library.definitions.iter().all(is_intact);
    let class = |own: &Component| -> Option<(String, String)> {
        let stock = components(library).find(|stock| {
            (&stock.ports, &stock.parameters, &stock.body)
                == (&own.ports, &own.parameters, &own.body)
        })?;
        helpers_are_intact.then(|| (own.name.to_string(), stock.name.to_string()))
    };
    components(document).filter_map(class).collect()
}

/// An entry's words as one text.
pub(super) fn joined(entry: &Entry) -> String {
    entry.words.iter().map(Name::as_str).collect::<Vec<&str>>().join(" ")
}

pub(super) fn arguments(
    class: &str,
    section: &Section,
    report: &mut Report,
) -> Outcome<Vec<Argument>> {
    let keys = keys(class);
    let mut arguments = Vec::new();
    for &(key, spelling) in &keys {
        if let Some(entry) = section.entries.get(key) {
            arguments.push(Argument::named(key, value(entry, spelling, report)?));
        }
    }
    let unread: Vec<String> = (section.entries.iter())
        .filter(|(key, _)| keys.iter().all(|(known, _)| known != key))
        .map(|(key, entry)| format!("{key} : {}", joined(entry)))
        .collect();
    if !unread.is_empty() {
        let message = format!("the stock `{class}` does not read `{}`", unread.join("`, `"));
        report.warn(Diagnostic::new(ODDITY, message).at(&section.name.span));
        arguments.push(Argument::named(UNREAD, Expr::string(&unread.join("\n"))));
    }
    Ok(arguments)
}

fn value(entry: &Entry, spelling: Spelling, report: &mut Report) -> Outcome<Expr> {
    let word = entry.words.first().map_or(Name::new("", entry.key.span.clone()), folded);
    let number = word.text.parse().ok().filter(|number: &f64| number.is_finite());
    let whole = |least: i32| {
        let range = f64::from(least)..=f64::from(i32::MAX);
        number.filter(|number| range.contains(number)).map(|number| Expr::int(number as i64))
    };
    let (value, wanted) = match spelling {
        Spelling::Count => (whole(0), "a count from 0 to 2147483647"),
        Spelling::Whole => (whole(i32::MIN), "a whole number of 32 bits"),
        Spelling::Number => (number.map(Expr::real), "a number"),
        Spelling::Time => (seconds(word.as_str()).map(Expr::real), "a time as h:m:s:ms"),
        Spelling::Word => (Some(Expr::string(word.as_str())), "a word"),
    };
    let Some(value) = value else {
        let found = if word.text.is_empty() { "nothing".to_owned() } else { format!("`{word}`") };
        let message = format!("`{}` takes {wanted}, found {found}", entry.key);
        return Err(report.error(Diagnostic::new(BAD_PARAMETER, message).at(&word.span)));
    };
    let oddity = match spelling {
        Spelling::Time if word.text.matches(':').count() < 3 => {
            Some("has fewer than four fields, and the first counts hours")
        }
        Spelling::Count | Spelling::Whole if number.is_some_and(|number| number.fract() != 0.0) => {
            Some("is cut to a whole number")
        }
        _ => None,
    };
    if let Some(oddity) = oddity {
        report.warn(Diagnostic::new(ODDITY, format!("`{word}` {oddity}")).at(&word.span));
    }
    Ok(value)
}
