//! Warnings gathered by cause, so that a large model gives a few and not thousands.

use indexmap::{IndexMap, IndexSet};

use super::{Code, Diagnostic, Report, Span};

/// For each cause, the elements that it applies to.
#[derive(Default)]
pub(crate) struct Remarks {
    causes: IndexMap<String, Subjects>,
}

struct Subjects {
    code: Code,
    first: Span,
    names: IndexSet<String>,
}

impl Remarks {
    const MOST_NAMED: usize = 10;

    /// Notes that `cause` applies to the element called `subject`.
    pub fn add(&mut self, code: Code, cause: &str, subject: &str, span: &Span) {
        let fresh = || Subjects { code, first: span.clone(), names: IndexSet::new() };
        self.causes.entry(cause.to_owned()).or_insert_with(fresh).names.insert(subject.to_owned());
    }

    /// Gives one warning for each cause, which names its first subjects and counts the rest.
    pub fn report(self, report: &mut Report) {
        for (cause, Subjects { code, first, names }) in self.causes {
            let named: Vec<String> =
                names.iter().take(Self::MOST_NAMED).map(|name| format!("`{name}`")).collect();
            let rest = match names.len() - named.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };

            let message = format!("{cause}: {}{rest}", named.join(", "));
            report.warn(Diagnostic::new(code, message).at(&first));
        }
    }
}
