//! Why a FETCH item cannot be answered.

use crate::error::problem_and_remedy;

/// Why a FETCH item cannot be answered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
#[non_exhaustive]
pub enum FetchError {
    /// The text is no item about the content of a message, or no section. A server answers `BAD`.
    #[non_exhaustive]
    Syntax {
        /// The text that was given.
        text: String,
    },
    /// The part cannot be decoded. A server answers `NO [UNKNOWN-CTE]`.
    UnknownEncoding,
}

problem_and_remedy!(FetchError);

impl FetchError {
    pub(crate) fn explain(&self) -> (String, String) {
        match self {
            Self::Syntax { text } => (
                format!("{text:?} is no FETCH item or section of a message"),
                "write an item like BODYSTRUCTURE or BODY[1.2]<0.100>, \
                 and a section like 1.2 or HEADER"
                    .into(),
            ),
            Self::UnknownEncoding => (
                "the part has an unknown transfer encoding".into(),
                "fetch it with BODY instead of BINARY".into(),
            ),
        }
    }
}
