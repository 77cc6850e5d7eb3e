//! Content-Disposition (RFC 2183).

use std::borrow::Cow;
use std::fmt;

use super::encoded_word::decode_structured;
use super::lexical::{Tokens, inside, is_token, lower_case, token, trim, whole};
use super::parameter::{self, Parameters, starts_parameter};
use super::text::owned;
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};

/// How the sender wants an entity shown, and what it is called as a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disposition<'a> {
    kind: Cow<'a, str>,
    parameters: Parameters<'a>,
}

impl<'a> Disposition<'a> {
    pub(crate) fn parse(raw_value: &'a [u8], charset: Option<Charset>) -> Self {
        match decode_structured(raw_value, charset) {
            Some(text) => Disposition::parse_plain(text.as_bytes(), charset).into_owned(),
            None => Self::parse_plain(raw_value, charset),
        }
    }

    fn parse_plain(raw_value: &'a [u8], charset: Option<Charset>) -> Self {
        let (kind, rest) = split(raw_value, &mut Findings::default());
        Self { kind: lower_case(kind), parameters: Parameters::new(rest, charset) }
    }

    /// The disposition type in lower case, such as `inline`. Empty if the sender left it out.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// Whether the entity is to be shown with the message.
    pub fn is_inline(&self) -> bool {
        self.kind == "inline"
    }

    /// Whether the entity is to be kept apart. An unknown kind counts as that (RFC 2183 §2.8).
    pub fn is_attachment(&self) -> bool {
        !self.kind.is_empty() && !self.is_inline()
    }

    /// The decoded value of a parameter, such as `filename`. The name may be in any case.
    pub fn parameter(&self, name: &str) -> Option<Cow<'a, str>> {
        self.parameters.text(name)
    }

    /// The names, in lower case and each once, with their values.
    pub fn parameters(&self) -> impl Iterator<Item = (Cow<'a, str>, Cow<'a, str>)> + use<'a> {
        self.parameters.all().into_iter()
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Disposition<'static> {
        Disposition { kind: owned(self.kind), parameters: self.parameters.into_owned() }
    }
}

/// `disposition := disposition-type *(";" disposition-parm)`, as its two halves
fn split<'a>(value: &'a [u8], findings: &mut Findings) -> (&'a [u8], &'a [u8]) {
    let mut tokens = Tokens::new(value);
    tokens.skip_cfws();
    if let Some(quoted) = tokens.quoted_string() {
        findings.mark(Code::InvalidDisposition, quoted);
        return (whole(token, inside(quoted)).unwrap_or_default(), tokens.rest);
    }
    let kind = if starts_parameter(tokens.rest) { &[] } else { tokens.run(is_token) };
    if kind.is_empty() {
        findings.mark(Code::InvalidDisposition, trim(value));
    }
    (kind, tokens.rest)
}

pub(super) fn check(value: &[u8], fallback: Option<Charset>, findings: &mut Findings) {
    parameter::check(split(value, findings).1, fallback, findings);
}

impl fmt::Display for Disposition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.kind, self.parameters)
    }
}
