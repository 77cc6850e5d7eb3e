//! Cuts bytes into digits.

use super::Alphabet;
use crate::simd::base64::encode_groups;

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
            // Each byte of a group leaves two more bits pending.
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
