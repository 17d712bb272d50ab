//! What a search learns from inside the rules as they run.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Expr, ExprKind, Origin, Value};

/// The most observations kept between two looks at the journal. A loop could make millions.
const MOST_KEPT: usize = 20_000;

/// One thing that a rule did.
#[derive(Debug)]
pub(crate) enum Observation {
    Rule(Origin),
    Statement(Origin),
    /// `site` tells one comparison of the program from another.
    Comparison {
        site: usize,
        left: Value,
        right: Value,
    },
    /// `elapsed` or `remaining` was read.
    Duration,
    /// One such reading went straight into a comparison with this bound, and nowhere else.
    Bound(f64),
    /// `now` was read, or a rule was scheduled at a date.
    Date,
    Draw,
    /// An `assert` failed.
    Violation,
    /// One value of a bag has been dealt with, on the port with this id and index.
    Reception {
        port: (u32, u32),
        variables: Box<[Value]>,
        timer: [u64; 3],
    },
}

/// The observations of all atomics of a model, each with its atomic's number.
#[derive(Debug, Default)]
pub(crate) struct Journal {
    pub entries: Vec<(u32, Observation)>,
    /// How many were made, kept or not.
    pub count: u64,
    /// Whether to note receptions, which costs a copy of the state for each.
    pub wants_receptions: bool,
}

/// One atomic's way to the journal. It is shared because atomics are copied and must be `Send`.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    pub journal: Arc<Mutex<Journal>>,
    pub atomic: u32,
}

pub(crate) fn lock(journal: &Mutex<Journal>) -> MutexGuard<'_, Journal> {
    journal.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watch {
    #[cold]
    pub fn note(&self, observation: Observation) {
        let mut journal = lock(&self.journal);
        journal.count += 1;
        if journal.entries.len() < MOST_KEPT {
            journal.entries.push((self.atomic, observation));
        }
    }

    /// Notes a comparison of two operands, each given with its value.
    #[cold]
    pub fn note_comparison(&self, left: (&Expr, &Value), right: (&Expr, &Value)) {
        let is_duration = |it: &Expr| matches!(it.kind, ExprKind::Elapsed | ExprKind::Remaining);
        match (is_duration(left.0), is_duration(right.0)) {
            (true, false) => self.note(Observation::Bound(right.1.real())),
            (false, true) => self.note(Observation::Bound(left.1.real())),
            _ => {}
        }

        // The address serves only as a name, so no result depends on what it is.
        let site = std::ptr::from_ref(left.0).addr();
        self.note(Observation::Comparison { site, left: left.1.clone(), right: right.1.clone() });
    }
}
