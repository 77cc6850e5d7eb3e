//! Finds, in one pass over a body, all that decides its transfer encoding.

use super::Kernel;
use super::vector::{Block, Cpu, Mask, first};
use crate::limits::MAX_LINE;

/// The features of a body that keep it out of the 7bit domain (RFC 2045 §2.7 to §2.9).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Survey {
    pub(crate) eight_bit: bool,
    pub(crate) nul: bool,
    pub(crate) bare_cr: bool,
    pub(crate) bare_lf: bool,
    /// A line is over 998 bytes without its LF or CRLF.
    pub(crate) long_line: bool,
    /// How many bytes quoted-printable text must escape, not counting blanks that end a line.
    pub(crate) escapes: usize,
}

impl Survey {
    pub(crate) fn of(body: &[u8]) -> Self {
        Examine(body).run()
    }
}

struct Examine<'a>(&'a [u8]);

impl Kernel for Examine<'_> {
    type Output = Survey;

    fn scalar(self) -> Survey {
        let mut survey = Survey::default();
        for line in self.0.split_inclusive(|&byte| byte == b'\n') {
            let bare = line.strip_suffix(b"\n");
            let full = line.strip_suffix(b"\r\n");
            let text = full.or(bare).unwrap_or(line);
            survey.bare_lf |= bare.is_some() && full.is_none();
            survey.long_line |= text.len() > MAX_LINE;
            survey.eight_bit |= !text.is_ascii();
            survey.nul |= text.contains(&0);
            survey.bare_cr |= text.contains(&b'\r');
            survey.escapes += text
                .iter()
                .filter(|byte| !matches!(byte, b'\t' | b' '..=b'<' | b'>'..=b'~'))
                .count();
        }
        survey
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> Survey {
        let body = self.0;
        let (blocks, tail) = body.as_chunks::<64>();
        let mut last = [b' '; 64];
        last[..tail.len()].copy_from_slice(tail);

        let mut survey = Survey::default();
        let (mut eight_bit, mut nul) = (cpu.load(&last).within(0x80, 0xff), cpu.load(&last).is(0));
        let (mut bare_cr, mut bare_lf) = (0, 0);
        let (mut after_cr, mut line_start) = (0, 0);
        for index in 0..=blocks.len() {
            let block = cpu.load(blocks.get(index).unwrap_or(&last));
            eight_bit = eight_bit.or(block.within(0x80, 0xff));
            // Most blocks of unwrapped prose have no control character.
            if after_cr == 0 && !block.within(0, 0x1f).any() {
                let escaped = block.within(0x7f, 0xff).or(block.is(b'='));
                survey.escapes += escaped.bits().count_ones() as usize;
                continue;
            }
            let (cr, lf) = (block.is(b'\r').bits(), block.is(b'\n').bits());
            let literal = block.within(b' ', b'~').or(block.is(b'\t')).and_not(block.is(b'='));
            let follows_cr = cr << 1 | after_cr;
            nul = nul.or(block.is(0));
            bare_cr |= follows_cr & !lf;
            bare_lf |= lf & !follows_cr;
            // A bare CR is counted in the lane after it.
            survey.escapes += ((literal.bits() | cr | lf).count_zeros()
                + (follows_cr & !lf).count_ones()) as usize;
            after_cr = cr >> 63;

            // Only the line that ends at the block's first LF can be too long: those that end at
            // later LFs lie within these 64 bytes.
            let line_end = index * 64 + first(lf);
            if line_end - line_start > MAX_LINE && lf != 0 {
                survey.long_line |=
                    line_end - line_start - usize::from(body[line_end - 1] == b'\r') > MAX_LINE;
            }
            let next_start = index * 64 + 64 - lf.leading_zeros() as usize;
            line_start = std::hint::select_unpredictable(lf != 0, next_start, line_start);
        }
        Survey {
            eight_bit: eight_bit.any(),
            nul: nul.any(),
            bare_cr: bare_cr != 0,
            bare_lf: bare_lf != 0,
            long_line: survey.long_line || body.len() - line_start > MAX_LINE,
            escapes: survey.escapes,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{assert_levels_agree, assert_twins};

    #[test]
    fn each_obstacle_to_7bit_is_noticed() {
        let clean = Survey::default();
        for (body, expected) in [
            (&b"a\tb \r\n~"[..], clean),
            (b"a=b\x7f", Survey { escapes: 2, ..clean }),
            (b"\xc3\xa9", Survey { eight_bit: true, escapes: 2, ..clean }),
            (b"\0", Survey { nul: true, escapes: 1, ..clean }),
            (b"a\r", Survey { bare_cr: true, escapes: 1, ..clean }),
            (b"\n", Survey { bare_lf: true, ..clean }),
        ] {
            assert_eq!(Survey::of(body), expected, "{}", body.escape_ascii());
        }
    }

    #[test]
    fn a_line_is_long_from_999_bytes_without_its_break() {
        for start in 0..=64 {
            for (length, long) in [(998, false), (999, true)] {
                for end in ["", "\n", "\r\n", "\r\nb\n"] {
                    let body = "\n".repeat(start) + &"a".repeat(length) + end;
                    assert_eq!(Survey::of(body.as_bytes()).long_line, long);
                    assert_levels_agree(body.as_bytes(), |level, body| level.run(Examine(body)));
                }
            }
        }
    }

    #[test]
    fn survey_agrees_with_its_scalar_twin() {
        assert_twins(
            b'x',
            &[b"\r\n", b"=", b"\xe9", b"\n", b"\r", b"\0", b"\x7f"],
            |level, body| level.run(Examine(body)),
        );
    }
}
