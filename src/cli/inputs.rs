//! The files behind the inputs of a batch, and their treatment in parallel.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use clap::Args;
use devsmith::{Error, Format};
use glob::{MatchOptions, Pattern, PatternError};
use walkdir::{DirEntry, WalkDir};

use super::console::{Console, printable};
use super::is_standard;

#[derive(Args)]
pub struct Batch {
    /// Files and folders; - is standard input. What is not a model is skipped
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

    /// Leave out the files and folders whose name or path matches, such as '*.md' or 'drafts/**'
    #[arg(long, value_name = "GLOB", value_parser = pattern)]
    exclude: Vec<Pattern>,

    /// Fail if anything goes unchecked, such as a file that is skipped
    #[arg(long)]
    pub strict: bool,

    /// How many files to work on at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

pub struct Input {
    pub path: PathBuf,
    /// Its path below the folder that was given, or else its name.
    pub relative: PathBuf,
}

#[derive(Default)]
pub struct Found {
    pub models: Vec<Input>,
    /// What is no model, or is a link to a folder.
    pub skipped: Vec<PathBuf>,
    /// The files and folders that `--exclude` left out, each by its path below the folder given.
    pub excluded: Vec<PathBuf>,
}

impl Found {
    pub fn skipped_names(&self) -> Vec<String> {
        self.skipped.iter().map(|path| path.display().to_string()).collect()
    }

    /// Names each skipped file for people.
    pub fn note_skipped(&self, console: &Console) {
        for name in self.skipped_names() {
            console.note(&format!("skipped: {}", printable(&name)));
        }
    }
}

/// Gathers files, each once.
struct Finder<'a> {
    batch: &'a Batch,
    /// A real path. It is left out, or a second run would convert the first one's outputs.
    out_dir: Option<PathBuf>,
    found: Found,
    seen: HashSet<PathBuf>,
}

impl Finder<'_> {
    fn add(&mut self, path: &Path, relative: &Path, is_model: bool) {
        if !self.seen.insert(std::path::absolute(path).unwrap_or_else(|_| path.to_owned())) {
            return;
        }

        if is_model {
            self.found.models.push(Input { path: path.to_owned(), relative: relative.to_owned() });
        } else {
            self.found.skipped.push(path.to_owned());
        }
    }

    fn add_folder(&mut self, folder: &Path, console: &mut Console) {
        let out_dir = self.out_dir.clone();
        let is_output = |entry: &DirEntry| {
            out_dir.is_some()
                && entry.path().is_dir()
                && fs::canonicalize(entry.path()).ok() == out_dir
        };
        let mut entries = WalkDir::new(folder)
            .min_depth(1)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| !is_output(entry) && !is_hidden(entry));

        while let Some(entry) = entries.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    console.report(Err(io::Error::other(error.to_string()).into()));
                    continue;
                }
            };

            let (path, is_folder) = (entry.path(), entry.file_type().is_dir());
            let relative = path.strip_prefix(folder).unwrap_or(path);
            if self.batch.excludes(path, relative) {
                self.found.excluded.push(relative.to_owned());
                if is_folder {
                    entries.skip_current_dir();
                }
            } else if !is_folder {
                self.add(path, relative, path.is_file() && looks_like_a_model(path));
            }
        }
    }
}

impl Batch {
    /// The models among the inputs, in order and each once. A folder is searched in depth, but for
    /// hidden entries and `out_dir`. With `trusts_files`, a file given by name counts as a model.
    pub fn find(
        &self,
        out_dir: Option<&Path>,
        trusts_files: bool,
        console: &mut Console,
    ) -> Result<Found, Error> {
        let out_dir = out_dir.and_then(|folder| fs::canonicalize(folder).ok());
        let mut finder =
            Finder { batch: self, out_dir, found: Found::default(), seen: HashSet::new() };

        for given in &self.inputs {
            let name = Path::new(given.file_name().unwrap_or_default());
            if is_standard(given) {
                finder.add(given, Path::new("stdin"), true);
            } else if given.is_dir() {
                // The outputs of a folder do not have its name, so none can be told to be its own.
                if !self.excludes(given, name) {
                    finder.add_folder(given, console);
                }
            } else if self.excludes(given, name) {
                finder.found.excluded.push(name.to_owned());
            } else {
                // What is no plain file may be a pipe, which can be read only once.
                let is_trusted = trusts_files || self.inputs.len() == 1 || !given.is_file();
                finder.add(given, name, is_trusted || looks_like_a_model(given));
            }
        }

        let found = finder.found;
        if self.strict {
            for name in found.skipped_names() {
                let message = format!(
                    "{} is no model, and --strict skips nothing; leave it out with --exclude",
                    printable(&name)
                );
                console.report(Err(io::Error::other(message).into()));
            }
        }

        if found.models.is_empty() {
            found.note_skipped(console);
            let skipped = found.skipped.len();
            let message =
                format!("there is no model among the inputs; {skipped} files were skipped");
            return Err(io::Error::other(message).into());
        }
        Ok(found)
    }

    /// Whether a pattern of `--exclude` matches the name of a file or folder, its path as given,
    /// or its `relative` path below the folder that was given.
    pub fn excludes(&self, path: &Path, relative: &Path) -> bool {
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let name = Path::new(path.file_name().unwrap_or_default());
        let spellings = [name, path.strip_prefix(".").unwrap_or(path), relative];

        self.exclude.iter().any(|pattern| {
            spellings.iter().any(|it| pattern.matches_with(&it.to_string_lossy(), options))
        })
    }

    /// Does `work` for several items at once, and `finish` for each in turn, with a progress bar.
    pub fn process<T: Sync, R: Send>(
        &self,
        items: &[T],
        console: &mut Console,
        work: impl Fn(&T) -> R + Sync,
        mut finish: impl FnMut(&T, R, &mut Console),
    ) -> Result<(), Error> {
        let threads = self
            .jobs
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.min(items.len()))
            .build()
            .map_err(io::Error::other)?;

        console.start_progress(items.len());
        pool.in_place_scope_fifo(|scope| {
            let work = &work;
            let start = |item| {
                let (sender, receiver) = mpsc::channel();
                scope.spawn_fifo(move |_| drop(sender.send(work(item))));
                receiver
            };

            // Results are taken in the order of the items, so the output does not depend on timing.
            let results: Vec<_> = items.iter().map(start).collect();
            for (item, result) in items.iter().zip(results) {
                if let Ok(result) = result.recv() {
                    finish(item, result, console);
                }
                console.advance_progress();
            }
        });
        console.end_progress();
        Ok(())
    }
}

/// A shell completes a folder's name as `./drafts/`, which is to mean `drafts`.
fn pattern(text: &str) -> Result<Pattern, PatternError> {
    Pattern::new(text.trim_start_matches("./").trim_end_matches('/'))
}

pub fn is_hidden(entry: &DirEntry) -> bool {
    entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// A file that cannot be read is let through, so that the reason is reported.
fn looks_like_a_model(path: &Path) -> bool {
    const ENOUGH: u64 = 1 << 20;
    let mut start = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(ENOUGH).read_to_end(&mut start));
    read.is_err() || Format::of(path, &start).is_some()
}
