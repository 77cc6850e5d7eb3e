//! `FromStr` for the value types. Unlike reading a message, it makes no guess.

use std::str::FromStr;

use super::lexical::{dot_atom_text, trim, whole};
use super::{
    Address, ContentType, Disposition, Group, ListId, Mailbox, Received, TransferEncoding,
};
use super::{content_type, disposition, rfc2045, write};
use crate::diagnostic::{Findings, Severity};
use crate::error::problem_and_remedy;

/// The error from parsing a string as a [`Mailbox`], a [`ContentType`] or another field value.
///
/// ```
/// use mimewright::header::{ContentType, Mailbox};
///
/// let kim: Mailbox = "Kim Roe <kim@example.org>".parse()?;
/// assert_eq!((kim.local_part(), kim.domain()), ("kim", Some("example.org")));
///
/// let error = "text".parse::<ContentType>().unwrap_err();
/// assert!(error.to_string().starts_with(r#""text" is not a media type; write it as"#));
/// # Ok::<(), mimewright::header::ParseValueError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
pub struct ParseValueError {
    text: String,
    expected: &'static str,
    example: &'static str,
}

problem_and_remedy!(ParseValueError);

impl ParseValueError {
    pub(crate) fn explain(&self) -> (String, String) {
        (
            format!("{:?} is not {}", self.text, self.expected),
            format!("write it as `{}`", self.example),
        )
    }
}

/// Runs `read`, unless `text` holds a line break or another control character.
fn parse<T>(
    text: &str,
    (expected, example): (&'static str, &'static str),
    read: impl FnOnce(&[u8]) -> Option<T>,
) -> Result<T, ParseValueError> {
    let is_one_line = !text.contains(|c: char| c.is_control() && c != '\t');
    let value = is_one_line.then(|| read(text.as_bytes())).flatten();
    value.ok_or_else(|| ParseValueError { text: text.to_owned(), expected, example })
}

fn has_no_error(check: impl FnOnce(&mut Findings)) -> bool {
    let mut findings = Findings::keeping(1);
    check(&mut findings);
    findings.take().iter().all(|finding| finding.code().severity() < Severity::Error)
}

/// Reads as the builder does, so that a string and its parsed value build the same message.
fn one_address(text: &str) -> Option<Address<'static>> {
    let [address] = write::parse_addresses("To", text).ok()?.try_into().ok()?;
    Some(Address::into_owned(address))
}

/// Reads one mailbox. The name is taken as typed: [`decode_words`](super::decode_words) decodes it.
impl FromStr for Mailbox<'_> {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        parse(text, ("one mailbox", "\"Roe, Kim\" <kim@example.org>"), |_| {
            match one_address(text)? {
                Address::Mailbox(mailbox) => Some(mailbox),
                Address::Group(_) => None,
            }
        })
    }
}

impl FromStr for Group<'_> {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        let form = ("one group", "Team: kim@example.org, lee@example.org;");
        parse(text, form, |_| match one_address(text)? {
            Address::Group(group) => Some(group),
            Address::Mailbox(_) => None,
        })
    }
}

impl FromStr for Address<'_> {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        parse(text, ("one mailbox or group", "Kim Roe <kim@example.org>"), |_| one_address(text))
    }
}

impl FromStr for ContentType<'_> {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        parse(text, ("a media type", "text/plain; name=\"a b.txt\""), |value| {
            let conforms = has_no_error(|findings| content_type::check(value, None, findings));
            ContentType::parse(value, None).filter(|_| conforms).map(ContentType::into_owned)
        })
    }
}

impl FromStr for Disposition<'_> {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        parse(text, ("a disposition", "attachment; filename=\"a b.txt\""), |value| {
            has_no_error(|findings| disposition::check(value, None, findings))
                .then(|| Disposition::parse(value, None).into_owned())
        })
    }
}

/// Reads the [name](TransferEncoding::name) of any encoding but `Unknown`, in any case.
impl FromStr for TransferEncoding {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        parse(text, ("a known transfer encoding", "quoted-printable"), |value| {
            let mechanism = whole(rfc2045::mechanism, trim(value))?;
            Some(Self::of(mechanism)).filter(|&encoding| encoding != Self::Unknown)
        })
    }
}

impl FromStr for ListId<'_> {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        parse(text, ("a list id", "News <news.example.org>"), |value| {
            let list = ListId::parse(value, None)?;
            let is_closed =
                text.trim_end().ends_with(&format!("<{}>", list.id())) || text.trim() == list.id();
            let is_id = whole(dot_atom_text, list.id().as_bytes()).is_some();
            (is_closed && is_id).then(|| list.into_owned())
        })
    }
}

impl FromStr for Received<'_> {
    type Err = ParseValueError;

    fn from_str(text: &str) -> Result<Self, ParseValueError> {
        let example = "from a.example.org by b.example.org; 12 Mar 2024 09:15:00 +0100";
        parse(text, ("a Received value", example), |value| {
            super::date::conforms(super::received::split(value).1?)
                .then(|| Received::parse(value, None).into_owned())
        })
    }
}
