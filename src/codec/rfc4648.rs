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

use crate::error::problem_and_remedy;
use crate::simd::SLACK;
use crate::simd::base64::{self, decode_groups, encode_groups};

/// One of the encodings of RFC 4648, to which the section numbers refer.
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

/// Encodes in chunks.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    alphabet: Alphabet,
    unpadded: bool,
    /// The low `pending` bits are not written yet.
    bits: usize,
    pending: usize,
}

impl Encoder {
    /// An encoder that writes padding.
    pub fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, ..Self::default() }
    }

    /// Whether to fill the last group with `=`.
    #[must_use]
    pub fn padding(mut self, on: bool) -> Self {
        self.unpadded = !on;
        self
    }

    /// Appends the digits that `input` completes.
    pub fn push(&mut self, mut input: &[u8], out: &mut Vec<u8>) {
        out.reserve((input.len() / self.alphabet.width() + 2) * 8);
        if self.alphabet == Alphabet::Base64 {
            // The kernel takes whole groups, so `head` first completes the open one. Its bytes so
            // far have left two bits pending each.
            let (head, body) = input.split_at(input.len().min((3 - self.pending / 2) % 3));
            self.push_bits(head, out);
            let (groups, tail) = body.as_chunks();
            encode_groups(groups, out);
            input = tail;
        }
        self.push_bits(input, out);
    }

    /// Appends the last digit and the padding.
    pub fn finish(self, out: &mut Vec<u8>) {
        let width = self.alphabet.width();
        if self.pending == 0 {
            return;
        }
        let mut excess = width - self.pending;
        out.push(self.alphabet.digits()[(self.bits << excess) % (1 << width)]);
        while !self.unpadded && !excess.is_multiple_of(8) {
            out.push(b'=');
            excess += width;
        }
    }

    fn push_bits(&mut self, input: &[u8], out: &mut Vec<u8>) {
        let (digits, width) = (self.alphabet.digits(), self.alphabet.width());
        for &byte in input {
            self.bits = self.bits << 8 | usize::from(byte);
            self.pending += 8;
            while self.pending >= width {
                self.pending -= width;
                out.push(digits[(self.bits >> self.pending) % (1 << width)]);
            }
        }
    }
}

/// Decodes in chunks. After an error, every call gives that error again.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    alphabet: Alphabet,
    padding_optional: bool,
    lenient: bool,
    offset: usize,
    last_digit: usize,
    /// The low `pending` bits are not written yet. Padding counts as zero bits.
    bits: usize,
    pending: usize,
    padded: bool,
    error: Option<DecodeError>,
}

impl Decoder {
    /// A strict decoder.
    pub fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, ..Self::default() }
    }

    /// Also accepts a last group with no padding at all.
    #[must_use]
    pub fn padding_optional(mut self, on: bool) -> Self {
        self.padding_optional = on;
        self
    }

    /// Also accepts white space, lowercase base32 and base16, any pad bits, too little padding
    /// and more data after padding. Other bytes outside the alphabet are still refused.
    #[must_use]
    pub fn lenient(mut self, on: bool) -> Self {
        self.lenient = on;
        self
    }

    /// Appends the bytes that `input` completes.
    ///
    /// # Errors
    ///
    /// Stops at the first fault. The bytes before it have been appended.
    pub fn push(&mut self, mut input: &[u8], out: &mut Vec<u8>) -> Result<(), DecodeError> {
        out.reserve(input.len() / 8 * self.alphabet.width() + SLACK);
        while self.error.is_none() {
            if self.alphabet == Alphabet::Base64 && self.pending == 0 && !self.padded {
                let read = decode_groups(input, out);
                self.offset += read;
                input = &input[read..];
            }
            let [byte, rest @ ..] = input else { break };
            self.error = self.step(*byte, out).err();
            self.offset += 1;
            input = rest;
        }
        self.error.map_or(Ok(()), Err)
    }

    /// Ends the input. Nothing is held back, so there is nothing to append.
    ///
    /// # Errors
    ///
    /// Fails if the last group is incomplete.
    pub fn finish(self) -> Result<(), DecodeError> {
        self.error.map_or(Ok(()), Err)?;
        if !self.padded {
            self.check_last_digit()?;
        }
        let excused = self.lenient || (self.padding_optional && !self.padded);
        if self.pending > 0 && !excused {
            return Err(self.fault(DecodeErrorKind::MissingPadding));
        }
        Ok(())
    }

    fn step(&mut self, byte: u8, out: &mut Vec<u8>) -> Result<(), DecodeError> {
        let width = self.alphabet.width();
        let folded = if self.lenient && width < 6 { byte.to_ascii_uppercase() } else { byte };
        match self.alphabet.value(folded) {
            Some(_) if self.padded && !self.lenient => {
                return Err(self.fault(DecodeErrorKind::DataAfterPadding));
            }
            Some(value) => {
                if std::mem::take(&mut self.padded) {
                    self.pending = 0;
                }
                self.last_digit = self.offset;
                self.bits = self.bits << width | usize::from(value);
                self.pending += width;
                if self.pending >= 8 {
                    self.pending -= 8;
                    out.push((self.bits >> self.pending) as u8);
                }
            }
            None if byte == b'=' && self.pending == 0 => {
                return Err(self.fault(DecodeErrorKind::MisplacedPadding));
            }
            None if byte == b'=' => {
                if !std::mem::replace(&mut self.padded, true) {
                    self.check_last_digit()?;
                }
                self.pending = (self.pending + width) % 8;
            }
            None if self.lenient && byte.is_ascii_whitespace() => {}
            None => return Err(self.fault(DecodeErrorKind::ForeignByte(byte))),
        }
        Ok(())
    }

    fn check_last_digit(&self) -> Result<(), DecodeError> {
        if self.pending >= self.alphabet.width() {
            Err(self.fault(DecodeErrorKind::Truncated))
        } else if !self.lenient && !self.bits.is_multiple_of(1 << self.pending) {
            Err(DecodeError { offset: self.last_digit, kind: DecodeErrorKind::PadBits })
        } else {
            Ok(())
        }
    }

    fn fault(&self, kind: DecodeErrorKind) -> DecodeError {
        DecodeError { offset: self.offset, kind }
    }
}

/// Why and where decoding failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
pub struct DecodeError {
    offset: usize,
    kind: DecodeErrorKind,
}

problem_and_remedy!(DecodeError);

impl DecodeError {
    /// The offset of the byte at fault, or the length of input that ends too soon.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// What is wrong there.
    pub fn kind(&self) -> DecodeErrorKind {
        self.kind
    }

    pub(crate) fn explain(&self) -> (String, String) {
        (format!("byte {}: {}", self.offset, self.kind.problem()), self.kind.remedy())
    }
}

/// What a [`Decoder`] refuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
#[non_exhaustive]
pub enum DecodeErrorKind {
    /// This byte is not in the alphabet.
    ForeignByte(u8),
    /// The unused bits of the last digit are not zero (RFC 4648 §3.5).
    PadBits,
    /// The last group lacks some or all of its `=`.
    MissingPadding,
    /// An `=` completes no group.
    MisplacedPadding,
    /// A digit follows `=`.
    DataAfterPadding,
    /// The last digit is part of no whole byte.
    Truncated,
}

problem_and_remedy!(DecodeErrorKind);

impl DecodeErrorKind {
    pub(crate) fn explain(&self) -> (String, String) {
        match self {
            Self::ForeignByte(byte) => (
                format!("'{}' is not in the alphabet", byte.escape_ascii()),
                "remove it, or check that this is the right encoding".into(),
            ),
            Self::PadBits => (
                "the unused bits of the last digit are not zero".into(),
                "encode the data again, or decode leniently".into(),
            ),
            Self::MissingPadding => (
                "the last group lacks padding".into(),
                "fill it with `=`, or decode leniently".into(),
            ),
            Self::MisplacedPadding => ("this `=` completes no group".into(), "remove it".into()),
            Self::DataAfterPadding => (
                "data follows the padding".into(),
                "decode each piece by itself, or decode leniently".into(),
            ),
            Self::Truncated => (
                "the data stops in the middle of a byte".into(),
                "check that none of it was cut off".into(),
            ),
        }
    }
}
