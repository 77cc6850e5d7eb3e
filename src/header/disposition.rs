//! Content-Disposition (RFC 2183).

use std::borrow::Cow;
use std::fmt;

use super::lexer::Lexer;
use super::lexical::{inside, lower_case, split_while, trim, trim_start, whole};
use super::parameter::{self, Parameters, WrittenParameter, starts_parameter};
use super::rfc2045::{is_token, token};
use super::text::{decode_structured, owned};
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

    /// The parameters in field order, with repeats and sections, and not decoded.
    pub(crate) fn written_parameters(&self) -> Vec<WrittenParameter> {
        self.parameters.written()
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Disposition<'static> {
        Disposition { kind: owned(self.kind), parameters: self.parameters.into_owned() }
    }
}

/// `disposition := disposition-type *(";" disposition-parm)`, as its two halves
pub(crate) fn split<'a>(value: &'a [u8], findings: &mut Findings) -> (&'a [u8], &'a [u8]) {
    if let (kind @ [_, ..], rest @ ([] | [b';', ..])) = split_while(trim_start(value), is_token) {
        return (kind, rest);
    }
    let mut lexer = Lexer::new(value);
    lexer.skip_cfws();
    if let Some(quoted) = lexer.quoted_string() {
        findings.mark(Code::InvalidDisposition, quoted);
        return (whole(token, inside(quoted)).unwrap_or_default(), lexer.rest);
    }
    let kind = if starts_parameter(lexer.rest) { &[] } else { lexer.run(is_token) };
    if kind.is_empty() {
        findings.mark(Code::InvalidDisposition, trim(value));
    }
    (kind, lexer.rest)
}

pub(crate) fn check(value: &[u8], fallback: Option<Charset>, findings: &mut Findings) {
    parameter::check(split(value, findings).1, fallback, findings);
}

/// The `filename` of a disposition, or else the `name` of the type. An empty one does not count.
#[inline]
pub(crate) fn filename_in<'a>(
    disposition: Option<&Disposition<'a>>,
    name_of_type: impl FnOnce() -> Option<Cow<'a, str>>,
) -> Option<Cow<'a, str>> {
    let is_given = |name: &Cow<'_, str>| !name.is_empty();
    let filename = disposition.and_then(|it| it.parameter("filename")).filter(is_given);
    filename.or_else(|| name_of_type().filter(is_given))
}

impl fmt::Display for Disposition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.kind, self.parameters)
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(super::tests::seeded(500))]

    #[test]
    fn the_fast_path_agrees_with_the_lexer(value in "( |\r\n\t)?[a-zA-Z*.-]{1,6}(;[a= \"(;]{0,6})?") {
        // A comment in front keeps a value off the fast path.
        let commented = format!("(){value}");
        let halves = |value| split(value, &mut Findings::default());
        assert_eq!(halves(value.as_bytes()), halves(commented.as_bytes()));
    }
}
