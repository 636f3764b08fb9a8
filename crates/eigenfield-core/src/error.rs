use std::fmt;

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Malformed text, shapes that do not fit, or an option out of range.
    InvalidInput,
    /// The problem needs a square matrix.
    NotSquare,
    /// The method needs a symmetric or Hermitian matrix.
    NotHermitian,
    /// An entry is NaN or infinite.
    NotFinite,
    /// The field has no such value: it overflows, underflows to zero, or is a root that the field lacks.
    NotInField,
    /// A matrix that must have full rank does not.
    Singular,
    /// An iteration stopped without converging.
    NoConvergence,
    /// A stated limit on size, precision or work was reached.
    Limit,
    /// A progress callback asked to stop.
    Cancelled,
}

/// What a caller could do about a failure. Each front end puts it in its own words, such as the name of an option.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Give a letter a value.
    AssignLetter,
    /// Work in a rounded field.
    RoundedField,
    /// Ask for proven digits, and not for an exact value.
    ProvenDigits,
}

/// A failure, with a message that names the cause and the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Box<str>,
    remedy: Option<Remedy>,
}

impl Error {
    /// An error of the given kind.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into().into(), remedy: None }
    }

    /// An error of the kind [`ErrorKind::InvalidInput`].
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidInput, message)
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error with a place, such as "step 3", before its message.
    #[must_use]
    pub fn at(self, place: impl fmt::Display) -> Self {
        self.reworded(|message| format!("{place}: {message}"))
    }

    /// The same error with advice after its message.
    #[must_use]
    pub fn advise(self, advice: impl fmt::Display) -> Self {
        self.reworded(|message| format!("{message}; {advice}"))
    }

    /// The same error with its message changed.
    #[doc(hidden)]
    #[must_use]
    pub fn reworded(self, change: impl FnOnce(&str) -> String) -> Self {
        Self { message: change(&self.message).into(), ..self }
    }

    /// The same error with a remedy, which its message does not mention.
    #[doc(hidden)]
    #[must_use]
    pub fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// The remedy, if nobody has put it into words yet.
    #[doc(hidden)]
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
