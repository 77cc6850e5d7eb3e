//! Why an .msg file was refused.

use std::error::Error;
use std::io;

use crate::limits::LimitError;

/// Why a file was not converted from Outlook's .msg format.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MsgError {
    /// It is another kind of file.
    #[error(
        "the input is not an Outlook .msg file, but perhaps another Office file; \
         give the mail that it came in"
    )]
    NotMsg,
    /// It is cut short, or its structure is broken.
    #[error("the .msg file is damaged or cut short ({0}); save it from Outlook again")]
    Damaged(#[source] io::Error),
    /// It is past a limit, or the message that it becomes is.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

impl MsgError {
    pub(super) fn damaged(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::Damaged(io::Error::new(io::ErrorKind::InvalidData, cause))
    }
}

impl From<MsgError> for io::Error {
    fn from(error: MsgError) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}
