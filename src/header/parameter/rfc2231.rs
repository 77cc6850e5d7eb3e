//! What RFC 2231 §7 adds to the name and the value of a parameter.

use nom::Parser;
use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::digit1;
use nom::combinator::{not, opt};
use nom::sequence::{preceded, terminated};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::header::lexical::{Parsed, byte};
use crate::header::rfc2045::{is_token, token};

/// `attribute-char := <any (US-ASCII) CHAR except SPACE, CTLs, "*", "'", "%", or tspecials>`
#[inline]
pub(crate) fn is_attribute_char(byte: u8) -> bool {
    is_token(byte) && !matches!(byte, b'*' | b'\'' | b'%')
}

/// Every byte but an `attribute-char`.
#[rustfmt::skip]
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'!').remove(b'#').remove(b'$').remove(b'&').remove(b'+').remove(b'-').remove(b'.')
    .remove(b'^').remove(b'_').remove(b'`').remove(b'{').remove(b'|').remove(b'}').remove(b'~');

/// Appends `text` as `extended-other-values := *(ext-octet / attribute-char)`.
pub(crate) fn percent_encode(text: &str, out: &mut String) {
    out.extend(utf8_percent_encode(text, ESCAPED));
}

/// The name of a parameter, split at its asterisks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ParameterName<'a> {
    pub(super) attribute: &'a [u8],
    /// The digits of the section number.
    pub(super) section: Option<&'a [u8]>,
    pub(super) is_extended: bool,
}

/// `attribute [section] ["*"]`, which covers the regular and the extended names
///
/// RFC 2045 allows an asterisk anywhere in a name, but RFC 2231 only in these places.
#[inline]
pub(super) fn name(input: &[u8]) -> Parsed<'_, ParameterName<'_>> {
    let attribute = take_while1(|b| is_token(b) && b != b'*');
    terminated((attribute, opt(preceded(byte(b'*'), digit1)), opt(byte(b'*'))), not(token))
        .map(|(attribute, section, star)| ParameterName {
            attribute,
            section,
            is_extended: star.is_some(),
        })
        .parse_complete(input)
}

/// `[charset] "'" [language] "'"`, giving the charset
pub(super) fn charset_and_language(input: &[u8]) -> Parsed<'_> {
    let part = || terminated(take_while(|b| is_token(b) && b != b'\''), byte(b'\''));
    terminated(part(), part()).parse_complete(input)
}
