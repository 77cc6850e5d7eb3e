//! Turns the wire form of any body into its canonical form (RFC 2045 §6.6).

use std::borrow::Cow;

use crate::codec::line_ends::{self, Converter};
use crate::codec::{base64, quoted_printable, uuencode};
use crate::diagnostic::Finding;
use crate::header::TransferEncoding;
use crate::wire::Header;

/// Undoes the transfer encoding of one body, and gives unencoded lines CRLF breaks.
#[derive(Clone, Debug)]
pub(crate) enum BodyDecoder {
    Verbatim,
    /// Unencoded text, which is `Verbatim` if it starts with a UTF-16 byte-order mark and otherwise
    /// `Lines`. The first byte waits here for the second.
    Undecided {
        first: Option<u8>,
        cr_breaks: bool,
    },
    Lines(Converter),
    Base64(base64::Decoder),
    QuotedPrintable(Box<quoted_printable::Decoder>),
    Uuencode(uuencode::Decoder),
}

impl BodyDecoder {
    pub(crate) fn new(header: Header<'_>) -> Self {
        let cr_breaks = header.outline.lines.cr_breaks;
        match header.outline.encoding {
            TransferEncoding::Base64 => Self::Base64(base64::Decoder::new()),
            TransferEncoding::QuotedPrintable => {
                Self::QuotedPrintable(quoted_printable::Decoder::new().cr_breaks(cr_breaks).into())
            }
            TransferEncoding::Uuencode => Self::Uuencode(uuencode::Decoder::new()),
            _ if header.has_lines() => Self::Undecided { first: None, cr_breaks },
            _ => Self::Verbatim,
        }
    }

    /// Makes the decoder keep up to `limit` findings of each code.
    pub(crate) fn reporting(self, limit: usize) -> Self {
        match self {
            Self::Base64(decoder) => Self::Base64(decoder.reporting(limit)),
            Self::QuotedPrintable(decoder) => {
                Self::QuotedPrintable(decoder.reporting(limit).into())
            }
            Self::Uuencode(decoder) => Self::Uuencode(decoder.reporting(limit)),
            unencoded => unencoded,
        }
    }

    /// Decodes a whole body, borrowing it if nothing changes.
    pub(crate) fn whole(mut self, raw: &[u8]) -> Cow<'_, [u8]> {
        match self {
            Self::Undecided { cr_breaks, .. } if !starts_wide(raw) => {
                line_ends::to_crlf(raw, cr_breaks)
            }
            Self::Undecided { .. } | Self::Verbatim => Cow::Borrowed(raw),
            _ => {
                let mut out = Vec::new();
                self.push(raw, &mut out);
                self.finish(&mut out);
                Cow::Owned(out)
            }
        }
    }

    pub(crate) fn push(&mut self, input: &[u8], out: &mut Vec<u8>) {
        match self {
            Self::Verbatim => out.extend_from_slice(input),
            &mut Self::Undecided { first, cr_breaks } => {
                let mut start = first.iter().chain(input).copied();
                match (start.next(), start.next()) {
                    (Some(a), Some(b)) => self.decide(starts_wide(&[a, b]), out),
                    (first, _) => return *self = Self::Undecided { first, cr_breaks },
                }
                self.push(input, out);
            }
            Self::Lines(converter) => converter.push(input, out),
            Self::Base64(decoder) => decoder.push(input, out),
            Self::QuotedPrintable(decoder) => decoder.push(input, out),
            Self::Uuencode(decoder) => decoder.push(input, out),
        }
    }

    fn decide(&mut self, wide: bool, out: &mut Vec<u8>) {
        if let Self::Undecided { first, cr_breaks } = *self {
            *self =
                if wide { Self::Verbatim } else { Self::Lines(Converter::new(b"\r\n", cr_breaks)) };
            self.push(first.as_slice(), out);
        }
    }

    pub(crate) fn finish(&mut self, out: &mut Vec<u8>) {
        self.decide(false, out);
        match self {
            Self::Verbatim | Self::Undecided { .. } => {}
            Self::Lines(converter) => converter.finish(out),
            Self::Base64(decoder) => decoder.finish(out),
            Self::QuotedPrintable(decoder) => decoder.finish(out),
            Self::Uuencode(decoder) => decoder.finish(out),
        }
    }

    pub(crate) fn take_findings(&mut self) -> Vec<Finding> {
        match self {
            Self::Base64(decoder) => decoder.take_findings(),
            Self::QuotedPrintable(decoder) => decoder.take_findings(),
            Self::Uuencode(decoder) => decoder.take_findings(),
            _ => Vec::new(),
        }
    }
}

/// Whether `bytes` start with the byte-order mark of UTF-16.
pub(crate) fn starts_wide(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
}
