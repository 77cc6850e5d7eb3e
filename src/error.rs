//! Why input was refused.

use std::io;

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
