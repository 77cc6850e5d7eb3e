//! Base64 as MIME bodies use it (RFC 2045 §6.8): written in lines, read forgivingly.
//!
//! For unwrapped or strict base64, see [`rfc4648`].
//!
//! ```
//! use mimewright::codec::base64;
//!
//! assert_eq!(base64::encode(b"Plan"), b"UGxhbg==\r\n");
//! assert_eq!(base64::decode(b"UGx\nhbg==\n-- \nSent to the list\n"), b"Plan");
//! ```

use std::ops::Range;

use super::fault_log::FaultLog;
use super::inline_bytes::InlineBytes;
use super::{is_blank, rfc4648};
use crate::diagnostic::{Code, Finding};
use crate::simd::base64::{LINE_BYTES, decode_groups, decode_lines, encode_lines, value};
use crate::simd::{LINE_WIDTH, SLACK};

/// How many bytes at the start of a line decide whether it is base64 or plain text.
const JUDGED_BYTES: usize = 128;

/// The narrowest that encoders make their full lines.
const NARROWEST_FULL_LINE: usize = 60;

/// The most decoded bytes of a possible footer to hold back. A longer one is judged by these.
const MOST_FOOTER_BYTES: usize = 4096;

/// Encodes `input` as [`Encoder`] does.
pub fn encode(input: &[u8]) -> Vec<u8> {
    let (mut encoder, mut out) = (Encoder::new(), Vec::new());
    encoder.push(input, &mut out);
    encoder.finish(&mut out);
    out
}

/// Decodes `input` as [`Decoder`] does.
pub fn decode(input: &[u8]) -> Vec<u8> {
    let (mut decoder, mut out) = (Decoder::new(), Vec::new());
    decoder.push(input, &mut out);
    decoder.finish(&mut out);
    out
}

/// Writes lines of 76 characters. Every line ends in CRLF, and empty input gives no line.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    line: InlineBytes<LINE_BYTES>,
}

impl Encoder {
    /// An encoder at the start of its input.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends the lines that `input` completes.
    pub fn push(&mut self, input: &[u8], out: &mut Vec<u8>) {
        out.reserve(input.len().div_ceil(LINE_BYTES) * (LINE_WIDTH + 2) + SLACK);
        self.line.blocks(input, |lines| encode_lines(lines, out));
    }

    /// Appends the last line, padded.
    pub fn finish(self, out: &mut Vec<u8>) {
        if !self.line.is_empty() {
            rfc4648::append_base64(&self.line, out);
            out.extend_from_slice(b"\r\n");
        }
    }
}

/// Decodes base64, however damaged.
///
/// Blanks and line breaks of any kind are skipped. So are bytes outside the alphabet, each run of
/// which gives a [`Finding`].
///
/// Mailing lists append plain-text footers to base64 bodies. So a line that follows padding, a
/// blank line or a short line, or that starts with `-`, `_` or `*`, is judged by its first 128
/// bytes. Plain text there is dropped with a finding, unless a clean line of base64 follows it.
/// Before any padding, lines that hold only the alphabet and white space are always decoded.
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
    /// Set after a line that passed as base64 but was not full width. That line may have been the
    /// first word of a footer, so the next line is checked for plain text too.
    judge_next_line: bool,
    /// The first bytes of a line that may be text, until there are enough to judge it.
    unjudged: InlineBytes<JUDGED_BYTES>,
    footer: Option<Box<Footer>>,
    /// Where the footers were, if [`footers`] asks.
    dropped: Option<Vec<Range<usize>>>,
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

    /// The fast path: decodes the rest of this line, and all following lines of the same width,
    /// with the kernels. Returns how many bytes it read.
    fn bulk(&mut self, input: &[u8], out: &mut Vec<u8>) -> usize {
        let in_data = self.unjudged.is_empty() && self.footer.is_none();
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
        let needs_no_check =
            width >= self.previous_width && (width <= LINE_WIDTH || !self.faults.is_on());
        if needs_no_check && !self.judge_next_line && width.is_multiple_of(4) {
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
            b' ' | b'\t' if self.unjudged.is_empty() => {}
            b' ' | b'\t' => self.unjudged.push(byte),
            _ => self.visible(byte, out),
        }
        self.offset += 1;
        if self.unjudged.is_full() {
            self.judge(out);
        }
    }

    fn visible(&mut self, byte: u8, out: &mut Vec<u8>) {
        let starts_line = self.line.is_empty();
        let breaks = if self.lfs > 0 { self.lfs } else { self.crs };
        let starts_rule = self.previous_width > 0 && matches!(byte, b'-' | b'_' | b'*');
        let suspect = (breaks >= 2 && self.previous_width > 0)
            || (starts_line && (self.judge_next_line || starts_rule));
        (self.crs, self.lfs) = (0, 0);
        self.line.end = self.offset + 1;

        let padded = self.groups.is_padded();
        match &mut self.footer {
            _ if !self.unjudged.is_empty() => self.unjudged.push(byte),
            Some(footer) if !starts_line => {
                footer.push(byte, self.offset);
                self.limit_footer(out);
            }
            Some(_) => self.unjudged.push(byte),
            None if suspect || (padded && byte != b'=') => self.unjudged.push(byte),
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
        if width < self.previous_width && self.previous_width >= NARROWEST_FULL_LINE {
            // A short line after a full one may end the data, so it counts as a blank line.
            (self.crs, self.lfs) = (2, 2);
        }
        self.previous_width = width;
        self.line.start = self.line.end;
    }

    /// Decodes the unjudged bytes, which end at `offset`, or holds them back as a possible footer.
    fn judge(&mut self, out: &mut Vec<u8>) {
        if self.unjudged.is_empty() {
            return;
        }
        let held = std::mem::take(&mut self.unjudged);
        let span = self.offset - held.len()..self.line.end;
        let line = &held[..span.len()];
        if self.footer.is_none() && is_plain_text(line, self.groups.is_padded()) {
            self.footer = Some(Box::new(Footer::new(span.start, &self.groups)));
        }
        if let Some(footer) = &mut self.footer {
            if !footer.is_ended_by(line) {
                footer.push_line(line, span.start);
                return self.limit_footer(out);
            }
            let is_data = !footer.must_be_dropped(line, &self.groups);
            self.end_footer(is_data, out);
        }
        self.judge_next_line = !is_full_line(line);
        if self.groups.is_padded() && line.iter().any(|&byte| value(byte).is_some()) {
            self.faults.add(Code::Base64DataAfterPadding, span.clone());
        }
        for (at, &byte) in span.zip(line).filter(|(_, byte)| !is_blank(**byte)) {
            self.groups.push(byte, at, &mut self.faults, out);
        }
    }

    /// Decodes a possible footer once it is too long to hold back, if it is all legal base64. This
    /// keeps memory bounded.
    fn limit_footer(&mut self, out: &mut Vec<u8>) {
        if self.footer.as_ref().is_some_and(|it| it.is_too_long() && it.is_only_base64()) {
            self.end_footer(true, out);
            self.judge_next_line = true;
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
        } else if let Some(dropped) = &mut self.dropped {
            dropped.push(footer.span);
        }
    }
}

/// The stretches of `input` that hold text, and that decoding drops.
pub(crate) fn footers(input: &[u8]) -> Vec<Range<usize>> {
    let mut decoder = Decoder { dropped: Some(Vec::new()), ..Decoder::new() };
    let mut out = Vec::new();
    for chunk in input.chunks(64 << 10) {
        decoder.push(chunk, &mut out);
        out.clear();
    }
    decoder.finish(&mut out);
    decoder.dropped.unwrap_or_default()
}

/// Gathers base64 digits into groups of four, and accounts for their padding.
#[derive(Clone, Debug, Default)]
struct Groups {
    bits: u32,
    digits: u8,
    /// The input range of the digits and padding of the latest group.
    span: Range<usize>,
    /// Whether `=` has been read, and no digit since.
    padded: bool,
    second_pad_due: bool,
}

impl Groups {
    fn is_padded(&self) -> bool {
        self.padded
    }

    fn is_between_groups(&self) -> bool {
        self.digits == 0
    }

    /// Whether the next digit starts a group, with nothing to report.
    fn is_clear(&self) -> bool {
        self.digits == 0 && !self.padded
    }

    /// Takes the byte at `at`, which is not white space.
    fn push(&mut self, byte: u8, at: usize, faults: &mut FaultLog, out: &mut Vec<u8>) {
        match value(byte) {
            Some(value) => self.digit(value, at, faults, out),
            None if byte != b'=' => faults.add(Code::Base64ForeignByte, at..at + 1),
            None if self.second_pad_due => self.second_pad_due = false,
            None if self.digits < 2 => faults.add(Code::Base64ExcessPadding, at..at + 1),
            None => {
                self.padded = true;
                self.second_pad_due = self.digits == 2;
                self.write_short_group(faults, out);
                self.span.end = at + 1;
            }
        }
    }

    fn finish(&mut self, faults: &mut FaultLog, out: &mut Vec<u8>) {
        if std::mem::take(&mut self.second_pad_due) || self.digits > 0 {
            faults.add(Code::Base64MissingPadding, self.span.clone());
            self.write_short_group(faults, out);
        }
    }

    fn digit(&mut self, value: u8, at: usize, faults: &mut FaultLog, out: &mut Vec<u8>) {
        if std::mem::take(&mut self.padded) {
            self.finish(faults, out);
        }
        if self.digits == 0 {
            self.span.start = at;
        }
        self.span.end = at + 1;
        self.bits = self.bits << 6 | u32::from(value);
        self.digits = (self.digits + 1) % 4;
        if self.digits == 0 {
            out.extend_from_slice(&self.bits.to_be_bytes()[1..]);
        }
    }

    fn write_short_group(&mut self, faults: &mut FaultLog, out: &mut Vec<u8>) {
        let digits = usize::from(std::mem::take(&mut self.digits));
        if digits >= 2 {
            let bytes = (self.bits << (32 - 6 * digits)).to_be_bytes();
            out.extend_from_slice(&bytes[..digits - 1]);
            if bytes[digits - 1] != 0 {
                faults.add(Code::Base64PadBits, self.span.end - 1..self.span.end);
            }
        }
    }
}

/// Lines that may be a mailing list's footer, held back until what follows decides.
#[derive(Clone, Debug)]
struct Footer {
    span: Range<usize>,
    /// The decoded lines and the decoder's state after them, in case they prove to be data.
    bytes: Vec<u8>,
    groups: Groups,
    after_padding: bool,
    /// Whether the lines have a byte outside the alphabet, or a divider such as `======`.
    has_foreign: bool,
    /// Whether some line reads as words or a divider, and not as damaged base64.
    has_prose: bool,
}

impl Footer {
    /// An empty footer at the offset `start`. `groups` is the state after the data before it.
    fn new(start: usize, groups: &Groups) -> Self {
        Self {
            span: start..start,
            bytes: Vec::new(),
            groups: groups.clone(),
            after_padding: groups.is_padded(),
            has_foreign: false,
            has_prose: false,
        }
    }

    /// Takes the start of a line, which is at the offset `start`.
    fn push_line(&mut self, line: &[u8], start: usize) {
        self.has_prose |= is_prose(line);
        self.has_foreign |= is_rule_of_padding(line);
        for (at, &byte) in (start..).zip(line).filter(|(_, byte)| !is_blank(**byte)) {
            self.push(byte, at);
        }
    }

    /// Takes the byte at `at`, which is no blank or line break.
    fn push(&mut self, byte: u8, at: usize) {
        self.span.end = at + 1;
        // A vertical tab and a form feed are white space too.
        self.has_foreign |= !matches!(byte, b'=' | 0x0b | 0x0c) && value(byte).is_none();
        if self.is_only_base64() || !self.is_too_long() {
            self.groups.push(byte, at, &mut FaultLog::default(), &mut self.bytes);
        }
    }

    fn is_too_long(&self) -> bool {
        self.bytes.len() > MOST_FOOTER_BYTES
    }

    /// Whether the lines are legal base64, which must be decoded however much it looks like words
    /// (RFC 2045 §6.8).
    fn is_only_base64(&self) -> bool {
        !self.has_foreign && !self.after_padding
    }

    /// Whether `line` shows that the data goes on, so that this is no footer.
    fn is_ended_by(&self, line: &[u8]) -> bool {
        // A name below prose, such as `Jonathan` in a signature, is valid base64 only by chance.
        is_full_line(line) || is_clean(line) && !(self.has_prose && is_word(line))
    }

    /// Whether to drop the possible footer even though the base64 resumes at `line`. It is dropped
    /// if it was too long to keep, or if it is prose whose letters would shift the later groups.
    fn must_be_dropped(&self, line: &[u8], before: &Groups) -> bool {
        let shifts = before.is_between_groups() && !self.groups.is_between_groups();
        !self.is_only_base64()
            && (self.is_too_long() || self.has_prose && shifts && is_full_line(line))
    }

    /// Appends the lines as data, and returns the state to go on from.
    fn decode(self, out: &mut Vec<u8>) -> Groups {
        out.extend(self.bytes);
        self.groups
    }
}

/// Whether `line` is plainly not base64. Here and below, a line has no blanks at its ends.
///
/// In doubt it is base64: a few bytes too many harm a file less than losing its end.
fn is_plain_text(line: &[u8], after_padding: bool) -> bool {
    if is_rule_of_padding(line) {
        return true;
    }
    let (mut digits, mut foreign) = (0, 0);
    let (mut gaps, mut gaps_in_groups) = (0, 0);
    for (at, &byte) in line.iter().enumerate() {
        if byte == b'=' || value(byte).is_some() {
            digits += 1;
        } else if !is_blank(byte) {
            foreign += 1;
        } else if at > 0 && !is_blank(line[at - 1]) {
            gaps += 1;
            gaps_in_groups += usize::from(digits % 4 != 0);
        }
    }
    let lowercase = is_mostly_lowercase(line);
    let ragged_word = lowercase && digits % 4 != 0 && (5..20).contains(&digits);
    let strays = foreign + gaps_in_groups;
    match foreign + gaps {
        0 => after_padding && ragged_word && !line.ends_with(b"="),
        1 => ragged_word,
        _ if strays == 0 && digits % 4 == 0 => false,
        _ => lowercase || (strays >= 2 && strays * 8 > digits),
    }
}

/// Whether `line` is words, or a divider such as `------`, which has no base64 digit.
fn is_prose(line: &[u8]) -> bool {
    is_mostly_lowercase(line) || !line.iter().any(|&byte| value(byte).is_some())
}

/// Whether over 70% of the digits are lowercase letters, as in prose or a URL. In base64, 40% are.
fn is_mostly_lowercase(line: &[u8]) -> bool {
    let digits = line.iter().filter(|&&byte| byte == b'=' || value(byte).is_some()).count();
    line.iter().filter(|byte| byte.is_ascii_lowercase()).count() * 10 > digits * 7
}

/// Whether `line` could be one word, name or number.
fn is_word(line: &[u8]) -> bool {
    let is_name = line.iter().all(u8::is_ascii_alphabetic) && is_mostly_lowercase(line);
    is_name || line.iter().all(|&byte| byte.is_ascii_digit() || byte == b'+')
}

fn is_rule_of_padding(line: &[u8]) -> bool {
    line.starts_with(b"=====")
}

/// Whether `line` is a full line of base64 and nothing else.
fn is_full_line(line: &[u8]) -> bool {
    line.len() >= NARROWEST_FULL_LINE && line.iter().all(|&byte| value(byte).is_some())
}

/// Whether `line` is whole groups of base64, of which the last may be padded.
pub(crate) fn is_clean(line: &[u8]) -> bool {
    let ([digits @ .., b'=', b'='] | [digits @ .., b'='] | digits) = line;
    line.len().is_multiple_of(4) && digits.iter().all(|&byte| value(byte).is_some())
}
