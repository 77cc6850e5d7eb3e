//! The limit on how many diagnostics of one code are reported.

use crate::diagnostic::Code;
use crate::limits::{Limit, Limits};

/// Counts diagnostics by code, so that a flood of one kind cannot hide another.
#[derive(Clone, Debug)]
pub(crate) struct Quota {
    counts: Vec<usize>,
    limit: usize,
}

impl Quota {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { counts: vec![0; Code::ALL.len()], limit: limits.get(Limit::Diagnostics).max(1) }
    }

    /// Counts a diagnostic and returns the code to report: `code` within the limit,
    /// `TooManyDiagnostics` for the first past the limit, and `None` after that.
    pub(crate) fn admit(&mut self, code: Code) -> Option<Code> {
        let count = &mut self.counts[code as usize];
        *count += 1;
        match (*count - 1).cmp(&self.limit) {
            std::cmp::Ordering::Less => Some(code),
            std::cmp::Ordering::Equal => Some(Code::TooManyDiagnostics),
            std::cmp::Ordering::Greater => None,
        }
    }
}
