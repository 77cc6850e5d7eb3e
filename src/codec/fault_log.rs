//! The findings of a decoder. Adjacent faults with the same code become one finding.

use std::ops::Range;

use crate::diagnostic::{Code, Finding, Findings};
use crate::simd::LINE_WIDTH;

/// Collects what a decoder finds wrong. The default keeps nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct FaultLog {
    findings: Findings,
    on: bool,
    /// The latest finding, which the next byte may still lengthen.
    open: Option<Finding>,
}

impl FaultLog {
    pub(super) fn keeping(limit: usize) -> Self {
        Self { findings: Findings::keeping(limit), on: limit > 0, open: None }
    }

    pub(super) fn is_on(&self) -> bool {
        self.on
    }

    pub(super) fn add(&mut self, code: Code, range: Range<usize>) {
        match &mut self.open {
            _ if !self.on => {}
            Some(open) if open.code == code && open.range.end == range.start => {
                open.range.end = range.end
            }
            _ => {
                self.close();
                self.open = Some(Finding { code, range });
            }
        }
    }

    /// Reports `line`, which leaves out trailing blanks and the break, if it is too long.
    pub(super) fn check_line(&mut self, line: Range<usize>) {
        if line.len() > LINE_WIDTH {
            self.add(Code::EncodedLineTooLong, line);
        }
    }

    /// Says that the latest finding can grow no more.
    pub(super) fn close(&mut self) {
        if let Some(Finding { code, range }) = self.open.take() {
            self.findings.add(code, range);
        }
    }

    pub(super) fn take(&mut self) -> Vec<Finding> {
        self.findings.take()
    }
}
