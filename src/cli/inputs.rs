//! The files behind the inputs of a batch, and their treatment in parallel.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};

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
        let is_searched = |entry: &DirEntry| {
            let is_output = entry.file_type().is_dir()
                && out_dir.is_some()
                && fs::canonicalize(entry.path()).ok() == out_dir;
            entry.depth() == 0
                || !is_output && !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let mut found = Found::default();
        let mut seen = HashSet::new();
        let mut add = |path: &Path, relative: &Path, is_model: bool| {
            if !seen.insert(std::path::absolute(path).unwrap_or_else(|_| path.to_owned())) {
            } else if is_model {
                found.models.push(Input { path: path.to_owned(), relative: relative.to_owned() });
            } else {
                found.skipped.push(path.to_owned());
            }
        };
        for given in &self.inputs {
            if is_standard(given) {
                add(given, Path::new("stdin"), true);
            } else if !given.is_dir() {
                // What is no plain file may be a pipe, which can be read only once.
                let is_model = trusts_files
                    || self.inputs.len() == 1
                    || !given.is_file()
                    || looks_like_a_model(given);
                add(given, Path::new(given.file_name().unwrap_or_default()), is_model);
            } else {
                for entry in
                    WalkDir::new(given).sort_by_file_name().into_iter().filter_entry(is_searched)
                {
                    match entry {
                        Ok(entry) if entry.path().is_dir() => {}
                        Ok(entry) => {
                            let path = entry.path();
                            add(
                                path,
                                path.strip_prefix(given).unwrap_or(path),
                                path.is_file() && looks_like_a_model(path),
                            );
                        }
                        Err(error) => console.report(Err(io::Error::other(error).into())),
                    }
                }
            }
        }
        if found.models.is_empty() {
            return Err(io::Error::other(format!(
                "there is no model among the inputs; {} files were skipped",
                found.skipped.len()
            ))
            .into());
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
            for (item, result) in
                items.iter().zip(items.iter().map(start).collect::<Vec<Receiver<R>>>())
            {
                result.recv().into_iter().for_each(|result| finish(item, result, console));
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
