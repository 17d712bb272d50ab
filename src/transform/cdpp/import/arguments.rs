//! From the section of an atomic instance to the arguments of its part.

use std::collections::BTreeMap;

use crate::diagnostic::codes::cdpp::{BAD_PARAMETER, ODDITY};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::Name;
use crate::model::cdpp::{Clause, Section, folded, seconds};
use crate::model::devs::Component;
use crate::model::expr::{Argument, Expr};
use crate::transform::cdpp::stock::{self, Spelling, UNREAD};

/// The values that `section` gives a stock class, but for those that are its defaults.
pub(super) fn of_stock_class(
    class: &Component,
    section: &Section,
    report: &mut Report,
) -> Outcome<Vec<Argument>> {
    let keys = stock::keys(class.name.as_str());
    let mut arguments = Vec::new();
    for &(key, spelling) in keys {
        if let Some(clause) = section.clauses.get(key) {
            arguments.push(Argument::named(key, value(clause, spelling, report)?));
        }
    }

    // The other keys are kept as text, so that the section can be written back whole.
    let unread: Vec<_> = (section.clauses.iter())
        .filter(|(key, _)| keys.iter().all(|(known, _)| known != key))
        .map(|(key, clause)| format!("{key} : {}", clause.text()))
        .collect();
    if !unread.is_empty() {
        let message = format!("the stock `{}` does not read `{}`", class.name, unread.join("`, `"));
        report.warn(Diagnostic::new(ODDITY, message).at(&section.name.span));
        arguments.push(Argument::named(UNREAD, Expr::string(&unread.join("\n"))));
    }

    arguments.retain(|argument| !is_default(class, argument));
    Ok(arguments)
}

/// The values of someone's own class as text, since only its C++ gives them a meaning.
pub(super) fn of_own_class(section: &Section, report: &mut Report) -> Vec<Argument> {
    let mut arguments = BTreeMap::new();
    for (key, clause) in &section.clauses {
        let Some(first) = clause.words.first().map(folded) else { continue };

        let looks_like_time = first.text.matches(':').count() >= 2;
        if looks_like_time && seconds(first.as_str()).is_none() {
            let message = format!(
                "`{first}` is no time of the form h:m:s:ms, and CD++ would misread it as one"
            );
            report.warn(Diagnostic::new(ODDITY, message).at(&first.span));
        }
        arguments.insert(key, Argument::named(key, Expr::string(&clause.text())));
    }
    arguments.into_values().collect()
}

fn is_default(class: &Component, argument: &Argument) -> bool {
    let parameter = class.parameters.iter().find(|own| argument.name.as_ref() == Some(&own.name));
    parameter.is_some_and(|parameter| parameter.value.as_ref() == Some(&argument.value))
}

/// The first word of a clause, read as `spelling` says.
fn value(clause: &Clause, spelling: Spelling, report: &mut Report) -> Outcome<Expr> {
    let word = clause.words.first().map_or(Name::new("", clause.key.span.clone()), folded);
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
        let message = format!("`{}` takes {wanted}, found {found}", clause.key);
        return Err(report.error(Diagnostic::new(BAD_PARAMETER, message).at(&word.span)));
    };

    let oddity = match spelling {
        Spelling::Time if word.text.matches(':').count() < 3 => {
            "has fewer than four fields, and the first counts hours"
        }
        Spelling::Count | Spelling::Whole if number.is_some_and(|number| number.fract() != 0.0) => {
            "is cut to a whole number"
        }
        _ => return Ok(value),
    };
    report.warn(Diagnostic::new(ODDITY, format!("`{word}` {oddity}")).at(&word.span));
    Ok(value)
}
