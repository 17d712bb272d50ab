//! The outputs of a batch that no input may be behind any more.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use devsmith::Format;
use walkdir::WalkDir;

use super::inputs::{Batch, Found, is_hidden};

/// The files in `folder` that have the extension of one of `formats`. Left out are the inputs, what
/// is excluded, and what an excluded input or one of the `failed` stems would have been written to.
pub fn candidates(
    folder: &Path,
    formats: &[Format],
    batch: &Batch,
    found: &Found,
    failed: &[PathBuf],
) -> Vec<PathBuf> {
    let inputs = found.models.iter().map(|input| &input.path).chain(&found.skipped);
    let inputs: HashSet<_> = inputs.filter_map(|path| fs::canonicalize(path).ok()).collect();

    // The stem of an input has its extension only where two inputs would clash.
    let excluded = found.excluded.iter().flat_map(|it| [it.clone(), it.with_extension("")]);
    let spared: HashSet<_> = excluded.chain(failed.iter().cloned()).collect();

    let is_candidate = |path: &PathBuf| {
        let relative = path.strip_prefix(folder).unwrap_or(path);
        let extension = path.extension().unwrap_or_default();
        formats.iter().any(|format| extension == format.extension())
            && !spared.contains(&relative.with_extension(""))
            && !found.excluded.iter().any(|excluded| relative.starts_with(excluded))
            && !fs::canonicalize(path).is_ok_and(|path| inputs.contains(&path))
    };

    let entries = WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
    let entries = entries.filter_entry(|entry| {
        let path = entry.path();
        !is_hidden(entry) && !batch.excludes(path, path.strip_prefix(folder).unwrap_or(path))
    });
    let files = entries.flatten().filter(|entry| !entry.file_type().is_dir());
    files.map(|entry| entry.into_path()).filter(is_candidate).collect()
}
