//! The result of a conversion.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Error};
use crate::fidelity::{Witness, unified};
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

    /// Each file with its place, if the main one goes to `path` and the others beside it.
    pub fn paths_as(&self, path: &Path) -> impl Iterator<Item = (PathBuf, &File)> + use<'_> {
        let beside: Vec<PathBuf> =
            self.files[1..].iter().map(|file| path.with_file_name(file.path())).collect();
        [path.to_owned()].into_iter().chain(beside).zip(&self.files)
    }

    /// Each file with its place, if each goes under its own path in `folder`.
    pub fn paths_in(&self, folder: &Path) -> impl Iterator<Item = (PathBuf, &File)> + use<'_> {
        let folder = folder.to_owned();
        self.files.iter().map(move |file| (folder.join(file.path()), file))
    }

    /// [Saves](File::save) the main file as `path`, and any others beside it.
    pub fn save_as(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.paths_as(path.as_ref()).try_for_each(|(path, file)| file.save(&path))
    }

    /// [Saves](File::save) every file under its own path in `folder`.
    pub fn save_in(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.paths_in(folder.as_ref()).try_for_each(|(path, file)| file.save(&path))
    }
}

impl File {
    /// Whether [`save`](Self::save) has nothing to do: `path` has this text, or is the user's to edit
    /// and exists.
    pub fn is_saved_at(&self, path: &Path) -> bool {
        files::holds(path, self.text()) || self.is_for_editing() && files::exists(path)
    }

    /// Writes the file, unless it is saved already. Folders are made as needed, and the file is
    /// never seen half written.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        if self.is_saved_at(path) {
            return Ok(());
        }
        files::write(path, self.text())
            .map_err(|error| files::failure("write", path, &error).into())
    }

    /// What saving would change at `path`, as a unified diff.
    pub fn diff_from(&self, path: &Path) -> String {
        let name = path.display().to_string();
        // A file that is missing differs as an empty one does.
        let saved = files::read(path, usize::MAX).unwrap_or_default();
        unified(&String::from_utf8_lossy(&saved), self.text(), &name, &name)
    }
}

impl Witness {
    /// Writes its events to a file, as [`File::save`] does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        File::new("", self.events.clone()).save(path.as_ref())
    }
}
