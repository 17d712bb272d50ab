//! The result of a conversion.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Error};
use crate::files;
use crate::write::File;

/// The files that a conversion made, and what it had to drop.
#[derive(Clone, Debug)]
pub struct Output {
    files: Vec<File>,
    warnings: Vec<Diagnostic>,
}

impl Output {
    pub(super) fn new((files, warnings): (Vec<File>, Vec<Diagnostic>)) -> Self {
        Self { files, warnings }
    }

    /// The text of the main file.
    pub fn text(&self) -> &str {
        self.files[0].text()
    }

    /// Every file, the main one first.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// What the conversion dropped or changed. [`Model::warnings`](crate::Model::warnings) has
    /// what reading did.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes the main file to `path`, and any others beside it.
    ///
    /// Folders are made as needed. A file is never left half written, and one that would not
    /// change is not touched.
    pub fn save_as(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path: &Path = path.as_ref();
        let beside = self.files[1..].iter().map(|file| path.with_file_name(file.path()));
        self.save([path.to_owned()].into_iter().chain(beside))
    }

    /// Writes every file under its own path in `folder`, in the manner of [`save_as`](Self::save_as).
    pub fn save_in(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.save(self.files.iter().map(|file| folder.as_ref().join(file.path())))
    }

    fn save(&self, paths: impl Iterator<Item = PathBuf>) -> Result<(), Error> {
        let mut due = self
            .files
            .iter()
            .zip(paths)
            .filter(|(file, path)| !(file.is_for_editing() && files::exists(path)));
        due.try_for_each(|(file, path)| {
            files::write(&path, file.text())
                .map_err(|error| files::failure("write", &path, &error).into())
        })
    }
}
