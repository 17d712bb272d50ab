//! The library's only contact with the file system.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use atomic_write_file::AtomicWriteFile;

use crate::diagnostic::codes::general::{IO, LIMIT};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source};
use crate::read::decode::decode;

/// The bytes of a file. If it has more than `most`, only enough of them to show that.
pub(crate) fn read(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    let enough = (most as u64).saturating_add(1);
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(enough) as usize);
    file.take(enough).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The text of a file.
pub(crate) fn source(path: &Path, report: &mut Report) -> Outcome<Arc<Source>> {
    let bytes = read(path, report.limit(Limit::FileSize))
        .map_err(|error| report.error(failure("read", path, &error)))?;
    text(path, bytes, report)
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
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut draft = AtomicWriteFile::open(path)?;
    draft.write_all(text.as_bytes())?;
    draft.commit()
}

pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Whether two paths lead to one existing file.
pub(crate) fn is_same(first: &Path, second: &Path) -> bool {
    matches!((fs::canonicalize(first), fs::canonicalize(second)), (Ok(first), Ok(second)) if first == second)
}
