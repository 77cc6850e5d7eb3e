//! Content-Type (RFC 2045 §5).

use std::borrow::Cow;
use std::fmt;

use nom::Parser;
use nom::combinator::consumed;
use nom::sequence::{preceded, separated_pair};

use super::encoded_word::decode_structured;
use super::lexical::{Parsed, Tokens, before, byte, cfws, is_token, lower_case, token, trim};
use super::parameter::{self, Parameters, starts_parameter};
use super::text::owned;
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};

/// A media type with its parameters.
///
/// It equals a string that is its [essence](ContentType::essence), in any case. It displays with
/// its parameters, as in `text/plain; charset=utf-8`.
///
/// ```
/// let message = mimewright::Message::parse(b"Content-Type: Text/CSV; Header=present\n\n")?;
/// let content_type = message.root().content_type();
/// assert_eq!(content_type, "text/csv");
/// assert_eq!(content_type.parameter("header").unwrap(), "present");
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContentType<'a> {
    essence: Cow<'a, str>,
    parameters: Parameters<'a>,
}

impl ContentType<'static> {
    /// What an entity is if it does not say (RFC 2045 §5.2).
    pub(crate) const TEXT_PLAIN_ASCII: Self = Self {
        essence: Cow::Borrowed("text/plain"),
        parameters: Parameters::new(b"; charset=us-ascii", None),
    };

    /// A type with no parameters. `essence` is in lower case.
    pub(crate) const fn of(essence: &'static str) -> Self {
        Self { essence: Cow::Borrowed(essence), parameters: Parameters::new(b"", None) }
    }
}

impl<'a> ContentType<'a> {
    /// `None` if the value gives neither a type nor a parameter.
    pub(crate) fn parse(raw_value: &'a [u8], charset: Option<Charset>) -> Option<Self> {
        match decode_structured(raw_value, charset) {
            Some(text) => Some(ContentType::parse_plain(text.as_bytes(), charset)?.into_owned()),
            None => Self::parse_plain(raw_value, charset),
        }
    }

    fn parse_plain(raw_value: &'a [u8], charset: Option<Charset>) -> Option<Self> {
        let (essence, rest) = split(raw_value, &mut Findings::default());
        let essence = essence.or_else(|| rest.contains(&b'=').then_some("text/plain".into()))?;
        Some(Self { essence, parameters: Parameters::new(rest, charset) })
    }

    /// The type and subtype in lower case, such as `text/plain`.
    pub fn essence(&self) -> &str {
        &self.essence
    }

    /// The part before the slash, such as `text`.
    pub fn main_type(&self) -> &str {
        self.halves().0
    }

    /// The part after the slash, such as `plain`.
    pub fn subtype(&self) -> &str {
        self.halves().1
    }

    fn halves(&self) -> (&str, &str) {
        let slash = self.essence.bytes().position(|b| b == b'/');
        slash.map_or((&self.essence, ""), |slash| {
            (&self.essence[..slash], &self.essence[slash + 1..])
        })
    }

    /// The value of the parameter with this name, in any case.
    ///
    /// RFC 2231 sections are joined and decoded. So are encoded words, in a name or title.
    pub fn parameter(&self, name: &str) -> Option<Cow<'a, str>> {
        self.parameters.text(name)
    }

    /// The names, in lower case and each once, with their values.
    pub fn parameters(&self) -> impl Iterator<Item = (Cow<'a, str>, Cow<'a, str>)> + use<'a> {
        self.parameters.all().into_iter()
    }

    /// The bytes that delimiter lines must match.
    pub(crate) fn boundary(&self) -> Option<Cow<'a, [u8]>> {
        self.parameters.bytes("boundary")
    }

    /// The same type for the `mime` crate, unless its narrower grammar cannot hold it.
    pub fn to_mime(&self) -> Option<mime::Mime> {
        self.to_string().parse().ok()
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> ContentType<'static> {
        ContentType { essence: owned(self.essence), parameters: self.parameters.into_owned() }
    }
}

/// `type "/" subtype` (RFC 2045 §5.1), in lower case
fn media_type(input: &[u8]) -> Parsed<'_, Cow<'_, str>> {
    preceded(cfws, consumed(separated_pair(token, (cfws, byte(b'/'), cfws), token)))
        .map(|(raw, (main, sub)): (&[u8], (&[u8], &[u8]))| {
            if raw.len() == main.len() + 1 + sub.len() {
                lower_case(raw)
            } else {
                Cow::Owned(format!("{}/{}", lower_case(main), lower_case(sub)))
            }
        })
        .parse_complete(input)
}

/// The essence, if there is a likely one, and the parameters after it.
#[inline]
fn split<'a>(value: &'a [u8], findings: &mut Findings) -> (Option<Cow<'a, str>>, &'a [u8]) {
    if let Ok((rest, essence)) = media_type(value) {
        return (Some(essence), rest);
    }
    let mut tokens = Tokens::new(value);
    tokens.skip_cfws();
    let start = tokens.rest;
    let mut essence = None;
    if !starts_parameter(start) {
        tokens.eat(b'"');
        if let Ok((rest, quoted)) = media_type(tokens.rest) {
            (tokens.rest, essence) = (rest, Some(quoted));
        } else {
            essence = usual_type(&lower_case(tokens.run(is_token))).map(Cow::Borrowed);
        }
        tokens.run(|b| b != b';' && b > b' ');
    }
    let fault = before(start, tokens.rest);
    findings.mark(Code::InvalidContentType, if fault.is_empty() { trim(value) } else { fault });
    (essence, tokens.rest)
}

/// `boundary := 0*69<bchars> bcharsnospace` (RFC 2046 §5.1.1)
pub(crate) fn is_boundary(boundary: &[u8]) -> bool {
    let is_bchar = |byte: &u8| byte.is_ascii_alphanumeric() || b"'()+_,-./:=? ".contains(byte);
    (1..=70).contains(&boundary.len()) && boundary.iter().all(is_bchar) && !boundary.ends_with(b" ")
}

/// What a type with no subtype stands for. These are the fallbacks of RFC 2049 §2.
fn usual_type(main_type: &str) -> Option<&'static str> {
    match main_type {
        "text" => Some("text/plain"),
        "multipart" => Some("multipart/mixed"),
        "application" | "audio" | "image" | "video" => Some("application/octet-stream"),
        _ => None,
    }
}

pub(super) fn check(value: &[u8], fallback: Option<Charset>, findings: &mut Findings) {
    let (_, rest) = split(value, findings);
    parameter::check(rest, fallback, findings);
}

impl fmt::Display for ContentType<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.essence, self.parameters)
    }
}

impl PartialEq<str> for ContentType<'_> {
    fn eq(&self, essence: &str) -> bool {
        self.essence.eq_ignore_ascii_case(essence)
    }
}

impl PartialEq<&str> for ContentType<'_> {
    fn eq(&self, essence: &&str) -> bool {
        self == *essence
    }
}
