//! Gathers base64 digits into groups of four, and accounts for their padding.

use std::ops::Range;

use crate::codec::fault_log::FaultLog;
use crate::diagnostic::Code;
use crate::simd::base64::value;

#[derive(Clone, Debug, Default)]
pub(super) struct Groups {
    bits: u32,
    digits: u8,
    /// Where the digits and padding of the latest group stand.
    span: Range<usize>,
    /// Padding has come, and no digit since.
    padded: bool,
    second_pad_due: bool,
}

impl Groups {
    pub(super) fn is_padded(&self) -> bool {
        self.padded
    }

    pub(super) fn is_between_groups(&self) -> bool {
        self.digits == 0
    }

    /// Whether the next digit starts a group, with nothing to report.
    pub(super) fn is_clear(&self) -> bool {
        self.digits == 0 && !self.padded
    }

    /// Takes the byte at `at`, which is not white space.
    pub(super) fn push(&mut self, byte: u8, at: usize, faults: &mut FaultLog, out: &mut Vec<u8>) {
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

    pub(super) fn finish(&mut self, faults: &mut FaultLog, out: &mut Vec<u8>) {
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
