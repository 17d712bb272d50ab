//! The library's only contact with the file system.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;

use tempfile::NamedTempFile;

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

/// Gives the file this text, all at once or not at all. One that has it already is left untouched.
pub(crate) fn write(path: &Path, text: &str) -> io::Result<()> {
    // A link is written through, and a device or a pipe is written into: neither is replaced.
    let path: &Path = &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing: Option<fs::Metadata> = fs::metadata(path).ok();
    match &existing {
        Some(found) if !found.is_file() => return fs::write(path, text),
        Some(found) if found.len() == text.len() as u64 && fs::read(path)? == text.as_bytes() => {
            return Ok(());
        }
        _ => {}
    }
    let folder: &Path =
        path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // `File::create_new` gives the permissions of any new file, where a temporary one is private.
    let mut draft: NamedTempFile = tempfile::Builder::new()
        .prefix(".devsmith-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    draft.write_all(text.as_bytes())?;
    if let Some(found) = existing {
        draft.as_file().set_permissions(found.permissions())?;
    }
    draft.persist(path).map(drop).map_err(|error| error.error)
}

pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Whether two paths lead to one existing file.
pub(crate) fn is_same(first: &Path, second: &Path) -> bool {
    matches!((fs::canonicalize(first), fs::canonicalize(second)), (Ok(first), Ok(second)) if first == second)
}
