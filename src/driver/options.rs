//! The choices that shape a model as it is read and converted.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Format, Model, load, work};
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Error, Limit, Settings, Source};
use crate::files;
use crate::model::Semantics;
use crate::write::template::templates;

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
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) from: Option<Format>,
    pub(super) main: Option<String>,
    pub(super) further_files: Vec<PathBuf>,
    pub(super) mapping: Option<Mapping>,
    pub(super) delay: Option<String>,
    pub(super) settings: Vec<(String, String)>,
    pub(super) semantics: Option<Semantics>,
    pub(super) keep_net: bool,
    pub(super) rules: Arc<Settings>,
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

    /// Raises or lowers a limit.
    pub fn limit(mut self, limit: Limit, value: usize) -> Self {
        Arc::make_mut(&mut self.rules).limits.insert(limit, value.min(limit.ceiling()));
        self
    }

    /// Uses the file at `path` in place of one of the built-in [`templates`](crate::templates).
    pub fn template_file(self, name: &str, path: impl AsRef<Path>) -> Result<Self, Error> {
        let (source, _) = work(&self.rules, |report| files::source(path.as_ref(), report))?;
        self.replace_template(name, source)
    }

    /// Uses this text in place of one of the built-in [`templates`](crate::templates).
    pub fn template(self, name: &str, text: impl Into<String>) -> Result<Self, Error> {
        self.replace_template(name, Source::new(name, text))
    }

    fn replace_template(mut self, name: &str, source: Arc<Source>) -> Result<Self, Error> {
        let known = || templates().map(|(known, _)| known);
        if known().all(|known| known != name) {
            let unknown = Diagnostic::new(USAGE, format!("there is no template `{name}`"));
            return Err(unknown
                .help("`devsmith template` lists them")
                .suggest(name, known())
                .into());
        }
        Arc::make_mut(&mut self.rules).templates.insert(name.to_owned(), source);
        Ok(self)
    }

    /// Reads a file, but not far past the limit on its size.
    pub(crate) fn read_file(&self, path: &Path) -> io::Result<Vec<u8>> {
        files::read(path, self.rules.limit(Limit::FileSize))
    }

    /// Reads and checks the file at `path`, with the files that it imports.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        self.load_with(path, |path| self.read_file(path))
    }

    /// Reads and checks a model held in memory. `name` is for messages, and its extension is a
    /// hint at the format. No file is opened, so the model can import none.
    pub fn parse(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Model, Error> {
        self.load_from(name, content.as_ref())
    }

    /// As [`parse`](Self::parse), from a stream.
    pub fn load_from(&self, name: &str, stream: impl Read) -> Result<Model, Error> {
        let mut stream = Some(stream.take(self.rules.limit(Limit::FileSize) as u64 + 1));
        self.load_with(name, |_| {
            let mut bytes = Vec::new();
            let unread = stream.take().ok_or_else(|| {
                io::Error::other("a model that is not read from a file opens no files")
            });
            unread?.read_to_end(&mut bytes).map(|_| bytes)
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
