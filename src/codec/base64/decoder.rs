//! Reads base64 line by line, and decides where the data ends.

use std::ops::Range;

use super::footer::Footer;
use super::groups::Groups;
use super::line::{self, FULL_LINE, LOOK_AHEAD};
use crate::codec::LINE_WIDTH;
use crate::codec::fault_log::FaultLog;
use crate::codec::inline_bytes::InlineBytes;
use crate::diagnostic::{Code, Finding};
use crate::simd::SLACK;
use crate::simd::base64::{decode_groups, decode_lines, value};

/// Decodes base64, however damaged.
///
/// Line breaks of any kind and blanks are skipped. So are foreign bytes, with a finding.
///
/// The data may be over after padding, a blank line or a short line, or at a rule of dashes, so
/// the next line is judged by its first 128 bytes. Plain text there, such as a mailing list's
/// footer, is dropped with a finding, unless a clean line of base64 follows it. Before any padding,
/// lines that hold only the alphabet and white space are always decoded.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    groups: Groups,
    faults: FaultLog,
    /// How many bytes have been read.
    offset: usize,
    /// The current line, up to its last byte that is not blank.
    line: Range<usize>,
    previous_width: usize,
    /// The line breaks since the last byte that is not blank.
    crs: u8,
    lfs: u8,
    /// Whether to judge the next line too. The last one passed, but was short enough to be a word.
    wary: bool,
    /// The first bytes of a line that may be text, until there are enough to judge it.
    doubtful: InlineBytes<LOOK_AHEAD>,
    footer: Option<Box<Footer>>,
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

    /// Appends the bytes that `input` completes.
    pub fn push(&mut self, mut input: &[u8], out: &mut Vec<u8>) {
        out.reserve(input.len() / 4 * 3 + SLACK);
        while let [byte, rest @ ..] = input {
            self.step(*byte, out);
            input = &rest[self.bulk(rest, out)..];
        }
    }

    /// Ends the input, and appends what was held back.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.end_line(out);
        if self.footer.as_ref().is_some_and(|footer| footer.is_only_base64()) {
            self.end_footer(true, out);
        }
        self.groups.finish(&mut self.faults, out);
        self.end_footer(false, out);
        self.faults.close();
    }

    /// The findings so far. The latest may wait for [`finish`](Self::finish), as it can still grow.
    pub fn take_findings(&mut self) -> Vec<Finding> {
        self.faults.take()
    }

    /// Decodes the rest of this line and all following lines of the same width with the kernels.
    /// Returns how many bytes that read.
    fn bulk(&mut self, input: &[u8], out: &mut Vec<u8>) -> usize {
        let in_data = self.doubtful.is_empty() && self.footer.is_none();
        if !(in_data
            && self.groups.is_clear()
            && self.line.end == self.offset
            && !self.line.is_empty())
        {
            return 0;
        }
        let mut read = decode_groups(input, out);
        self.line.end += read;
        let width = self.line.len();
        let unremarkable =
            width >= self.previous_width && (width <= LINE_WIDTH || !self.faults.is_on());
        if unremarkable && !self.wary && width.is_multiple_of(4) {
            let lines = decode_lines(&input[read..], width, out);
            if lines > 0 {
                read += lines;
                self.line = self.line.start + lines..self.line.end + lines;
                self.previous_width = width;
            }
        }
        self.offset += read;
        read
    }

    fn step(&mut self, byte: u8, out: &mut Vec<u8>) {
        match byte {
            b'\r' | b'\n' => {
                self.end_line(out);
                self.crs = self.crs.saturating_add(u8::from(byte == b'\r'));
                self.lfs = self.lfs.saturating_add(u8::from(byte == b'\n'));
                self.line = self.offset + 1..self.offset + 1;
            }
            b' ' | b'\t' if self.doubtful.is_empty() => {}
            b' ' | b'\t' => self.doubtful.push(byte),
            _ => self.visible(byte, out),
        }
        self.offset += 1;
        if self.doubtful.is_full() {
            self.judge(out);
        }
    }

    fn visible(&mut self, byte: u8, out: &mut Vec<u8>) {
        let starts_line = self.line.is_empty();
        let breaks = if self.lfs > 0 { self.lfs } else { self.crs };
        let starts_rule = self.previous_width > 0 && matches!(byte, b'-' | b'_' | b'*');
        let suspect =
            (breaks >= 2 && self.previous_width > 0) || (starts_line && (self.wary || starts_rule));
        (self.crs, self.lfs) = (0, 0);
        self.line.end = self.offset + 1;

        let padded = self.groups.is_padded();
        match &mut self.footer {
            _ if !self.doubtful.is_empty() => self.doubtful.push(byte),
            Some(footer) if !starts_line => {
                footer.push(byte, self.offset);
                self.limit_footer(out);
            }
            Some(_) => self.doubtful.push(byte),
            None if suspect || (padded && byte != b'=') => self.doubtful.push(byte),
            None => self.groups.push(byte, self.offset, &mut self.faults, out),
        }
    }

    fn end_line(&mut self, out: &mut Vec<u8>) {
        self.judge(out);
        let width = self.line.len();
        if width == 0 {
            return;
        }
        if self.footer.is_none() {
            self.faults.check_line(self.line.clone());
        }
        if width < self.previous_width && self.previous_width >= FULL_LINE {
            // A short line is as good a sign of the end as a blank one.
            (self.crs, self.lfs) = (2, 2);
        }
        self.previous_width = width;
        self.line.start = self.line.end;
    }

    /// Decodes the doubtful bytes, which end at `offset`, or holds them back as a footer.
    fn judge(&mut self, out: &mut Vec<u8>) {
        if self.doubtful.is_empty() {
            return;
        }
        let held = std::mem::take(&mut self.doubtful);
        let span = self.offset - held.len()..self.line.end;
        let line = &held[..span.len()];
        if self.footer.is_none() && line::is_text(line, self.groups.is_padded()) {
            self.footer = Some(Box::new(Footer::new(span.start, &self.groups)));
        }
        if let Some(footer) = &mut self.footer {
            if !footer.is_ended_by(line) {
                footer.push_line(line, span.start);
                return self.limit_footer(out);
            }
            let is_data = !footer.would_ruin(line, &self.groups);
            self.end_footer(is_data, out);
        }
        self.wary = !line::is_full(line);
        if self.groups.is_padded() && line.iter().any(|&byte| value(byte).is_some()) {
            self.faults.add(Code::Base64DataAfterPadding, span.clone());
        }
        for (at, &byte) in span.zip(line).filter(|(_, byte)| !line::is_blank(**byte)) {
            self.groups.push(byte, at, &mut self.faults, out);
        }
    }

    /// Keeps memory bounded: a long stretch of nothing but the alphabet is data.
    fn limit_footer(&mut self, out: &mut Vec<u8>) {
        if self.footer.as_ref().is_some_and(|it| it.is_too_long() && it.is_only_base64()) {
            self.end_footer(true, out);
            self.wary = true;
        }
    }

    /// Decodes the lines that were held back if they have proved to be data, or else drops them.
    fn end_footer(&mut self, is_data: bool, out: &mut Vec<u8>) {
        let Some(footer) = self.footer.take() else {
            return;
        };
        if self.groups.is_padded() {
            self.faults.add(Code::Base64DataAfterPadding, footer.span.clone());
        } else if footer.has_foreign {
            self.faults.add(Code::Base64ForeignByte, footer.span.clone());
        }
        if is_data {
            self.groups = footer.decode(out);
        }
    }
}
