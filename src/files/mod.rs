//! The library's only contact with the file system, and with other programs.

#[cfg(feature = "compile")]
mod executable;

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use atomic_write_file::AtomicWriteFile;

#[cfg(feature = "compile")]
pub(crate) use self::executable::{Executable, Transcript};
use crate::diagnostic::codes::general::{CONFINED, IO, LIMIT};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source, Span};
use crate::model::Name;
use crate::read::decode::decode;

/// Where a model's files come from.
pub(crate) enum Store<'a> {
    /// The file system. Each path that is asked for is added to the list, whether it exists or not.
    Disk(&'a mut Vec<PathBuf>),
    /// The caller's function, which knows no links: there a path is what its text says.
    Custom(&'a mut dyn FnMut(&Path) -> io::Result<Vec<u8>>),
}

impl Store<'_> {
    /// The text of a file. `asked_at` is what refers to it.
    pub fn open(
        &mut self,
        path: &Path,
        asked_at: &Span,
        report: &mut Report,
    ) -> Outcome<Arc<Source>> {
        let bytes = match self {
            Self::Disk(asked) => {
                asked.push(path.to_owned());
                read(path, report.limit(Limit::FileSize))
            }
            Self::Custom(read) => read(path),
        };

        match bytes {
            Ok(bytes) => text(path, bytes, report),
            Err(error) => Err(report.error(failure("read", path, &error).at(asked_at))),
        }
    }

    /// The one name of a file or folder, however it is reached.
    pub fn real_path(&self, path: &Path) -> PathBuf {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        if let Self::Custom(_) = self {
            return tidy(&absolute);
        }

        // A missing file has a real path too, by way of the nearest folder that exists. Otherwise
        // the refusal of a confined model would tell which files there are outside.
        let through = |start: &Path| {
            let rest = absolute.strip_prefix(start).ok()?;
            Some(fs::canonicalize(start).ok()?.join(rest))
        };
        tidy(&absolute.ancestors().find_map(through).unwrap_or_else(|| absolute.clone()))
    }

    /// Refuses a `path` that is not in `folder`, if there is one. `written` is what refers to it.
    pub fn confine(
        &self,
        path: &Path,
        folder: Option<&Path>,
        written: &Name,
        report: &mut Report,
    ) -> Outcome<()> {
        let Some(folder) = folder else { return Ok(()) };
        if self.real_path(path).starts_with(self.real_path(or_current(folder))) {
            return Ok(());
        }

        let message = format!("`{written}` leads out of the folder {}", folder.display());
        let hint = "--confine keeps a model from opening files elsewhere";
        Err(report.error(Diagnostic::new(CONFINED, message).at(&written.span).help(hint)))
    }
}

/// The folder that a path names its file in.
pub(crate) fn folder_of(path: &Path) -> &Path {
    or_current(path.parent().unwrap_or(path))
}

/// The empty path means the current folder to a user, and is an error to the system.
fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// A path without `.`, and with each `..` cancelled against the name before it.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut steps = Vec::new();
    for step in path.components() {
        match (step, steps.last()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.into_iter().collect()
}

/// The bytes of a file. If it has more than `most`, only enough of them to show that.
pub(crate) fn read(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    let enough = (most as u64).saturating_add(1);

    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(enough) as usize);
    file.take(enough).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The text of a file that the user named.
pub(crate) fn source(path: &Path, report: &mut Report) -> Outcome<Arc<Source>> {
    Store::Disk(&mut Vec::new()).open(path, &Span::default(), report)
}

/// Bytes as text, unless there are more of them than the limit.
pub(crate) fn text(path: &Path, bytes: Vec<u8>, report: &mut Report) -> Outcome<Arc<Source>> {
    let most = report.limit(Limit::FileSize);
    if bytes.len() > most {
        let message = format!("{} has more than {most} bytes", path.display());
        return Err(report.error(Diagnostic::new(LIMIT, message).help(Limit::FileSize.hint())));
    }
    decode(&path.display().to_string(), bytes, report)
}

/// The error of failing to `verb` the file at `path`.
pub(crate) fn failure(verb: &str, path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::new(IO, format!("cannot {verb} {}: {error}", path.display()))
}

/// Whether `path` is a plain file with just this text.
pub(crate) fn holds(path: &Path, text: &str) -> bool {
    let has_its_size =
        fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() == text.len() as u64);
    has_its_size && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
}

/// Gives the file this text, all at once or not at all. On Linux the draft has no name until it
/// is whole, so not even a killed process leaves one behind.
pub(crate) fn write(path: &Path, text: &str) -> io::Result<()> {
    // A link is written through, and a device or a pipe is written into: neither is replaced.
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return fs::write(path, text);
    }

    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    let mut draft = AtomicWriteFile::open(path)?;
    draft.write_all(text.as_bytes())?;
    draft.commit()
}

/// Whether anything has this name, be it a broken link.
pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Whether two paths lead to one existing file.
pub(crate) fn is_same(first: &Path, second: &Path) -> bool {
    match (fs::canonicalize(first), fs::canonicalize(second)) {
        (Ok(first), Ok(second)) => first == second,
        _ => false,
    }
}
