//! Why input was refused, or a file could not be used.

use std::io;
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::limits::LimitError;

/// Gives an error type its `problem` and `remedy` methods, from its `explain` method.
macro_rules! problem_and_remedy {
    ($error:ty) => {
        impl $error {
            /// What is wrong, without the remedy. The wording may change.
            pub fn problem(&self) -> String {
                self.explain().0
            }

            /// What to do about it. The wording may change.
            pub fn remedy(&self) -> String {
                self.explain().1
            }
        }
    };
}
pub(crate) use problem_and_remedy;

/// Why input was not read as a message. Mere damage is no error, unless the parser is strict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
#[non_exhaustive]
pub enum ParseError {
    /// There is nothing but white space.
    Empty,
    /// The input is another kind of file.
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
    /// A stream is over 2 GiB on a 32-bit target, which cannot hold its offsets.
    TooLong,
    /// The parser is strict, and this is the first error in the message.
    Strict(Diagnostic),
}

problem_and_remedy!(ParseError);

impl ParseError {
    pub(crate) fn explain(&self) -> (String, String) {
        match self {
            Self::Empty => {
                ("the input is empty".into(), "give a message that has at least one field".into())
            }
            Self::NotMail { kind, remedy } => {
                (format!("the input is {kind}, not a MIME message"), (*remedy).into())
            }
            Self::Limit(error) => error.explain(),
            Self::TooLong => (
                "the message is over 2 GiB, the most that a 32-bit program can read".into(),
                "use a 64-bit one".into(),
            ),
            Self::Strict(diagnostic) => (
                diagnostic.to_string(),
                "read the message anyway with `Parser::strict(false)`".into(),
            ),
        }
    }
}

impl From<ParseError> for io::Error {
    fn from(error: ParseError) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}

/// An I/O error with the path of its file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {source}", path.display())]
struct FileError {
    path: PathBuf,
    source: io::Error,
}

/// Adds `path` to the text of an I/O error. The kind stays, and the original becomes the source.
pub(crate) fn at_path(path: &Path, source: io::Error) -> io::Error {
    io::Error::new(source.kind(), FileError { path: path.to_owned(), source })
}
