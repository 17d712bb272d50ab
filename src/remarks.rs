//! Warnings gathered by cause, so that a large model gives a few and not thousands.

use indexmap::IndexMap;

use crate::diagnostic::{Code, Diagnostic, Report, Span};

/// For each cause, the elements that it applies to.
#[derive(Default)]
pub(crate) struct Remarks {
    causes: IndexMap<String, Subjects>,
}

struct Subjects {
    code: Code,
    first: Span,
    named: Vec<String>,
    count: usize,
}

impl Remarks {
    const MOST_NAMED: usize = 10;

    /// Notes that `cause` applies to the element called `subject`.
    pub fn add(&mut self, code: Code, cause: &str, subject: &str, span: &Span) {
        let subjects: &mut Subjects = self
            .causes
            .entry(cause.to_owned())
            .or_insert_with(|| Subjects { code, first: span.clone(), named: Vec::new(), count: 0 });
        let quoted: String = format!("`{subject}`");
        if subjects.named.contains(&quoted) {
            return;
        }
        subjects.count += 1;
        if subjects.named.len() < Self::MOST_NAMED {
            subjects.named.push(quoted);
        }
    }

    /// Gives one warning for each cause, which names its first subjects and counts the rest.
    pub fn report(self, report: &mut Report) {
        for (cause, Subjects { code, first, named, count }) in self.causes {
            let rest: String = match count - named.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            let message: String = format!("{cause}: {}{rest}", named.join(", "));
            report.warn(Diagnostic::new(code, message).at(&first));
        }
    }
}
