//! Checks lines, and the bytes that a domain forbids, in chunks.

use std::ops::Range;

use crate::diagnostic::{Code, Findings};
use crate::header::TransferEncoding;
use crate::limits::MAX_LINE;
use crate::wire::check::requirements::Domain;
use crate::wire::scan::{LineStyle, Outline};

/// Reports each long line, and the first fault of every other kind.
#[derive(Clone, Debug)]
pub(crate) struct LineCheck {
    lines: LineStyle,
    /// The codes that are still looked for.
    wanted: Vec<Code>,
    /// The faults that are reported as `NarrowContainer`.
    forbidden_by_container: Vec<Code>,
    at: usize,
    line_start: usize,
    /// The CRs just before `at`, which may yet turn out to start a line break.
    crs: usize,
    eight_bit_start: Option<usize>,
}

impl LineCheck {
    /// For the stretch of a body, preamble or epilogue that starts at `at`.
    pub(crate) fn of_body(outline: &Outline, at: usize) -> Self {
        let mut wanted = match outline.encoding {
            TransferEncoding::Binary | TransferEncoding::Unknown => {
                return Self::new(outline, Vec::new(), at);
            }
            TransferEncoding::SevenBit => forbidden_in(Domain::SevenBit).to_vec(),
            TransferEncoding::EightBit => forbidden_in(Domain::EightBit).to_vec(),
            _ => Vec::new(),
        };
        // Outside the parts of a multipart, a bare LF is most often the end of a saved file.
        wanted.retain(|&code| code != Code::BareLf || outline.is_leaf());
        wanted.push(Code::MixedLineEnds);
        Self::new(outline, wanted, at)
    }

    /// Also reports the first byte that the entity's own label allows and `allowed` does not.
    /// `allowed` is the narrowest domain of its containers: see [`Domain::inside`].
    pub(crate) fn inside(mut self, allowed: Domain, outline: &Outline) -> Self {
        let own = forbidden_in(Domain::of_label(outline.label));
        self.forbidden_by_container
            .extend(forbidden_in(allowed).iter().filter(|code| !own.contains(code)));
        self
    }

    pub(super) fn of_header(outline: &Outline) -> Self {
        let wanted = vec![Code::MixedLineEnds, Code::LineTooLong, Code::BareCrInField];
        Self::new(outline, wanted, outline.header.start)
    }

    fn new(outline: &Outline, wanted: Vec<Code>, at: usize) -> Self {
        Self {
            lines: outline.lines,
            wanted,
            forbidden_by_container: Vec::new(),
            at,
            line_start: at,
            crs: 0,
            eight_bit_start: None,
        }
    }

    pub(crate) fn push(&mut self, bytes: &[u8], findings: &mut Findings) {
        if self.wanted.is_empty() && self.forbidden_by_container.is_empty() {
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
                self.report_once(Code::BareCrInField, cr..cr + 1, findings);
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
        let Some(first) = self.lines.first.filter(|first| first.bytes() != line_end) else {
            return;
        };
        if first.bytes() == b"\r\n" && line_end == b"\n" {
            if self.wanted.contains(&Code::BareLf) {
                self.wanted.retain(|&code| code != Code::MixedLineEnds);
            }
            self.report_once(Code::BareLf, range.clone(), findings);
        }
        self.report_once(Code::MixedLineEnds, range, findings);
    }

    fn check_length(&mut self, end: usize, findings: &mut Findings) {
        if end - self.line_start <= MAX_LINE {
            return;
        }
        let excess = self.line_start + MAX_LINE..end;
        if self.wanted.contains(&Code::LineTooLong) {
            findings.add(Code::LineTooLong, excess);
        } else {
            self.report_once(Code::LineTooLong, excess, findings);
        }
    }

    fn report_once(&mut self, code: Code, range: Range<usize>, findings: &mut Findings) {
        if let Some(index) = self.wanted.iter().position(|&wanted| wanted == code) {
            self.wanted.swap_remove(index);
            findings.add(code, range);
        } else if self.forbidden_by_container.contains(&code) {
            self.forbidden_by_container.clear();
            findings.add(Code::NarrowContainer, range);
        }
    }
}

/// The faults that take data out of a domain (RFC 2045 §2.7–2.9).
fn forbidden_in(domain: Domain) -> &'static [Code] {
    use Code::{BareCr, BareLf, EightBitInSevenBit, LineTooLong, NulInBody};
    match domain {
        Domain::SevenBit => &[LineTooLong, BareCr, BareLf, NulInBody, EightBitInSevenBit],
        Domain::EightBit => &[LineTooLong, BareCr, BareLf, NulInBody],
        Domain::Binary => &[],
    }
}
