//! The library's only contact with the file system.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;

use atomic_write_file::AtomicWriteFile;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::IO;

/// The largest input, in bytes.
const LARGEST_FILE: u64 = 256 << 20;

pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    fs::File::open(path)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(io::Error::other(format!(
            "it is larger than the limit of {} MiB",
            LARGEST_FILE >> 20
        )));
    }
    Ok(bytes)
}

/// The error of failing to `verb` the file at `path`.
pub(crate) fn failure(verb: &str, path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::new(IO, format!("cannot {verb} {}: {error}", path.display()))
}

pub(crate) fn holds(path: &Path, text: &str) -> bool {
    let has_its_size: bool =
        fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() == text.len() as u64);
    has_its_size && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
}

/// Gives the file this text, all at once or not at all. On Linux the draft has no name until it
/// is whole, so not even a killed process leaves one behind.
pub(crate) fn write(path: &Path, text: &str) -> io::Result<()> {
    // A link is written through, and a device or a pipe is written into: neither is replaced.
    let path: &Path = &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return fs::write(path, text);
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut draft: AtomicWriteFile = AtomicWriteFile::open(path)?;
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
