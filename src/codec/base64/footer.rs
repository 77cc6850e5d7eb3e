//! Holds back lines that look like a mailing list's footer, until what follows shows whether they are.

use std::ops::Range;

use super::groups::Groups;
use super::line;
use crate::codec::fault_log::FaultLog;
use crate::simd::base64::value;

/// How many decoded bytes are held back. A longer stretch is settled by what it has shown so far.
const MOST_HELD: usize = 4096;

/// Lines of a base64 body that may be plain text.
#[derive(Clone, Debug)]
pub(super) struct Footer {
    pub(super) span: Range<usize>,
    /// What the lines decode to, and the state that this leaves, in case they are data.
    bytes: Vec<u8>,
    groups: Groups,
    after_padding: bool,
    /// Whether there is a byte outside the alphabet, or a rule of `=`.
    pub(super) has_foreign: bool,
    /// Whether a line reads as words or a rule, and not as damaged base64.
    has_prose: bool,
}

impl Footer {
    /// A footer that starts at the offset `start`, after data that has left `groups`.
    pub(super) fn new(start: usize, groups: &Groups) -> Self {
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
    pub(super) fn push_line(&mut self, line: &[u8], start: usize) {
        self.has_prose |= line::is_prose(line);
        self.has_foreign |= line::is_rule_of_padding(line);
        for (at, &byte) in (start..).zip(line).filter(|(_, byte)| !line::is_blank(**byte)) {
            self.push(byte, at);
        }
    }

    /// Takes the byte at `at`, which is no blank or line break.
    pub(super) fn push(&mut self, byte: u8, at: usize) {
        self.span.end = at + 1;
        // A vertical tab and a form feed are white space too.
        self.has_foreign |= !matches!(byte, b'=' | 0x0b | 0x0c) && value(byte).is_none();
        if self.is_only_base64() || !self.is_too_long() {
            self.groups.push(byte, at, &mut FaultLog::default(), &mut self.bytes);
        }
    }

    pub(super) fn is_too_long(&self) -> bool {
        self.bytes.len() > MOST_HELD
    }

    /// Whether nothing but its looks speaks against it, which is not enough (RFC 2045 §6.8).
    pub(super) fn is_only_base64(&self) -> bool {
        !self.has_foreign && !self.after_padding
    }

    /// Whether `line` shows that the data goes on, so that this is no footer.
    pub(super) fn is_ended_by(&self, line: &[u8]) -> bool {
        // A signature's name passes for base64.
        line::is_full(line) || line::is_clean(line) && !(self.has_prose && line::is_word(line))
    }

    /// Whether decoding these words would shift, and so ruin, the full lines after them.
    pub(super) fn would_ruin(&self, line: &[u8], before: &Groups) -> bool {
        let shifts = before.is_between_groups() && !self.groups.is_between_groups();
        !self.is_only_base64()
            && (self.is_too_long() || self.has_prose && shifts && line::is_full(line))
    }

    /// Appends the lines as data, and returns the state to go on from.
    pub(super) fn decode(self, out: &mut Vec<u8>) -> Groups {
        out.extend(self.bytes);
        self.groups
    }
}
