//! What can go wrong while a model is built or run.

use std::fmt;

use crate::runtime::values::data::Real;

/// A rule could not be carried out: an overflow, an index out of range, a failed `assert`.
///
/// It is one pointer wide, so that a `Result` costs little while all is well.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    cause: String,
    model: Option<String>,
    origin: Option<usize>,
}

impl Fault {
    /// A fault with this cause. The kernel adds the model and the time.
    #[cold]
    pub fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind: ErrorKind::Fault,
            cause: cause.into(),
            model: None,
            origin: None,
        }))
    }

    /// A fault whose cause is that the model is larger than a limit allows.
    #[cold]
    pub fn past_limit(cause: String) -> Self {
        Self(Box::new(Details { kind: ErrorKind::Limit, cause, model: None, origin: None }))
    }

    /// Names the instance, unless one further in has been named already.
    #[cold]
    pub fn within(mut self, model: impl FnOnce() -> String) -> Self {
        self.0.model.get_or_insert_with(model);
        self
    }

    /// Tags the fault with a number by which its maker can find the source line.
    #[cold]
    pub fn with_origin(mut self, origin: usize) -> Self {
        self.0.origin.get_or_insert(origin);
        self
    }

    /// The error of a fault at model time `time`, or during construction if there is none.
    #[cold]
    pub fn at(self, time: Option<f64>) -> Error {
        let Details { kind, cause, model, origin } = *self.0;
        let message = match (model, time) {
            (Some(model), Some(time)) => format!("in `{model}` at time {}: {cause}", Real(time)),
            (Some(model), None) => format!("while building `{model}`: {cause}"),
            (None, _) => cause,
        };
        Error { origin, ..Error::new(kind, message) }
    }
}

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A rule or a coupling could not be carried out.
    Fault,
    /// The model is larger than a limit allows.
    Limit,
    /// The model kept making transitions without letting time pass.
    ZeroTimeLoop,
    /// An input event cannot be read or routed.
    Event,
    /// An option does not fit the model.
    Usage,
    /// The trace cannot be written, or a file cannot be read.
    Io,
}

/// Why a simulation stopped short.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The sort of error.
    pub kind: ErrorKind,
    /// What happened, in one line.
    pub message: String,
    /// What to do about it, where that is known.
    pub hint: Option<String>,
    /// For a fault, the number given to [`Fault::with_origin`]; for an event file, the line.
    pub origin: Option<usize>,
}

impl Error {
    /// An error with no hint.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), hint: None, origin: None }
    }

    /// Adds a hint.
    pub fn help(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        fault.at(None)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(hint) = &self.hint {
            write!(f, "\n  = help: {hint}")?;
        }
        Ok(())
    }
}

/// The same as `Display`, since this is what `?` in `main` prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
