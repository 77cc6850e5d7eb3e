//! The unit of output: bytes that are ready, or a body that is still to be encoded.

use std::borrow::Cow;
use std::io;

use super::encoder::BodyEncoder;
use crate::compose::body::Payload;
use crate::header::TransferEncoding;
use crate::wire::scan::LineEnd;

pub(super) enum Segment<'d> {
    Bytes(Cow<'d, [u8]>),
    /// A body to be encoded, in lines with this end.
    Payload(&'d Payload<'d>, LineEnd),
}

impl Segment<'_> {
    pub(super) fn ends_in_cr(&self) -> bool {
        match self {
            Self::Bytes(bytes) => bytes.ends_with(b"\r"),
            Self::Payload(payload, _) => {
                payload.encoding == TransferEncoding::Binary
                    && payload.source.held().ends_with(b"\r")
            }
        }
    }
}

/// All of `segments` in one buffer.
pub(super) fn join(segments: &[Segment<'_>]) -> io::Result<Vec<u8>> {
    let size = |segment: &Segment<'_>| match segment {
        Segment::Bytes(bytes) => bytes.len(),
        // Enough for base64 and, as it is chosen only when smaller, for quoted-printable.
        Segment::Payload(payload, _) => payload.source.held().len() / 5 * 7 + 512,
    };
    let mut out = Vec::with_capacity(segments.iter().map(size).sum());
    for segment in segments {
        match segment {
            Segment::Bytes(bytes) => out.extend_from_slice(bytes),
            Segment::Payload(payload, newline) => {
                let encoder = BodyEncoder::new(payload.encoding, payload.fidelity, *newline);
                encoder.whole(&payload.read_all()?, &mut out);
            }
        }
    }
    Ok(out)
}
