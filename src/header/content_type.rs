//! Content-Type (RFC 2045 §5).

use std::borrow::Cow;
use std::fmt;

use nom::Parser;
use nom::sequence::{preceded, separated_pair};

use super::lexer::Lexer;
use super::lexical::{before, byte, cfws, lower_case, spanning, split_before, trim, whole};
use super::parameter::{self, Parameters, WrittenParameter, starts_parameter};
use super::rfc2045::{self, is_token, token};
use super::text::{decode_structured, owned};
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
    /// The type of an entity that has no Content-Type (RFC 2045 §5.2).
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
        match raw_value.strip_prefix(b" ").and_then(common_type) {
            Some((essence, rest)) => {
                Some(Self { essence: essence.into(), parameters: Parameters::new(rest, charset) })
            }
            None => Self::parse_uncommon(raw_value, charset),
        }
    }

    #[inline(never)]
    fn parse_uncommon(raw_value: &'a [u8], charset: Option<Charset>) -> Option<Self> {
        match decode_structured(raw_value, charset) {
            Some(text) => Some(ContentType::parse_decoded(text.as_bytes(), charset)?.into_owned()),
            None => Self::parse_decoded(raw_value, charset),
        }
    }

    #[inline]
    fn parse_decoded(value: &'a [u8], charset: Option<Charset>) -> Option<Self> {
        let (essence, rest) = split(value, &mut Findings::default());
        let essence = essence.or_else(|| rest.contains(&b'=').then_some("text/plain".into()))?;
        Some(Self { essence, parameters: Parameters::new(rest, charset) })
    }

    /// The type and subtype in lower case, such as `text/plain`.
    pub fn essence(&self) -> &str {
        &self.essence
    }

    /// The part before the slash, such as `text`.
    #[inline]
    pub fn main_type(&self) -> &str {
        self.halves().0
    }

    /// The part after the slash, such as `plain`.
    #[inline]
    pub fn subtype(&self) -> &str {
        self.halves().1
    }

    #[inline]
    fn halves(&self) -> (&str, &str) {
        let slash = split_before(self.essence.as_bytes(), 0, *b"/").0.len();
        (&self.essence[..slash], self.essence.get(slash + 1..).unwrap_or_default())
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
    ///
    /// That crate has no escapes, so a quote or backslash in a parameter gives `None`.
    pub fn to_mime(&self) -> Option<mime::Mime> {
        Some(self.to_string()).filter(|text| !text.contains('\\'))?.parse().ok()
    }

    /// Whether RFC 2045 §5.1 allows the names of the type and the subtype.
    pub(crate) fn is_registered(&self) -> bool {
        is_registered_type(self.main_type())
            && whole(rfc2045::subtype, self.subtype().as_bytes()).is_some()
    }

    /// The parameters in field order, with repeats and sections, and not decoded.
    pub(crate) fn written_parameters(&self) -> Vec<WrittenParameter> {
        self.parameters.written()
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> ContentType<'static> {
        ContentType { essence: owned(self.essence), parameters: self.parameters.into_owned() }
    }
}

/// Fast path: the essence and the parameters of a common type, found with no parse and no copy.
#[inline(always)]
fn common_type(value: &[u8]) -> Option<(&'static str, &[u8])> {
    let read = |essence: &'static str| match value.strip_prefix(essence.as_bytes())? {
        rest @ ([] | [b';', ..]) => Some((essence, rest)),
        _ => None,
    };
    // Unlike a loop, this compiles to a few comparisons of whole words.
    read("text/plain")
        .or_else(|| read("text/html"))
        .or_else(|| read("multipart/alternative"))
        .or_else(|| read("multipart/mixed"))
        .or_else(|| read("multipart/related"))
        .or_else(|| read("multipart/report"))
        .or_else(|| read("message/rfc822"))
        .or_else(|| read("message/delivery-status"))
        .or_else(|| read("text/rfc822-headers"))
        .or_else(|| read("multipart/signed"))
        .or_else(|| read("application/pgp-signature"))
        .or_else(|| read("image/png"))
        .or_else(|| read("image/jpeg"))
        .or_else(|| read("application/pdf"))
        .or_else(|| read("application/octet-stream"))
}

pub(crate) const OCTET_STREAM: &str = "application/octet-stream";

/// The media type that the extension of a file name suggests.
pub(crate) fn type_of_name(name: &str) -> &'static str {
    let extension = name.rsplit_once('.').map_or("", |it| it.1);
    // Only .eml gets a `message/*` type, since building may change line ends under such a type. A
    // saved page (.mht) must keep its bytes.
    let is_mail = extension.eq_ignore_ascii_case("eml");
    let guess = mime_guess::from_ext(extension).first_raw();
    guess.filter(|guess| is_mail || !guess.starts_with("message/")).unwrap_or(OCTET_STREAM)
}

/// Whether a media type, in lower case, is that of a whole attached message.
pub(crate) fn is_message_type(essence: &str) -> bool {
    matches!(essence, "message/rfc822" | "message/global")
}

/// Splits a value into its essence, if it has one, and its parameters.
pub(crate) fn split<'a>(
    value: &'a [u8],
    findings: &mut Findings,
) -> (Option<Cow<'a, str>>, &'a [u8]) {
    match whole(rfc2045::content, value) {
        Some(found) => (Some(essence(value, found.main_type, found.subtype)), found.parameters),
        None => recover(value, findings),
    }
}

/// `type/subtype` in lower case, from its two halves, which are slices of `value`.
fn essence<'a>(value: &'a [u8], main_type: &[u8], subtype: &[u8]) -> Cow<'a, str> {
    let written = spanning(value, main_type, subtype);
    if written.len() == main_type.len() + 1 + subtype.len() {
        lower_case(written)
    } else {
        Cow::Owned(format!("{}/{}", lower_case(main_type), lower_case(subtype)))
    }
}

/// Splits a value that [`rfc2045::content`] rejects.
fn recover<'a>(value: &'a [u8], findings: &mut Findings) -> (Option<Cow<'a, str>>, &'a [u8]) {
    #[cfg(test)]
    super::tests::note_recovery();
    let two_tokens = |input| {
        preceded(cfws, separated_pair(token, (cfws, byte(b'/'), cfws), token))
            .map(|(main_type, subtype)| essence(value, main_type, subtype))
            .parse_complete(input)
    };
    // An unregistered type or a damaged parameter is reported elsewhere.
    if let Ok((rest, essence)) = two_tokens(value) {
        return (Some(essence), rest);
    }
    let mut lexer = Lexer::new(value);
    lexer.skip_cfws();
    let start = lexer.rest;
    let mut essence = None;
    if !starts_parameter(start) {
        lexer.eat(b'"');
        if let Ok((rest, quoted)) = two_tokens(lexer.rest) {
            (lexer.rest, essence) = (rest, Some(quoted));
        } else {
            essence = default_type(&lower_case(lexer.run(is_token))).map(Cow::Borrowed);
        }
        lexer.run(|b| b != b';' && b > b' ');
    }
    let fault = before(start, lexer.rest);
    findings.mark(Code::InvalidContentType, if fault.is_empty() { trim(value) } else { fault });
    (essence, lexer.rest)
}

/// Whether a top-level type is registered or is an x-token.
pub(crate) fn is_registered_type(main_type: &str) -> bool {
    whole(rfc2045::r#type, main_type.as_bytes()).is_some()
}

/// `boundary := 0*69<bchars> bcharsnospace` (RFC 2046 §5.1.1)
pub(crate) fn is_boundary(boundary: &[u8]) -> bool {
    let is_bchar = |byte: &u8| byte.is_ascii_alphanumeric() || b"'()+_,-./:=? ".contains(byte);
    (1..=70).contains(&boundary.len()) && boundary.iter().all(is_bchar) && !boundary.ends_with(b" ")
}

/// The type to assume when the subtype is missing: the fallbacks of RFC 2049 §2.
fn default_type(main_type: &str) -> Option<&'static str> {
    match main_type {
        "text" => Some("text/plain"),
        "multipart" => Some("multipart/mixed"),
        "application" | "audio" | "image" | "video" => Some("application/octet-stream"),
        _ => None,
    }
}

pub(crate) fn check(value: &[u8], fallback: Option<Charset>, findings: &mut Findings) {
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
