//! The one error type.

use std::{fmt::Display, io, path::Path};

/// A result whose error is qieci's.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A wrong option or setting. The command exits with 2.
    Usage,
    /// Damaged or malformed data. The command exits with 1.
    Data,
    /// The system refused. The command exits with 1, or with 0 for a closed pipe.
    Io(io::ErrorKind),
}

/// A failure, with a message that names the file, the place and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn usage(message: impl Display) -> Error {
        Error { kind: ErrorKind::Usage, message: message.to_string() }
    }

    pub(crate) fn data(message: impl Display) -> Error {
        Error { kind: ErrorKind::Data, message: message.to_string() }
    }

    pub(crate) fn io(path: impl AsRef<Path>, cause: io::Error) -> Error {
        Error { kind: ErrorKind::Io(cause.kind()), message: cause.to_string() }.in_file(path)
    }

    /// The value that `name` stands for, or an error that lists the names.
    pub(crate) fn choose<T: Copy>(what: &str, name: &str, named: &[(T, &str)]) -> Result<T> {
        named.iter().find(|entry| entry.1 == name).map(|entry| entry.0).ok_or_else(|| {
            let names: Vec<_> = named.iter().map(|entry| entry.1).collect();
            Error::usage(format_args!("no {what} is called {name:?}; choose from {}", names.join(", ")))
        })
    }

    /// Several as one, a line each, with the kind of the first.
    pub(crate) fn all(errors: impl IntoIterator<Item = Error>) -> Error {
        let join = |all: Error, next: Error| Error { message: format!("{all}\n{next}"), ..all };
        errors.into_iter().reduce(join).unwrap_or_else(|| Error::usage("the settings are not valid"))
    }

    /// Puts `place` in front of the message.
    pub(crate) fn at(self, place: impl Display) -> Error {
        Error { kind: self.kind, message: format!("{place}: {}", self.message) }
    }

    pub(crate) fn in_file(self, path: impl AsRef<Path>) -> Error {
        self.at(path.as_ref().display())
    }

    pub(crate) fn at_line(self, path: impl AsRef<Path>, line: u64) -> Error {
        self.at(format_args!("{}: line {line}", path.as_ref().display()))
    }
}
