//! The choices that shape a model as it is read and converted.

use std::io;
use std::path::{Path, PathBuf};

use super::{Format, Model, load};
use crate::diagnostic::Error;
use crate::files;
use crate::model::Semantics;
use crate::transform::unfold;

/// How a Petri net becomes a DEVS model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mapping {
    /// Transitions reserve their places before they fire, after Redjimi and Boukelkoul.
    Reservation,
    /// The pnPlace and pnTrans of CD++, after Jacques and Wainer, under classic semantics.
    Library,
}

/// The choices that shape a model as it is read and converted.
///
/// ```
/// let net = "pl idle (1)\ntr work idle -> idle\n";
/// let model = devsmith::Options::new().delay("uniform(1, 3)").parse("loop.net", net)?;
/// # Ok::<(), devsmith::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) from: Option<Format>,
    pub(super) main: Option<String>,
    pub(super) further_files: Vec<PathBuf>,
    pub(super) mapping: Option<Mapping>,
    pub(super) delay: Option<String>,
    pub(super) settings: Vec<(String, String)>,
    pub(super) semantics: Option<Semantics>,
    pub(super) keep_net: bool,
    pub(super) max_unfolding: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            from: None,
            main: None,
            further_files: Vec::new(),
            mapping: None,
            delay: None,
            settings: Vec::new(),
            semantics: None,
            keep_net: false,
            max_unfolding: unfold::DEFAULT_LIMIT,
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the input as this format, and does not judge by its content.
    pub fn from(self, format: Format) -> Self {
        Self { from: Some(format), ..self }
    }

    /// Takes the model of this name as the main one.
    pub fn main(self, name: impl Into<String>) -> Self {
        Self { main: Some(name.into()), ..self }
    }

    /// Adds a file to a model that is spread over several.
    pub fn with_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.further_files.push(path.into());
        self
    }

    /// Maps nets to DEVS in this way.
    pub fn mapping(self, mapping: Mapping) -> Self {
        Self { mapping: Some(mapping), ..self }
    }

    /// The delay of every transition of a net with no timing: a number, or a law such as
    /// `uniform(1, 3)`. The default is `exponential(1)`.
    pub fn delay(self, delay: impl Into<String>) -> Self {
        Self { delay: Some(delay.into()), ..self }
    }

    /// Gives a parameter of the main model a value, spelled as in an event file.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.settings.push((name.into(), value.into()));
        self
    }

    /// Uses these semantics in place of the model's own.
    pub fn semantics(self, semantics: Semantics) -> Self {
        Self { semantics: Some(semantics), ..self }
    }

    /// Whether [`Format::Devs`] writes a net as a `net` block, and not as its mapped model.
    pub fn keep_net(self, keep_net: bool) -> Self {
        Self { keep_net, ..self }
    }

    /// The most places, transitions and arcs together that a coloured net may unfold to.
    pub fn max_unfolding(self, max_unfolding: usize) -> Self {
        Self { max_unfolding, ..self }
    }

    /// Reads and checks the file at `path`, with the files that it imports.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        self.load_with(path, files::read)
    }

    /// Reads and checks a model held in memory. `name` is for messages, and its extension is a
    /// hint at the format. No file is opened, so the model can import none.
    pub fn parse(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Model, Error> {
        let mut content: Option<Vec<u8>> = Some(content.as_ref().to_vec());
        self.load_with(name, |_| {
            content
                .take()
                .ok_or_else(|| io::Error::other("a model read from memory opens no files"))
        })
    }

    /// As [`load`](Self::load), with `read` in place of the file system. It is asked for `path`
    /// first, and then for each file that the model refers to.
    pub fn load_with(
        &self,
        path: impl AsRef<Path>,
        mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Model, Error> {
        Model::checked(path.as_ref(), self, |report| {
            load::load(path.as_ref(), self, &mut read, report)
        })
    }
}
