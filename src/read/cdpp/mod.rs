//! CD++: model files (`.ma`), DEVS graphs (`.cdd`) and message logs.

pub(crate) mod graph;
pub(crate) mod log;
mod words;

use std::sync::Arc;

use self::words::{Kind, Word};
use crate::diagnostic::codes::cdpp::ODDITY;
use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report, Source};
use crate::model::Name;
use crate::model::cdpp::{Entry, Section, Sheet, folded};

/// Gives the text of a file that another one names.
pub(crate) type Open<'a> = dyn FnMut(&Name, &mut Report) -> Outcome<Arc<Source>> + 'a;

/// Whether `text` has a `[top]` section, and nothing but comments and directives before its first.
pub(crate) fn recognise(text: &str) -> bool {
    let mut words = (text.lines().filter(|line| !line.trim_start().starts_with('#')))
        .flat_map(|line| line.split('%').next().unwrap_or(line).split_whitespace())
        .peekable();
    words.peek().is_some_and(|first| first.starts_with('['))
        && words.any(|word| word.eq_ignore_ascii_case("[top]"))
}

/// Splits a model file into sections, keys and values.
pub(crate) fn read(
    source: &Arc<Source>,
    open: &mut Open<'_>,
    report: &mut Report,
) -> Outcome<Sheet> {
    let words = words::expanded(source, open, report)?;
    let mut sheet = Sheet::default();
    let (mut section, mut key) = (None, None);
    let mut braces = 0;
    let mut colon_is_spent = false;
    let mut in_remark = false;
    let mut remarks = Remarks::default();
    for (at, Word { kind, name, gap }) in words.iter().enumerate() {
        let starts_line = gap.contains('\n');
        if starts_line {
            in_remark = name.text.starts_with('#') && !name.text.starts_with("#macro(");
        }
        let is_bracketed = name.text.starts_with('[') && !in_remark;
        let is_tuple = || {
            let is_initial =
                at >= 2 && words[at - 2].name.text.eq_ignore_ascii_case("initialvalue");
            is_initial
                || braces > 0
                    && !(starts_line && name.text.ends_with(']') && !name.text.contains(','))
        };
        if is_bracketed && !is_tuple() {
            let title = heading(name, report)?;
            let entry = sheet.sections.entry(folded(&title).text);
            (section, key, braces) = (Some(entry.index()), None, 0);
            entry.or_insert_with(|| Section { name: title, ..Section::default() });
            continue;
        }
        let Some(section) = section.map(|section| &mut sheet.sections[section]) else { continue };
        if !section.text.is_empty() {
            section.text.push_str(if key.is_none() && gap.is_empty() && *kind != Kind::Colon {
                "\n"
            } else {
                gap
            });
        }
        section.text.push_str(name.as_str());
        braces = (braces + name.text.matches('{').count())
            .saturating_sub(name.text.matches('}').count());
        if in_remark {
            let cause = "`#` starts no comment in CD++; such lines were taken for comments in";
            remarks.add(ODDITY, cause, section.name.as_str(), &name.span);
            continue;
        }
        let before_colon = words.get(at + 1).is_some_and(|next| next.name.text == ":");
        if std::mem::take(&mut colon_is_spent) {
            continue;
        } else if *kind == Kind::Plain
            && before_colon
            && !name.text.bytes().all(|b| b.is_ascii_digit())
        {
            let entry = section.entries.entry(folded(name).text);
            (key, colon_is_spent) = (Some(entry.index()), true);
            entry.or_insert_with(|| Entry { key: folded(name), words: Vec::new() });
        } else if let Some(key) = key {
            section.entries[key].words.push(name.clone());
        }
    }
    if sheet.sections.is_empty() {
        let message = "expected a section such as `[top]`, and the file has none";
        return Err(report.error(Diagnostic::new(SYNTAX, message).at(&source.span(0..0))));
    }
    remarks.report(report);
    Ok(sheet)
}

fn heading(word: &Name, report: &mut Report) -> Outcome<Name> {
    let title = word.text[1..].strip_suffix(']').filter(|title| !title.is_empty());
    title.map(|title| Name::new(title, word.span.clone())).ok_or_else(|| {
        let message = format!("expected a section heading, found `{word}`");
        report.error(
            Diagnostic::new(SYNTAX, message)
                .at(&word.span)
                .help("write `[name]`, with no space inside"),
        )
    })
}
