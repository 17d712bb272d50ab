//! Which atomics can go back to CD++ as the DEVS graphs that they were read from.

use std::collections::HashMap;

use super::behave_alike;
use crate::model::cdpp::GRAPH;
use crate::model::devs::Component;
use crate::model::{Document, Name};

/// The text of each graph that still says what its atomic does, by the atomic's name.
///
/// A graph travels as an annotation, through formats in which either it or its atomic can be
/// edited. Where the two disagree, the atomic is right.
#[derive(Clone, Debug)]
pub(crate) struct IntactGraphs(HashMap<String, String>);

impl IntactGraphs {
    /// `read` gives the atomic that a graph's text describes, if the text is valid.
    pub fn find(
        document: &Document,
        mut read: impl FnMut(&str, &Name) -> Option<Component>,
    ) -> Self {
        let mut intact = HashMap::new();
        for atomic in document.components() {
            let Some(text) = atomic.annotations.get(GRAPH) else { continue };
            if read(text, &atomic.name).is_some_and(|graph| behave_alike(&graph, atomic)) {
                intact.insert(atomic.name.to_string(), text.clone());
            }
        }
        Self(intact)
    }

    pub(super) fn of(&self, atomic: &str) -> Option<&str> {
        self.0.get(atomic).map(String::as_str)
    }
}
