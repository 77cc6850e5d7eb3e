//! Content-Transfer-Encoding (RFC 2045 §6.1).

use std::fmt;

use nom::sequence::delimited;

use super::lexical::{cfws, skip_cfws, split_while, trim, whole};
use super::rfc2045::mechanism;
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
        Self::standard(trim(raw_value))
            .or_else(|| whole(delimited(cfws, mechanism, cfws), raw_value).and_then(Self::standard))
            .unwrap_or_else(|| Self::likeliest(raw_value))
    }

    fn standard(name: &[u8]) -> Option<Self> {
        [Self::SevenBit, Self::EightBit, Self::QuotedPrintable, Self::Base64, Self::Binary]
            .into_iter()
            .find(|encoding| name.eq_ignore_ascii_case(encoding.name().as_bytes()))
    }

    /// Recovery: goes by the letters and digits of the first item, or else of its first word.
    pub(super) fn likeliest(value: &[u8]) -> Self {
        let (item, _) = split_while(skip_cfws(value), |b| !matches!(b, b';' | b',' | b'('));
        let (word, _) = split_while(item, |b| b > b' ');
        let by_letters = |name: &[u8]| {
            let letters = name.iter().filter(|b| b.is_ascii_alphanumeric() || !b.is_ascii());
            match &letters.map(u8::to_ascii_lowercase).collect::<Vec<_>>()[..] {
                b"" | b"7" | b"7bit" | b"7bits" => Some(Self::SevenBit),
                b"8" | b"8bit" | b"8bits" | b"8bitmime" | b"unknown8bit" => Some(Self::EightBit),
                b"none" | b"identity" | b"raw" | b"default" => Some(Self::EightBit),
                b"plain" | b"text" | b"textplain" | b"texthtml" => Some(Self::EightBit),
                b"binary" => Some(Self::Binary),
                b"qp" | [b'q', b'u', b'o', b't', ..] => Some(Self::QuotedPrintable),
                b"base64" | b"b64" => Some(Self::Base64),
                b"xuuencode" | b"xuuencoded" | b"xuue" => Some(Self::Uuencode),
                b"uuencode" | b"uuencoded" | b"uue" => Some(Self::Uuencode),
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
