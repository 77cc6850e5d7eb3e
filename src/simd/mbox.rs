//! Searches an mbox for `From ` lines and Content-Length fields, in one pass.

use super::Kernel;
use super::vector::{Block, Cpu, Mask, first};

/// The index of the first `From `, or of the `gth:` in any case that ends `Content-Length:`.
#[inline]
pub(crate) fn find_from_or_length(haystack: &[u8]) -> Option<usize> {
    FindFromOrLength(haystack).run()
}

struct FindFromOrLength<'a>(&'a [u8]);

#[inline(always)]
fn starts_with_word(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [b'F', b'r', b'o', b'm', b' ', ..] | [b'g' | b'G', b't' | b'T', b'h' | b'H', b':', ..]
    )
}

impl Kernel for FindFromOrLength<'_> {
    type Output = Option<usize>;

    #[inline(never)]
    fn scalar(self) -> Option<usize> {
        let start = |at: usize| if self.0[at] == b':' { at.checked_sub(3) } else { Some(at) };
        let mut starts = memchr::memchr2_iter(b'F', b':', self.0).filter_map(start);
        starts.find(|&at| starts_with_word(&self.0[at..]))
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> Option<usize> {
        let mut rest = self.0;
        while rest.len() >= 68 {
            let block = cpu.load(rest);
            let from = block.is(b'F').and(cpu.load(&rest[4..]).is(b' '));
            let length = block.is(b'g').or(block.is(b'G')).and(cpu.load(&rest[3..]).is(b':'));
            if from.or(length).any() {
                let mut candidates = from.or(length).bits();
                while candidates != 0 {
                    if starts_with_word(&rest[first(candidates)..]) {
                        return Some(self.0.len() - rest.len() + first(candidates));
                    }
                    candidates &= candidates - 1;
                }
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
    fn only_whole_words_are_found() {
        for (text, found) in
            [("From: Path:", None), (":From ", Some(1)), ("LENGTH: From ", Some(3))]
        {
            assert_eq!(find_from_or_length(text.as_bytes()), found, "{text:?}");
        }
    }

    #[test]
    fn the_search_agrees_with_its_scalar_twin() {
        let marks: &[&[u8]] = &[b"From ", b"From:", b"Free ", b"gth:", b"GTH:", b"gin:", b":"];
        assert_twins(b'a', marks, |level, input| level.run(FindFromOrLength(input)));
    }
}
