//! Indented text, for the writers of languages with blocks.

use std::fmt::Display;

/// Text that grows a line at a time, with four spaces for each open block.
#[derive(Debug, Default)]
pub(crate) struct Lines {
    text: String,
    depth: usize,
    wants_gap: bool,
}

impl Lines {
    /// Lines that start `depth` levels in.
    pub fn at_depth(depth: usize) -> Self {
        Self { depth, ..Self::default() }
    }

    /// One line, or several with breaks between them.
    pub fn line(&mut self, line: impl Display) {
        if std::mem::take(&mut self.wants_gap) {
            self.text.push('\n');
        }
        for line in line.to_string().split('\n') {
            self.text.extend(std::iter::repeat_n("    ", self.depth).chain([line, "\n"]));
        }
    }

    /// A blank line before the next one, unless that starts or ends a block.
    pub fn gap(&mut self) {
        self.wants_gap = !self.text.is_empty() && !self.text.ends_with("{\n");
    }

    /// A line that opens a block.
    pub fn open(&mut self, line: impl Display) {
        self.line(line);
        self.depth += 1;
    }

    /// A line that closes a block.
    pub fn close(&mut self, line: impl Display) {
        self.wants_gap = false;
        self.depth -= 1;
        self.line(line);
    }

    /// A line such as `} else {`, which closes one block and opens the next.
    pub fn reopen(&mut self, line: impl Display) {
        self.close(line);
        self.depth += 1;
    }

    /// `///` comments.
    pub fn doc(&mut self, doc: Option<&str>) {
        let Some(doc) = doc else { return };
        for line in doc.split('\n') {
            let line = format!("/// {}", line.replace(is_unprintable, " "));
            self.line(line.trim_end());
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// Control characters, and the marks that break or reorder a line on screen.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// An `if` expression of the `.devs` language or of Rust: on one line, unless it has many branches.
pub(crate) fn if_expression(branches: &[(String, String)], otherwise: &str) -> String {
    let is_long = branches.len() > 2;
    let block = |value: &str| {
        if is_long {
            format!("{{\n    {}\n}}", value.replace('\n', "\n    "))
        } else {
            format!("{{ {value} }}")
        }
    };

    let tests =
        branches.iter().map(|(condition, value)| format!("if {condition} {} else ", block(value)));
    tests.chain([block(otherwise)]).collect()
}

/// The items with commas between them.
pub(crate) fn commas(items: impl IntoIterator<Item = impl Display>) -> String {
    joined(items, ", ")
}

pub(crate) fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}
