//! The stable diagnostic codes, one table for each area. A code is never reused for another cause.

/// A stable code: `E` and four digits for an error, `W` and four digits for a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Code {
    pub id: &'static str,
}

/// Declares an area's codes. Each description is that code's entry in `docs/diagnostics.md`.
macro_rules! codes {
    ($($name:ident = $id:literal, $description:literal;)*) => {
        $(#[doc = $description] pub(crate) const $name: super::Code = super::Code { id: $id };)*

        #[cfg(test)]
        pub(super) const TABLE: &[(&str, &str)] = &[$(($id, $description)),*];
    };
}

pub(crate) mod cdpp;
pub(crate) mod general;
pub(crate) mod language;
pub(crate) mod net;
pub(crate) mod oopn;
pub(crate) mod uml;

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::fmt::Write;

    use super::{cdpp, general, language, net, oopn, uml};

    const AREAS: [(&str, &[(&str, &str)]); 6] = [
        ("Files, formats and limits", general::TABLE),
        ("The language and runs", language::TABLE),
        ("Petri nets", net::TABLE),
        ("CD++", cdpp::TABLE),
        ("UML and pictures", uml::TABLE),
        ("Object Oriented Petri Nets", oopn::TABLE),
    ];

    #[test]
    fn no_code_has_two_meanings() {
        let mut seen = HashSet::new();
        for (id, _) in AREAS.iter().flat_map(|area| area.1) {
            assert!(seen.insert(id), "{id}");
        }
    }

    #[test]
    fn the_manual_lists_every_code() {
        let mut tables = String::new();
        for (title, codes) in AREAS {
            write!(tables, "\n## {title}\n\n| Code | Cause |\n|---|---|\n").unwrap();
            codes.iter().for_each(|(id, cause)| writeln!(tables, "| {id} | {cause} |").unwrap());
        }
        let manual = include_str!("../../../docs/diagnostics.md");
        assert!(manual.ends_with(&tables), "docs/diagnostics.md must end with:\n{tables}");
    }
}
