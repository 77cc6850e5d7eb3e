//! Why a field cannot be written.

use crate::diagnostic::Code;
use crate::error::problem_and_remedy;

/// How much of a value an error message shows.
const SHOWN_CHARACTERS: usize = 80;

/// A value that cannot be written as a conforming field.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
pub struct FieldError {
    field: String,
    value: String,
    kind: FieldErrorKind,
}

problem_and_remedy!(FieldError);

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

    pub(crate) fn explain(&self) -> (String, String) {
        let (shown, more) = match self.value.char_indices().nth(SHOWN_CHARACTERS) {
            Some((cut, _)) => (&self.value[..cut], "…"),
            None => (&self.value[..], ""),
        };
        let (problem, remedy) = self.kind.explain();
        (format!("{}: {shown:?}{more} {problem}", self.field.escape_debug()), remedy)
    }
}

/// What is wrong with the value of a [`FieldError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
#[non_exhaustive]
pub enum FieldErrorKind {
    /// The field name is empty, starts with `--`, or holds a colon or anything but visible ASCII.
    InvalidName,
    /// The value holds a line break or NUL, which could add a field or end the header.
    LineBreak,
    /// The value has a piece that can be neither folded nor encoded.
    TooLong,
    /// The field needs an address or id, and has none.
    Empty,
    /// The field takes one address or id, and has more.
    TooMany,
    /// An address has no `@` and domain.
    MissingDomain,
    /// An address, or a list of them, breaks RFC 5322 §3.4.
    InvalidAddress,
    /// An international domain has no `xn--` form.
    InvalidDomain,
    /// An international domain was given to a build without the `idna` feature.
    NeedsIdna,
    /// Text that is not ASCII is in a place where RFC 2047 allows no encoded word.
    NeedsUtf8,
    /// An id breaks RFC 5322 §3.6.4.
    InvalidId,
    /// A date is in neither of the accepted forms.
    InvalidDate,
    /// A list of URLs breaks RFC 2369 §2.
    InvalidUrl,
    /// A list id breaks RFC 2919 §3.
    InvalidListId,
    /// A media type or disposition type is malformed.
    InvalidType,
    /// The name of a parameter is malformed or given twice.
    InvalidParameter,
    /// A boundary breaks RFC 2046 §5.1.1.
    InvalidBoundary,
    /// The value would be read with this diagnostic.
    Malformed(Code),
}

problem_and_remedy!(FieldErrorKind);

impl FieldErrorKind {
    #[cold]
    pub(super) fn of(self, field: &str, value: &str) -> FieldError {
        FieldError { field: field.to_owned(), value: value.to_owned(), kind: self }
    }

    pub(crate) fn explain(&self) -> (String, String) {
        let (problem, remedy) = match self {
            Self::InvalidName => {
                ("is not a field name", "use printable ASCII with no space, colon or leading `--`")
            }
            Self::LineBreak => ("holds a line break or NUL", "remove it"),
            Self::TooLong => ("does not fit a line of 998 bytes", "shorten it"),
            Self::Empty => ("is empty", "give a value or leave the field out"),
            Self::TooMany => ("is one too many", "this field takes a single value"),
            Self::MissingDomain => ("has no domain", "write it as name@example.org"),
            Self::InvalidAddress => (
                "is not a valid address",
                "write name@example.org or \"Roe, Kim\" <name@example.org>, \
                 with commas between addresses",
            ),
            Self::InvalidDomain => (
                "has a domain that is not a valid international name",
                "check the spelling of the domain",
            ),
            Self::NeedsIdna => (
                "has an international domain",
                "write it in its xn-- form, or enable the `idna` feature",
            ),
            Self::NeedsUtf8 => (
                "is not ASCII and cannot be encoded here",
                "use ASCII, or `Transport::Utf8` with an SMTPUTF8 server",
            ),
            Self::InvalidId => ("is not a valid id", "write it as unique@example.org"),
            Self::InvalidDate => (
                "is not a date",
                "write it as \"Tue, 12 Mar 2024 09:15:00 +0100\" or \"2024-03-12T09:15:00+01:00\"",
            ),
            Self::InvalidUrl => (
                "is not a list of URLs",
                "write <https://example.org/a>, <mailto:b@example.org> \
                 and percent-encode what is not ASCII",
            ),
            Self::InvalidListId => ("is not a list id", "write it as Name <list.example.org>"),
            Self::InvalidType => (
                "is not a valid type",
                "write a media type as text/plain, and a disposition as attachment",
            ),
            Self::InvalidParameter => (
                "is not a new parameter name",
                "use letters, digits and hyphens, and give each name once",
            ),
            Self::InvalidBoundary => {
                ("is not a valid boundary", "use 1 to 70 letters, digits or '()+_,-./:=?")
            }
            Self::Malformed(code) => {
                let problem = format!("does not conform: {}", code.problem());
                return (problem, format!("write it as {} says", code.rfc()));
            }
        };
        (problem.into(), remedy.into())
    }
}
