//! Checks lines, and the bytes that a domain forbids, in chunks.

use std::ops::Range;

use crate::diagnostic::{Code, Findings};
use crate::header::TransferEncoding;
use crate::scan::{Lines, MAX_LINE, Outline};

/// Reports each long line, and the first fault of every other kind.
#[derive(Clone, Debug)]
pub(crate) struct BodyCheck {
    lines: Lines,
    /// The codes that are still looked for.
    wanted: Vec<Code>,
    at: usize,
    line_start: usize,
    /// The CRs just before `at`, which may yet turn out to start a line break.
    crs: usize,
    eight_bit_start: Option<usize>,
}

impl BodyCheck {
    /// For the stretch of a body, preamble or epilogue that starts at `at`.
    pub(crate) fn of_body(outline: &Outline, at: usize) -> Self {
        use Code::{BareCr, EightBitInSevenBit, LineTooLong, MixedLineEnds, NulInBody};
        let wanted = match outline.encoding {
            TransferEncoding::SevenBit => {
                vec![MixedLineEnds, LineTooLong, BareCr, NulInBody, EightBitInSevenBit]
            }
            TransferEncoding::EightBit => vec![MixedLineEnds, LineTooLong, BareCr, NulInBody],
            TransferEncoding::Binary | TransferEncoding::Unknown => Vec::new(),
            _ => vec![MixedLineEnds],
        };
        Self::new(outline.lines, wanted, at)
    }

    pub(super) fn of_header(outline: &Outline) -> Self {
        Self::new(outline.lines, vec![Code::MixedLineEnds, Code::LineTooLong], outline.header.start)
    }

    fn new(lines: Lines, wanted: Vec<Code>, at: usize) -> Self {
        Self { lines, wanted, at, line_start: at, crs: 0, eight_bit_start: None }
    }

    pub(crate) fn push(&mut self, bytes: &[u8], findings: &mut Findings) {
        if self.wanted.is_empty() {
            return;
        }
        for &byte in bytes {
            if !(b' '..0x80).contains(&byte) || self.crs > 0 || self.eight_bit_start.is_some() {
                self.inspect(byte, findings);
            }
            self.at += 1;
        }
    }

    pub(crate) fn finish(&mut self, findings: &mut Findings) {
        self.inspect(b' ', findings);
        self.check_length(self.at, findings);
    }

    fn inspect(&mut self, byte: u8, findings: &mut Findings) {
        let at = self.at;
        if !byte.is_ascii() {
            self.eight_bit_start.get_or_insert(at);
        } else if let Some(start) = self.eight_bit_start.take() {
            self.report_once(Code::EightBitInSevenBit, start..at, findings);
        }
        if byte == b'\r' {
            self.crs += 1;
            return;
        }
        let crs = std::mem::take(&mut self.crs);
        let most_in_break = if self.lines.cr_breaks { 1 } else { 2 };
        let in_break = if byte == b'\n' { crs.min(most_in_break) } else { 0 };
        for cr in at - crs..at - in_break {
            if self.lines.cr_breaks {
                self.end_line(cr..cr + 1, b"\r", findings);
            } else {
                self.report_once(Code::BareCr, cr..cr + 1, findings);
            }
        }
        match byte {
            b'\n' => self.end_line(at - in_break..at + 1, &b"\r\r\n"[2 - in_break..], findings),
            0 => self.report_once(Code::NulInBody, at..at + 1, findings),
            _ => {}
        }
    }

    fn end_line(&mut self, range: Range<usize>, line_end: &[u8], findings: &mut Findings) {
        self.check_length(range.start, findings);
        self.line_start = range.end;
        if self.lines.first.is_some_and(|first| first.bytes() != line_end) {
            self.report_once(Code::MixedLineEnds, range, findings);
        }
    }

    fn check_length(&self, end: usize, findings: &mut Findings) {
        if end - self.line_start > MAX_LINE && self.wanted.contains(&Code::LineTooLong) {
            findings.add(Code::LineTooLong, self.line_start + MAX_LINE..end);
        }
    }

    fn report_once(&mut self, code: Code, range: Range<usize>, findings: &mut Findings) {
        if let Some(index) = self.wanted.iter().position(|&wanted| wanted == code) {
            self.wanted.swap_remove(index);
            findings.add(code, range);
        }
    }
}
