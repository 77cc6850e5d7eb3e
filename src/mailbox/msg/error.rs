//! Why an .msg file was refused.

use std::error::Error;
use std::io;

use crate::error::problem_and_remedy;
use crate::limits::LimitError;

/// Why a file was not converted from Outlook's .msg format.
#[derive(Debug, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
#[non_exhaustive]
pub enum MsgError {
    /// It is another kind of file.
    NotMsg,
    /// It is cut short, or its structure is broken.
    Damaged(#[source] io::Error),
    /// It is past a limit, or the message that it becomes is.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

problem_and_remedy!(MsgError);

impl MsgError {
    pub(crate) fn explain(&self) -> (String, String) {
        match self {
            Self::NotMsg => (
                "the input is not an Outlook .msg file, but perhaps another Office file".into(),
                "give the mail that it came in".into(),
            ),
            Self::Damaged(error) => (
                format!("the .msg file is damaged or cut short ({error})"),
                "save it from Outlook again".into(),
            ),
            Self::Limit(error) => error.explain(),
        }
    }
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
