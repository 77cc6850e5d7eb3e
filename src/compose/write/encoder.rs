//! Applies the transfer encoding of one body, in chunks.

use crate::codec::line_ends::Converter;
use crate::codec::{base64, quoted_printable};
use crate::compose::body::Fidelity;
use crate::header::TransferEncoding;
use crate::wire::scan::LineEnd;

/// A transfer encoding, followed by a change of line ends where one is needed.
pub(super) struct BodyEncoder {
    codec: Codec,
    lines: Option<Converter>,
}

enum Codec {
    Identity,
    Base64(base64::Encoder),
    QuotedPrintable(quoted_printable::Encoder),
}

impl BodyEncoder {
    pub(super) const VERBATIM: Self = Self { codec: Codec::Identity, lines: None };

    pub(super) fn new(encoding: TransferEncoding, fidelity: Fidelity, newline: LineEnd) -> Self {
        let codec = match encoding {
            TransferEncoding::Binary => return Self::VERBATIM,
            TransferEncoding::Base64 => Codec::Base64(base64::Encoder::new()),
            TransferEncoding::QuotedPrintable => {
                Codec::QuotedPrintable(quoted_printable::Encoder::new(fidelity.mode()))
            }
            _ => Codec::Identity,
        };
        let converts = newline != LineEnd::CrLf || matches!(codec, Codec::Identity);
        Self { codec, lines: converts.then(|| Converter::new(newline.bytes(), false)) }
    }

    /// Encodes a whole body in one call.
    pub(super) fn whole(mut self, input: &[u8], out: &mut Vec<u8>) {
        if let Self { codec: Codec::QuotedPrintable(encoder), lines: None } = self {
            return encoder.whole(input, out);
        }
        self.push(input, out);
        self.finish(out);
    }

    pub(super) fn push(&mut self, input: &[u8], out: &mut Vec<u8>) {
        let mut encoded = Vec::new();
        let target = if self.lines.is_some() { &mut encoded } else { &mut *out };
        match (&mut self.codec, &mut self.lines) {
            (Codec::Identity, Some(lines)) => return lines.push(input, out),
            (Codec::Identity, None) => target.extend_from_slice(input),
            (Codec::Base64(encoder), _) => encoder.push(input, target),
            (Codec::QuotedPrintable(encoder), _) => encoder.push(input, target),
        }
        if let Some(lines) = &mut self.lines {
            lines.push(&encoded, out);
        }
    }

    pub(super) fn finish(self, out: &mut Vec<u8>) {
        let mut encoded = Vec::new();
        let target = if self.lines.is_some() { &mut encoded } else { &mut *out };
        match self.codec {
            Codec::Identity => {}
            Codec::Base64(encoder) => encoder.finish(target),
            Codec::QuotedPrintable(encoder) => encoder.finish(target),
        }
        if let Some(mut lines) = self.lines {
            lines.push(&encoded, out);
            lines.finish(out);
        }
    }
}
