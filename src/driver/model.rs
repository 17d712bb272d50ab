//! A model that has been read and checked.

use std::path::Path;
use std::sync::Arc;

use super::{Options, Output, work};
use crate::diagnostic::{Diagnostic, Error, Outcome, Report, Settings};
use crate::formats::{self, Format, Loaded, Lowered, prepare_run};
use crate::model::Document;
use crate::write::rust::{Layout, Module};

/// A model of any kind, read and checked, with the [`Options`] that it was read under.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) loaded: Loaded,
    pub(super) settings: Arc<Settings>,
    warnings: Vec<Diagnostic>,
}

impl Model {
    /// [`Options::load`] with the default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Options::new().load(path)
    }

    /// [`Options::parse`] with the default options.
    pub fn parse(name: &str, content: impl AsRef<[u8]>) -> Result<Self, Error> {
        Options::new().parse(name, content)
    }

    /// The same model under other options. Those that only affect reading come too late.
    pub fn with_options(self, options: &Options) -> Result<Self, Error> {
        let Loaded { document, path, .. } = self.loaded;
        Ok(Self { warnings: self.warnings, ..Self::checked(&path, options, |_| Ok(document))? })
    }

    /// What reading the model had to drop or assume, and what looks wrong in it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Builds every instance of the main model, to find what names and types cannot show: an index
    /// out of range, say. A model whose parameters lack values is not built. Gives any warnings.
    pub fn check(&self) -> Result<Vec<Diagnostic>, Error> {
        let Loaded { document, choices, .. } = &self.loaded;

        // A valid net always builds, so only a parameter is cause to map one.
        let is_plain_net = document.main_net().is_some() && choices.parameters.is_empty();
        let ((), warnings) = self.work(|report| {
            if document.main.is_none() || is_plain_net {
                return choices.parse_delay(report).map(drop);
            }
            self.lower(report)?.try_build(report)
        })?;
        Ok(warnings)
    }

    /// The model in another format. It keeps its meaning, or the warnings say what was dropped, or
    /// the conversion is refused.
    pub fn convert(&self, format: Format) -> Result<Output, Error> {
        self.work(|report| format.write(&self.loaded, report)).map(Output::new)
    }

    /// A Cargo package with one binary, which takes the options of `devsmith simulate`.
    pub fn rust_package(&self) -> Result<Output, Error> {
        self.work(|report| formats::rust::package(&self.loaded, report)).map(Output::new)
    }

    /// A Rust module as a build script asks for it, and the warnings.
    pub(crate) fn rust_module(&self, layout: Layout) -> Result<(Module, Vec<Diagnostic>), Error> {
        self.work(|report| formats::rust::module(&self.loaded, layout, report))
    }

    /// The marking after each firing in the CD++ message log at `log`, in the layout of pnmark.
    /// The log is a classic one, or the index that version 4 writes.
    pub fn markings(&self, log: impl AsRef<Path>) -> Result<String, Error> {
        self.answer(|report| {
            let net = self.loaded.require_net("a list of markings", report)?;
            formats::ma::markings(net, log.as_ref(), &self.loaded.choices, report)
        })
    }

    /// Checks the document that `read` gives.
    pub(super) fn checked(
        path: &Path,
        options: &Options,
        read: impl FnOnce(&mut Report) -> Outcome<Document>,
    ) -> Result<Self, Error> {
        let Options { choices, settings } = options;
        let (loaded, warnings) =
            work(settings, |report| Loaded::new(read(report)?, path, choices, report))?;
        Ok(Self { loaded, settings: Arc::clone(settings), warnings })
    }

    /// The main model and what it uses, as a program.
    pub(super) fn lower(&self, report: &mut Report) -> Outcome<Lowered> {
        prepare_run(&self.loaded, report)?.lower(report)
    }

    /// [`work`] under this model's settings.
    pub(super) fn work<T>(
        &self,
        task: impl FnOnce(&mut Report) -> Outcome<T>,
    ) -> Result<(T, Vec<Diagnostic>), Error> {
        work(&self.settings, task)
    }

    /// As [`work`](Self::work), for a question whose answer has no place for warnings.
    pub(super) fn answer<T>(
        &self,
        task: impl FnOnce(&mut Report) -> Outcome<T>,
    ) -> Result<T, Error> {
        self.work(task).map(|(answer, _)| answer)
    }
}
