//! The names of a batch's outputs.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use super::inputs::Input;

/// For each input, the path of its outputs below the output folder, without their extension.
///
/// That is the input's own path without its extension. Inputs for which this would be the same, in
/// any letter case, keep their extensions; if that is not enough they go in folders named after
/// their own; and at last they are numbered.
pub fn stems(inputs: &[Input]) -> Vec<PathBuf> {
    let mut stems: Vec<PathBuf> =
        inputs.iter().map(|input| input.relative.with_extension("")).collect();

    for round in 0_usize.. {
        let clashes = clashes(&stems);
        if clashes.is_empty() {
            break;
        }

        for (number, at) in clashes.into_iter().flat_map(|sharers| (1..).zip(sharers)) {
            let Input { path, relative } = &inputs[at];
            let has_namesake =
                || inputs.iter().any(|it| it.relative == *relative && it.path != *path);
            stems[at] = match round {
                0 => relative.clone(),
                1 if has_namesake() => with_folder(path, relative),
                1 => continue,
                _ => with_suffix(&stems[at], &number.to_string()),
            };
        }
    }
    stems
}

/// The positions of each set of stems that some file systems would take for one.
fn clashes(stems: &[PathBuf]) -> Vec<Vec<usize>> {
    let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
    for (at, stem) in stems.iter().enumerate() {
        by_name.entry(stem.to_string_lossy().to_lowercase()).or_default().push(at);
    }
    by_name.into_values().filter(|sharers| sharers.len() > 1).collect()
}

/// `relative`, and before it the name of the folder that it is relative to.
fn with_folder(path: &Path, relative: &Path) -> PathBuf {
    match path.components().rev().nth(relative.components().count()) {
        Some(Component::Normal(folder)) => Path::new(folder).join(relative),
        _ => relative.to_owned(),
    }
}

/// `stem.suffix`, whether or not the stem has a dot of its own.
pub fn with_suffix(stem: &Path, suffix: &str) -> PathBuf {
    let mut name: OsString = stem.into();
    name.push(".");
    name.push(suffix);
    name.into()
}
