//! Reads uuencode, which old mailers send as `x-uuencode`.
//!
//! ```
//! use mimewright::codec::uuencode;
//!
//! assert_eq!(uuencode::decode(b"begin 644 cat.txt\n#0V%T\n`\nend\n"), b"Cat");
//! ```

use std::ops::Range;

use super::fault_log::FaultLog;
use super::inline_bytes::InlineBytes;
use crate::diagnostic::{Code, Finding};

/// How many bytes of a line are kept. The longest data line has 85.
const LINE_KEPT: usize = 96;

/// Decodes `input` as [`Decoder`] does.
pub fn decode(input: &[u8]) -> Vec<u8> {
    let (mut decoder, mut out) = (Decoder::new(), Vec::new());
    decoder.push(input, &mut out);
    decoder.finish(&mut out);
    out
}

/// Decodes the lines between `begin` and `end`, with any kind of line break.
///
/// Blanks that a transport stripped from the end of a line are put back. Without a `begin` line,
/// the data starts at the first line that is as long as its length character says.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    faults: FaultLog,
    stage: Stage,
    line: InlineBytes<LINE_KEPT>,
    /// Where the current line stands, as far as it has been read.
    span: Range<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stage {
    #[default]
    Before,
    Data,
    After,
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

    /// Appends the bytes of the lines that `input` completes.
    pub fn push(&mut self, mut input: &[u8], out: &mut Vec<u8>) {
        out.reserve(input.len() / 4 * 3);
        while self.stage != Stage::After {
            let end = memchr::memchr2(b'\r', b'\n', input).unwrap_or(input.len());
            self.line.fill(&input[..end]);
            self.span.end += end;
            let Some(rest) = input.get(end + 1..) else {
                break;
            };
            self.end_line(out);
            self.span = self.span.end + 1..self.span.end + 1;
            input = rest;
        }
    }

    /// Ends the input, and appends its last line.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.end_line(out);
        let end = self.span.end;
        match std::mem::replace(&mut self.stage, Stage::After) {
            Stage::Before => self.faults.add(Code::DamagedUuencode, 0..end),
            Stage::Data => self.faults.add(Code::DamagedUuencode, end..end),
            Stage::After => {}
        }
        self.faults.close();
    }

    /// The findings so far. The latest may wait for [`finish`](Self::finish), as it can still grow.
    pub fn take_findings(&mut self) -> Vec<Finding> {
        self.faults.take()
    }

    fn end_line(&mut self, out: &mut Vec<u8>) {
        let line = std::mem::take(&mut self.line);
        match self.stage {
            Stage::Before if is_begin(&line) => self.stage = Stage::Data,
            Stage::Before if is_exact_data_line(&line) => {
                self.stage = Stage::Data;
                self.faults.add(Code::DamagedUuencode, 0..self.span.end);
                decode_line(&line, out);
            }
            Stage::Data if line.trim_ascii_end() == b"end" => self.stage = Stage::After,
            Stage::Data => {
                let sound = decode_line(line.trim_ascii_end(), out);
                if !sound {
                    self.faults.add(Code::DamagedUuencode, self.span.clone());
                }
            }
            Stage::Before | Stage::After => {}
        }
    }
}

fn is_begin(line: &[u8]) -> bool {
    line.strip_prefix(b"begin ")
        .is_some_and(|rest| matches!(rest.trim_ascii_start(), [b'0'..=b'7', ..]))
}

fn is_exact_data_line(line: &[u8]) -> bool {
    matches!(line, [count @ b'!'..=b'M', digits @ ..]
        if digits.len() == value(*count).div_ceil(3) * 4 && digits.iter().all(is_digit))
}

fn is_digit(byte: &u8) -> bool {
    (b' '..=b'`').contains(byte)
}

pub(crate) fn value(digit: u8) -> usize {
    usize::from(digit.wrapping_sub(b' ') & 63)
}

/// Appends the bytes of `line`, unless it is plainly text. Returns whether it was sound.
fn decode_line(line: &[u8], out: &mut Vec<u8>) -> bool {
    let [count, digits @ ..] = line else {
        return true;
    };
    let length = value(*count);
    let width = length.div_ceil(3) * 4;
    let clean = digits.iter().all(is_digit);
    // A damaged line of the right width is still decoded, or all later bytes would shift.
    if !is_digit(count) || (!clean && digits.len() != width) || line == b"--" {
        return false;
    }
    let digit = |at: usize| digits.get(at).map_or(0, |&digit| value(digit));
    out.extend((0..length).map(|index| {
        let at = index / 3 * 4 + index % 3;
        ((digit(at) << 6 | digit(at + 1)) >> (4 - index % 3 * 2)) as u8
    }));
    // A short line may only have lost its trailing blanks, which stand for zeros. But an encoder
    // that writes zero as a backquote writes no blanks, so its short line was truncated.
    let cut = digits.len() < (length * 4).div_ceil(3) && digits.contains(&b'`');
    // Some encoders add a check character or two.
    clean && !cut && digits.len() <= width + 2
}
