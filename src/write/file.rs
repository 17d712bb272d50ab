//! The unit of a writer's output.

/// One file of a conversion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    path: String,
    text: String,
    is_for_editing: bool,
}

impl File {
    pub(crate) fn new(path: impl Into<String>, text: String) -> Self {
        Self { path: path.into(), text, is_for_editing: false }
    }

    pub(crate) fn for_editing(self) -> Self {
        Self { is_for_editing: true, ..self }
    }

    /// Where it belongs within the output folder, with `/` between the names.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Its contents.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it is a starting point for the user's own code, never to be overwritten.
    pub fn is_for_editing(&self) -> bool {
        self.is_for_editing
    }
}
