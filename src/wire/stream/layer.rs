//! A scanner with the bytes that it has yet to read, for the input or for one encoded container.

use std::ops::Range;

use crate::diagnostic::Finding;
use crate::limits::LimitError;
use crate::wire::scan::{Scanner, Step, Store, Window, count_lines};

/// The most input that one event stands for.
const CHUNK: usize = 128 << 10;

/// How much of what has been read is kept for counting lines, since decoders report late.
const HISTORY: usize = 4 << 10;

#[derive(Debug)]
pub(super) struct Layer {
    pub(super) scanner: Scanner,
    /// Holds the input from `start` on in its first `filled` bytes.
    buffer: Vec<u8>,
    start: usize,
    filled: usize,
    pub(super) last: bool,
    /// The scanner waits for the input to reach this offset.
    wake: usize,
    /// Data that the scanner has passed and that has not been given out.
    data: Range<usize>,
    /// The scanner's findings that have not been made into diagnostics.
    pub(super) findings: Vec<Finding>,
    /// The lines that ended before `start`, if they are counted.
    pub(super) lines: Option<usize>,
}

impl Layer {
    pub(super) fn new(scanner: Scanner) -> Self {
        Self {
            scanner,
            buffer: Vec::new(),
            start: 0,
            filled: 0,
            last: false,
            wake: 1,
            data: 0..0,
            findings: Vec::new(),
            lines: None,
        }
    }

    pub(super) fn window(&self) -> Window<'_> {
        Window { bytes: &self.buffer[..self.filled], start: self.start, last: self.last }
    }

    /// The end of the input that steps have covered so far.
    pub(super) fn position(&self) -> usize {
        if self.data.is_empty() { self.scanner.position() } else { self.data.start }
    }

    /// Room for `wanted` more bytes, to be followed by [`Self::commit`].
    pub(super) fn spare(&mut self, wanted: usize) -> &mut [u8] {
        let history = if self.lines.is_some() { HISTORY } else { 0 };
        let spent = (self.position() - self.start).saturating_sub(history);
        // Moving no more than is dropped keeps the total linear.
        if spent >= self.filled - spent {
            self.lines = self.lines.map(|_| self.line_at(self.start + spent) - 1);
            self.buffer.copy_within(spent..self.filled, 0);
            self.start += spent;
            self.filled -= spent;
        }
        let end = self.filled + wanted;
        if self.buffer.len() < end {
            self.buffer.resize(end, 0);
        }
        &mut self.buffer[self.filled..end]
    }

    pub(super) fn commit(&mut self, count: usize) {
        self.filled += count;
    }

    pub(super) fn append(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.commit(bytes.len());
    }

    pub(super) fn line_at(&self, offset: usize) -> usize {
        let end = offset.saturating_sub(self.start).min(self.filled);
        let within = count_lines(self.window().bytes, 0..end, self.scanner.cr_breaks());
        1 + self.lines.unwrap_or(0) + within
    }

    pub(super) fn can_step(&self) -> bool {
        self.last || !self.data.is_empty() || self.window().end() >= self.wake
    }

    pub(super) fn step(&mut self, store: &mut Store) -> Result<Step, LimitError> {
        if self.data.is_empty() {
            let window =
                Window { bytes: &self.buffer[..self.filled], start: self.start, last: self.last };
            let step = self.scanner.step(window, store)?;
            self.findings.append(&mut store.findings.take());
            match step {
                Step::Data(range) => self.data = range,
                Step::More(wake) => {
                    self.wake = wake;
                    return Ok(step);
                }
                step => return Ok(step),
            }
        }
        let chunk = self.data.start..self.data.end.min(self.data.start + CHUNK);
        self.data.start = chunk.end;
        Ok(Step::Data(chunk))
    }
}
