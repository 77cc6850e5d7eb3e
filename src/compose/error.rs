//! Why a message cannot be built or edited as asked.

use std::io;

use super::Transport;
use crate::error::{ParseError, problem_and_remedy};
use crate::header::{FieldError, TransferEncoding};

/// Why a message cannot be built or edited as asked. A failed edit leaves the draft as it was.
///
/// The wording of the `reason`, `what`, `problem` and `remedy` fields may change.
#[derive(Debug, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
#[non_exhaustive]
pub enum BuildError {
    /// A field cannot hold its value.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// There is no author.
    MissingFrom,
    /// A multipart or message type was to be encoded (RFC 2045 §6.4).
    #[non_exhaustive]
    EncodedComposite {
        /// The type of the entity.
        content_type: String,
        /// The encoding that was asked for.
        encoding: TransferEncoding,
    },
    /// A body is not in the domain of the label that was forced on it, or that its type needs.
    #[non_exhaustive]
    DoesNotFit {
        /// The type of the entity.
        content_type: String,
        /// The label.
        encoding: TransferEncoding,
        /// What the body has that the label forbids.
        reason: String,
    },
    /// Something that cannot be encoded is too wide for the transport.
    #[non_exhaustive]
    TooWide {
        /// The entity or field.
        what: String,
        /// The transport.
        transport: Transport,
        /// Why it does not fit.
        reason: String,
    },
    /// A field that was read does not fit the transport, and has no form that does.
    #[non_exhaustive]
    StuckField {
        /// The path of the entity.
        path: String,
        /// The field, and what is wrong with it.
        error: FieldError,
    },
    /// Text has a character that its charset lacks.
    #[non_exhaustive]
    NotInCharset {
        /// The name of the charset.
        charset: &'static str,
        /// The first character that it lacks.
        character: char,
    },
    /// A field does not go with the rest of its entity.
    #[non_exhaustive]
    Conflict {
        /// The name of the field.
        field: String,
        /// Its value.
        value: String,
        /// What is wrong and the remedy, joined by `; `.
        problem: String,
        /// The remedy alone.
        remedy: String,
    },
    /// The content of a `message/rfc822` part cannot be read as a message.
    NotAMessage(ParseError),
    /// The draft has no entity with this path.
    #[non_exhaustive]
    NoSuchEntity {
        /// The path that was given.
        path: String,
    },
    /// The entity is not of the kind that the edit needs.
    #[non_exhaustive]
    WrongEntity {
        /// The path of the entity.
        path: String,
        /// What is wrong and the remedy, joined by `; `.
        problem: String,
        /// The remedy alone.
        remedy: String,
    },
    /// The edit would break the signature of a signed entity.
    #[non_exhaustive]
    BreaksSignature {
        /// The path of that entity.
        path: String,
    },
    /// An attachment cannot be read.
    #[error("{}", self.problem())]
    Io(#[source] io::Error),
    /// The edit would break an encrypted message, a report or a fragment.
    #[non_exhaustive]
    BreaksStructure {
        /// The path of that entity.
        path: String,
        /// What the entity is.
        what: &'static str,
    },
    /// No date was given, and the platform has no clock: `wasm32-unknown-unknown`.
    NoClock,
    /// No id or seed was given, and the platform has no randomness: `wasm32-unknown-unknown`.
    NoRandomness,
    /// A draft that is to be sent has no recipient.
    NoRecipient,
}

problem_and_remedy!(BuildError);

impl BuildError {
    pub(crate) fn explain(&self) -> (String, String) {
        const ANYWAY: &str = "to make it anyway use `Draft::allow_breaking_signatures`";
        let (problem, remedy): (String, &str) = match self {
            Self::Field(error) => return error.explain(),
            Self::MissingFrom => {
                ("From: the message has no author".into(), "give one, such as kim@example.org")
            }
            Self::EncodedComposite { content_type, encoding } => (
                format!("Content-Transfer-Encoding: {encoding} is forbidden on {content_type}"),
                "encode the parts inside it instead",
            ),
            Self::DoesNotFit { content_type, encoding, reason } => (
                format!(
                    "Content-Transfer-Encoding: the {content_type} body is not {encoding}, \
                     because it has {reason}"
                ),
                "leave the choice of encoding to the builder, or change the content",
            ),
            Self::TooWide { what, transport, reason } => (
                format!("{what} cannot travel over the {transport} transport: {reason}"),
                "change it, or choose a wider transport",
            ),
            Self::StuckField { path, error } => (
                format!("entity {path} has a field that cannot be encoded: {}", error.problem()),
                &format!("remove it or set it anew: {}", error.remedy()),
            ),
            Self::NotInCharset { charset, character } => {
                (format!("Content-Type: charset {charset} cannot hold {character:?}"), "use UTF-8")
            }
            Self::Conflict { field, value, problem, remedy } => {
                (format!("{field}: {value:?} {}", without_remedy(problem, remedy)), remedy)
            }
            Self::NotAMessage(error) => (
                format!(
                    "Content-Type: the message/rfc822 content is no message: {}",
                    error.problem()
                ),
                &error.remedy(),
            ),
            Self::NoSuchEntity { path } => {
                (format!("there is no entity {path:?}"), "`Message::outline` lists the paths")
            }
            Self::WrongEntity { path, problem, remedy } => {
                (format!("entity {path} {}", without_remedy(problem, remedy)), remedy)
            }
            Self::BreaksSignature { path } => {
                (format!("the edit would break the signature of entity {path}"), ANYWAY)
            }
            Self::Io(error) => (
                format!("cannot read an attachment: {error}"),
                "attach a file or a reader that can be read",
            ),
            Self::BreaksStructure { path, what } => {
                (format!("the edit would break the {what} in entity {path}"), ANYWAY)
            }
            Self::NoRecipient => ("there is no recipient".into(), "give a To, Cc or Bcc address"),
            Self::NoClock => {
                ("Date: this platform has no clock".into(), "give the date with `Builder::date`")
            }
            Self::NoRandomness => (
                "Message-ID: this platform has no randomness".into(),
                "give a unique id with `Builder::message_id`",
            ),
        };
        (problem, remedy.into())
    }

    pub(crate) fn too_wide(
        transport: Transport,
        what: impl Into<String>,
        reason: impl Into<String>,
    ) -> Self {
        Self::TooWide { what: what.into(), transport, reason: reason.into() }
    }

    /// `problem` continues a sentence that starts with the value, such as `is missing`.
    pub(crate) fn conflict(field: &str, value: &str, problem: &str, remedy: &str) -> Self {
        Self::Conflict {
            field: field.to_owned(),
            value: value.to_owned(),
            problem: format!("{problem}; {remedy}"),
            remedy: remedy.to_owned(),
        }
    }

    /// `problem` continues a sentence that starts with the entity, such as `is not text`.
    pub(crate) fn wrong_entity(path: String, problem: &str, remedy: &str) -> Self {
        Self::WrongEntity {
            path,
            problem: format!("{problem}; {remedy}"),
            remedy: remedy.to_owned(),
        }
    }
}

impl From<BuildError> for io::Error {
    fn from(error: BuildError) -> Self {
        match error {
            BuildError::Io(error) => error,
            error => Self::new(io::ErrorKind::InvalidInput, error),
        }
    }
}

/// The start of a `problem` field, which ends in `; ` and the remedy.
fn without_remedy<'p>(problem: &'p str, remedy: &str) -> &'p str {
    problem.strip_suffix(remedy).and_then(|it| it.strip_suffix("; ")).unwrap_or(problem)
}
