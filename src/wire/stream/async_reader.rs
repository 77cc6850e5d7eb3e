//! The pull reader over tokio's [`AsyncRead`].

use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, ReadBuf};

use super::reader::{Pull, Source};
use super::{Head, PushParser};
use crate::diagnostic::Diagnostic;

/// A [`Reader`](super::Reader) for async sources. Needs the `tokio` feature.
///
/// ```
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> std::io::Result<()> {
/// let file = tokio::fs::File::open("fixtures/welcome.eml").await?;
/// let mut reader = mimewright::stream::AsyncReader::new(file);
/// while let Some(mut body) = reader.next_entity().await? {
///     if body.head().is_leaf() {
///         assert!(tokio::io::copy(&mut body, &mut tokio::io::sink()).await? > 0);
///     }
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct AsyncReader<R> {
    source: R,
    pull: Pull,
}

impl<R: AsyncRead + Unpin> AsyncReader<R> {
    /// A reader with the default options. It does its own buffering.
    pub fn new(source: R) -> Self {
        Self::with_parser(source, PushParser::new())
    }

    /// A reader that drives this parser.
    pub fn with_parser(source: R, parser: PushParser) -> Self {
        Self { source, pull: Pull::new(parser) }
    }

    /// The next entity, or `None` at the end. This is cancel safe.
    ///
    /// # Errors
    ///
    /// As [`Reader::next_entity`](super::Reader::next_entity).
    pub async fn next_entity(&mut self) -> io::Result<Option<AsyncBody<'_, R>>> {
        let found = poll_fn(|cx| self.pull.poll_entity(polling(&mut self.source, cx))).await?;
        Ok(found.then_some(AsyncBody { reader: self }))
    }

    /// The diagnostics so far, if the parser was [asked](PushParser::diagnostics) for them.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.pull.diagnostics)
    }
}

fn polling(source: &mut (impl AsyncRead + Unpin), cx: &mut Context<'_>) -> impl Source {
    |room: &mut [u8]| {
        let mut room = ReadBuf::new(room);
        Pin::new(&mut *source).poll_read(cx, &mut room).map_ok(|()| room.filled().len())
    }
}

/// An entity of an [`AsyncReader`], which reads as a [`Body`](super::Body) does.
/// Needs the `tokio` feature.
#[derive(Debug)]
pub struct AsyncBody<'a, R> {
    reader: &'a mut AsyncReader<R>,
}

impl<R> AsyncBody<'_, R> {
    /// The path and fields.
    pub fn head(&self) -> &Head {
        self.reader.pull.head()
    }

    /// Passes over the entity and any children.
    pub fn skip(self) {
        self.reader.pull.parser.skip_body();
    }
}

impl<R: AsyncRead + Unpin> AsyncRead for AsyncBody<'_, R> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let AsyncReader { source, pull } = &mut *self.get_mut().reader;
        let bytes = ready!(pull.poll_body(polling(source, cx)))?;
        let count = bytes.len().min(buffer.remaining());
        buffer.put_slice(&bytes[..count]);
        pull.consume(count);
        Poll::Ready(Ok(()))
    }
}
