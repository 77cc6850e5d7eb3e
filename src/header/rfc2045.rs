//! The grammar of RFC 2045: its productions as nom rules, in the order of Appendix A.
//!
//! These rules give the values that users read. Each accepts just what its ABNF says, with four
//! conventions:
//! - The rule for a named field, such as `content`, starts after the colon. The scanner has split
//!   off the name, and any field can be read in any form.
//! - Quoted literals match in any case, and white space and comments may come between the
//!   terminals of a structured field (RFC 822 §3.1.4).
//! - The terms borrowed from RFC 822 are those of its successors, RFC 5322 and RFC 6532, so that a
//!   comment, a quoted string, an id or a text may hold 8-bit bytes.
//! - A fold may have any kind of line break, since mail is often stored with LF.
//!
//! For speed, tables of common literal values come before `content` and `encoding`, and a fast path
//! before `parameter`. A value that a rule rejects goes to the recovery in the file of its type.
//! Productions of a whole header or a body are only quoted, with the module that implements them.

use std::borrow::Cow;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_while, take_while1};
use nom::character::complete::digit1;
use nom::combinator::{recognize, verify};
use nom::multi::many0_count;
use nom::sequence::{delimited, separated_pair};

use super::TransferEncoding;
use super::id::{msg_id, obs_msg_id};
use super::lexical::{Parsed, byte, cfws, folded_text, quoted_string, trim, unfold};
use super::text::without_cfws;

/// `attribute := token`
#[inline]
pub(crate) fn attribute(input: &[u8]) -> Parsed<'_> {
    token(input)
}

/// `composite-type := "message" / "multipart" / extension-token`
pub(crate) fn composite_type(input: &[u8]) -> Parsed<'_> {
    alt((one_of(&["message", "multipart"]), extension_token(LATER_COMPOSITE_TYPES)))
        .parse_complete(input)
}

/// `content := "Content-Type" ":" type "/" subtype *(";" parameter)`
pub(crate) fn content(input: &[u8]) -> Parsed<'_, ContentField<'_>> {
    let parameters = recognize(many0_count((byte(b';'), spaced(parameter))));
    (spaced(r#type), byte(b'/'), spaced(subtype), parameters)
        .map(|(main_type, (), subtype, parameters)| ContentField { main_type, subtype, parameters })
        .parse_complete(input)
}

/// `description := "Content-Description" ":" *text`, giving the text trimmed and unfolded
pub(crate) fn description(input: &[u8]) -> Parsed<'_, Cow<'_, [u8]>> {
    folded_text.map(trim).map(unfold).parse_complete(input)
}

/// `discrete-type := "text" / "image" / "audio" / "video" / "application" / extension-token`
pub(crate) fn discrete_type(input: &[u8]) -> Parsed<'_> {
    let listed = one_of(&["text", "image", "audio", "video", "application"]);
    alt((listed, extension_token(LATER_DISCRETE_TYPES))).parse_complete(input)
}

/// `encoding := "Content-Transfer-Encoding" ":" mechanism`
pub(crate) fn encoding(input: &[u8]) -> Parsed<'_, Mechanism<'_>> {
    spaced(mechanism).parse_complete(input)
}

// `entity-headers := [ content CRLF ] [ encoding CRLF ] [ id CRLF ] [ description CRLF ]
//                    *( MIME-extension-field CRLF )`
// The order does not count, so this says only that each field occurs once. `wire::check` checks it.

/// `extension-token := ietf-token / x-token`
fn extension_token(registered: Registry) -> impl Fn(&[u8]) -> Parsed<'_> {
    move |input| alt((ietf_token(registered), x_token)).parse_complete(input)
}

// `hex-octet := "=" 2(DIGIT / "A" / "B" / "C" / "D" / "E" / "F")`
// Part of a body: `codec/quoted_printable`.

/// `iana-token := <A publicly-defined extension token. Tokens of this form must be registered with
/// IANA as specified in RFC 2048.>`
///
/// Subtypes are registered every week, so this takes any name that IANA may register: the
/// `restricted-name` of RFC 6838 §4.2, which replaced RFC 2048.
fn iana_token(input: &[u8]) -> Parsed<'_> {
    let is_name_char = |b: &u8| b.is_ascii_alphanumeric() || b"!#$&-^_.+".contains(b);
    let may_be_registered = |name: &[u8]| {
        name.len() <= 127 && name[0].is_ascii_alphanumeric() && name.iter().all(is_name_char)
    };
    verify(token, may_be_registered).parse_complete(input)
}

/// `ietf-token := <An extension token defined by a standards-track RFC and registered with IANA.>`
fn ietf_token(registered: Registry) -> impl Fn(&[u8]) -> Parsed<'_> {
    one_of(registered)
}

/// `id := "Content-ID" ":" msg-id`, giving the id without brackets, comments or white space
pub(crate) fn id(input: &[u8]) -> Parsed<'_, Cow<'_, [u8]>> {
    spaced(alt((msg_id.map(Cow::Borrowed), obs_msg_id.map(without_cfws)))).parse_complete(input)
}

/// `mechanism := "7bit" / "8bit" / "binary" / "quoted-printable" / "base64" / ietf-token / x-token`
pub(crate) fn mechanism(input: &[u8]) -> Parsed<'_, Mechanism<'_>> {
    let listed = alt((
        one_of(&["7bit"]).map(|_| TransferEncoding::SevenBit),
        one_of(&["8bit"]).map(|_| TransferEncoding::EightBit),
        one_of(&["binary"]).map(|_| TransferEncoding::Binary),
        one_of(&["quoted-printable"]).map(|_| TransferEncoding::QuotedPrintable),
        one_of(&["base64"]).map(|_| TransferEncoding::Base64),
    ));
    let extension = alt((ietf_token(LATER_MECHANISMS), x_token));
    alt((listed.map(Mechanism::Listed), extension.map(Mechanism::Extension))).parse_complete(input)
}

/// `MIME-extension-field := <Any RFC 822 header field which begins with the string "Content-">`
///
/// This rule takes the name, since the value may be anything.
pub(crate) fn mime_extension_field(input: &[u8]) -> Parsed<'_> {
    let rest_of_name = take_while(|b: u8| b.is_ascii_graphic() && b != b':');
    recognize((tag_no_case("Content-"), rest_of_name)).parse_complete(input)
}

// `MIME-message-headers := entity-headers fields version CRLF`
// `MIME-part-headers := entity-headers [fields]`
// These say that a message needs a MIME-Version field, and a part does not. `wire::check` checks
// it.

/// `parameter := attribute "=" value`
#[inline]
pub(crate) fn parameter(input: &[u8]) -> Parsed<'_, (&[u8], &[u8])> {
    separated_pair(attribute, spaced(byte(b'=')), value).parse_complete(input)
}

// `ptext := hex-octet / safe-char`
// `qp-line := *(qp-segment transport-padding CRLF) qp-part transport-padding`
// `qp-part := qp-section`
// `qp-section := [*(ptext / SPACE / TAB) ptext]`
// `qp-segment := qp-section *(SPACE / TAB) "="`
// `quoted-printable := qp-line *(CRLF qp-line)`
// `safe-char := <any octet with decimal value of 33 through 60 inclusive, and 62 through 126>`
// Parts of a body: `codec/quoted_printable`.

/// `subtype := extension-token / iana-token`
pub(crate) fn subtype(input: &[u8]) -> Parsed<'_> {
    // The list of `ietf-token`s is empty, because `iana_token` accepts those subtypes too.
    alt((extension_token(&[]), iana_token)).parse_complete(input)
}

/// `token := 1*<any (US-ASCII) CHAR except SPACE, CTLs, or tspecials>`
#[inline]
pub(crate) fn token(input: &[u8]) -> Parsed<'_> {
    take_while1(is_token).parse_complete(input)
}

// `transport-padding := *LWSP-char`
// Part of a body: `codec/quoted_printable`.

/// `tspecials := "(" / ")" / "<" / ">" / "@" / "," / ";" / ":" / "\" / <"> / "/" / "[" / "]" / "?" / "="`
#[rustfmt::skip]
const fn tspecials(byte: u8) -> bool {
    matches!(byte, b'(' | b')' | b'<' | b'>' | b'@' | b',' | b';' | b':' | b'\\' | b'"'
        | b'/' | b'[' | b']' | b'?' | b'=')
}

/// `type := discrete-type / composite-type`
pub(crate) fn r#type(input: &[u8]) -> Parsed<'_> {
    alt((discrete_type, composite_type)).parse_complete(input)
}

/// `value := token / quoted-string`, giving it with any quotes
#[inline]
pub(crate) fn value(input: &[u8]) -> Parsed<'_> {
    alt((token, quoted_string)).parse_complete(input)
}

/// `version := "MIME-Version" ":" 1*DIGIT "." 1*DIGIT`
pub(crate) fn version(input: &[u8]) -> Parsed<'_, (&[u8], &[u8])> {
    separated_pair(spaced(digit1), byte(b'.'), spaced(digit1)).parse_complete(input)
}

/// `x-token := <The two characters "X-" or "x-" followed, with no intervening white space, by any
/// token>`
pub(crate) fn x_token(input: &[u8]) -> Parsed<'_> {
    recognize((tag_no_case("X-"), token)).parse_complete(input)
}

// What follows is no part of Appendix A.

/// What a Content-Type field says, as it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ContentField<'a> {
    pub(crate) main_type: &'a [u8],
    pub(crate) subtype: &'a [u8],
    /// From the first semicolon on.
    pub(crate) parameters: &'a [u8],
}

/// What a Content-Transfer-Encoding field says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mechanism<'a> {
    /// One of the five encodings that RFC 2045 defines.
    Listed(TransferEncoding),
    /// An `ietf-token` or `x-token`, as it was written.
    Extension(&'a [u8]),
}

/// The names that IANA has added to one of the lists in the RFC.
type Registry = &'static [&'static str];

const LATER_DISCRETE_TYPES: Registry = &["example", "font", "haptics", "model"];
const LATER_COMPOSITE_TYPES: Registry = &[];
const LATER_MECHANISMS: Registry = &[];

/// Whether a field is about the content, as each `Content-*` field is.
pub(crate) fn is_content_field(name: &str) -> bool {
    mime_extension_field(name.as_bytes()).is_ok()
}

/// Whether a field is a `Content-*` field other than Content-Length, which mailbox programs add to
/// any message.
pub(crate) fn is_mime_field(name: &str) -> bool {
    is_content_field(name) && !name.eq_ignore_ascii_case("Content-Length")
}

/// Whether `byte` may be in a [`token`].
#[inline]
pub(crate) fn is_token(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = b'!';
        while byte <= b'~' {
            table[byte as usize] = !tspecials(byte);
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// A whole token that is one of `literals`, so that `"text"` does not match the start of `texture`.
fn one_of(literals: &'static [&'static str]) -> impl Fn(&[u8]) -> Parsed<'_> {
    let is_listed =
        |found: &[u8]| literals.iter().any(|it| found.eq_ignore_ascii_case(it.as_bytes()));
    move |input| verify(token, is_listed).parse_complete(input)
}

/// `rule`, with any white space and comments on either side.
#[inline]
fn spaced<'a, T>(
    rule: impl Parser<&'a [u8], Output = T, Error = ()>,
) -> impl Parser<&'a [u8], Output = T, Error = ()> {
    delimited(cfws, rule, cfws)
}
