//! Why a FETCH item cannot be answered.

/// Why a FETCH item cannot be answered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FetchError {
    /// The text is no item about the content of a message, or no section. A server answers `BAD`.
    #[error(
        "{text:?} is no FETCH item or section of a message; write an item like BODYSTRUCTURE or \
         BODY[1.2]<0.100>, and a section like 1.2 or HEADER"
    )]
    #[non_exhaustive]
    Syntax {
        /// The text that was given.
        text: String,
    },
    /// The part cannot be decoded. A server answers `NO [UNKNOWN-CTE]`.
    #[error("the part has an unknown transfer encoding; fetch it with BODY instead of BINARY")]
    UnknownEncoding,
}
