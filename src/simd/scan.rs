//! Searches for delimiter lines, the ends of fields and their names, and lines with a given start.

use memchr::memchr2_iter;

use super::vector::{Block, Cpu, Mask, first};
use super::{Kernel, prefetch};

/// The index of the first CR or LF that `--` follows.
#[inline]
pub(crate) fn find_dashes(haystack: &[u8]) -> Option<usize> {
    FindDashes(haystack).run()
}

/// The index of the first LF that no blank follows, or CR that no LF follows.
#[inline]
pub(crate) fn find_field_end(haystack: &[u8]) -> Option<usize> {
    FindFieldEnd(haystack).run()
}

/// How many bytes at the start are `ftext = %d33-57 / %d59-126` (RFC 5322 §3.6.8).
#[inline]
pub(crate) fn name_length(haystack: &[u8]) -> usize {
    NameLength(haystack).run()
}

/// The index of the first LF that `start` follows.
#[inline]
pub(crate) fn find_line_start(haystack: &[u8], start: [u8; 3]) -> Option<usize> {
    FindLineStart(haystack, start).run()
}

struct FindLineStart<'a>(&'a [u8], [u8; 3]);

impl Kernel for FindLineStart<'_> {
    type Output = Option<usize>;

    fn scalar(self) -> Option<usize> {
        memchr::memchr_iter(b'\n', self.0).find(|&at| self.0[at + 1..].starts_with(&self.1))
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> Option<usize> {
        let Some(last) = self.0.len().checked_sub(67) else { return self.scalar() };
        let mut at = 0;
        loop {
            let window = &self.0[at..at + 67];
            let likely = cpu.load(window).is(b'\n').and(cpu.load(&window[3..]).is(self.1[2]));
            let found = likely.and(cpu.load(&window[1..]).is(self.1[0]));
            if found.any() {
                let found = found.and(cpu.load(&window[2..]).is(self.1[1])).bits();
                if found != 0 {
                    return Some(at + first(found));
                }
            }
            if at == last {
                return None;
            }
            at = last.min(at + 64);
        }
    }
}

struct NameLength<'a>(&'a [u8]);

impl Kernel for NameLength<'_> {
    type Output = usize;

    #[inline(never)]
    fn scalar(self) -> usize {
        self.0.iter().take_while(|&&byte| byte.is_ascii_graphic() && byte != b':').count()
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> usize {
        if self.0.len() >= 64 {
            let block = cpu.load(self.0);
            let others = !block.within(b'!', b'~').and_not(block.is(b':')).bits();
            if others != 0 {
                return first(others);
            }
        }
        self.scalar()
    }
}

struct FindDashes<'a>(&'a [u8]);

impl Kernel for FindDashes<'_> {
    type Output = Option<usize>;

    #[inline(never)]
    fn scalar(self) -> Option<usize> {
        memchr2_iter(b'\r', b'\n', self.0).find(|&at| self.0[at + 1..].starts_with(b"--"))
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> Option<usize> {
        let mut rest = self.0;
        while rest.len() >= 66 {
            prefetch::ahead(rest);
            // One load rules out most blocks. A dash in its last lane may be the first of two.
            let dashes = cpu.load(&rest[1..]).is(b'-').bits();
            if dashes & (dashes >> 1 | 1 << 63) != 0 {
                let (block, third) = (cpu.load(rest), cpu.load(&rest[2..]));
                let found = block.is(b'\r').or(block.is(b'\n')).and(third.is(b'-')).bits() & dashes;
                if found != 0 {
                    return Some(self.0.len() - rest.len() + first(found));
                }
            }
            rest = &rest[64..];
        }
        Some(self.0.len() - rest.len() + Self(rest).scalar()?)
    }
}

struct FindFieldEnd<'a>(&'a [u8]);

impl Kernel for FindFieldEnd<'_> {
    type Output = Option<usize>;

    #[inline(never)]
    fn scalar(self) -> Option<usize> {
        memchr2_iter(b'\r', b'\n', self.0)
            .find(|&at| !matches!(self.0[at..], [b'\n', b' ' | b'\t', ..] | [b'\r', b'\n', ..]))
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> Option<usize> {
        let mut rest = self.0;
        while rest.len() >= 65 {
            let (block, next) = (cpu.load(rest), cpu.load(&rest[1..]));
            let unfolded = block.is(b'\n').and_not(next.is_blank());
            let found = unfolded.or(block.is(b'\r').and_not(next.is(b'\n'))).bits();
            if found != 0 {
                return Some(self.0.len() - rest.len() + first(found));
            }
            rest = &rest[64..];
        }
        Some(self.0.len() - rest.len() + Self(rest).scalar()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::assert_twins;

    #[test]
    fn dashes_count_only_after_a_line_break() {
        for (text, found) in
            [("--a", None), ("a\n-", None), ("a--\r\n--", Some(4)), ("\n-\r--", Some(2))]
        {
            assert_eq!(find_dashes(text.as_bytes()), found, "{text:?}");
        }
    }

    #[test]
    fn a_field_ends_at_a_break_that_is_no_fold() {
        for (text, found) in [
            ("a", None),
            ("a\r\n b", None),
            ("a\n\tb\r\n", Some(5)),
            ("a\r b", Some(1)),
            ("a\r", Some(1)),
        ] {
            assert_eq!(find_field_end(text.as_bytes()), found, "{text:?}");
        }
    }

    #[test]
    fn scans_agree_with_their_scalar_twins() {
        let marks: &[&[u8]] =
            &[b"\r\n ", b"\n\t", b"--", b"-", b"\r\n", b"\r", b"\n--", b"\r--", b":", b"\x7f"];
        assert_twins(b'a', marks, |level, input| {
            (
                level.run(FindDashes(input)),
                level.run(FindFieldEnd(input)),
                level.run(NameLength(input)),
                level.run(FindLineStart(input, *b"--:")),
                level.run(FindLineStart(input, *b"-aa")),
            )
        });
    }
}
