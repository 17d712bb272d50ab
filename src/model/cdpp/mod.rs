//! The trees of CD++, its spelling, and the annotations that carry its extras in the IR.

mod file;
mod log;
pub(crate) mod project;

pub(crate) use self::file::{Clause, MaFile, Section};
pub(crate) use self::log::{LoggedFiring, LoggedOutput, MarkingHistory};
use super::Name;

/// The name of the outermost coupled model.
pub(crate) const TOP: &str = "top";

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

/// A name that is harmless in C++, in a `.ma` file and as a file's name. It may be a keyword.
pub(crate) fn identifier(name: &str) -> String {
    const LONGEST: usize = 60;
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut joined = words.collect::<Vec<_>>().join("_").to_ascii_lowercase();
    joined.truncate(LONGEST);
    if joined.starts_with(char::is_alphabetic) { joined } else { format!("n{joined}") }
}

/// `h:m:s:ms` in seconds. Missing fields are the last ones; a fifth is a fraction of a millisecond.
pub(crate) fn seconds(time: &str) -> Option<f64> {
    let mut fields = time.split(':');
    let mut millis = 0.0;
    for (unit, field) in [3_600_000.0, 60_000.0, 1000.0, 1.0].into_iter().zip(fields.by_ref()) {
        millis += unit * f64::from(field.parse::<u32>().ok()?);
    }

    let fraction = fields.next().map_or(Some(0.0), |field| field.parse().ok())?;
    let is_well_formed = (0.0..1.0).contains(&fraction) && fields.next().is_none();
    is_well_formed.then_some((millis + fraction) / 1000.0)
}
