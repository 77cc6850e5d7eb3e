//! Turns the findings of a stream into diagnostics, with a path and a line number.

use std::collections::VecDeque;
use std::ops::Range;

use super::event::Queued;
use super::layer::Layer;
use crate::diagnostic::{Diagnostic, Finding};
use crate::limits::Limits;
use crate::wire::check::Quota;

#[derive(Debug)]
pub(super) struct Locator {
    quota: Quota,
    /// The header and line of the latest encoded container in the input itself. The bytes that
    /// encode a fault inside it are gone by the time the fault shows, so this stands for them.
    pub(super) container: (Range<usize>, usize),
}

impl Locator {
    pub(super) fn new(limits: &Limits) -> Self {
        Self { quota: Quota::new(limits), container: (0..0, 1) }
    }

    /// Queues a diagnostic for each finding. `input` is `None` if their ranges count inside an
    /// encoded container.
    pub(super) fn report(
        &mut self,
        findings: Vec<Finding>,
        path: &str,
        input: Option<&Layer>,
        queue: &mut VecDeque<Queued>,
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
            queue.push_back(Queued::Diagnostic(Diagnostic { code, path, range, line }));
        }
    }
}
