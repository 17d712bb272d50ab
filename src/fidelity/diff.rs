//! Two models compared by their canonical text.

use std::time::Duration;

use similar::TextDiff;

use super::canonical::canonical;
use crate::diagnostic::{Error, Outcome, Report};
use crate::driver::Model;
use crate::model::{Document, Name};
use crate::write;

/// The form in which two models are compared.
#[derive(Clone, Copy)]
pub(super) enum Form {
    Written,
    /// A model of pnPlace and pnTrans counts as the net that it stands for.
    Net,
    /// A net counts as its DEVS model.
    Mapped,
}

impl Model {
    /// How `other` differs from this model, as a unified diff of their canonical `.devs` text, or
    /// `None` if it does not.
    ///
    /// Layout, comments, the main model's name and any order that cannot change behaviour are
    /// ignored. A net is compared with a DEVS model by way of its mapping.
    pub fn diff(&self, other: &Model) -> Result<Option<String>, Error> {
        let form = match (self.as_net(), other.as_net()) {
            _ if self.is_net() == other.is_net() => Form::Written,
            (Some(_), Some(_)) => Form::Net,
            _ => Form::Mapped,
        };
        let compared = self.work(|report| {
            let main = self.document.main.as_ref();
            let (ours, theirs) = (
                self.canonical_text(main, form, report)?,
                other.canonical_text(main, form, report)?,
            );
            Ok((ours != theirs).then(|| unified(&ours, &theirs, &self.name(), &other.name())))
        });
        compared.map(|(diff, _)| diff)
    }

    pub(super) fn canonical_text(
        &self,
        main: Option<&Name>,
        form: Form,
        report: &mut Report,
    ) -> Outcome<String> {
        let document = match form {
            Form::Mapped => self.to_devs(self.document.clone(), report)?,
            Form::Net if !self.is_net() => {
                Document::of_nets(vec![self.net("the comparison", report)?.clone()])
            }
            Form::Written | Form::Net => self.as_written(report)?,
        };
        Ok(write::devs::write(&canonical(document, main)))
    }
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
