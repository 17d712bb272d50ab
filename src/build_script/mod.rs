//! Generating simulators from `build.rs`.
//!
//! ```toml
//! [build-dependencies]
//! devsmith = { version = "0.1", default-features = false }
//! ```
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), devsmith::Error> {
//!     devsmith::compile(["models/shop.devs", "models/mutex.pnml"])
//! }
//! ```
//!
//! Each model becomes a file in `OUT_DIR`, named after its own, to be included in a module:
//!
//! ```text
//! mod shop {
//!     include!(concat!(env!("OUT_DIR"), "/shop.rs"));
//! }
//! ```
//!
//! Such a module stands alone, with its own copy of the runtime and so its own `Error`. With
//! [`Config::include_file`], several models have one of each.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::diagnostic::codes::general::{DENIED, IO};
use crate::diagnostic::{Diagnostic, Error};
use crate::write::rust::{self, Layout, Module};
use crate::{File, Options, files};

/// Generates a Rust module in `OUT_DIR` for each model, and tells Cargo when to do so again.
pub fn compile(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
    Config::new().compile(paths)
}

/// [`compile`], with choices.
///
/// ```no_run
/// use devsmith::{Options, build_script::Config};
///
/// Config::new().options(Options::new().delay("1")).deny_warnings(true).compile(["mutex.pnml"])?;
/// # Ok::<(), devsmith::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Config {
    options: Options,
    templates: Vec<(String, PathBuf)>,
    out_dir: Option<PathBuf>,
    include_file: Option<PathBuf>,
    omits_command_line: bool,
    deny_warnings: bool,
    is_quiet: bool,
}

/// One generated module, in memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The Rust source.
    pub code: String,
    /// Every file that was read: templates, the model's, and those that it refers to.
    pub inputs: Vec<PathBuf>,
    /// What reading and converting had to say.
    pub warnings: Vec<Diagnostic>,
}

impl Config {
    /// The choices of [`compile`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the models under these options.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Uses the file at `path` in place of one of the built-in [`templates`](crate::templates).
    pub fn template(mut self, name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.templates.push((name.into(), path.into()));
        self
    }

    /// Writes to this folder, and not to `OUT_DIR`.
    pub fn out_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { out_dir: Some(folder.into()), ..self }
    }

    /// Has [`compile`](Self::compile) write one file of this name, in which all models share one
    /// copy of the runtime, and with it `Error`, `Data` and its other types.
    ///
    /// ```no_run
    /// // build.rs
    /// devsmith::build_script::Config::new()
    ///     .include_file("models.rs")
    ///     .compile(["models/shop.devs", "models/mutex.pnml"])?;
    /// # Ok::<(), devsmith::Error>(())
    /// ```
    ///
    /// ```text
    /// mod models {
    ///     include!(concat!(env!("OUT_DIR"), "/models.rs"));
    /// }
    ///
    /// fn main() -> Result<(), models::Error> {
    ///     models::shop::Simulator::new(Default::default(), 0)?.run_until(60.0)?;
    ///     models::mutex::Simulator::new(Default::default(), 0)?.run_until(60.0)?;
    ///     Ok(())
    /// }
    /// ```
    ///
    /// Each model is a module named after its file, in snake case. A keyword gets a `_` after it,
    /// as do `runtime`, `std`, `core` and `alloc`.
    pub fn include_file(self, name: impl Into<PathBuf>) -> Self {
        Self { include_file: Some(name.into()), ..self }
    }

    /// Whether each module has `main`, which makes a whole program of it. The default is that it
    /// has. Without, the command line is left out, with event files, replications and MPI.
    pub fn command_line(self, has_main: bool) -> Self {
        Self { omits_command_line: !has_main, ..self }
    }

    /// Whether a warning fails the build.
    pub fn deny_warnings(self, deny_warnings: bool) -> Self {
        Self { deny_warnings, ..self }
    }

    /// Whether to print `rerun-if-changed` and `warning` directives for Cargo. The default is to.
    pub fn cargo_directives(self, print: bool) -> Self {
        Self { is_quiet: !print, ..self }
    }

    /// Generates a module for each model. A file that would not change is not touched.
    ///
    /// If models are bad, the error has the faults of them all. The others are still written,
    /// unless they were to share an [`include_file`](Self::include_file).
    pub fn compile(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
        let folder = self.folder()?;
        let mut claimed = HashMap::new();
        let mut shared = Vec::new();

        let mut compile = |path: &Path| {
            let Some(name) = self.claim_name(path, &mut claimed)? else { return Ok(()) };
            let module = self.compile_one(path)?;
            if self.include_file.is_none() {
                return save(module.code, &folder.join(name));
            }
            shared.push((name, module));
            Ok(())
        };
        let errors = paths.into_iter().filter_map(|path| compile(path.as_ref()).err());
        if let Some(error) = errors.reduce(Error::followed_by) {
            return Err(error);
        }

        match &self.include_file {
            Some(name) => save(rust::include_file(&shared), &folder.join(name)),
            None => Ok(()),
        }
    }

    /// Generates one module that stands alone, and neither writes nor prints anything.
    pub fn generate(&self, path: impl AsRef<Path>) -> Result<Generated, Error> {
        let mut inputs = Vec::new();
        let (module, warnings) = self.convert(path.as_ref(), false, &mut inputs)?;
        Ok(Generated { code: module.code, inputs, warnings })
    }

    fn folder(&self) -> Result<PathBuf, Diagnostic> {
        let folder = self.out_dir.clone().or_else(|| Some(std::env::var_os("OUT_DIR")?.into()));
        folder.ok_or_else(|| {
            Diagnostic::new(IO, "OUT_DIR is not set")
                .help("call this from a build script, or give `Config::out_dir`")
        })
    }

    /// The name of a model's file or module, or None if the same model has claimed it already.
    fn claim_name(
        &self,
        path: &Path,
        claimed: &mut HashMap<String, PathBuf>,
    ) -> Result<Option<String>, Diagnostic> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let (name, hint) = match self.include_file {
            Some(_) => (rust::module_name(&stem), "rename one"),
            None => (format!("{stem}.rs"), "rename one, or give each its own `Config::out_dir`"),
        };

        // Some file systems do not tell letter cases apart.
        match claimed.insert(name.to_lowercase(), path.to_owned()) {
            None => Ok(Some(name)),
            Some(other) if files::is_same(&other, path) => Ok(None),
            Some(other) => {
                let message =
                    format!("{} and {} would both become {name}", other.display(), path.display());
                Err(Diagnostic::new(IO, message).help(hint))
            }
        }
    }

    /// Generates one module, and tells Cargo of its inputs and warnings.
    fn compile_one(&self, path: &Path) -> Result<Module, Error> {
        let mut inputs = Vec::new();
        let converted = self.convert(path, self.include_file.is_some(), &mut inputs);
        for input in inputs {
            self.tell_cargo("rerun-if-changed", &input.display().to_string());
        }

        let (module, warnings) = converted?;
        for warning in warnings {
            self.tell_cargo("warning", &warning.to_string());
        }
        Ok(module)
    }

    /// Adds to `inputs` each file that is asked for, whether or not all goes well.
    fn convert(
        &self,
        path: &Path,
        shares_runtime: bool,
        inputs: &mut Vec<PathBuf>,
    ) -> Result<(Module, Vec<Diagnostic>), Error> {
        inputs.extend(self.templates.iter().map(|(_, path)| path.clone()));
        let mut options = self.options.clone();
        for (name, path) in &self.templates {
            options = options.template_file(name, path)?;
        }

        let model = options.load_in(path, files::Store::Disk(inputs))?;
        // A reader may have looked for a file that it could do without. Were that listed, Cargo
        // would run the script in every build.
        inputs.retain(|input| input.exists());

        let layout = Layout { has_command_line: !self.omits_command_line, shares_runtime };
        let (module, of_writing) = model.rust_module(layout)?;

        let warnings = [model.warnings(), &of_writing].concat();
        if self.deny_warnings && !warnings.is_empty() {
            let message = format!("{} gives warnings, which are denied", path.display());
            return Err(Error::new(warnings).followed_by(Diagnostic::new(DENIED, message).into()));
        }
        Ok((module, warnings))
    }

    /// Every line gets the prefix, so that no text of the user's becomes a directive.
    fn tell_cargo(&self, key: &str, text: &str) {
        if self.is_quiet {
            return;
        }
        for line in text.lines() {
            println!("cargo:{key}={line}");
        }
    }
}

fn save(code: String, path: &Path) -> Result<(), Error> {
    File::new(path.to_string_lossy(), code).save(path)
}
