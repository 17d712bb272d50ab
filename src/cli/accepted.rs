//! The checked-in list of the losses that a project has accepted, so that only new ones fail.
//!
//! Each line has a model's path, a step and a loss, with tabs between them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use clap::Args;
use devsmith::{Diagnostic, Error, Format};

use super::console::{Console, printable};

const HEADER: &str =
    "# Losses that devsmith accepts: a model, a step and a loss, with tabs between.";

#[derive(Args)]
pub struct AcceptArgs {
    /// Pass over the losses and warnings that this file lists, and fail for new ones
    #[arg(long, value_name = "FILE")]
    accept: Option<PathBuf>,

    /// Bring the file of --accept up to date with this run, or create it
    #[arg(long, requires = "accept")]
    update_accepted: bool,
}

/// What is being done to a model when something is lost.
#[derive(Clone, Copy)]
pub enum Step {
    Read,
    To(Format),
    Via(Format),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    /// From the list's folder, with `/` between the names.
    model: String,
    step: String,
    loss: String,
}

/// A list, and what a run has made of it so far. Without `--accept` it accepts nothing.
#[derive(Default)]
pub struct Accepted {
    path: Option<PathBuf>,
    /// The real path of its folder.
    folder: PathBuf,
    is_updating: bool,
    /// Each with the comment above it.
    entries: BTreeMap<Entry, String>,
    closing_comment: String,
    /// The models and steps that the run has covered. Of other entries it can say nothing.
    covered: BTreeSet<(String, String)>,
    met: BTreeSet<Entry>,
}

impl AcceptArgs {
    pub fn updates(&self) -> bool {
        self.update_accepted
    }

    pub fn open(&self) -> Result<Accepted, Error> {
        let Some(path) = &self.accept else { return Ok(Accepted::default()) };
        let name = path.display();
        let text = match fs::read_to_string(path) {
            Ok(text) => text,
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return Err(failure(format!("cannot read {name}: {error}")));
            }
            Err(_) if self.update_accepted => String::new(),
            Err(_) => {
                return Err(failure(format!("there is no {name}; --update-accepted makes it")));
            }
        };

        let mut entries = BTreeMap::new();
        let mut comment = String::new();
        for (line, number) in text.trim_start_matches('\u{feff}').lines().zip(1..) {
            match line.trim().split('\t').collect::<Vec<_>>()[..] {
                [HEADER | ""] => {}
                _ if line.trim_start().starts_with('#') => comment += &format!("{line}\n"),
                [model, step, loss] => {
                    let [model, step, loss] = [model, step, loss].map(str::to_owned);
                    let above: &mut String =
                        entries.entry(Entry { model, step, loss }).or_default();
                    above.push_str(&std::mem::take(&mut comment));
                }
                _ => {
                    return Err(failure(format!(
                        "{name}:{number}: expected a model, a step and a loss, with tabs between them"
                    )));
                }
            }
        }

        Ok(Accepted {
            path: Some(path.clone()),
            folder: real_folder(path),
            is_updating: self.update_accepted,
            entries,
            closing_comment: comment,
            ..Accepted::default()
        })
    }
}

impl Accepted {
    pub fn is_given(&self) -> bool {
        self.path.is_some()
    }

    /// Which of `losses` are accepted. They must be all that the step loses of the model. An update
    /// adds those that `would_fail`.
    pub fn judge(
        &mut self,
        model: &Path,
        step: Step,
        losses: &[String],
        would_fail: bool,
    ) -> Vec<bool> {
        if !self.is_given() {
            return vec![false; losses.len()];
        }

        let (model, step) = (self.name_of(model), step.to_string());
        self.covered.insert((model.clone(), step.clone()));

        let accepts = |loss: &String| {
            let loss = printable(loss).trim().to_owned();
            let entry = Entry { model: model.clone(), step: step.clone(), loss };
            if self.is_updating && would_fail {
                self.entries.entry(entry.clone()).or_default();
            }

            let is_listed = self.entries.contains_key(&entry);
            self.met.insert(entry);
            is_listed
        };
        losses.iter().map(accepts).collect()
    }

    /// As [`judge`](Self::judge), for warnings. Gives those that are not accepted.
    pub fn sift(
        &mut self,
        model: &Path,
        step: Step,
        warnings: &[Diagnostic],
        would_fail: bool,
    ) -> Vec<Diagnostic> {
        let losses: Vec<_> =
            warnings.iter().map(|it| format!("{} {}", it.code(), it.message())).collect();
        let judged = warnings.iter().zip(self.judge(model, step, &losses, would_fail));
        judged.filter(|(_, is_accepted)| !is_accepted).map(|(it, _)| it.clone()).collect()
    }

    /// Reports the entries that no longer apply, or for an update drops them and writes the list.
    /// Gives those entries, if there is a list.
    pub fn close(self, console: &Console) -> Result<Option<Vec<String>>, Error> {
        let Some(path) = &self.path else { return Ok(None) };
        let (obsolete, kept): (Vec<_>, Vec<_>) =
            self.entries.iter().partition(|(entry, _)| self.is_obsolete(entry));

        if self.is_updating {
            let mut text = format!("{HEADER}\n");
            text.extend(kept.iter().map(|(entry, comment)| format!("{comment}{entry}\n")));
            fs::write(path, text + &self.closing_comment)
                .map_err(|error| failure(format!("cannot write {}: {error}", path.display())))?;
        }

        let fate = if self.is_updating { "no longer accepted" } else { "accepted, and now gone" };
        for (Entry { model, step, loss }, _) in &obsolete {
            console.note(&printable(&format!("{fate}: {model} {step}: {loss}")));
        }
        Ok(Some(obsolete.iter().map(|(entry, _)| entry.to_string()).collect()))
    }

    fn is_obsolete(&self, entry: &Entry) -> bool {
        let is_covered = self.covered.contains(&(entry.model.clone(), entry.step.clone()));
        !self.met.contains(entry) && (is_covered || !self.folder.join(&entry.model).exists())
    }

    /// A model's path from the list's folder, which is the same wherever the command is run.
    fn name_of(&self, model: &Path) -> String {
        let path = real_folder(model).join(model.file_name().unwrap_or_default());
        let shared = path.components().zip(self.folder.components()).take_while(|(a, b)| a == b);
        let shared = shared.count();

        let up = self.folder.components().skip(shared).map(|_| Component::ParentDir);
        let steps = up.chain(path.components().skip(shared));
        let steps: Vec<_> = steps.map(|step| step.as_os_str().to_string_lossy()).collect();

        // Such a line would be read as a comment, or lose its start.
        let name = printable(&steps.join("/"));
        if name.starts_with(['#', ' ']) { format!("./{name}") } else { name }
    }
}

/// The real path of the folder that a file is named in.
fn real_folder(file: &Path) -> PathBuf {
    let folder = Path::new(".").join(file.parent().unwrap_or(file));
    fs::canonicalize(&folder).unwrap_or(folder)
}

fn failure(message: String) -> Error {
    io::Error::other(message).into()
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read => f.write_str("read"),
            Self::To(format) => write!(f, "to {format}"),
            Self::Via(format) => write!(f, "via {format}"),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\t{}\t{}", self.model, self.step, self.loss)
    }
}
