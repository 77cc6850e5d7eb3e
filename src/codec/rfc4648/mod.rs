//! The five encodings of RFC 4648: without line breaks, and decoded strictly.
//!
//! ```
//! use mimewright::codec::rfc4648::{Alphabet, DecodeErrorKind, decode, encode};
//!
//! assert_eq!(encode(b"foo", Alphabet::Base32), b"MZXW6===");
//! assert_eq!(decode(b"MZXW6===", Alphabet::Base32)?, b"foo");
//!
//! let error = decode(b"Zm9v!", Alphabet::Base64).unwrap_err();
//! assert_eq!((error.offset(), error.kind()), (4, DecodeErrorKind::ForeignByte(b'!')));
//! # Ok::<(), mimewright::codec::rfc4648::DecodeError>(())
//! ```

mod decoder;
mod encoder;

pub use decoder::{DecodeError, DecodeErrorKind, Decoder};
pub use encoder::Encoder;

use crate::simd::base64;

/// Which encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alphabet {
    /// Letters, digits, `+` and `/` (§4).
    #[default]
    Base64,
    /// Letters, digits, `-` and `_`, for URLs and file names (§5).
    Base64Url,
    /// `A` to `Z`, then `2` to `7` (§6).
    Base32,
    /// `0` to `9`, then `A` to `V`, which keeps the order of the data (§7).
    Base32Hex,
    /// Uppercase hexadecimal (§8).
    Base16,
}

impl Alphabet {
    const fn digits(self) -> &'static [u8] {
        match self {
            Self::Base64 => base64::DIGITS,
            Self::Base64Url => b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
            Self::Base32 => b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567",
            Self::Base32Hex => b"0123456789ABCDEFGHIJKLMNOPQRSTUV",
            Self::Base16 => b"0123456789ABCDEF",
        }
    }

    fn value(self, digit: u8) -> Option<u8> {
        match self {
            Self::Base64 => &const { base64::values_of(Self::Base64.digits()) },
            Self::Base64Url => &const { base64::values_of(Self::Base64Url.digits()) },
            Self::Base32 => &const { base64::values_of(Self::Base32.digits()) },
            Self::Base32Hex => &const { base64::values_of(Self::Base32Hex.digits()) },
            Self::Base16 => &const { base64::values_of(Self::Base16.digits()) },
        }
        .get(usize::from(digit))
        .copied()
        .filter(|&value| value < 64)
    }

    /// How many bits a digit carries.
    fn width(self) -> usize {
        self.digits().len().ilog2() as usize
    }
}

/// Encodes `input`, with padding.
pub fn encode(input: &[u8], alphabet: Alphabet) -> Vec<u8> {
    let (mut encoder, mut out) = (Encoder::new(alphabet), Vec::new());
    encoder.push(input, &mut out);
    encoder.finish(&mut out);
    out
}

/// Decodes `input` strictly.
///
/// # Errors
///
/// Refuses whatever [`encode`] could not have written.
pub fn decode(input: &[u8], alphabet: Alphabet) -> Result<Vec<u8>, DecodeError> {
    let (mut decoder, mut out) = (Decoder::new(alphabet), Vec::new());
    decoder.push(input, &mut out)?;
    decoder.finish()?;
    Ok(out)
}

/// Appends `input` as padded base64 on one line.
pub(crate) fn append_base64(input: &[u8], out: &mut Vec<u8>) {
    let mut encoder = Encoder::new(Alphabet::Base64);
    encoder.push(input, out);
    encoder.finish(out);
}
