//! Makes the diagnostics of a stream.

use std::collections::VecDeque;
use std::ops::Range;

use super::layer::Layer;
use super::walk::Ready;
use crate::check::Quota;
use crate::diagnostic::{Diagnostic, Finding};
use crate::limits::Limits;

#[derive(Debug)]
pub(super) struct Reporter {
    quota: Quota,
    /// The header and line of the latest encoded container in the input itself. The bytes that
    /// encode a fault inside it are gone by the time the fault shows, so this stands for them.
    pub(super) container: (Range<usize>, usize),
}

impl Reporter {
    pub(super) fn new(limits: &Limits) -> Self {
        Self { quota: Quota::new(limits), container: (0..0, 1) }
    }

    /// `input` is the outermost layer, if that is where the findings count.
    pub(super) fn report(
        &mut self,
        findings: Vec<Finding>,
        path: &str,
        input: Option<&Layer>,
        ready: &mut VecDeque<Ready>,
    ) {
        for Finding { code, range } in findings {
            let Some(code) = self.quota.admit(code) else {
                continue;
            };
            let (range, line) = match input {
                Some(input) => (range.clone(), input.line_at(range.start)),
                None => self.container.clone(),
            };
            let path = path.to_owned();
            ready.push_back(Ready::Diagnostic(Diagnostic { code, path, range, line }));
        }
    }
}
