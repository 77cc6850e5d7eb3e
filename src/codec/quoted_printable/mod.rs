//! Quoted-printable (RFC 2045 §6.7).
//!
//! ```
//! use mimewright::codec::quoted_printable::{Mode, decode, encode};
//!
//! assert_eq!(encode("Zoë \n".as_bytes(), Mode::Text), b"Zo=C3=AB=20\r\n");
//! assert_eq!(decode(b"Zo=C3=\r\n=AB  \r\n"), "Zoë\r\n".as_bytes());
//! ```

mod decoder;
mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;

/// Whether the data has lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// LF and CRLF are line breaks, and both are written as CRLF. Any other CR is escaped.
    #[default]
    Text,
    /// Every CR and LF is escaped, so the exact bytes come back.
    Binary,
}

/// Encodes `input` as [`Encoder`] does.
pub fn encode(input: &[u8], mode: Mode) -> Vec<u8> {
    let mut out = Vec::new();
    Encoder::new(mode).whole(input, &mut out);
    out
}

/// Decodes `input` as [`Decoder`] does.
pub fn decode(input: &[u8]) -> Vec<u8> {
    let (mut decoder, mut out) = (Decoder::new(), Vec::new());
    decoder.push(input, &mut out);
    decoder.finish(&mut out);
    out
}
