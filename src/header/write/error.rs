//! Why a field cannot be written.

use std::fmt;

use crate::diagnostic::Code;

/// How much of a value an error message shows.
const SHOWN_CHARACTERS: usize = 80;

/// A value that cannot be written as a conforming field. Its message names the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldError {
    field: String,
    value: String,
    kind: FieldErrorKind,
}

/// What is wrong with the value of a [`FieldError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldErrorKind {
    /// The name of the field is not one.
    #[error("is not a field name; use printable ASCII with no space, colon or leading `--`")]
    InvalidName,
    /// The value could add a field or end the header.
    #[error("holds a line break or NUL; remove it")]
    LineBreak,
    /// The value has a piece that can be neither folded nor encoded.
    #[error("does not fit a line of 998 bytes; shorten it")]
    TooLong,
    /// The field needs an address or id, and has none.
    #[error("is empty; give a value or leave the field out")]
    Empty,
    /// The field takes one address or id, and has more.
    #[error("is one too many; this field takes a single value")]
    TooMany,
    /// An address has no `@` and domain.
    #[error("has no domain; write it as name@example.org")]
    MissingDomain,
    /// An address, or a list of them, breaks RFC 5322 §3.4.
    #[error(
        "is not a valid address; write name@example.org or \"Roe, Kim\" <name@example.org>, with commas between addresses"
    )]
    InvalidAddress,
    /// An international domain has no `xn--` form.
    #[error("has a domain that is not a valid international name; correct it")]
    InvalidDomain,
    /// An international domain was given to a build without the `idna` feature.
    #[error("has an international domain; write it in its xn-- form, or enable the `idna` feature")]
    NeedsIdna,
    /// Text that is not ASCII is in a place where RFC 2047 allows no encoded word.
    #[error(
        "is not ASCII and cannot be encoded here; use ASCII, or `Transport::Utf8` with an SMTPUTF8 server"
    )]
    NeedsUtf8,
    /// An id breaks RFC 5322 §3.6.4.
    #[error("is not a valid id; write it as unique@example.org")]
    InvalidId,
    /// A date is in neither of the accepted forms.
    #[error(
        "is not a date; write it as \"Tue, 12 Mar 2024 09:15:00 +0100\" or \"2024-03-12T09:15:00+01:00\""
    )]
    InvalidDate,
    /// A list of URLs breaks RFC 2369 §2.
    #[error(
        "is not a list of URLs; write <https://example.org/a>, <mailto:b@example.org> and percent-encode what is not ASCII"
    )]
    InvalidUrl,
    /// A list id breaks RFC 2919 §3.
    #[error("is not a list id; write it as Name <list.example.org>")]
    InvalidListId,
    /// A media type or disposition type is malformed.
    #[error(
        "is not a valid type; write a media type as text/plain, and a disposition as attachment"
    )]
    InvalidType,
    /// The name of a parameter is malformed or given twice.
    #[error(
        "is not a new parameter name; use letters, digits and hyphens, and give each name once"
    )]
    InvalidParameter,
    /// A boundary breaks RFC 2046 §5.1.1.
    #[error("is not a valid boundary; use 1 to 70 letters, digits or '()+_,-./:=?")]
    InvalidBoundary,
    /// The value would be read with this diagnostic.
    #[error("does not conform: {}; write it as {} says", .0.problem(), .0.rfc())]
    Malformed(Code),
}

impl FieldErrorKind {
    #[cold]
    pub(super) fn of(self, field: &str, value: &str) -> FieldError {
        FieldError { field: field.to_owned(), value: value.to_owned(), kind: self }
    }
}

impl FieldError {
    /// The name of the field.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// The value, or the part of it that is at fault.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// What is wrong with it.
    pub fn kind(&self) -> FieldErrorKind {
        self.kind
    }
}

impl fmt::Display for FieldError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shown, more) = match self.value.char_indices().nth(SHOWN_CHARACTERS) {
            Some((cut, _)) => (&self.value[..cut], "…"),
            None => (&self.value[..], ""),
        };
        write!(f, "{}: {shown:?}{more} {}", self.field.escape_debug(), self.kind)
    }
}

impl std::error::Error for FieldError {}
