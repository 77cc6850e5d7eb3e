//! Content-Transfer-Encoding (RFC 2045 §6.1).

use std::fmt;

use super::lexical::{skip_cfws, split_while, whole};
use super::rfc2045::{self, Mechanism};
use crate::codec::charset::Charset;

/// How a body was made fit for transport.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TransferEncoding {
    /// Short lines of ASCII, not encoded.
    #[default]
    SevenBit,
    /// Short lines of any bytes but NUL, not encoded.
    EightBit,
    /// Any bytes, not encoded.
    Binary,
    /// RFC 2045 §6.7.
    QuotedPrintable,
    /// RFC 2045 §6.8.
    Base64,
    /// The private encoding `x-uuencode`, under any of its names.
    Uuencode,
    /// Any other. The body cannot be decoded.
    Unknown,
}

impl TransferEncoding {
    /// The name in lower case, such as `quoted-printable`.
    pub fn name(self) -> &'static str {
        match self {
            Self::SevenBit => "7bit",
            Self::EightBit => "8bit",
            Self::Binary => "binary",
            Self::QuotedPrintable => "quoted-printable",
            Self::Base64 => "base64",
            Self::Uuencode => "x-uuencode",
            Self::Unknown => "unknown",
        }
    }

    pub(crate) fn parse(raw_value: &[u8]) -> Self {
        match raw_value {
            // The table of common values.
            b" 7bit" => Self::SevenBit,
            b" 8bit" => Self::EightBit,
            b" quoted-printable" => Self::QuotedPrintable,
            b" base64" => Self::Base64,
            _ => Self::parse_uncommon(raw_value),
        }
    }

    #[inline(never)]
    fn parse_uncommon(raw_value: &[u8]) -> Self {
        whole(rfc2045::encoding, raw_value).map_or_else(|| Self::recover(raw_value), Self::of)
    }

    pub(super) fn of(mechanism: Mechanism<'_>) -> Self {
        match mechanism {
            Mechanism::Listed(encoding) => encoding,
            Mechanism::Extension(name) if is_uuencode(name) => Self::Uuencode,
            Mechanism::Extension(_) => Self::Unknown,
        }
    }

    /// Reads a value that [`rfc2045::encoding`] rejects, such as `8-bit` or `"base64";`. It goes by
    /// the letters and digits of the first item, or else of that item's first word.
    pub(super) fn recover(value: &[u8]) -> Self {
        #[cfg(test)]
        super::tests::note_recovery();
        let (item, _) = split_while(skip_cfws(value), |b| !matches!(b, b';' | b',' | b'('));
        let (word, _) = split_while(item, |b| b > b' ');
        let by_letters = |name: &[u8]| {
            match &letters(name).collect::<Vec<_>>()[..] {
                b"" | b"7" | b"7bit" | b"7bits" => Some(Self::SevenBit),
                b"8" | b"8bit" | b"8bits" | b"8bitmime" | b"unknown8bit" => Some(Self::EightBit),
                b"none" | b"identity" | b"raw" | b"default" => Some(Self::EightBit),
                b"plain" | b"text" | b"textplain" | b"texthtml" => Some(Self::EightBit),
                b"binary" => Some(Self::Binary),
                b"qp" | [b'q', b'u', b'o', b't', ..] => Some(Self::QuotedPrintable),
                b"base64" | b"b64" => Some(Self::Base64),
                _ if is_uuencode(name) => Some(Self::Uuencode),
                [b'x', ..] => None,
                // A charset in the wrong field says that the text is not encoded.
                _ => Charset::for_label(str::from_utf8(name).ok()?).map(|_| Self::EightBit),
            }
        };
        by_letters(item).or_else(|| by_letters(word)).unwrap_or(Self::Unknown)
    }
}

impl fmt::Display for TransferEncoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

fn is_uuencode(name: &[u8]) -> bool {
    let names = ["xuuencode", "xuuencoded", "xuue", "uuencode", "uuencoded", "uue"];
    names.iter().any(|known| letters(name).eq(known.bytes()))
}

/// `name` in lower case, without its ASCII punctuation and white space.
fn letters(name: &[u8]) -> impl Iterator<Item = u8> {
    name.iter().filter(|b| b.is_ascii_alphanumeric() || !b.is_ascii()).map(u8::to_ascii_lowercase)
}
