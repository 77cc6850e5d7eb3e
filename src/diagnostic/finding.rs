//! A problem as the layer that met it knows it: a code and a byte range.

use std::ops::Range;

use super::Code;

/// A problem in the input of a decoder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(crate) code: Code,
    pub(crate) range: Range<usize>,
}

impl Finding {
    /// What is wrong.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The bytes at fault, counted from the start of the first chunk.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }
}

/// Collects findings. The default wants none, so that readers pay nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    list: Vec<Finding>,
    room: usize,
    /// The address of the buffer that [`Findings::mark`] takes slices of.
    origin: usize,
}

impl Findings {
    /// Keeps up to `room` findings between calls of [`Findings::take`].
    pub(crate) fn keeping(room: usize) -> Self {
        Self {
            room,
            ..Self::default()
        }
    }

    /// Counts the ranges of [`Findings::mark`] from the start of `buffer`.
    pub(crate) fn within(mut self, buffer: &[u8]) -> Self {
        self.origin = buffer.as_ptr().addr();
        self
    }

    /// Whether a check that only reports is worth running.
    #[inline]
    pub(crate) fn wanted(&self) -> bool {
        self.list.len() < self.room
    }

    #[inline]
    pub(crate) fn add(&mut self, code: Code, range: Range<usize>) {
        if self.wanted() {
            self.list.push(Finding { code, range });
        }
    }

    /// Reports `part`, a slice of the buffer given to [`Findings::within`].
    #[inline]
    pub(crate) fn mark(&mut self, code: Code, part: &[u8]) {
        let start = part.as_ptr().addr().saturating_sub(self.origin);
        self.add(code, start..start + part.len());
    }

    pub(crate) fn take(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.list)
    }
}
