//! Quoted-printable (RFC 2045 §6.7).
//!
//! ```
//! use mimewright::codec::quoted_printable::{Mode, decode, encode};
//!
//! assert_eq!(encode("Zoë \n".as_bytes(), Mode::Text), b"Zo=C3=AB=20\r\n");
//! assert_eq!(decode(b"Zo=C3=\r\n=AB  \r\n"), "Zoë\r\n".as_bytes());
//! ```

use std::ops::Range;

use super::fault_log::FaultLog;
use super::inline_bytes::InlineBytes;
use crate::diagnostic::{Code, Finding};
use crate::limits::MAX_LINE;
use crate::simd::qp_decode::{self, hex_value};
use crate::simd::qp_encode::{LOOK_AHEAD, Rules, escape, wrap};
use crate::simd::{Block, SLACK};

/// How the encoder treats CR and LF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// LF and CRLF are line breaks, and both are written as CRLF. Any other CR is escaped.
    #[default]
    Text,
    /// Every CR and LF is escaped, so the exact bytes come back.
    Binary,
}

/// Encodes `input` as [`Encoder`] does.
pub fn encode(input: &[u8], mode: Mode) -> Vec<u8> {
    let mut out = Vec::new();
    Encoder::new(mode).whole(input, &mut out);
    out
}

/// Decodes `input` as [`Decoder`] does.
pub fn decode(input: &[u8]) -> Vec<u8> {
    let (mut decoder, mut out) = (Decoder::new(), Vec::new());
    decoder.push(input, &mut out);
    decoder.finish(&mut out);
    out
}

/// How many bytes to escape before wrapping them: few enough to stay in the first-level cache.
const BATCH: usize = 4096;

/// Writes lines of at most 76 characters, and adds no line break at the end.
///
/// `From ` and `.` are escaped at the start of every line, since some transports change them there.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    rules: Rules,
    /// The last bytes of the input, whose form depends on what follows them.
    raw: InlineBytes<{ 2 * LOOK_AHEAD }>,
    /// Escaped text that waits to be wrapped. It starts a line.
    escaped: Vec<u8>,
}

impl Encoder {
    /// An encoder at the start of its input.
    pub fn new(mode: Mode) -> Self {
        let rules = Rules { binary: mode == Mode::Binary, ebcdic_safe: false };
        Self { rules, ..Self::default() }
    }

    /// Also escapes the 14 punctuation marks that EBCDIC gateways may change.
    #[must_use]
    pub fn ebcdic_safe(mut self, on: bool) -> Self {
        self.rules.ebcdic_safe = on;
        self
    }

    /// Appends the lines that `input` completes. The last may wait for more input.
    pub fn push(&mut self, mut input: &[u8], out: &mut Vec<u8>) {
        self.reserve(input, out);
        if !self.raw.is_empty() {
            let mut seam = std::mem::take(&mut self.raw);
            let held = seam.len();
            let rest = seam.fill(input);
            let read = self.batch(&seam, out);
            if rest.is_empty() {
                self.raw.fill(&seam[read..]);
                return;
            }
            input = &input[read - held..];
        }
        while input.len() > LOOK_AHEAD {
            input = &input[self.batch(input, out)..];
        }
        self.raw.fill(input);
    }

    /// Appends the rest.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        let rest = std::mem::take(&mut self.raw);
        self.last_batch(&rest, out);
    }

    /// Encodes a complete `input`. For short text this is faster than `push` and `finish`, as it
    /// holds no bytes back.
    pub(crate) fn whole(mut self, mut input: &[u8], out: &mut Vec<u8>) {
        self.reserve(input, out);
        while input.len() > BATCH {
            input = &input[self.batch(input, out)..];
        }
        self.last_batch(input, out);
    }

    fn reserve(&mut self, input: &[u8], out: &mut Vec<u8>) {
        if out.capacity() - out.len() < input.len() {
            out.reserve(self.rules.likely_size(input) + SLACK);
        }
        self.escaped.reserve(3 * input.len().min(BATCH) + SLACK);
    }

    fn last_batch(mut self, input: &[u8], out: &mut Vec<u8>) {
        escape(input, input.len(), self.rules, &mut self.escaped);
        wrap(&self.escaped, true, out);
    }

    fn batch(&mut self, input: &[u8], out: &mut Vec<u8>) -> usize {
        let stop = input.len().saturating_sub(LOOK_AHEAD).min(BATCH);
        let read = escape(input, stop, self.rules, &mut self.escaped);
        let wrapped = wrap(&self.escaped, false, out);
        self.escaped.drain(..wrapped);
        read
    }
}

/// Decodes quoted-printable, however damaged.
///
/// A hard line break (CRLF, LF or CR CR LF) becomes CRLF. Blanks at the end of a line are
/// deleted, unless there are more than 998 of them. Lowercase escapes are decoded, and an `=` that
/// ends the input is a soft line break. Whatever else is illegal is kept as it stands.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    faults: FaultLog,
    cr_breaks: bool,
    writes_lf: bool,
    /// How many bytes have been read.
    offset: usize,
    /// The current line, up to its last byte that is not padding.
    line: Range<usize>,
    // `escape`, `blanks` and `crs` hold bytes back, in that order, until a later byte shows whether
    // they are data.
    escape: PartialEscape,
    /// Blanks that may be transport padding. A run that is longer than any legal line is data.
    blanks: InlineBytes<MAX_LINE>,
    crs: usize,
    after: After,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum PartialEscape {
    #[default]
    None,
    Equals,
    FirstDigit(u8),
}

/// What the last byte was, where that changes the meaning of the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum After {
    #[default]
    Other,
    BreakingCr,
    TooManyBlanks,
}

/// How many bytes at the start of `input` stand for themselves, tabs apart.
fn literal_length(input: &[u8]) -> usize {
    let mut at = 0;
    loop {
        // The zeros past the end are unprintable too.
        let block = Block::at(input, at);
        let stops = block.unprintable() | block.equal(b'=') | block.equal(0x7f);
        at += stops.trailing_zeros() as usize;
        if stops != 0 {
            return at;
        }
    }
}

impl Decoder {
    /// A decoder that reports nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps the first `limit` findings of each code for [`take_findings`](Self::take_findings).
    #[must_use]
    pub fn reporting(mut self, limit: usize) -> Self {
        self.faults = FaultLog::keeping(limit);
        self
    }

    /// Makes a bare CR a line break too, for a file that was saved with them.
    #[must_use]
    pub(crate) fn cr_breaks(mut self, on: bool) -> Self {
        self.cr_breaks = on;
        self
    }

    /// Decodes all of a text with LF for each hard line break, which saves converting them after.
    pub(crate) fn whole_with_lf(&mut self, input: &[u8]) -> Vec<u8> {
        let mut out = Vec::new();
        self.writes_lf = true;
        self.push(input, &mut out);
        self.finish(&mut out);
        out
    }

    /// Appends the bytes that `input` completes.
    pub fn push(&mut self, mut input: &[u8], out: &mut Vec<u8>) {
        // Each bare LF grows by a byte.
        out.reserve(input.len() + input.len() / 16 + SLACK);
        while let [byte, rest @ ..] = &input[self.bulk(input, out)..] {
            self.step(*byte, out);
            self.offset += 1;
            input = rest;
        }
    }

    /// Ends the input, and appends what was held back.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        if self.crs > 0 {
            self.flush_held(out);
        }
        let end = self.line.end;
        match std::mem::take(&mut self.escape) {
            PartialEscape::None => {}
            PartialEscape::Equals => self.faults.add(Code::QpTruncatedEscape, end - 1..end),
            PartialEscape::FirstDigit(digit) => {
                self.faults.add(Code::QpTruncatedEscape, end - 2..end);
                out.extend([b'=', digit]);
            }
        }
        self.end_line(self.offset);
        self.faults.close();
    }

    /// The findings so far. The latest may wait for [`finish`](Self::finish), as it can still grow.
    pub fn take_findings(&mut self) -> Vec<Finding> {
        self.faults.take()
    }

    /// The fast path: decodes up to the first byte that may need a repair or a finding. Returns how
    /// many bytes it read.
    fn bulk(&mut self, input: &[u8], out: &mut Vec<u8>) -> usize {
        if self.escape != PartialEscape::None
            || !self.blanks.is_empty()
            || self.crs > 0
            || self.after != After::Other
        {
            return 0;
        }
        let mut read;
        if self.faults.is_on() {
            // The kernel reports neither long lines nor illegal bytes, so it cannot be used.
            read = literal_length(input);
            out.extend_from_slice(&input[..read]);
        } else {
            read = qp_decode::decode(input, self.writes_lf, out);
        }
        // Blanks at the end may yet prove to be padding.
        while let [.., b' ' | b'\t'] = input[..read] {
            out.pop();
            read -= 1;
        }
        self.offset += read;
        self.line.end = self.offset;
        read
    }

    fn step(&mut self, byte: u8, out: &mut Vec<u8>) {
        let at = self.offset;
        if let PartialEscape::FirstDigit(first) = self.escape {
            if let (Some(high), Some(low)) = (hex_value(first), hex_value(byte)) {
                if first.is_ascii_lowercase() || byte.is_ascii_lowercase() {
                    self.faults.add(Code::QpLowercaseHex, at - 2..at + 1);
                }
                out.push(high << 4 | low);
                (self.escape, self.line.end) = (PartialEscape::None, at + 1);
                return;
            }
            self.flush_held(out);
        }
        match (byte, std::mem::take(&mut self.after)) {
            (b'\n', After::BreakingCr) => self.line = at + 1..at + 1,
            (b'\n', _) => self.line_break(out),
            (b'\r', _) if self.cr_breaks => {
                self.line_break(out);
                self.after = After::BreakingCr;
            }
            (b'\r', _) if self.crs < 2 => self.crs += 1,
            (b'\r', _) => {
                // A line break has at most two CRs (CR CR LF), so the first of three is data.
                self.crs = 1;
                self.flush_held(out);
                self.crs = 2;
            }
            (b' ' | b'\t', after) => self.blank(byte, after, out),
            _ => self.visible(byte, out),
        }
    }

    fn blank(&mut self, byte: u8, after: After, out: &mut Vec<u8>) {
        if self.crs > 0 {
            self.flush_held(out);
        }
        if after == After::TooManyBlanks || self.blanks.is_full() {
            self.flush_held(out);
            out.push(byte);
            (self.after, self.line.end) = (After::TooManyBlanks, self.offset + 1);
        } else {
            self.blanks.push(byte);
        }
    }

    fn visible(&mut self, byte: u8, out: &mut Vec<u8>) {
        let follows_equals = self.escape == PartialEscape::Equals && self.line.end == self.offset;
        if follows_equals && byte.is_ascii_hexdigit() {
            self.escape = PartialEscape::FirstDigit(byte);
        } else {
            self.flush_held(out);
            // The second sign of `==` is kept with the first, and starts no escape.
            if byte == b'=' && !follows_equals {
                self.escape = PartialEscape::Equals;
            } else {
                out.push(byte);
            }
        }
        self.line.end = self.offset + 1;
        if !byte.is_ascii_graphic() {
            self.faults.add(Code::QpIllegalByte, self.offset..self.line.end);
        }
    }

    /// Writes the held `=`, blanks and CRs as data, once they prove to be no escape, padding or
    /// line break.
    fn flush_held(&mut self, out: &mut Vec<u8>) {
        let end = self.line.end;
        match std::mem::take(&mut self.escape) {
            PartialEscape::None => {}
            PartialEscape::Equals => {
                self.faults.add(Code::QpInvalidEscape, end - 1..end + 1);
                out.push(b'=');
            }
            PartialEscape::FirstDigit(digit) => {
                self.faults.add(Code::QpInvalidEscape, end - 2..end);
                out.extend([b'=', digit]);
            }
        }
        out.extend_from_slice(&self.blanks);
        self.line.end += self.blanks.len();
        self.blanks.clear();
        for _ in 0..std::mem::take(&mut self.crs) {
            self.faults.add(Code::QpIllegalByte, self.line.end..self.line.end + 1);
            self.line.end += 1;
            out.push(b'\r');
        }
    }

    fn line_break(&mut self, out: &mut Vec<u8>) {
        if std::mem::take(&mut self.escape) == PartialEscape::None {
            out.extend_from_slice(if self.writes_lf { b"\n" } else { b"\r\n" });
        }
        self.end_line(self.offset + 1);
    }

    fn end_line(&mut self, next: usize) {
        self.faults.check_line(self.line.clone());
        if !self.blanks.is_empty() {
            self.faults
                .add(Code::QpTrailingSpace, self.line.end..self.line.end + self.blanks.len());
        }
        self.blanks.clear();
        (self.crs, self.line) = (0, next..next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_input_is_encoded_as_its_chunks_are_around_the_end_of_a_batch() {
        for length in BATCH - 4..BATCH + 4 {
            for end in ["", " ", " \r\n", "\r\n.", "\t\nx"] {
                let input = "a".repeat(length) + end;
                let (mut whole, mut chunked) = (Vec::new(), Vec::new());
                Encoder::new(Mode::Text).whole(input.as_bytes(), &mut whole);
                let mut encoder = Encoder::new(Mode::Text);
                input.as_bytes().chunks(7).for_each(|chunk| encoder.push(chunk, &mut chunked));
                encoder.finish(&mut chunked);
                assert_eq!(whole, chunked);
            }
        }
    }

    #[test]
    fn a_bare_cr_ends_a_line_on_request() {
        let input = b"a=\rb \rc\r\nd=\r\ne\r\rf=0D\r";
        for size in 1..=input.len() {
            for limit in [0, 9] {
                let (mut decoder, mut out) =
                    (Decoder::new().cr_breaks(true).reporting(limit), Vec::new());
                input.chunks(size).for_each(|chunk| decoder.push(chunk, &mut out));
                decoder.finish(&mut out);
                assert_eq!(out, b"ab\r\nc\r\nde\r\n\r\nf\r\r\n");
                assert!(decoder.take_findings().iter().all(|finding| finding.span() == (4..5)));
            }
        }
    }
}
