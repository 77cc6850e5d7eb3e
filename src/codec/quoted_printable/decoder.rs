//! Reads quoted-printable a byte at a time wherever the kernel cannot.

use std::ops::Range;

use crate::codec::fault_log::FaultLog;
use crate::codec::inline_bytes::InlineBytes;
use crate::diagnostic::{Code, Finding};
use crate::limits::MAX_LINE;
use crate::simd::SLACK;
use crate::simd::qp_decode::{self, hex_value};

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
    // The bytes whose meaning depends on the next one, in the order that they were read.
    escape: PartialEscape,
    /// No transport pads a line past the longest that it may carry.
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
            self.keep_held(out);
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

    /// Decodes up to the first byte that may need a repair or a finding, and returns how many it read.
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
            // The kernel neither measures lines nor minds illegal bytes.
            read =
                input.iter().take_while(|byte| matches!(byte, b' '..=b'<' | b'>'..=b'~')).count();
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
            self.keep_held(out);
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
                // Only the last two can be part of a line break.
                self.crs = 1;
                self.keep_held(out);
                self.crs = 2;
            }
            (b' ' | b'\t', after) => self.blank(byte, after, out),
            _ => self.visible(byte, out),
        }
    }

    fn blank(&mut self, byte: u8, after: After, out: &mut Vec<u8>) {
        if self.crs > 0 {
            self.keep_held(out);
        }
        if after == After::TooManyBlanks || self.blanks.is_full() {
            self.keep_held(out);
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
            self.keep_held(out);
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

    /// Writes what is held as it stands, since it has proved to be no escape, padding or break.
    fn keep_held(&mut self, out: &mut Vec<u8>) {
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
