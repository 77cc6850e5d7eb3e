//! The pull reader over [`Read`].

use std::io::{self, BufRead, Read};
use std::task::Poll;

use super::event::Head;
use super::pull::Pull;
use super::push::PushParser;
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
    /// Those of the source, or a [`ParseError`](crate::ParseError) inside one of kind `InvalidData`.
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

fn blocking<T>(poll: Poll<io::Result<T>>) -> io::Result<T> {
    match poll {
        Poll::Ready(result) => result,
        Poll::Pending => Err(io::ErrorKind::WouldBlock.into()),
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
        self.reader.pull.skip();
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
