//! From a stream of words to sections and clauses. A clause ends at the next key, not with its line.

use super::words::{Word, WordKind};
use crate::diagnostic::codes::cdpp::ODDITY;
use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::model::Name;
use crate::model::cdpp::{Clause, MaFile, Section, folded};

/// The sections of `words`. What comes before the first heading is skipped.
pub(super) fn group(words: &[Word], report: &mut Report) -> Outcome<MaFile> {
    let mut grouper = Grouper::default();
    for (at, word) in words.iter().enumerate() {
        if word.starts_line() {
            let text = word.name.as_str();
            grouper.in_hash_line = text.starts_with('#') && !text.starts_with("#macro(");
        }

        if grouper.is_heading(word, &words[..at]) {
            grouper.open_section(title(&word.name, report)?);
        } else {
            grouper.add(word, words.get(at + 1));
        }
    }

    grouper.remarks.report(report);
    Ok(grouper.file)
}

#[derive(Default)]
struct Grouper {
    file: MaFile,
    /// The positions of the section and the clause that words now go to.
    section: Option<usize>,
    clause: Option<usize>,
    /// How many `{` of this section are still open.
    braces: usize,
    /// Whether the next word is the colon of a key.
    awaits_colon: bool,
    /// Whether this line starts with a `#` that is no directive.
    in_hash_line: bool,
    remarks: Remarks,
}

impl Grouper {
    /// Cell-DEVS writes tuples in brackets too: as an `initialvalue`, and within a rule's braces.
    fn is_heading(&self, word: &Word, before: &[Word]) -> bool {
        let text = word.name.as_str();
        if !text.starts_with('[') || self.in_hash_line {
            return false;
        }

        let is_initial_value =
            matches!(before, [.., key, _] if key.name.text.eq_ignore_ascii_case("initialvalue"));
        // A brace that is never closed must not swallow the sections after it.
        let looks_like_heading = word.starts_line() && text.ends_with(']') && !text.contains(',');
        !is_initial_value && (self.braces == 0 || looks_like_heading)
    }

    /// Starts a section, or goes on with the earlier one of that name.
    fn open_section(&mut self, name: Name) {
        let entry = self.file.sections.entry(folded(&name).text);
        self.section = Some(entry.index());
        self.clause = None;
        self.braces = 0;
        entry.or_insert_with(|| Section { name, ..Section::default() });
    }

    fn add(&mut self, word: &Word, next: Option<&Word>) {
        let Some(section) = self.section else { return };
        let section = &mut self.file.sections[section];
        let Word { kind, name, gap } = word;

        if !section.text.is_empty() {
            // Outside a clause, as after a repeated heading, a word with no gap starts a line.
            let needs_break = self.clause.is_none() && gap.is_empty() && *kind != WordKind::Colon;
            section.text.push_str(if needs_break { "\n" } else { gap });
        }
        section.text.push_str(name.as_str());

        let count = |brace: char| name.text.matches(brace).count();
        self.braces = (self.braces + count('{')).saturating_sub(count('}'));

        if self.in_hash_line {
            let cause = "`#` starts no comment in CD++; such lines were taken for comments in";
            self.remarks.add(ODDITY, cause, section.name.as_str(), &name.span);
        } else if self.awaits_colon {
            self.awaits_colon = false;
        } else if is_key(word, next) {
            let entry = section.clauses.entry(folded(name).text);
            self.clause = Some(entry.index());
            self.awaits_colon = true;
            entry.or_insert_with(|| Clause { key: folded(name), words: Vec::new() });
        } else if let Some(clause) = self.clause {
            section.clauses[clause].words.push(name.clone());
        }
    }
}

fn is_key(word: &Word, next: Option<&Word>) -> bool {
    let is_number = word.name.text.bytes().all(|byte| byte.is_ascii_digit());
    word.kind == WordKind::Plain && !is_number && next.is_some_and(|next| next.name.text == ":")
}

/// What stands between the brackets of a heading.
fn title(heading: &Name, report: &mut Report) -> Outcome<Name> {
    match heading.text[1..].strip_suffix(']') {
        Some(title) if !title.is_empty() => Ok(Name::new(title, heading.span.clone())),
        _ => {
            let message = format!("expected a section heading, found `{heading}`");
            let hint = "write `[name]`, with no space inside";
            Err(report.error(Diagnostic::new(SYNTAX, message).at(&heading.span).help(hint)))
        }
    }
}
