//! Drives a push parser from a source of bytes, for both the blocking and the async reader.

use std::io;
use std::ops::Range;
use std::task::{Poll, ready};

use super::event::{Head, Queued};
use super::push::PushParser;
use crate::diagnostic::Diagnostic;

/// Large enough to spread the cost of an event, and small enough to stay in the cache.
const READ_SIZE: usize = 64 << 10;

/// Reads from the source into a buffer.
pub(super) trait Source: FnMut(&mut [u8]) -> Poll<io::Result<usize>> {}
impl<F: FnMut(&mut [u8]) -> Poll<io::Result<usize>>> Source for F {}

#[derive(Debug)]
pub(super) struct Pull {
    pub(super) parser: PushParser,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// What is unread of the parser's latest chunk.
    unread: Range<usize>,
    /// Whether the entity that was given out last has not ended.
    in_entity: bool,
    /// Whether the caller has started to read that entity's body.
    reading: bool,
}

impl Pull {
    pub(super) fn new(parser: PushParser) -> Self {
        Self { parser, diagnostics: Vec::new(), unread: 0..0, in_entity: false, reading: false }
    }

    pub(super) fn head(&self) -> &Head {
        self.parser.walk.head.as_ref().expect("a body exists only after its start")
    }

    pub(super) fn skip(&mut self) {
        self.parser.skip_body();
    }

    /// Moves to the next entity, and says whether there is one.
    pub(super) fn poll_entity(&mut self, mut source: impl Source) -> Poll<io::Result<bool>> {
        self.unread = 0..0;
        let is_begun =
            std::mem::take(&mut self.in_entity) && (self.reading || self.head().is_leaf());
        if is_begun && !self.parser.walk.is_reporting() {
            self.parser.skip_body();
        }
        loop {
            match ready!(self.poll_ready(&mut source))? {
                Some(Queued::Start) => break,
                Some(_) => {}
                None => return Poll::Ready(Ok(false)),
            }
        }
        (self.in_entity, self.reading) = (true, false);
        Poll::Ready(Ok(true))
    }

    /// The next bytes of the current body; none at its end.
    pub(super) fn poll_body(&mut self, mut source: impl Source) -> Poll<io::Result<&[u8]>> {
        if !std::mem::replace(&mut self.reading, true) {
            self.parser.treat_as_leaf();
        }
        while self.unread.is_empty() && self.in_entity {
            match ready!(self.poll_ready(&mut source))? {
                Some(Queued::Body(_)) => self.unread = 0..self.parser.walk.out.len(),
                Some(Queued::End(_)) | None => self.in_entity = false,
                Some(_) => {}
            }
        }
        Poll::Ready(Ok(self.parser.walk.out.get(self.unread.clone()).unwrap_or_default()))
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.unread.start += count.min(self.unread.len());
    }

    fn poll_ready(&mut self, source: &mut impl Source) -> Poll<io::Result<Option<Queued>>> {
        loop {
            match self.parser.next_ready()? {
                Some(Queued::Diagnostic(diagnostic)) => self.diagnostics.push(diagnostic),
                None if !self.parser.is_finished() => {
                    let read = self.parser.read_with(READ_SIZE, |room| match source(room) {
                        Poll::Ready(result) => result.map_err(Some),
                        Poll::Pending => Err(None),
                    });
                    match read {
                        Err(None) => return Poll::Pending,
                        Err(Some(error)) if error.kind() != io::ErrorKind::Interrupted => {
                            return Poll::Ready(Err(error));
                        }
                        _ => {}
                    }
                }
                ready => return Poll::Ready(Ok(ready)),
            }
        }
    }
}
