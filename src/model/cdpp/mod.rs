//! CD++ model files as sections of keys and words, and the annotations that carry them in the IR.

use indexmap::IndexMap;

use super::Name;

/// On an `extern atomic`: the C++ class that it stands for.
pub(crate) const CLASS: &str = "cdpp.class";
/// On an `extern atomic`: the text of the Cell-DEVS section that it stands for.
pub(crate) const CELL: &str = "cdpp.cell";
/// On an atomic: the text of the DEVS graph that it was read from.
pub(crate) const GRAPH: &str = "cdpp.graph";
/// On the top model: the sections that are no component's own, such as Cell-DEVS rules.
pub(crate) const SECTIONS: &str = "cdpp.sections";
/// Before the name of an output that had to make way for an input: its name in CD++.
pub(crate) const PORT: &str = "cdpp.port.";

/// A `.ma` file with its macros expanded. Repeated sections and keys are merged.
#[derive(Debug, Default)]
pub(crate) struct Sheet {
    /// By name, in lower case.
    pub sections: IndexMap<String, Section>,
}

#[derive(Debug, Default)]
pub(crate) struct Section {
    pub name: Name,
    /// By key, in lower case.
    pub entries: IndexMap<String, Entry>,
    /// All below the heading, without comments and empty lines.
    pub text: String,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub key: Name,
    /// In the letter case of the file.
    pub words: Vec<Name>,
}

impl Section {
    pub fn words(&self, key: &str) -> &[Name] {
        self.entries.get(key).map_or(&[], |entry| &entry.words)
    }

    pub fn is_cell_space(&self) -> bool {
        let kind = self.words("type").first().map(|word| folded(word).text);
        matches!(kind.as_deref(), Some("cell" | "flat"))
    }
}

/// One message of a log: an output of an atomic model.
#[derive(Debug)]
pub(crate) struct Output {
    pub time: f64,
    pub sender: String,
    pub port: String,
    pub value: f64,
}

/// A word as CD++ sees it.
pub(crate) fn folded(word: &Name) -> Name {
    Name::new(word.text.to_ascii_lowercase(), word.span.clone())
}

/// The nearest name that CD++ reads back as itself.
pub(crate) fn legal(name: &str) -> String {
    const LONGEST: usize = 200;
    let repair = |c: char| {
        let is_special = c.is_whitespace() || c.is_control() || ":@%#{}[]".contains(c);
        if is_special { '_' } else { c.to_ascii_lowercase() }
    };
    if name.is_empty() { "_".to_owned() } else { name.chars().take(LONGEST).map(repair).collect() }
}

/// `h:m:s:ms` in seconds. Missing fields are the last ones; a fifth is a fraction of a millisecond.
pub(crate) fn seconds(time: &str) -> Option<f64> {
    let mut fields = time.split(':');
    let mut millis = 0.0;
    for (unit, field) in [3_600_000.0, 60_000.0, 1000.0, 1.0].into_iter().zip(fields.by_ref()) {
        millis += unit * f64::from(field.parse::<u32>().ok()?);
    }
    let fraction = fields.next().map_or(Some(0.0), |field| field.parse().ok())?;
    ((0.0..1.0).contains(&fraction) && fields.next().is_none())
        .then_some((millis + fraction) / 1000.0)
}
