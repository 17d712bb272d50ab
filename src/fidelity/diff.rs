//! Two models compared by their canonical text.

use std::time::Duration;

use similar::TextDiff;

use super::canonical::canonical;
use crate::model::Document;
use crate::write;

/// How `new` differs from `old`, or `None` if it does not.
pub(crate) fn diff(old: Document, new: Document, old_name: &str, new_name: &str) -> Option<String> {
    let [old, new] = canonical_texts(old, new);
    (old != new).then(|| unified(&old, &new, old_name, new_name))
}

/// The canonical `.devs` text of each, with the main model called as in the first.
pub(super) fn canonical_texts(first: Document, second: Document) -> [String; 2] {
    let main = first.main.clone();
    [first, second].map(|document| write::devs::write(&canonical(document, main.as_ref())))
}

/// A unified diff. Past a few seconds the search settles for a longer one.
pub(crate) fn unified(old: &str, new: &str, old_name: &str, new_name: &str) -> String {
    TextDiff::configure()
        .timeout(Duration::from_secs(5))
        .diff_lines(old, new)
        .unified_diff()
        .header(old_name, new_name)
        .to_string()
}
