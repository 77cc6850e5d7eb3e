//! The two steps of quoted-printable encoding: escaping, then wrapping.
//!
//! As separate passes, escaping need not track the column, and wrapping can skip most bytes.

use super::sink::Sink;
use super::survey::Survey;
use super::tables::ESCAPES;
use super::vector::{Block, Cpu, Mask, first};
use super::{Kernel, LINE_WIDTH};

/// How far ahead the escaping of a byte looks: a blank is escaped if CRLF follows it.
pub(crate) const LOOK_AHEAD: usize = 2;

/// Which bytes to escape, beside those that always are.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rules {
    pub(crate) binary: bool,
    pub(crate) ebcdic_safe: bool,
}

impl Rules {
    /// Room for `input` once it is encoded, unless its lines are very short.
    pub(crate) fn likely_size(self, input: &[u8]) -> usize {
        let escaped = input.len() + 2 * Survey::of(input).escapes;
        escaped + escaped / if self.ebcdic_safe { 4 } else { 8 }
    }
}

/// Escapes the first `stop` bytes of `input`, and looks at the others only to see what follows.
/// Returns how many it read, which is one more if `stop` cuts a CRLF.
pub(crate) fn escape(input: &[u8], stop: usize, rules: Rules, out: &mut Vec<u8>) -> usize {
    Escape { input, stop, rules, out }.run()
}

/// Cuts escaped `text` into lines, and escapes a `.` or `From ` that starts one. Unless `last` is
/// set, the final line is left unread, as more text may extend it. Returns how many bytes it read.
pub(crate) fn wrap(text: &[u8], last: bool, out: &mut Vec<u8>) -> usize {
    Wrap { text, last, out }.run()
}

struct Escape<'a> {
    input: &'a [u8],
    stop: usize,
    rules: Rules,
    out: &'a mut Vec<u8>,
}

impl Kernel for Escape<'_> {
    type Output = usize;

    fn scalar(self) -> usize {
        let mut sink = Sink::new(self.out);
        let text = !self.rules.binary;
        let mut at = 0;
        while at < self.stop {
            let (byte, after) = (self.input[at], &self.input[at + 1..]);
            at += 1;
            let literal = match byte {
                b'!'..=b'$' | b'@' | b'['..=b'^' | b'`' | b'{'..=b'~' => !self.rules.ebcdic_safe,
                b'%'..=b'z' => byte != b'=',
                b' ' | b'\t' => match after {
                    [] => false,
                    [b'\n', ..] | [b'\r', b'\n', ..] => !text,
                    _ => true,
                },
                b'\r' | b'\n' if text && (byte == b'\n' || after.starts_with(b"\n")) => {
                    at += usize::from(byte == b'\r');
                    sink.put(b"\r\n", 2);
                    continue;
                }
                _ => false,
            };
            if literal {
                sink.put(&[byte], 1);
            } else {
                sink.put(&ESCAPES[usize::from(byte)], 3);
            }
        }
        at
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> usize {
        let mut sink = Sink::new(self.out);
        let (mut at, mut after_cr) = (0, 0);
        // The last byte is left to the scalar twin, since a blank there must be escaped.
        let end = self.stop.min(self.input.len().saturating_sub(1));
        while at + 64 <= end
            && let Some(window) = self.input[at..].first_chunk()
        {
            after_cr = self.rules.escape_block(cpu, window, 64, after_cr, &mut sink);
            at += 64;
        }
        if at + 8 <= end {
            let (rest, mut filled_out) = (&self.input[at..], [b'x'; 192]);
            let rest = &rest[..rest.len().min(128)];
            filled_out[..rest.len()].copy_from_slice(rest);
            for start in (0..end - at).step_by(64) {
                let Some(window) = filled_out[start..].first_chunk() else { break };
                let count = 64.min(end - at - start);
                after_cr = self.rules.escape_block(cpu, window, count, after_cr, &mut sink);
            }
            at = end;
        }
        sink.put(b"\n", after_cr as usize);
        drop(sink);
        at += after_cr as usize;
        at + Escape { input: &self.input[at..], stop: self.stop.saturating_sub(at), ..self }
            .scalar()
    }
}

impl Rules {
    /// Escapes the first `count` bytes of `window`, at most 64. `after_cr` is 1 if they start
    /// with the LF of a CRLF, and the result says the same of the bytes after them.
    #[inline(always)]
    fn escape_block(
        self,
        cpu: impl Cpu,
        window: &[u8; 128],
        count: usize,
        after_cr: u64,
        sink: &mut Sink<'_>,
    ) -> u64 {
        let block = cpu.load(window);
        let mut literal = block.within(b' ', b'~').or(block.is(b'\t')).and_not(block.is(b'='));
        if self.ebcdic_safe {
            let ranges =
                block.within(b'!', b'$').or(block.within(b'[', b'^')).or(block.within(b'{', b'~'));
            literal = literal.and_not(ranges.or(block.is(b'@')).or(block.is(b'`')));
        }
        let (mut crlfs, mut lfs) = (0, 0);
        let mut changed = !(literal.bits() | after_cr);
        // Most blocks of prose have no line break, nor one right after them.
        let breaks = block.is(b'\n').or(cpu.load(&window[2..]).is(b'\n'));
        if !self.binary && breaks.any() {
            lfs = block.is(b'\n').bits();
            let before_lf = lfs >> 1 | u64::from(window[64] == b'\n') << 63;
            crlfs = block.is(b'\r').bits() & before_lf;
            let before_crlf = crlfs >> 1 | u64::from(window[64..66] == *b"\r\n") << 63;
            changed |= block.is_blank().bits() & (before_lf | before_crlf);
            changed &= !(crlfs | crlfs << 1);
        }
        let changed = changed & u64::MAX >> (64 - count);
        sink.put_escaped(cpu, window, changed, changed & lfs);
        sink.take_back(64 - count);
        crlfs >> (count - 1) & 1
    }
}

struct Wrap<'a> {
    text: &'a [u8],
    last: bool,
    out: &'a mut Vec<u8>,
}

impl Kernel for Wrap<'_> {
    type Output = usize;

    fn scalar(self) -> usize {
        let mut sink = Sink::new(self.out);
        let mut rest = self.text;
        while rest.len() >= LINE_WIDTH + 2 || (self.last && !rest.is_empty()) {
            let room = protect(&mut rest, &mut sink);
            let (length, end): (_, &[u8]) =
                match memchr::memchr(b'\n', &rest[..rest.len().min(room + 2)]) {
                    Some(lf) => (lf + 1, b""),
                    None if rest.len() <= room => (rest.len(), b""),
                    None => (soft_break(rest, room), b"=\r\n"),
                };
            sink.put(&rest[..length], length);
            sink.put(end, end.len());
            rest = &rest[length..];
        }
        self.text.len() - rest.len()
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> usize {
        let mut sink = Sink::new(self.out);
        let mut rest = self.text;
        while rest.len() > 80 {
            let room = protect(&mut rest, &mut sink);
            let line = &rest[..80];
            let (early, late) = (cpu.load(line).is(b'\n'), cpu.load(&line[16..]).is(b'\n'));
            let lf = match early.or(late).any() {
                false => line.len(),
                true if early.any() => first(early.bits()),
                true => 16 + first(late.bits()),
            };
            if lf < room + 2 {
                sink.put(line, lf + 1);
                rest = &rest[lf + 1..];
            } else {
                let length = soft_break(line, room);
                let mut out = sink.reserve(84);
                out.put(line, length);
                out.put(b"=\r\n\0", 3);
                rest = &rest[length..];
            }
        }
        drop(sink);
        self.text.len() - rest.len() + Wrap { text: rest, ..self }.scalar()
    }
}

/// Escapes the first byte of a line if a transport might change it. Returns the room left.
#[inline(always)]
fn protect(line: &mut &[u8], sink: &mut Sink<'_>) -> usize {
    if !matches!(line, [b'.', ..] | [b'F', b'r', b'o', b'm', b' ', ..]) {
        return LINE_WIDTH;
    }
    sink.put(&ESCAPES[usize::from(line[0])], 3);
    *line = &line[1..];
    LINE_WIDTH - 3
}

/// The most of `line` that leaves room for the `=` of a soft break, and splits no escape.
#[inline(always)]
fn soft_break(line: &[u8], room: usize) -> usize {
    room - 1 - usize::from(line[room - 2] == b'=') - 2 * usize::from(line[room - 3] == b'=')
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{appended, assert_twins};

    #[test]
    fn escaping_agrees_with_its_scalar_twin() {
        let marks: &[&[u8]] =
            &[b"\xc3\xa9", b"=", b"\r\n", b"\n", b" ", b"\r", b"\t\r\n", b" \n", b"@"];
        for (binary, ebcdic_safe, unread) in
            [(false, false, 0), (false, true, 70), (true, false, 2)]
        {
            let rules = Rules { binary, ebcdic_safe };
            assert_twins(b'x', marks, |level, input| {
                let stop = input.len().saturating_sub(unread);
                appended(|out| level.run(Escape { input, stop, rules, out }))
            });
        }
    }

    #[test]
    fn wrapping_agrees_with_its_scalar_twin() {
        for last in [false, true] {
            assert_twins(b'x', &[b"=3D", b".", b"From ", b"\r\n", b"\r\n."], |level, text| {
                appended(|out| level.run(Wrap { text, last, out }))
            });
        }
    }
}
