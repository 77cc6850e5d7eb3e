//! Base64 kernels, which encode and decode whole groups and lines, and the table of digits.

use super::sink::{Room, Sink};
pub(crate) use super::tables::values_of;
use super::vector::{Cpu, first};
use super::{Kernel, prefetch};

pub(crate) const DIGITS: &[u8; 64] =
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
pub(super) const VALUES: [u8; 256] = values_of(DIGITS);

/// How many bytes make a full line.
pub(crate) const LINE_BYTES: usize = 57;
const LINE_DIGITS: usize = LINE_BYTES / 3 * 4;

pub(crate) fn value(digit: u8) -> Option<u8> {
    Some(VALUES[usize::from(digit)]).filter(|&value| value < 64)
}

/// Appends four digits for each group.
pub(crate) fn encode_groups(groups: &[[u8; 3]], out: &mut Vec<u8>) {
    EncodeGroups(groups, out).run();
}

/// Appends 76 digits and CRLF for each line.
pub(crate) fn encode_lines(lines: &[[u8; LINE_BYTES]], out: &mut Vec<u8>) {
    EncodeLines(lines, out).run();
}

/// Decodes groups until one holds anything but digits. Returns how many bytes it read.
pub(crate) fn decode_groups(input: &[u8], out: &mut Vec<u8>) -> usize {
    DecodeGroups(input, out).run()
}

/// Decodes for as long as `input` repeats one kind of line break and then `width` digits, a
/// positive multiple of four. Returns how many bytes it read.
pub(crate) fn decode_lines(input: &[u8], width: usize, out: &mut Vec<u8>) -> usize {
    match input {
        [b'\n', ..] => DecodeLines { input, newline: *b"\n", width, out }.run(),
        [b'\r', b'\n', ..] => DecodeLines { input, newline: *b"\r\n", width, out }.run(),
        _ => 0,
    }
}

struct EncodeGroups<'a>(&'a [[u8; 3]], &'a mut Vec<u8>);

impl Kernel for EncodeGroups<'_> {
    type Output = ();

    fn scalar(self) {
        let mut sink = Sink::new(self.1);
        for &[a, b, c] in self.0 {
            let bits = u32::from_be_bytes([0, a, b, c]) as usize;
            sink.put(&[18, 12, 6, 0].map(|shift| DIGITS[bits >> shift & 63]), 4);
        }
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) {
        let mut rest = self.0.as_flattened();
        let mut sink = Sink::new(self.1);
        while rest.len() >= C::WIDTH {
            sink.put(cpu.encode_base64(rest).as_ref(), C::WIDTH);
            rest = &rest[C::WIDTH / 4 * 3..];
        }
        drop(sink);
        EncodeGroups(rest.as_chunks().0, self.1).scalar();
    }
}

struct EncodeLines<'a>(&'a [[u8; LINE_BYTES]], &'a mut Vec<u8>);

impl Kernel for EncodeLines<'_> {
    type Output = ();

    fn scalar(self) {
        for line in self.0 {
            EncodeGroups(line.as_chunks().0, self.1).scalar();
            self.1.extend_from_slice(b"\r\n");
        }
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) {
        let mut rest = self.0.as_flattened();
        let mut sink = Sink::new(self.1);
        // Two lines at a time waste less of the last register, which reads into the next line.
        while rest.len() >= 2 * LINE_BYTES + C::WIDTH {
            let mut room = sink.reserve(2 * (LINE_DIGITS + 2) + C::WIDTH);
            for step in 0..(2 * LINE_DIGITS).div_ceil(C::WIDTH) {
                let done = step * C::WIDTH;
                let digits = cpu.encode_base64(&rest[done / 4 * 3..]);
                let digits = digits.as_ref();
                if step == LINE_DIGITS / C::WIDTH {
                    room.put(digits, LINE_DIGITS - done);
                    room.put(b"\r\n", 2);
                    room.put(&digits[LINE_DIGITS - done..], C::WIDTH);
                } else {
                    room.put(digits, 2 * LINE_DIGITS - done);
                }
            }
            room.put(b"\r\n", 2);
            rest = &rest[2 * LINE_BYTES..];
        }
        drop(sink);
        EncodeLines(rest.as_chunks().0, self.1).scalar();
    }
}

/// Appends what the first `digits` digits of a register were decoded to.
#[inline(always)]
fn put_decoded<C: Cpu>(room: &mut Room<'_>, bytes: C::Register, digits: usize) {
    for (index, piece) in bytes.as_ref().chunks_exact(C::PIECE).enumerate() {
        room.put(piece, digits.saturating_sub(index * C::PIECE).min(C::PIECE) / 4 * 3);
    }
}

struct DecodeGroups<'a>(&'a [u8], &'a mut Vec<u8>);

impl Kernel for DecodeGroups<'_> {
    type Output = usize;

    fn scalar(self) -> usize {
        let mut sink = Sink::new(self.1);
        let mut read = 0;
        for group in self.0.as_chunks::<4>().0 {
            let [a, b, c, d] = group.map(|digit| u32::from(VALUES[usize::from(digit)]));
            if a | b | c | d >= 64 {
                break;
            }
            sink.put(&(a << 26 | b << 20 | c << 14 | d << 8).to_be_bytes(), 3);
            read += 4;
        }
        read
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> usize {
        let mut sink = Sink::new(self.1);
        let mut read = 0;
        for digits in self.0.chunks_exact(C::WIDTH) {
            let (bytes, foreign) = cpu.decode_base64(digits);
            if foreign != 0 {
                put_decoded::<C>(&mut sink.reserve(C::WIDTH), bytes, first(foreign));
                return read + first(foreign) / 4 * 4;
            }
            put_decoded::<C>(&mut sink.reserve(C::WIDTH), bytes, C::WIDTH);
            read += C::WIDTH;
        }
        drop(sink);
        read + DecodeGroups(&self.0[read..], self.1).scalar()
    }
}

/// A kernel for lines of a known width, which lets the CPU work on many lines at once.
struct DecodeLines<'a, const N: usize> {
    input: &'a [u8],
    newline: [u8; N],
    width: usize,
    out: &'a mut Vec<u8>,
}

impl<const N: usize> Kernel for DecodeLines<'_, N> {
    type Output = usize;

    fn scalar(self) -> usize {
        let mut read = 0;
        for line in self.input.chunks_exact(N + self.width) {
            let before = self.out.len();
            if line[..N] != self.newline || DecodeGroups(&line[N..], self.out).scalar() < self.width
            {
                self.out.truncate(before);
                break;
            }
            read += line.len();
        }
        read
    }

    #[inline(always)]
    fn vector<C: Cpu>(mut self, cpu: C) -> usize {
        let read = match self.width {
            LINE_DIGITS if C::WIDTH >= 32 => self.pairs_of_full_lines(cpu),
            width => self.lines(cpu, width),
        };
        read + Self { input: &self.input[read..], ..self }.scalar()
    }
}

impl<const N: usize> DecodeLines<'_, N> {
    #[inline(always)]
    fn lines<C: Cpu>(&mut self, cpu: C, width: usize) -> usize {
        let mut sink = Sink::new(self.out);
        let mut rest = self.input;
        while rest.len() >= N + width.next_multiple_of(C::WIDTH) && rest[..N] == self.newline {
            let mut foreign = 0;
            for step in 0..width.div_ceil(C::WIDTH) {
                let count = C::WIDTH.min(width - step * C::WIDTH);
                let (bytes, bits) = cpu.decode_base64(&rest[N + step * C::WIDTH..]);
                put_decoded::<C>(&mut sink.reserve(C::WIDTH), bytes, count);
                foreign |= bits << (64 - count);
            }
            if foreign != 0 {
                sink.take_back(width / 4 * 3);
                break;
            }
            rest = &rest[N + width..];
        }
        self.input.len() - rest.len()
    }

    /// Decodes lines of 76 digits two at a time, so that the last 12 of both can share a register.
    #[inline(always)]
    fn pairs_of_full_lines<C: Cpu>(&mut self, cpu: C) -> usize {
        let mut sink = Sink::new(self.out);
        let mut rest = self.input;
        while rest.len() >= 2 * (N + LINE_DIGITS) + 4 {
            let lines = [rest, &rest[N + LINE_DIGITS..]];
            prefetch::ahead(lines[0]);
            prefetch::ahead(lines[1]);
            let mut ends = [0; 64];
            ends[..16].copy_from_slice(&lines[0][N + 64..][..16]);
            ends[16..32].copy_from_slice(&lines[1][N + 64..][..16]);
            let (ends, foreign) = cpu.decode_base64(&ends);
            let mut foreign = foreign & 0x0fff_0fff;
            let mut room = sink.reserve(2 * LINE_BYTES + C::WIDTH);
            for (index, line) in lines.into_iter().enumerate() {
                for digits in line[N..][..64].chunks_exact(C::WIDTH) {
                    let (bytes, bits) = cpu.decode_base64(digits);
                    put_decoded::<C>(&mut room, bytes, C::WIDTH);
                    foreign |= bits;
                }
                room.put(&ends.as_ref()[index * if C::PIECE == 16 { 16 } else { 12 }..][..16], 9);
            }
            if foreign != 0 || lines[0][..N] != self.newline || lines[1][..N] != self.newline {
                sink.take_back(2 * LINE_BYTES);
                break;
            }
            rest = &lines[1][N + LINE_DIGITS..];
        }
        self.input.len() - rest.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{Random, appended, assert_levels_agree, assert_twins};

    #[test]
    fn encoders_agree_with_their_scalar_twins() {
        let mut random = Random::default();
        let data = [(); 400].map(|()| random.below(256) as u8);
        for length in 0..=330 {
            assert_levels_agree(&data[length % 64..][..length], |level, input| {
                let groups = appended(|out| level.run(EncodeGroups(input.as_chunks().0, out)));
                (groups, appended(|out| level.run(EncodeLines(input.as_chunks().0, out))))
            });
        }
    }

    #[test]
    fn group_decoder_agrees_with_its_scalar_twin() {
        assert_twins(b'Q', &[DIGITS, b"/", b"+", b"z9", b"=", b"\xc1"], |level, input| {
            appended(|out| level.run(DecodeGroups(input, out)))
        });
    }

    #[test]
    fn line_decoder_agrees_with_its_scalar_twin() {
        fn check<const N: usize>(newline: [u8; N], width: usize) {
            let mut digits = DIGITS.iter().cycle().step_by(5);
            let text: Vec<u8> = (0..400)
                .map(|at| *newline.get(at % (N + width)).or(digits.next()).unwrap())
                .collect();
            for at in 0..text.len() {
                let mut damaged = text.clone();
                damaged[at] = b'*';
                for input in [&text[..at], &damaged] {
                    assert_levels_agree(input, |level, input| {
                        appended(|out| level.run(DecodeLines { input, newline, width, out }))
                    });
                }
            }
        }
        for width in [4, 32, 60, 64, 72, 76, 132] {
            check(*b"\n", width);
            check(*b"\r\n", width);
        }
    }
}
