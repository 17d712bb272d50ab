//! The one table of formats, which drives detection, help and routing.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::load::{self, Loading};
use super::{Model, cdpp, convert, diagram, oopn, uml};
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report, Source};
use crate::model::Document;
use crate::read;
use crate::write::File;

/// A format that devsmith reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Format {
    /// The `.devs` language.
    Devs,
    /// PNML, in any of its dialects.
    Pnml,
    /// TINA's `.net`.
    Tina,
    /// LoLA's net format.
    Lola,
    /// Object Oriented Petri Nets in PNtalk.
    PnTalk,
    /// CD++ model files.
    Ma,
    /// UML 2 in XMI.
    Uml,
    /// The IR as JSON.
    Json,
    /// A Rust simulator.
    Rust,
    /// A picture, as Graphviz text.
    Dot,
    /// A picture.
    Svg,
    /// A picture, as PlantUML text.
    PlantUml,
}

pub(super) struct Reader {
    /// A cheap test of the content.
    pub recognise: fn(&str) -> bool,
    pub read: fn(&mut Loading<'_>, &Arc<Source>, &mut Report) -> Outcome<Document>,
}

/// Gives the main file first, and then any that go with it.
pub(super) type Writer = fn(&Model, &mut Report) -> Outcome<Vec<File>>;

pub(super) struct Row {
    format: Format,
    name: &'static str,
    /// The first is the one that is written.
    extensions: &'static [&'static str],
    summary: &'static str,
    pub reader: Option<Reader>,
    pub write: Writer,
}

/// Where two formats could claim a text and its extension does not decide, the earlier one has it.
const TABLE: &[Row] = &[
    Row {
        format: Format::Devs,
        name: "devs",
        extensions: &["devs"],
        summary: "The .devs language",
        reader: Some(Reader { recognise: read::devs::recognise, read: load::devs }),
        write: convert::devs,
    },
    Row {
        format: Format::Pnml,
        name: "pnml",
        extensions: &["pnml", "tapn"],
        summary: "Petri nets in PNML",
        reader: Some(Reader { recognise: read::pnml::recognise, read: load::pnml }),
        write: convert::pnml,
    },
    Row {
        format: Format::Tina,
        name: "net",
        extensions: &["net"],
        summary: "Petri nets in TINA's text format",
        reader: Some(Reader { recognise: read::tina::recognise, read: load::tina }),
        write: convert::tina,
    },
    Row {
        format: Format::Lola,
        name: "lola",
        extensions: &["lola"],
        summary: "Petri nets in LoLA's text format",
        reader: Some(Reader { recognise: read::lola::recognise, read: load::lola }),
        write: convert::lola,
    },
    Row {
        format: Format::PnTalk,
        name: "pntalk",
        extensions: &["pntalk"],
        summary: "Object Oriented Petri Nets in PNtalk",
        reader: Some(Reader { recognise: oopn::recognise, read: oopn::read }),
        write: oopn::write,
    },
    Row {
        format: Format::Ma,
        name: "ma",
        extensions: &["ma"],
        summary: "CD++ models",
        reader: Some(Reader { recognise: cdpp::recognise, read: cdpp::read }),
        write: cdpp::write,
    },
    Row {
        format: Format::Uml,
        name: "uml",
        extensions: &["uml", "xmi"],
        summary: "UML 2 in XMI",
        reader: Some(Reader { recognise: uml::recognise, read: uml::read }),
        write: uml::write,
    },
    Row {
        format: Format::Json,
        name: "json",
        extensions: &["json"],
        summary: "The intermediate representation as JSON",
        reader: Some(Reader { recognise: read::json::recognise, read: load::json }),
        write: convert::json,
    },
    Row {
        format: Format::Rust,
        name: "rust",
        extensions: &["rs"],
        summary: "A Rust simulator with no dependencies",
        reader: None,
        write: convert::rust,
    },
    Row {
        format: Format::Dot,
        name: "dot",
        extensions: &["dot"],
        summary: "A picture, for Graphviz",
        reader: None,
        write: diagram::dot,
    },
    Row {
        format: Format::Svg,
        name: "svg",
        extensions: &["svg"],
        summary: "A picture",
        reader: None,
        write: diagram::svg,
    },
    Row {
        format: Format::PlantUml,
        name: "plantuml",
        extensions: &["puml"],
        summary: "A picture, for PlantUML",
        reader: None,
        write: diagram::plantuml,
    },
];

impl Format {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Format> {
        TABLE.iter().map(|row| row.format)
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        self.row().extensions[0]
    }

    /// What it is, in a few words.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }

    /// Whether devsmith reads it. It writes every format.
    pub fn is_readable(self) -> bool {
        self.row().reader.is_some()
    }

    /// The format of a file, judged by its content or the start of it, and else by its extension;
    /// `None` if it is no model.
    pub fn of(path: &Path, content: &[u8]) -> Option<Format> {
        let source = read::decode::decode("", content, &mut Report::default());
        Self::detect(path, source.as_ref().map_or("", |source| &source.text))
            // Most JSON files are something else.
            .filter(|format| {
                *format != Self::Json
                    || source.is_ok_and(|source| read::json::recognise(&source.text))
            })
    }

    pub(super) fn row(self) -> &'static Row {
        TABLE
            .iter()
            .find(|row| row.format == self)
            .unwrap_or_else(|| unreachable!("{self:?} has no row"))
    }

    /// The format of a text, by its content. The extension chooses among formats that could claim
    /// it, and if none does, names the reader that can best say what is wrong.
    pub(super) fn detect(path: &Path, text: &str) -> Option<Format> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = TABLE
            .iter()
            .find(|row| row.reader.is_some() && row.extensions.contains(&extension.as_str()));
        let claims =
            |row: &&Row| row.reader.as_ref().is_some_and(|reader| (reader.recognise)(text));
        named.into_iter().chain(TABLE).find(claims).or(named).map(|row| row.format)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all().find(|format| format.name() == name).ok_or_else(|| {
            Diagnostic::new(USAGE, format!("there is no format `{name}`"))
                .suggest(name, Self::all().map(|format| format.name()))
                .into()
        })
    }
}
