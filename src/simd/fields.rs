//! Splits a run of ordinary header fields in one pass.

use std::ops::Range;

use super::vector::{Block, Cpu, Mask, first};
use super::{Kernel, prefetch};

/// The most fields that one call finds.
pub(crate) const MOST_FIELDS: usize = 96;

/// The most bytes that one call reads, which bounds the work that an odd line can waste.
pub(crate) const MOST_BYTES: usize = 16 << 10;

/// Gives `each` the range and the name of the fields at the start of `header`, and returns where
/// the last one ends.
///
/// It stops at the blank line, and early at whatever needs care: a bare CR, an 8-bit byte, a line
/// without a short name right before a colon, a line that starts with a dash, or the last 64 bytes
/// or so.
#[inline]
pub(crate) fn split(header: &[u8], each: impl FnMut(Range<usize>, &[u8])) -> usize {
    SplitFields(&header[..header.len().min(MOST_BYTES)], each).run()
}

struct SplitFields<'a, F>(&'a [u8], F);

impl<F: FnMut(Range<usize>, &[u8])> SplitFields<'_, F> {
    /// Passes on the field at `range` if its first `length` bytes, which are `ftext`, are its name.
    #[inline(always)]
    fn accept(&mut self, range: Range<usize>, head: &[u8; 64], length: usize) -> bool {
        let is_field = length > 0 && head.get(length) == Some(&b':') && head[0] != b'-';
        if is_field {
            self.1(range, &head[..length]);
        }
        is_field
    }
}

impl<F: FnMut(Range<usize>, &[u8])> Kernel for SplitFields<'_, F> {
    type Output = usize;

    fn scalar(mut self) -> usize {
        let (header, mut start, mut count) = (self.0, 0, 0);
        let blocks = &header[..header.len().saturating_sub(1) / 64 * 64];
        for at in memchr::memchr2_iter(b'\r', b'\n', blocks) {
            match header[at..] {
                [b'\r', b'\n', ..] | [b'\n', b' ' | b'\t', ..] => continue,
                [b'\r', ..] => break,
                _ => {}
            }
            let Some(head) = header[start..].first_chunk().filter(|_| count < MOST_FIELDS) else {
                break;
            };
            let name = head.iter().take_while(|&&byte| byte.is_ascii_graphic() && byte != b':');
            if !header[start..at].is_ascii() || !self.accept(start..at + 1, head, name.count()) {
                break;
            }
            (start, count) = (at + 1, count + 1);
        }
        start
    }

    /// Finding all the ends first lets the CPU work on many blocks, and then many names, at once.
    #[inline(always)]
    fn vector<C: Cpu>(mut self, cpu: C) -> usize {
        let header = self.0;
        let mut ends = [0_u16; MOST_FIELDS + 64];
        let (mut at, mut count) = (0, 0);
        while let Some(bytes) = header[at..].first_chunk::<65>()
            && count < MOST_FIELDS
        {
            let (block, next) = (cpu.load(bytes), cpu.load(&bytes[1..]));
            prefetch::ahead(bytes);
            let lf = block.is(b'\n');
            let bare_cr = block.is(b'\r').and_not(next.is(b'\n'));
            let stops = lf.and(next.within(b'\n', b'\r')).or(bare_cr).or(block.within(0x80, 0xff));
            let mut found = lf.and_not(next.is_blank()).bits();
            let is_last = stops.any();
            if is_last {
                let stops = stops.bits();
                found &= stops ^ (stops - 1);
            }
            // Three field ends are written even if the block has fewer, which saves an
            // unpredictable branch.
            let (slots, more) = ends[count..][..64].split_at_mut(3);
            count += found.count_ones() as usize;
            for slot in slots {
                *slot = (at + 1 + first(found)) as u16;
                found &= found.wrapping_sub(1);
            }
            for slot in more {
                if found == 0 {
                    break;
                }
                *slot = (at + 1 + first(found)) as u16;
                found &= found - 1;
            }
            if is_last {
                break;
            }
            at += 64;
        }

        let mut start = 0;
        for &end in &ends[..count.min(MOST_FIELDS)] {
            let Some(head) = header[start..].first_chunk() else {
                break;
            };
            let block = cpu.load(head);
            let length = first(!block.within(b'!', b'~').and_not(block.is(b':')).bits());
            if !self.accept(start..end.into(), head, length) {
                break;
            }
            start = end.into();
        }
        start
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::cpu::Level;
    use crate::simd::testing::{assert_levels_agree, assert_twins};

    fn job(level: Level, input: &[u8]) -> (usize, Vec<(Range<usize>, usize)>) {
        let mut fields = Vec::new();
        let header = [b"A:", input].concat();
        (
            level.run(SplitFields(&header, |range, name: &[u8]| fields.push((range, name.len())))),
            fields,
        )
    }

    #[test]
    fn fields_end_at_unfolded_breaks_until_the_blank_line() {
        let header = format!(" a\r\n b\r\nBc:\n\r\nD: {}\n", "d".repeat(200));
        assert_eq!(job(Level::chosen(), header.as_bytes()), (14, vec![(0..10, 1), (10..14, 2)]));
    }

    #[test]
    fn field_splitter_agrees_with_its_scalar_twin() {
        let marks: &[&[u8]] = &[
            b"\r\nB:",
            b"\nCc:",
            b"\r\n ",
            b"\n\t",
            b":",
            b"\n",
            b"\r\n\r\n",
            b"\r",
            b"\n-:",
            b"\n:",
            b"\n\x0c",
            b"\xe9",
        ];
        assert_twins(b'a', marks, job);
        assert_levels_agree(&b"\nB:".repeat(200), job);
    }
}
