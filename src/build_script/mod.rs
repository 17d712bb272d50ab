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

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::diagnostic::codes::general::{DENIED, IO};
use crate::diagnostic::{Diagnostic, Error};
use crate::{Format, Options, Output, files};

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

    /// Whether a warning fails the build.
    pub fn deny_warnings(self, deny_warnings: bool) -> Self {
        Self { deny_warnings, ..self }
    }

    /// Whether to print `rerun-if-changed` and `warning` directives for Cargo. The default is to.
    pub fn cargo_directives(self, print: bool) -> Self {
        Self { is_quiet: !print, ..self }
    }

    /// Generates a module for each model. A file that would not change is not touched. If models
    /// are bad, the others are still generated, and the error has the faults of them all.
    pub fn compile(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
        let folder = self
            .out_dir
            .clone()
            .or_else(|| std::env::var_os("OUT_DIR").map(PathBuf::from))
            .ok_or_else(|| {
                Diagnostic::new(IO, "OUT_DIR is not set")
                    .help("call this from a build script, or give `Config::out_dir`")
            })?;
        let mut sources = HashMap::new();
        let compile = |path: &Path| {
            let name = format!("{}.rs", path.file_stem().unwrap_or_default().to_string_lossy());
            if let Some(other) = sources
                .insert(name.to_lowercase(), path.to_owned())
                .filter(|other| !files::is_same(other, path))
            {
                let message =
                    format!("{} and {} would both become {name}", other.display(), path.display());
                return Err(Diagnostic::new(IO, message)
                    .help("rename one, or give each its own `Config::out_dir`")
                    .into());
            }
            self.compile_one(path, &folder.join(name))
        };
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        paths
            .iter()
            .map(PathBuf::as_path)
            .map(compile)
            .filter_map(Result::err)
            .reduce(Error::followed_by)
            .map_or(Ok(()), Err)
    }

    /// Generates one module, and neither writes nor prints anything.
    pub fn generate(&self, path: impl AsRef<Path>) -> Result<Generated, Error> {
        let mut inputs = Vec::new();
        let (output, warnings) = self.convert(path.as_ref(), &mut inputs)?;
        Ok(Generated { code: output.text().to_owned(), inputs, warnings })
    }

    fn compile_one(&self, path: &Path, target: &Path) -> Result<(), Error> {
        let mut inputs = Vec::new();
        let converted = self.convert(path, &mut inputs);
        inputs
            .iter()
            .for_each(|input| self.tell_cargo("rerun-if-changed", &input.display().to_string()));
        let (output, warnings) = converted?;
        warnings.iter().for_each(|warning| self.tell_cargo("warning", &warning.to_string()));
        output.save_as(target)
    }

    /// Adds to `inputs` each file that is asked for, whether or not all goes well.
    fn convert(
        &self,
        path: &Path,
        inputs: &mut Vec<PathBuf>,
    ) -> Result<(Output, Vec<Diagnostic>), Error> {
        inputs.extend(self.templates.iter().map(|(_, path)| path.clone()));
        let options =
            self.templates.iter().try_fold(self.options.clone(), |options, (name, path)| {
                options.template_file(name, path)
            })?;
        let model = options.load_in(path, files::Store::Disk(inputs))?;
        // A reader may have looked for a file that it could do without. Were that listed, Cargo
        // would run the script in every build.
        inputs.retain(|input| input.exists());
        let output = model.convert(Format::Rust)?;
        let warnings = [model.warnings(), output.warnings()].concat();
        if self.deny_warnings && !warnings.is_empty() {
            let denial = Diagnostic::new(
                DENIED,
                format!("{} gives warnings, which are denied", path.display()),
            );
            return Err(Error::new(warnings).followed_by(denial.into()));
        }
        Ok((output, warnings))
    }

    /// Every line gets the prefix, so that no text of the user's becomes a directive.
    fn tell_cargo(&self, key: &str, text: &str) {
        if !self.is_quiet {
            text.lines().for_each(|line| println!("cargo:{key}={line}"));
        }
    }
}
