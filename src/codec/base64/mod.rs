//! Base64 as MIME bodies use it (RFC 2045 §6.8): written in lines, read forgivingly.
//!
//! For unwrapped or strict base64, see [`rfc4648`].
//!
//! ```
//! use mimewright::codec::base64;
//!
//! assert_eq!(base64::encode(b"Plan"), b"UGxhbg==\r\n");
//! assert_eq!(base64::decode(b"UGx\nhbg==\n-- \nSent to the list\n"), b"Plan");
//! ```

mod decoder;
mod footer;
mod groups;
mod line;

pub use decoder::Decoder;
pub(crate) use line::is_clean;

use super::inline_bytes::InlineBytes;
use super::{LINE_WIDTH, rfc4648};
use crate::simd::SLACK;
use crate::simd::base64::{LINE_BYTES, encode_lines};

/// Encodes `input` as [`Encoder`] does.
pub fn encode(input: &[u8]) -> Vec<u8> {
    let (mut encoder, mut out) = (Encoder::new(), Vec::new());
    encoder.push(input, &mut out);
    encoder.finish(&mut out);
    out
}

/// Decodes `input` as [`Decoder`] does.
pub fn decode(input: &[u8]) -> Vec<u8> {
    let (mut decoder, mut out) = (Decoder::new(), Vec::new());
    decoder.push(input, &mut out);
    decoder.finish(&mut out);
    out
}

/// Writes lines of 76 characters. Every line ends in CRLF, and empty input gives no line.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    line: InlineBytes<LINE_BYTES>,
}

impl Encoder {
    /// An encoder at the start of its input.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends the lines that `input` completes.
    pub fn push(&mut self, input: &[u8], out: &mut Vec<u8>) {
        out.reserve(input.len().div_ceil(LINE_BYTES) * (LINE_WIDTH + 2) + SLACK);
        self.line.blocks(input, |lines| encode_lines(lines, out));
    }

    /// Appends the last line, padded.
    pub fn finish(self, out: &mut Vec<u8>) {
        if !self.line.is_empty() {
            rfc4648::append_base64(&self.line, out);
            out.extend_from_slice(b"\r\n");
        }
    }
}
