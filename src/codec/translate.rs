//! From quoted-printable to base64 and back (RFC 2045 §6.5).
//!
//! ```
//! use mimewright::codec::quoted_printable::Mode;
//! use mimewright::codec::translate::{to_base64, to_quoted_printable};
//!
//! assert_eq!(to_base64(b"a\nb"), b"YQ0KYg==\r\n");
//! assert_eq!(to_quoted_printable(b"YQ0KYg==", Mode::Text), b"a\r\nb");
//! assert_eq!(to_quoted_printable(b"YQ0KYg==", Mode::Binary), b"a=0D=0Ab");
//! ```

use super::base64;
use super::quoted_printable::{self, Mode};

/// Translates quoted-printable as [`ToBase64`] does.
pub fn to_base64(input: &[u8]) -> Vec<u8> {
    base64::encode(&quoted_printable::decode(input))
}

/// Translates base64 as [`ToQuotedPrintable`] does.
pub fn to_quoted_printable(input: &[u8], mode: Mode) -> Vec<u8> {
    quoted_printable::encode(&base64::decode(input), mode)
}

/// Turns quoted-printable into base64. A hard line break becomes an encoded CRLF.
#[derive(Clone, Debug, Default)]
pub struct ToBase64 {
    decoder: quoted_printable::Decoder,
    encoder: base64::Encoder,
}

impl ToBase64 {
    /// A translator at the start of its input.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends the lines that `input` completes.
    pub fn push(&mut self, input: &[u8], out: &mut Vec<u8>) {
        self.encoder.push(&collect(|data| self.decoder.push(input, data)), out);
    }

    /// Appends the rest.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.encoder.push(&collect(|data| self.decoder.finish(data)), out);
        self.encoder.finish(out);
    }
}

/// Turns base64 into quoted-printable. Only in [`Mode::Text`] do line breaks become hard ones.
#[derive(Clone, Debug, Default)]
pub struct ToQuotedPrintable {
    decoder: base64::Decoder,
    encoder: quoted_printable::Encoder,
}

impl ToQuotedPrintable {
    /// A translator for data of this kind.
    pub fn new(mode: Mode) -> Self {
        Self { decoder: base64::Decoder::new(), encoder: quoted_printable::Encoder::new(mode) }
    }

    /// Appends the lines that `input` completes.
    pub fn push(&mut self, input: &[u8], out: &mut Vec<u8>) {
        self.encoder.push(&collect(|data| self.decoder.push(input, data)), out);
    }

    /// Appends the rest.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.encoder.push(&collect(|data| self.decoder.finish(data)), out);
        self.encoder.finish(out);
    }
}

fn collect(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut data = Vec::new();
    write(&mut data);
    data
}
