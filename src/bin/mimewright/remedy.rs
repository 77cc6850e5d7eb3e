//! Words a library error for the command line, where the remedy is a flag and not a call.

use std::error::Error;
use std::io;

use mimewright::header::{FieldError, FieldErrorKind};
use mimewright::outlook::MsgError;
use mimewright::partial::PartialError;
use mimewright::{BuildError, Limit, LimitError, ParseError};

/// The remedy for a path that names no entity.
pub const PATHS: &str = "`mimewright tree` lists the paths, which are not IMAP's section numbers: \
                         1 is the whole message, and 1.1 its first part";

/// The text of an error, with a flag in place of any call that its remedy names.
pub fn explain(error: &(dyn Error + 'static)) -> String {
    let text = error.to_string();
    let reworded =
        remedies(error).and_then(|(call, flag)| Some([text.strip_suffix(&call)?, &flag].concat()));
    reworded.unwrap_or(text)
}

pub fn raise(limit: Limit) -> String {
    format!("raise the limit with `--limit {limit}=N`")
}

/// The library's remedy for this error or for one that it wraps, and the tool's, if it has its own.
fn remedies(error: &(dyn Error + 'static)) -> Option<(String, String)> {
    if let Some(error) = error.downcast_ref::<io::Error>() {
        remedies(error.get_ref()?)
    } else if let Some(error) = error.downcast_ref::<LimitError>() {
        Some((error.remedy(), raise(error.limit())))
    } else if let Some(MsgError::Limit(error)) = error.downcast_ref() {
        remedies(error)
    } else if let Some(error) = error.downcast_ref::<ParseError>() {
        Some((error.remedy(), for_reading(error)?))
    } else if let Some(error) = error.downcast_ref::<BuildError>() {
        Some((error.remedy(), for_building(error)?))
    } else if let Some(error) = error.downcast_ref::<PartialError>() {
        Some((error.remedy(), for_fragments(error)?))
    } else {
        remedies(error.source()?)
    }
}

fn for_reading(error: &ParseError) -> Option<String> {
    match error {
        ParseError::Limit(error) => Some(raise(error.limit())),
        ParseError::Strict(_) => Some("leave out --strict to read the message anyway".into()),
        // The library has calls for what a mail packs, such as winmail.dat. The tool has no flag.
        ParseError::NotMail { remedy, .. } if remedy.contains("::") => {
            Some("give the mail that it came in".into())
        }
        _ => None,
    }
}

fn for_building(error: &BuildError) -> Option<String> {
    let needs_utf8 = |error: &FieldError| error.kind() == FieldErrorKind::NeedsUtf8;
    let remedy = match error {
        BuildError::NotAMessage(error) => return for_reading(error),
        BuildError::MissingFrom => "give one with --from",
        BuildError::Field(error) if needs_utf8(error) => {
            "use ASCII, or `--transport utf8` with an SMTPUTF8 server"
        }
        BuildError::StuckField { error, .. } if needs_utf8(error) => {
            "use `edit` with --set or --remove, or `--transport utf8` with an SMTPUTF8 server"
        }
        BuildError::TooWide { .. } => "change it, or choose a wider --transport",
        BuildError::NoSuchEntity { .. } => PATHS,
        BuildError::BreaksSignature { .. } | BuildError::BreaksStructure { .. } => {
            "to make the edit anyway, add --break-signatures"
        }
        _ => return None,
    };
    Some(remedy.into())
}

fn for_fragments(error: &PartialError) -> Option<String> {
    match error {
        PartialError::TooSmall { least, .. } => Some(format!("give a --size of at least {least}")),
        // Fragments are always 7bit, so no transport is a remedy.
        PartialError::Build(_) => Some("change that with `mimewright edit` first".into()),
        _ => None,
    }
}
