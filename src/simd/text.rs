//! Turns bytes into a string with one pass over them, and no copy.

use std::borrow::Cow;

use super::Kernel;
use super::vector::{Block, Cpu, Mask, first};

const ESC: u8 = 0x1b;

/// `bytes` as text, if they are ASCII without the ESC that starts ISO 2022 text.
#[inline]
pub(crate) fn plain_ascii(bytes: &[u8]) -> Option<&str> {
    // SAFETY: the kernel has found only ASCII, which is valid UTF-8.
    IsPlainAscii(bytes).run().then(|| unsafe { str::from_utf8_unchecked(bytes) })
}

/// `bytes` as text, if they are ASCII. For a few bytes this is quicker than a kernel's dispatch.
#[inline]
pub(crate) fn ascii(bytes: &[u8]) -> Option<&str> {
    // SAFETY: ASCII is valid UTF-8.
    bytes.is_ascii().then(|| unsafe { str::from_utf8_unchecked(bytes) })
}

/// The ASCII at the start of `bytes`, and the rest.
#[inline]
pub(crate) fn split_ascii(bytes: &[u8]) -> (&str, &[u8]) {
    let (start, rest) = bytes.split_at(AsciiLength(bytes).run());
    // SAFETY: the kernel has found only ASCII there, which is valid UTF-8.
    (unsafe { str::from_utf8_unchecked(start) }, rest)
}

/// The text that `read` decodes from `bytes`. If it borrows all of them, their buffer is reused.
#[inline]
pub(crate) fn into_string<T>(
    bytes: Vec<u8>,
    read: impl FnOnce(&[u8]) -> (Cow<'_, str>, T),
) -> (String, T) {
    match read(&bytes) {
        (Cow::Borrowed(text), rest) if std::ptr::eq(text.as_bytes(), &bytes[..]) => {
            // SAFETY: `text` is a `str` with the same address and length, so they are valid UTF-8.
            (unsafe { String::from_utf8_unchecked(bytes) }, rest)
        }
        (text, rest) => (text.into_owned(), rest),
    }
}

struct AsciiLength<'a>(&'a [u8]);

impl Kernel for AsciiLength<'_> {
    type Output = usize;

    fn scalar(self) -> usize {
        encoding_rs::Encoding::ascii_valid_up_to(self.0)
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> usize {
        let mut rest = self.0;
        while rest.len() >= 64 {
            let others = cpu.load(rest).within(0x80, 0xff);
            if others.any() {
                return self.0.len() - rest.len() + first(others.bits());
            }
            rest = &rest[64..];
        }
        self.0.len() - rest.len() + Self(rest).scalar()
    }
}

struct IsPlainAscii<'a>(&'a [u8]);

impl Kernel for IsPlainAscii<'_> {
    type Output = bool;

    fn scalar(self) -> bool {
        self.0.is_ascii() && memchr::memchr(ESC, self.0).is_none()
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> bool {
        let Some(last) = self.0.last_chunk::<64>() else {
            return self.scalar();
        };
        for bytes in self.0.as_chunks::<64>().0 {
            if has_other(cpu.load(bytes)) {
                return false;
            }
        }
        !has_other(cpu.load(last))
    }
}

#[inline(always)]
fn has_other(block: impl Block) -> bool {
    block.within(0x80, 0xff).or(block.is(ESC)).any()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::assert_twins;

    #[test]
    fn ascii_checks_agree_with_their_scalar_twins() {
        assert_twins(b'a', &[b"\x7f", b"\0", b"\x80", b"\x1b", b"\xff"], |level, input| {
            (level.run(IsPlainAscii(input)), level.run(AsciiLength(input)))
        });
    }

    #[test]
    fn a_buffer_is_reused_only_if_it_is_the_whole_text() {
        for (range, expected) in [(0..3, "abc"), (0..2, "ab"), (1..3, "bc")] {
            let bytes = b"abc".to_vec();
            let address = bytes.as_ptr();
            let (text, ()) =
                into_string(bytes, |bytes| (String::from_utf8_lossy(&bytes[range]), ()));
            assert_eq!((&*text, text.as_ptr() == address), (expected, expected == "abc"));
        }
    }
}
