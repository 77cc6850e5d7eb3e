//! The pull reader over [`Read`], and the state that it shares with the async reader.

use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::task::{Poll, ready};

use super::{Head, PushParser, Queued};
use crate::diagnostic::Diagnostic;

/// Reads the entities of a message one at a time, depth first.
///
/// ```
/// use std::io::Read;
/// use mimewright::stream::Reader;
///
/// let mut reader = Reader::new(std::fs::File::open("fixtures/welcome.eml")?);
/// while let Some(mut body) = reader.next_entity()? {
///     if body.head().header().content_type() == "application/pdf" {
///         let mut magic = [0; 4];
///         body.read_exact(&mut magic)?;
///         assert_eq!(&magic, b"%PDF");
///     }
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    source: R,
    pull: Pull,
}

impl<R: Read> Reader<R> {
    /// A reader with the default options. It does its own buffering.
    pub fn new(source: R) -> Self {
        Self::with_parser(source, PushParser::new())
    }

    /// A reader that drives this parser.
    pub fn with_parser(source: R, parser: PushParser) -> Self {
        Self { source, pull: Pull::new(parser) }
    }

    /// The next entity, or `None` at the end. What is unread of a leaf is not decoded,
    /// unless the parser is checking the message.
    ///
    /// # Errors
    ///
    /// Any error of the source. A [`ParseError`](crate::ParseError) comes inside an error of kind
    /// `InvalidData`.
    pub fn next_entity(&mut self) -> io::Result<Option<Body<'_, R>>> {
        let found = blocking(self.pull.poll_entity(|room| Poll::Ready(self.source.read(room))))?;
        Ok(found.then_some(Body { reader: self }))
    }

    /// The diagnostics so far, if the parser was [asked](PushParser::diagnostics) for them.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.pull.diagnostics)
    }

    /// The entity that [`Self::next_entity`] gave last.
    pub(crate) fn current(&mut self) -> Body<'_, R> {
        Body { reader: self }
    }

    pub(crate) fn parser(&self) -> &PushParser {
        &self.pull.parser
    }
}

/// An entity of a [`Reader`], which reads as its [decoded](crate::Entity::decoded) body.
///
/// Reading a container gives all its bytes, in place of its children.
#[derive(Debug)]
pub struct Body<'a, R> {
    reader: &'a mut Reader<R>,
}

impl<R> Body<'_, R> {
    /// The path and fields.
    pub fn head(&self) -> &Head {
        self.reader.pull.head()
    }

    /// Passes over the entity and any children.
    pub fn skip(self) {
        self.reader.pull.parser.skip_body();
    }
}

impl<R: Read> BufRead for Body<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let Reader { source, pull } = &mut *self.reader;
        blocking(pull.poll_body(|room| Poll::Ready(source.read(room))))
    }

    fn consume(&mut self, count: usize) {
        self.reader.pull.consume(count);
    }
}

impl<R: Read> Read for Body<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

fn blocking<T>(poll: Poll<io::Result<T>>) -> io::Result<T> {
    match poll {
        Poll::Ready(result) => result,
        Poll::Pending => Err(io::ErrorKind::WouldBlock.into()),
    }
}

/// The size of one read: large enough to spread the cost of an event, and small enough to stay in
/// the cache.
const READ_SIZE: usize = 64 << 10;

/// Reads from the source into a buffer.
pub(super) trait Source: FnMut(&mut [u8]) -> Poll<io::Result<usize>> {}
impl<F: FnMut(&mut [u8]) -> Poll<io::Result<usize>>> Source for F {}

/// Drives a push parser from a source of bytes, for both the blocking and the async reader.
#[derive(Debug)]
pub(super) struct Pull {
    pub(super) parser: PushParser,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// What is unread of the parser's latest chunk.
    unread: Range<usize>,
    /// Whether the entity that the caller got last is still open.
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

    /// Moves to the next entity, and says whether there is one.
    pub(super) fn poll_entity(&mut self, mut source: impl Source) -> Poll<io::Result<bool>> {
        self.unread = 0..0;
        let is_begun =
            std::mem::take(&mut self.in_entity) && (self.reading || self.head().is_leaf());
        if is_begun && !self.parser.walk.is_reporting() {
            self.parser.skip_body();
        }
        loop {
            match ready!(self.poll_queued(&mut source))? {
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
            match ready!(self.poll_queued(&mut source))? {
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

    fn poll_queued(&mut self, source: &mut impl Source) -> Poll<io::Result<Option<Queued>>> {
        loop {
            match self.parser.next_queued()? {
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
                queued => return Poll::Ready(Ok(queued)),
            }
        }
    }
}
