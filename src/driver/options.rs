//! The choices that shape a model as it is read and converted.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Model, work};
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Error, Limit, Settings, Source};
use crate::files::{self, Store};
use crate::formats::{self, Choices, Format, Mapping};
use crate::model::Semantics;
use crate::model::net::Dialect;
use crate::write::template::templates;

/// The choices that shape a model as it is read and converted.
///
/// ```
/// let net = "pl idle (1)\ntr work idle -> idle\n";
/// let model = devsmith::Options::new().delay("uniform(1, 3)").parse("loop.net", net)?;
/// # Ok::<(), devsmith::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) choices: Choices,
    pub(super) settings: Arc<Settings>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the input as this format, and does not judge by its content.
    pub fn from(mut self, format: Format) -> Self {
        self.choices.from = Some(format);
        self
    }

    /// Takes the model of this name as the main one.
    pub fn main(mut self, name: impl Into<String>) -> Self {
        self.choices.main = Some(name.into());
        self
    }

    /// Adds a file to a model that is spread over several.
    pub fn with_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.choices.further_files.push(path.into());
        self
    }

    /// Where two tools run a file differently, runs it as this one does.
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.choices.dialect = Some(dialect);
        self
    }

    /// Maps nets to DEVS in this way.
    pub fn mapping(mut self, mapping: Mapping) -> Self {
        self.choices.mapping = Some(mapping);
        self
    }

    /// The delay of every transition of a net with no timing: a number, or a law such as
    /// `uniform(1, 3)`. The default is `exponential(1)`.
    pub fn delay(mut self, delay: impl Into<String>) -> Self {
        self.choices.delay = Some(delay.into());
        self
    }

    /// Gives a parameter of the main model a value, spelled as in an event file.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.choices.parameters.push((name.into(), value.into()));
        self
    }

    /// Starts a place of the main net with this many tokens. `place` is its id, or else its label.
    pub fn marking(mut self, place: impl Into<String>, tokens: u64) -> Self {
        self.choices.marking.push((place.into(), tokens));
        self
    }

    /// Uses these semantics in place of the model's own.
    pub fn semantics(mut self, semantics: Semantics) -> Self {
        self.choices.semantics = Some(semantics);
        self
    }

    /// Whether [`Format::Devs`] writes a net as a `net` block, and not as its mapped model.
    pub fn keep_net(mut self, keep_net: bool) -> Self {
        self.choices.keep_net = keep_net;
        self
    }

    /// Refuses a model that refers to a file outside this folder, be it by `..`, an absolute path
    /// or a link. The files that are named in these options, and the input itself, may be anywhere.
    pub fn confine(mut self, folder: impl Into<PathBuf>) -> Self {
        self.choices.confined_to = Some(folder.into());
        self
    }

    /// Raises or lowers a limit.
    pub fn limit(mut self, limit: Limit, value: usize) -> Self {
        Arc::make_mut(&mut self.settings).limits.insert(limit, value.min(limit.ceiling()));
        self
    }

    /// Uses the file at `path` in place of one of the built-in [`templates`](crate::templates).
    pub fn template_file(self, name: &str, path: impl AsRef<Path>) -> Result<Self, Error> {
        let (source, _) = work(&self.settings, |report| files::source(path.as_ref(), report))?;
        self.replace_template(name, source)
    }

    /// Uses this text in place of one of the built-in [`templates`](crate::templates).
    pub fn template(self, name: &str, text: impl Into<String>) -> Result<Self, Error> {
        self.replace_template(name, Source::new(name, text))
    }

    fn replace_template(mut self, name: &str, source: Arc<Source>) -> Result<Self, Error> {
        let known: Vec<&str> = templates().map(|(known, _)| known).collect();
        if !known.contains(&name) {
            let unknown = Diagnostic::new(USAGE, format!("there is no template `{name}`"))
                .help("`devsmith template` lists them")
                .suggest(name, known);
            return Err(unknown.into());
        }

        Arc::make_mut(&mut self.settings).templates.insert(name.to_owned(), source);
        Ok(self)
    }

    /// Reads and checks the file at `path`, with the files that it imports.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        self.load_in(path.as_ref(), Store::Disk(&mut Vec::new()))
    }

    /// Reads and checks a model held in memory. `name` is for messages, and its extension is a
    /// hint at the format. No file is opened, so the model can import none.
    pub fn parse(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Model, Error> {
        self.load_from(name, content.as_ref())
    }

    /// As [`parse`](Self::parse), from a stream.
    pub fn load_from(&self, name: &str, stream: impl Read) -> Result<Model, Error> {
        // One byte past the limit shows that it is passed.
        let mut unread = Some(stream.take(self.settings.limit(Limit::FileSize) as u64 + 1));
        self.load_with(name, |_| {
            let Some(mut stream) = unread.take() else {
                return Err(io::Error::other(
                    "a model that is not read from a file opens no files",
                ));
            };
            let mut bytes = Vec::new();
            stream.read_to_end(&mut bytes)?;
            Ok(bytes)
        })
    }

    /// As [`load`](Self::load), with `read` in place of the file system. It is asked for `path`
    /// first, and then for each file that the model refers to.
    ///
    /// Whether two paths are one file, and whether one is in the folder of
    /// [`confine`](Self::confine), is judged by their text: links are for `read` to mind.
    pub fn load_with(
        &self,
        path: impl AsRef<Path>,
        mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Model, Error> {
        self.load_in(path.as_ref(), Store::Custom(&mut read))
    }

    pub(crate) fn load_in<'a>(&'a self, path: &Path, store: Store<'a>) -> Result<Model, Error> {
        Model::checked(path, self, |report| formats::load(path, &self.choices, store, report))
    }
}
