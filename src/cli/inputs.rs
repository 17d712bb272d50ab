//! The files behind the inputs of a batch, and their treatment in parallel.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use clap::Args;
use devsmith::{Error, Format};
use walkdir::{DirEntry, WalkDir};

use super::console::Console;
use super::is_standard;

#[derive(Args)]
pub struct Batch {
    /// Files and folders; - is standard input. What is not a model is skipped
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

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
    pub skipped: Vec<PathBuf>,
}

/// Gathers files, each once.
#[derive(Default)]
struct Search {
    found: Found,
    seen: HashSet<PathBuf>,
}

impl Search {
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

    /// `out_dir` is a real path. It is left out, or a second run would convert the first one's outputs.
    fn add_folder(&mut self, folder: &Path, out_dir: Option<&Path>, console: &mut Console) {
        let is_output = |entry: &DirEntry| {
            entry.file_type().is_dir()
                && out_dir
                    .is_some_and(|out| fs::canonicalize(entry.path()).is_ok_and(|it| it == out))
        };
        let is_hidden = |entry: &DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_searched =
            |entry: &DirEntry| entry.depth() == 0 || !is_output(entry) && !is_hidden(entry);

        for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_searched)
        {
            match entry.as_ref().map(DirEntry::path) {
                Ok(path) if path.is_dir() => {}
                Ok(path) => {
                    let relative = path.strip_prefix(folder).unwrap_or(path);
                    self.add(path, relative, path.is_file() && looks_like_a_model(path));
                }
                Err(error) => console.report(Err(io::Error::other(error.to_string()).into())),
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

        let mut search = Search::default();
        for given in &self.inputs {
            if is_standard(given) {
                search.add(given, Path::new("stdin"), true);
            } else if given.is_dir() {
                search.add_folder(given, out_dir.as_deref(), console);
            } else {
                // What is no plain file may be a pipe, which can be read only once.
                let is_trusted = trusts_files || self.inputs.len() == 1 || !given.is_file();
                let name = Path::new(given.file_name().unwrap_or_default());
                search.add(given, name, is_trusted || looks_like_a_model(given));
            }
        }

        let found = search.found;
        if found.models.is_empty() {
            let skipped = found.skipped.len();
            let message =
                format!("there is no model among the inputs; {skipped} files were skipped");
            return Err(io::Error::other(message).into());
        }
        Ok(found)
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

/// A file that cannot be read is let through, so that the reason is reported.
fn looks_like_a_model(path: &Path) -> bool {
    const ENOUGH: u64 = 1 << 20;
    let mut start = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(ENOUGH).read_to_end(&mut start));
    read.is_err() || Format::of(path, &start).is_some()
}
