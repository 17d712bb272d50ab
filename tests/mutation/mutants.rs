//! Small changes to the text of a model that has a statement, a part or a coupling to a line.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Constant,
    Comparison,
    Delay,
    Coupling,
    Statement,
    Order,
}

pub struct Mutant {
    pub kind: Kind,
    pub change: String,
    pub text: String,
}

const WORDS: [(Kind, &str, &str); 13] = [
    (Kind::Comparison, " < ", " <= "),
    (Kind::Comparison, " <= ", " < "),
    (Kind::Comparison, " > ", " >= "),
    (Kind::Comparison, " >= ", " > "),
    (Kind::Comparison, " == ", " != "),
    (Kind::Comparison, " != ", " == "),
    (Kind::Comparison, " && ", " || "),
    (Kind::Comparison, " || ", " && "),
    (Kind::Constant, "true", "false"),
    (Kind::Constant, "false", "true"),
    (Kind::Statement, " += ", " -= "),
    (Kind::Statement, " -= ", " += "),
    (Kind::Statement, " + ", " - "),
];

/// Every mutant of `text`. Some are not valid models, and some behave as it does.
pub fn all(text: &str) -> Vec<Mutant> {
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().starts_with("//")).collect();
    let mut mutants = Vec::new();
    let mut replace = |kind, range: Range<usize>, new: &[&str]| {
        let brief = |lines: &[&str]| Vec::from_iter(lines.iter().map(|it| it.trim())).join(" ");
        let change = format!("`{}` to `{}`", brief(&lines[range.clone()]), brief(new));
        let text = [&lines[..range.start], new, &lines[range.end..]].concat().join("\n");
        mutants.push(Mutant { kind, change, text });
    };

    for (at, &line) in lines.iter().enumerate() {
        for (kind, edited) in within(line) {
            replace(kind, at..at + 1, &[&edited]);
        }

        match sort_of(line) {
            Some("coupling") => {
                replace(Kind::Coupling, at..at + 1, &[]);
                replace(Kind::Coupling, at..at + 1, &[line, line]);
            }
            Some("statement") => replace(Kind::Statement, at..at + 1, &[]),
            _ => {}
        }

        // An item changes places with the next one of its sort.
        let first = at..end_of(&lines, at);
        let next = (first.end..lines.len()).find(|&next| !lines[next].is_empty());
        if let Some(next) =
            next.filter(|&it| sort_of(line).is_some() && sort_of(lines[it]) == sort_of(line))
        {
            let end = end_of(&lines, next);
            replace(Kind::Order, at..end, &[&lines[next..end], &lines[first]].concat());
        }
    }
    mutants
}

/// The line with one word or number changed, in each way.
fn within(line: &str) -> Vec<(Kind, String)> {
    let with =
        |range: Range<usize>, new: &str| [&line[..range.start], new, &line[range.end..]].concat();

    let mut edited = Vec::new();
    for (kind, old, new) in WORDS {
        edited.extend(line.match_indices(old).map(|(at, _)| (kind, with(at..at + old.len(), new))));
    }

    let guard = line.find(" when ").unwrap_or(line.len());
    let mut start = 0;
    for word in line.split(|c: char| !(c.is_ascii_alphanumeric() || c == '.' || c == '_')) {
        let start_of_word = start + line[start..].find(word).unwrap();
        start = start_of_word + word.len();

        let is_delay = sort_of(line) == Some("after") && start <= guard || line.contains("delay =");
        let kind = if is_delay { Kind::Delay } else { Kind::Constant };
        let others = match (word.parse::<i32>(), word.parse::<f64>()) {
            (Ok(int), _) => vec![(int + 1).to_string(), (int - 1).to_string()],
            (_, Ok(real)) if real.is_finite() && word.contains('.') => {
                vec![format!("{:?}", real + 0.25)]
            }
            _ => Vec::new(),
        };
        edited.extend(others.iter().map(|other| (kind, with(start_of_word..start, other))));
    }
    edited
}

fn sort_of(line: &str) -> Option<&str> {
    match line.split_whitespace().next()? {
        word @ ("on" | "after" | "part" | "in" | "out" | "state") => Some(word),
        _ if line.ends_with(';') => Some("statement"),
        _ if line.contains(" -> ") && !line.ends_with('{') => Some("coupling"),
        _ => None,
    }
}

/// The line after the item that starts at `start`.
fn end_of(lines: &[&str], start: usize) -> usize {
    let mut depth = 0;
    let is_last = |line: &&str| {
        depth += line.matches('{').count() as i32 - line.matches('}').count() as i32;
        depth <= 0
    };
    start + 1 + lines[start..].iter().position(is_last).unwrap_or(0)
}
