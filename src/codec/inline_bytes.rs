//! A small buffer for the bytes that a codec carries from one chunk to the next.

use std::fmt;
use std::ops::Deref;

/// Up to `N` bytes, stored inline. A `Vec` would cost each short text an allocation, and three
/// methods do not justify a dependency on `arrayvec`.
#[derive(Clone)]
pub(super) struct InlineBytes<const N: usize> {
    bytes: [u8; N],
    len: usize,
}

impl<const N: usize> InlineBytes<N> {
    /// Takes as much of `input` as fits, and returns the rest.
    pub(super) fn fill<'a>(&mut self, input: &'a [u8]) -> &'a [u8] {
        let (taken, rest) = input.split_at(input.len().min(N - self.len));
        self.bytes[self.len..][..taken.len()].copy_from_slice(taken);
        self.len += taken.len();
        rest
    }

    /// Takes `byte` if it fits.
    pub(super) fn push(&mut self, byte: u8) {
        if let Some(slot) = self.bytes.get_mut(self.len) {
            *slot = byte;
            self.len += 1;
        }
    }

    /// Hands `each` the whole blocks that the held bytes and `input` make, and holds the rest.
    pub(super) fn blocks(&mut self, mut input: &[u8], mut each: impl FnMut(&[[u8; N]])) {
        if !self.is_empty() {
            input = self.fill(input);
            if !self.is_full() {
                return;
            }
            each(&[self.bytes]);
            self.clear();
        }
        let (blocks, rest) = input.as_chunks();
        each(blocks);
        self.fill(rest);
    }

    pub(super) fn is_full(&self) -> bool {
        self.len == N
    }

    pub(super) fn clear(&mut self) {
        self.len = 0;
    }
}

impl<const N: usize> Default for InlineBytes<N> {
    fn default() -> Self {
        Self { bytes: [0; N], len: 0 }
    }
}

impl<const N: usize> Deref for InlineBytes<N> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl<const N: usize> fmt::Debug for InlineBytes<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.escape_ascii())
    }
}
