//! The one table of formats, which drives detection, help, routing and the report of losses.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::load::Loader;
use super::{
    Loaded, Prepared, devs, json, lola, ma, picture, pnml, pnpro, pntalk, prepare, rust, tina, uml,
};
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report, Source};
use crate::model::Document;
use crate::model::net::Feature;
use crate::read;
use crate::transform::gspn;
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
    /// GreatSPN's project file, which Storm reads too.
    Pnpro,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub format: Format,
    /// Its name on the command line.
    pub name: &'static str,
    /// Its name in a sentence.
    pub title: &'static str,
    /// The first is the one that is written.
    pub extensions: &'static [&'static str],
    pub summary: &'static str,
    pub holds: Holds,
    pub reader: Option<Reader>,
    /// Gives the main file first, and then any that go with it.
    pub write: fn(Prepared<'_>, &mut Report) -> Outcome<Vec<File>>,
}

#[derive(Clone, Copy)]
pub(super) struct Reader {
    /// A cheap test of the content.
    recognise: fn(&str) -> bool,
    pub read: fn(&mut Loader<'_>, &Arc<Source>, &mut Report) -> Outcome<Document>,
}

/// What a format can hold. Its writer is given nothing else.
#[derive(Clone, Copy)]
pub(super) struct Holds {
    pub nets: Nets,
    /// Atomic and coupled models.
    pub devs: bool,
    pub oopns: bool,
    /// Whether it can say that a model has classic semantics.
    pub semantics: bool,
    /// Whether its writer keeps the colours of a net. None does yet: the IR has them unfolded.
    pub colours: bool,
    /// Whether its writer deals with a feature of nets, by saying it or by a warning of its own.
    /// If not, parameters are replaced by their values and any other feature is refused.
    pub features: fn(Feature) -> bool,
    pub models: Models,
    pub purpose: Purpose,
}

/// The form that Petri nets take in a format.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nets {
    /// They stay nets.
    Kept,
    /// They are mapped to DEVS.
    Mapped,
    /// They are mapped, but for `--keep-net`.
    MappedUnlessKept,
    /// They are mapped to the format's own pnPlace and pnTrans, unless the user chooses otherwise.
    /// Neither mapping has labels or layout there.
    MappedToStock,
}

/// How much of a document a format holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Models {
    /// The main model alone.
    One,
    /// The main net, and then any other nets.
    SeveralNets,
    /// The main model with what it uses, or everything if there is no main one.
    Hierarchy,
    /// Every definition.
    All,
}

/// What a format's files are for, which decides what counts as a loss.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// They stand in for the model, so all that is left out is a loss.
    Store,
    /// They are run, and only behaviour can be lost.
    Run,
    /// They are looked at, beside the model.
    Show,
}

const EVERYTHING: Holds = Holds {
    nets: Nets::Kept,
    devs: true,
    oopns: true,
    semantics: true,
    colours: false,
    features: |_| false,
    models: Models::All,
    purpose: Purpose::Store,
};
const ONE_NET: Holds = Holds {
    devs: false,
    oopns: false,
    semantics: false,
    // What bears on time alone can be dropped with a warning, since the markings stay the same.
    features: |feature| {
        !matches!(feature, Feature::Parameters | Feature::Guard | Feature::VaryingArc)
    },
    models: Models::One,
    ..EVERYTHING
};
const MAPPED_MODEL: Holds = Holds { nets: Nets::Mapped, models: Models::Hierarchy, ..EVERYTHING };
const PICTURE: Holds = Holds {
    semantics: false,
    features: |_| true,
    models: Models::Hierarchy,
    purpose: Purpose::Show,
    ..EVERYTHING
};

/// Where two formats could claim a text and its extension does not decide, the earlier one has it.
const TABLE: &[Row] = &[
    Row {
        format: Format::Devs,
        name: "devs",
        title: "`.devs`",
        extensions: &["devs"],
        summary: "The .devs language",
        holds: Holds { nets: Nets::MappedUnlessKept, features: |_| true, ..EVERYTHING },
        reader: Some(Reader { recognise: read::devs::recognise, read: devs::read }),
        write: devs::write,
    },
    Row {
        format: Format::Pnml,
        name: "pnml",
        title: "PNML",
        extensions: &["pnml", "tapn"],
        summary: "Petri nets in PNML",
        holds: Holds { features: |_| true, models: Models::SeveralNets, ..ONE_NET },
        reader: Some(Reader { recognise: read::pnml::recognise, read: pnml::read }),
        write: pnml::write,
    },
    Row {
        format: Format::Tina,
        name: "net",
        title: "TINA",
        extensions: &["net"],
        summary: "Petri nets in TINA's text format",
        holds: ONE_NET,
        reader: Some(Reader { recognise: read::tina::recognise, read: tina::read }),
        write: tina::write,
    },
    Row {
        format: Format::Lola,
        name: "lola",
        title: "LoLA",
        extensions: &["lola"],
        summary: "Petri nets in LoLA's text format",
        holds: ONE_NET,
        reader: Some(Reader { recognise: read::lola::recognise, read: lola::read }),
        write: lola::write,
    },
    Row {
        format: Format::Pnpro,
        name: "pnpro",
        title: "GreatSPN",
        extensions: &["pnpro"],
        summary: "Stochastic Petri nets in a GreatSPN project",
        holds: Holds { features: gspn::takes, models: Models::SeveralNets, ..ONE_NET },
        reader: Some(Reader { recognise: read::pnpro::recognise, read: pnpro::read }),
        write: pnpro::write,
    },
    Row {
        format: Format::PnTalk,
        name: "pntalk",
        title: "PNtalk",
        extensions: &["pntalk"],
        summary: "Object Oriented Petri Nets in PNtalk",
        holds: Holds { oopns: true, ..ONE_NET },
        reader: Some(Reader { recognise: read::pntalk::recognise, read: pntalk::read }),
        write: pntalk::write,
    },
    Row {
        format: Format::Ma,
        name: "ma",
        title: "CD++",
        extensions: &["ma"],
        summary: "CD++ models",
        holds: Holds { nets: Nets::MappedToStock, oopns: false, ..MAPPED_MODEL },
        reader: Some(Reader { recognise: read::cdpp::recognise, read: ma::read }),
        write: ma::write,
    },
    Row {
        format: Format::Uml,
        name: "uml",
        title: "UML",
        extensions: &["uml", "xmi"],
        summary: "UML 2 in XMI",
        holds: MAPPED_MODEL,
        reader: Some(Reader { recognise: read::uml::recognise, read: uml::read }),
        write: uml::write,
    },
    Row {
        format: Format::Json,
        name: "json",
        title: "JSON",
        extensions: &["json"],
        summary: "The intermediate representation as JSON",
        holds: Holds { features: |_| true, ..EVERYTHING },
        reader: Some(Reader { recognise: read::json::recognise, read: json::read }),
        write: json::write,
    },
    Row {
        format: Format::Rust,
        name: "rust",
        title: "Rust",
        extensions: &["rs"],
        summary: "A Rust simulator with no dependencies",
        holds: Holds { purpose: Purpose::Run, ..MAPPED_MODEL },
        reader: None,
        write: rust::write,
    },
    Row {
        format: Format::Dot,
        name: "dot",
        title: "a picture",
        extensions: &["dot"],
        summary: "A picture, for Graphviz",
        holds: PICTURE,
        reader: None,
        write: picture::dot,
    },
    Row {
        format: Format::Svg,
        name: "svg",
        title: "a picture",
        extensions: &["svg"],
        summary: "A picture",
        holds: PICTURE,
        reader: None,
        write: picture::svg,
    },
    Row {
        format: Format::PlantUml,
        name: "plantuml",
        title: "a picture",
        extensions: &["puml"],
        summary: "A picture, for PlantUML",
        holds: PICTURE,
        reader: None,
        write: picture::plantuml,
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
        let text = source.as_ref().map_or("", |source| &source.text);

        // Most JSON files are something else, so there the extension is not enough.
        Self::detect(path, text)
            .filter(|&format| format != Self::Json || read::json::recognise(text))
    }

    /// The files of a model in this format, the main one first.
    pub(crate) fn write(self, loaded: &Loaded, report: &mut Report) -> Outcome<Vec<File>> {
        let row = self.row();
        (row.write)(prepare(loaded, row, report)?, report)
    }

    /// The output of a writer that makes one file.
    pub(super) fn one_file(self, text: String) -> Vec<File> {
        vec![File::new(format!("model.{}", self.extension()), text)]
    }

    pub(super) fn row(self) -> &'static Row {
        let row = TABLE.iter().find(|row| row.format == self);
        row.unwrap_or_else(|| unreachable!("{self:?} has no row"))
    }

    /// The format of a text, by its content. The extension chooses among formats that could claim
    /// it, and if none does, names the reader that can best say what is wrong.
    pub(super) fn detect(path: &Path, text: &str) -> Option<Format> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = TABLE
            .iter()
            .find(|row| row.reader.is_some() && row.extensions.contains(&extension.as_str()));

        let claims = |row: &&Row| row.reader.as_ref().is_some_and(|it| (it.recognise)(text));
        let claimant = named.into_iter().chain(TABLE).find(claims);
        claimant.or(named).map(|row| row.format)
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
