//! Decodes the quoted-printable that needs no repair.

use super::sink::Sink;
use super::tables::HEX_VALUES;
use super::vector::{Block, Cpu, Mask, before_first};
use super::{Kernel, prefetch};

pub(crate) fn hex_value(digit: u8) -> Option<u8> {
    Some(HEX_VALUES[usize::from(digit)]).filter(|&value| value < 16)
}

/// Decodes up to a stray `=`, a bare CR, or a blank before CR or LF. Each hard line break becomes
/// CRLF, or LF if `writes_lf`. Returns how many bytes it read.
pub(crate) fn decode(input: &[u8], writes_lf: bool, out: &mut Vec<u8>) -> usize {
    if writes_lf { Decode::<true>(input, out).run() } else { Decode::<false>(input, out).run() }
}

struct Decode<'a, const WRITES_LF: bool>(&'a [u8], &'a mut Vec<u8>);

impl<const WRITES_LF: bool> Kernel for Decode<'_, WRITES_LF> {
    type Output = usize;

    fn scalar(self) -> usize {
        let mut sink = Sink::new(self.1);
        let mut rest = self.0;
        loop {
            rest = match rest {
                [b'=', b'\r', b'\n', rest @ ..] | [b'=', b'\n', rest @ ..] => rest,
                [b'=', high, low, rest @ ..] => {
                    let (Some(high), Some(low)) = (hex_value(*high), hex_value(*low)) else {
                        break;
                    };
                    sink.put(&[high << 4 | low], 1);
                    rest
                }
                [b'\r', b'\n', rest @ ..] | [b'\n', rest @ ..] => {
                    let newline: &[u8] = if WRITES_LF { b"\n" } else { b"\r\n" };
                    sink.put(newline, newline.len());
                    rest
                }
                [] | [b'=' | b'\r', ..] | [b' ' | b'\t', b'\r' | b'\n', ..] => break,
                [byte, rest @ ..] => {
                    sink.put(&[*byte], 1);
                    rest
                }
            };
        }
        self.0.len() - rest.len()
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> usize {
        let mut sink = Sink::new(self.1);
        let mut read = 0;
        // The lanes that end an escape or soft break, or a CRLF, begun in the block before.
        let (mut spent, mut after_cr) = (0, 0);
        let mut last;
        loop {
            let rest = &self.0[read..];
            prefetch::ahead(rest);
            let window = match rest.first_chunk::<66>() {
                Some(window) => window,
                None => {
                    // A stray `=` stops the decoding just as the end of the input does.
                    last = [b'='; 66];
                    last[..rest.len()].copy_from_slice(rest);
                    &last
                }
            };
            let (block, second, third) =
                (cpu.load(window), cpu.load(&window[1..]), cpu.load(&window[2..]));
            let (equals, cr) = (block.is(b'='), block.is(b'\r'));
            let (before_cr, before_lf) = (second.is(b'\r'), second.is(b'\n'));
            let (high, low) = (second.hex_values(), third.hex_values());

            let escapes = equals.and(high.within(0, 15)).and(low.within(0, 15));
            let triples = escapes.or(equals.and(before_cr).and(third.is(b'\n')));
            let padding = block.is_blank().and(before_cr.or(before_lf));
            let stops = equals.or(cr).and_not(triples.or(before_lf)).or(padding);

            let decoded = block.with_nibbles(escapes, high, low);
            let (equals, triples, cr) = (equals.bits(), triples.bits(), cr.bits());
            let soft_breaks = equals & !escapes.bits();
            let keep = !(spent | soft_breaks | equals << 1 | triples << 2);
            let (keep, bare_lfs) = match WRITES_LF {
                true => (keep & !cr, 0),
                false => (keep, block.is(b'\n').bits() & keep & !(cr << 1 | after_cr)),
            };
            if stops.any() {
                let before = before_first(stops.bits());
                put_with_crs(&mut sink, decoded, keep & before, bare_lfs & before);
                return read + before.count_ones() as usize;
            }
            put_with_crs(&mut sink, decoded, keep, bare_lfs);
            (spent, after_cr) = (equals >> 63 | triples >> 62, cr >> 63);
            read += 64;
        }
    }
}

/// Appends the lanes in `keep`, with a CR before each of the `bare_lfs`.
#[inline(always)]
fn put_with_crs(sink: &mut Sink<'_>, block: impl Block, mut keep: u64, mut bare_lfs: u64) {
    while bare_lfs != 0 {
        sink.put_kept(block, keep & before_first(bare_lfs));
        sink.put(b"\r", 1);
        keep &= !before_first(bare_lfs);
        bare_lfs &= bare_lfs - 1;
    }
    sink.put_kept(block, keep);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::cpu::Level;
    use crate::simd::testing::{appended, assert_levels_agree, assert_twins};

    fn job(level: Level, input: &[u8]) -> [(usize, Vec<u8>); 2] {
        [
            appended(|out| level.run(Decode::<false>(input, out))),
            appended(|out| level.run(Decode::<true>(input, out))),
        ]
    }

    #[test]
    fn decoder_agrees_with_its_scalar_twin() {
        let marks: &[&[u8]] = &[
            b"=3D", b"=\r\n", b"=\n", b"\r\n", b"\n", b"=0d=0A", b" x", b"\xe9", b" \n", b"\t\r\n",
            b"=", b"=4", b"\r", b"=\r",
        ];
        assert_twins(b'x', marks, job);
    }

    #[test]
    fn every_byte_is_judged_alike_as_a_hex_digit() {
        for byte in 0..=255 {
            for escape in [[b'=', byte, b'7'], [b'=', b'c', byte]] {
                assert_levels_agree(&[&escape[..], &[b'x'; 70]].concat(), job);
            }
        }
    }
}
