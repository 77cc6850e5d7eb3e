//! Decodes the quoted-printable that needs no repair.

use super::Kernel;
use super::base64::values_of;
use super::lanes::{Block, Cpu, Mask, before_first};
use super::sink::Sink;

pub(super) const HEX_VALUES: [u8; 256] = {
    let mut values = values_of(b"0123456789ABCDEF");
    let mut letter = b'a';
    while letter <= b'f' {
        values[letter as usize] = letter - b'a' + 10;
        letter += 1;
    }
    values
};

pub(crate) fn hex_value(digit: u8) -> Option<u8> {
    Some(HEX_VALUES[usize::from(digit)]).filter(|&value| value < 16)
}

/// Decodes up to a stray `=`, a bare CR, or a blank before CR or LF. A bare LF becomes CRLF.
/// Returns how many bytes it read.
pub(crate) fn decode(input: &[u8], out: &mut Vec<u8>) -> usize {
    Decode(input, out).run()
}

struct Decode<'a>(&'a [u8], &'a mut Vec<u8>);

impl Kernel for Decode<'_> {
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
                    sink.put(b"\r\n", 2);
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
        let mut rest = self.0;
        // The lanes that end an escape or soft break, or a CRLF, begun in the block before.
        let (mut spent, mut after_cr) = (0, 0);
        while rest.len() >= 66 {
            let (block, second, third) =
                (cpu.load(rest), cpu.load(&rest[1..]), cpu.load(&rest[2..]));
            let (equals, cr) = (block.is(b'='), block.is(b'\r'));
            let (before_cr, before_lf) = (second.is(b'\r'), second.is(b'\n'));
            let (high, low) = (second.hex_values(), third.hex_values());

            let escapes = equals.and(high.within(0, 15)).and(low.within(0, 15));
            let triples = escapes.or(equals.and(before_cr).and(third.is(b'\n')));
            let padding = block.is_blank().and(before_cr.or(before_lf));
            if equals.or(cr).and_not(triples.or(before_lf)).or(padding).any() {
                break;
            }

            let decoded = block.with_nibbles(escapes, high, low);
            let (equals, triples, cr) = (equals.bits(), triples.bits(), cr.bits());
            let soft_breaks = equals & !escapes.bits();
            let mut keep = !(spent | soft_breaks | equals << 1 | triples << 2);
            let mut bare_lfs = block.is(b'\n').bits() & keep & !(cr << 1 | after_cr);
            while bare_lfs != 0 {
                sink.put_kept(decoded, keep & before_first(bare_lfs));
                sink.put(b"\r", 1);
                keep &= !before_first(bare_lfs);
                bare_lfs &= bare_lfs - 1;
            }
            sink.put_kept(decoded, keep);
            (spent, after_cr) = (equals >> 63 | triples >> 62, cr >> 63);
            rest = &rest[64..];
        }
        // The scalar twin writes both halves of a CRLF when it meets the LF.
        sink.take_back((after_cr & !spent) as usize);
        drop(sink);
        rest = &rest[spent.count_ones() as usize..];
        self.0.len() - rest.len() + Decode(rest, self.1).scalar()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::cpu::Level;
    use crate::simd::testing::{appended, assert_levels_agree, assert_twins};

    fn job(level: Level, input: &[u8]) -> (usize, Vec<u8>) {
        appended(|out| level.run(Decode(input, out)))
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
