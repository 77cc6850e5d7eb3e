//! Searching several bytes at a time, for runs that are too short to repay a call to `memchr`.

use crate::simd::Block;

/// The top bit of each byte of a word.
const TOP_BITS: u64 = splat(0x80);

/// A word with `byte` in each place.
pub const fn splat(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// The eight bytes from `at`, the first one lowest, with zeros past the end.
#[inline(always)]
pub fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes.get(at..at + 8).and_then(<[u8]>::first_chunk) {
        Some(word) => u64::from_le_bytes(*word),
        None => last_word(bytes, at),
    }
}

#[cold]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default();
    rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// Marks the bytes below `limit` with their top bit. Only the first mark is sure to be right.
#[inline(always)]
pub fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(splat(limit)) & !word & TOP_BITS
}

/// Marks the bytes that equal `byte`. Only the first mark is sure to be right.
#[inline(always)]
pub fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ splat(byte), 1)
}

/// The place of the first marked byte, or 8.
#[inline(always)]
pub fn first(marks: u64) -> usize {
    marks.trailing_zeros() as usize / 8
}

/// The position of the first `byte`, which is not NUL, from `at` on; or the length of `bytes`.
#[inline(always)]
pub fn find(bytes: &[u8], mut at: usize, byte: u8) -> usize {
    while at < bytes.len() {
        let marks = Block::at(bytes, at).equal(byte);
        if marks != 0 {
            return at + marks.trailing_zeros() as usize;
        }
        at += Block::SIZE;
    }
    bytes.len()
}

/// The first eight bytes of a name as a number, the same in either case.
#[inline(always)]
pub fn key_at(bytes: &[u8], at: usize, length: usize) -> u64 {
    let (word, unused_bits) = (word_at(bytes, at), 64 - 8 * length.clamp(1, 8));
    (word | (word & splat(0x40)) >> 1) << unused_bits >> unused_bits
}

/// What [`key_at`] gives for a name in lower case.
pub const fn key_of(name: &str) -> u64 {
    let (mut key, mut name) = (0, name.as_bytes());
    while let [rest @ .., byte] = name {
        (key, name) = (key << 8 | *byte as u64, rest);
    }
    key
}

/// The position of the first byte from `at` on that is not white space.
#[inline(always)]
pub fn skip_space(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at).is_some_and(u8::is_ascii_whitespace) {
        at += 1;
    }
    at
}

/// Whether `bytes` has `word` at `at`, in either case.
#[inline]
pub fn has_at(bytes: &[u8], at: usize, word: &[u8]) -> bool {
    bytes.get(at..at + word.len()).is_some_and(|found| found.eq_ignore_ascii_case(word))
}
