//! Why input was refused, or a file could not be used.

use std::io;
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::limits::LimitError;

/// Why input was not read as a message. Mere damage is no error, unless the parser is strict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// There is nothing but white space.
    #[error("the input is empty; give a message that has at least one field")]
    Empty,
    /// The input is another kind of file.
    #[error("the input is {kind}, not a MIME message; {remedy}")]
    #[non_exhaustive]
    NotMail {
        /// What it is, such as `a PDF document`.
        kind: &'static str,
        /// How to get at the mail.
        remedy: &'static str,
    },
    /// The message is past a limit.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// A stream is too long for its offsets, which only a 32-bit target can meet.
    #[error("the message is over 2 GiB, the most that a 32-bit program can read; use a 64-bit one")]
    TooLong,
    /// The parser is strict, and this is the first error in the message.
    #[error("{0}; read the message anyway with `Parser::strict(false)`")]
    Strict(Diagnostic),
}

impl From<ParseError> for io::Error {
    fn from(error: ParseError) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}

/// An I/O error, and the file that it befell.
#[derive(Debug, thiserror::Error)]
#[error("{}: {source}", path.display())]
struct FileError {
    path: PathBuf,
    source: io::Error,
}

/// The same kind of error, with the path in its text and `source` as its source.
pub(crate) fn at_path(path: &Path, source: io::Error) -> io::Error {
    io::Error::new(source.kind(), FileError { path: path.to_owned(), source })
}
