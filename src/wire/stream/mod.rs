//! Reading a message of any size in bounded memory.
//!
//! [`PushParser`] does no I/O: feed it bytes and take [`Event`]s. [`Reader`] drives it from a
//! [`Read`](std::io::Read), and with the `tokio` feature `AsyncReader` from an `AsyncRead`.
//! They run the same scanner and decoders as [`Message`](crate::Message).

#[cfg(feature = "tokio")]
mod async_reader;
mod reader;
mod walk;

use std::fmt;
use std::ops::Range;

use encoding_rs::Decoder;

#[cfg(feature = "tokio")]
pub use async_reader::{AsyncBody, AsyncReader};
pub use reader::{Body, Reader};
use walk::{Handling, Stage, Walk};

use super::Header;
use super::scan::file_type::{SNIFFED, sniff};
use super::scan::{HeaderBuf, Options};
use crate::diagnostic::{Code, Diagnostic, Finding, Severity};
use crate::error::ParseError;

/// Reads a message that arrives in pieces, and does no I/O itself.
///
/// Memory stays bounded as long as the events are taken between calls of [`feed`](Self::feed).
/// [`Parser::stream`](crate::Parser::stream) makes one with other options.
///
/// ```
/// use mimewright::stream::{Event, PushParser};
///
/// let mut parser = PushParser::new();
/// let mut body = Vec::new();
/// for piece in ["Content-Transfer-Encoding: ba", "se64\r\n\r\nSGVs", "bG8=\r\n", ""] {
///     if piece.is_empty() { parser.finish() } else { parser.feed(piece.as_bytes()) }
///     while let Some(event) = parser.next_event()? {
///         if let Event::Body(chunk) = event {
///             body.extend_from_slice(chunk.bytes());
///         }
///     }
/// }
/// assert_eq!(body, b"Hello");
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Debug)]
pub struct PushParser {
    input: Input,
    pub(crate) walk: Walk,
    error: Option<ParseError>,
}

impl PushParser {
    /// A parser with the default options.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    pub(crate) fn with_options(options: Options) -> Self {
        let input = Input::Sniffing(Vec::new());
        Self { input, walk: Walk::new(options), error: None }.diagnostics(false)
    }

    /// Whether to check the message and give [`Event::Diagnostic`]s. Off unless strict.
    #[must_use]
    pub fn diagnostics(mut self, wanted: bool) -> Self {
        self.walk.set_reporting(wanted || self.walk.options.strict.is_some());
        self
    }

    /// Adds bytes to the input. Bytes that come after [`finish`](Self::finish) are ignored.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.take_input(bytes, false);
    }

    /// Ends the input.
    pub fn finish(&mut self) {
        self.take_input(&[], true);
    }

    /// The next event, or `None` until there is more input and after the root has ended.
    ///
    /// # Errors
    ///
    /// As [`Parser::parse`](crate::Parser::parse). Every later call gives the same error.
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>, ParseError> {
        let queued = self.next_queued()?;
        let bytes = &self.walk.out;
        Ok(match queued {
            None => None,
            Some(Queued::Start) => self.walk.head.as_ref().map(Event::Start),
            Some(Queued::Body(span)) => Some(Event::Body(Chunk { bytes, span })),
            Some(Queued::Filler(span)) => Some(Event::Filler(Chunk { bytes, span })),
            Some(Queued::End(offset)) => Some(Event::End { offset }),
            Some(Queued::Diagnostic(diagnostic)) => Some(Event::Diagnostic(diagnostic)),
        })
    }

    /// Passes over the rest of the current leaf without decoding or checking it. Right after the
    /// `Start` of a container, passes over all that is in it. The `End` still comes.
    pub fn skip_body(&mut self) {
        self.walk.set_handling(Handling::Skip);
    }

    /// Right after the `Start` of a container, asks for its bytes as `Body` events instead of
    /// its children. This is how to save an attached message.
    pub fn treat_as_leaf(&mut self) {
        self.walk.set_handling(Handling::Body);
    }

    /// Whether the input or the message has ended. An .emlx file goes on after its message.
    fn is_finished(&self) -> bool {
        self.walk.stages[0].last || self.walk.has_ended()
    }

    /// Lets `read` put up to `most` bytes straight into the buffer. A read of 0 bytes ends the
    /// input.
    fn read_with<E>(
        &mut self,
        most: usize,
        read: impl FnOnce(&mut [u8]) -> Result<usize, E>,
    ) -> Result<(), E> {
        let room = self.walk.stages[0].spare(most);
        match (read(room)?.min(most), &self.input) {
            (0, _) => self.finish(),
            (count, Input::Plain) => self.walk.stages[0].commit(count),
            (count, _) => {
                let bytes = room[..count].to_vec();
                self.feed(&bytes);
            }
        }
        Ok(())
    }

    fn take_input(&mut self, bytes: &[u8], last: bool) {
        if self.is_finished() || self.error.is_some() {
            return;
        }
        let (stage, sniffing) =
            (&mut self.walk.stages[0], matches!(self.input, Input::Sniffing(_)));
        self.error = self.input.feed(bytes, last, stage).err();
        stage.last = last;
        if sniffing && matches!(self.input, Input::Utf16(_)) {
            stage.findings.push(Finding { code: Code::Utf16File, range: 0..0 });
        }
    }

    fn next_queued(&mut self) -> Result<Option<Queued>, ParseError> {
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        let next = match self.walk.next() {
            Ok(Some(Queued::Diagnostic(diagnostic)))
                if self.walk.options.strict.is_some()
                    && diagnostic.severity() == Severity::Error =>
            {
                Err(ParseError::Strict(diagnostic))
            }
            next => next,
        };
        next.inspect_err(|error| self.error = Some(error.clone()))
    }
}

impl Default for PushParser {
    fn default() -> Self {
        Self::new()
    }
}

/// One thing that a [`PushParser`] has found.
///
/// Offsets count as [`Entity::span`](crate::Entity::span) does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An entity starts. Its body or children follow, and then its `End`.
    Start(&'a Head),
    /// More of the current body, [decoded](crate::Entity::decoded).
    Body(Chunk<'a>),
    /// More of the preamble or epilogue of the current multipart, as stored.
    Filler(Chunk<'a>),
    /// The current entity ends.
    #[non_exhaustive]
    End {
        /// The offset at which the entity ends.
        offset: usize,
    },
    /// A problem, if [diagnostics](PushParser::diagnostics) are on.
    Diagnostic(Diagnostic),
}

/// Some bytes of a body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk<'a> {
    bytes: &'a [u8],
    span: Range<usize>,
}

impl<'a> Chunk<'a> {
    /// The bytes, of which there is at least one.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The range of the input that was read to give these bytes.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

/// All that is known of an entity before its body.
#[derive(Clone)]
pub struct Head {
    header: HeaderBuf,
    path: String,
    pub(crate) depth: usize,
}

impl Head {
    /// The [path](crate::Entity::path) of the entity, such as `1.2`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The fields of the entity.
    pub fn header(&self) -> Header<'_> {
        self.header.view()
    }

    /// Whether the body is content rather than other entities, as
    /// [`Entity::is_leaf`](crate::Entity::is_leaf) says.
    pub fn is_leaf(&self) -> bool {
        self.header.outline.is_leaf()
    }

    /// Where the header lies in the input: from the start of the entity to the start of its body.
    pub fn span(&self) -> Range<usize> {
        self.header.outline.start..self.header.outline.body
    }
}

impl fmt::Debug for Head {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Head").field("path", &self.path).field("header", &self.header()).finish()
    }
}

/// An [`Event`] that waits to be given out, and so borrows nothing yet.
#[derive(Debug)]
enum Queued {
    Start,
    Body(Range<usize>),
    Filler(Range<usize>),
    End(usize),
    Diagnostic(Diagnostic),
}

/// The input of a stream, which refuses what is not mail and converts UTF-16 to UTF-8.
enum Input {
    /// The first bytes, until there are enough to tell the kind of file.
    Sniffing(Vec<u8>),
    Plain,
    Utf16(Box<Decoder>),
}

impl Input {
    fn feed(&mut self, bytes: &[u8], last: bool, stage: &mut Stage) -> Result<(), ParseError> {
        match self {
            Self::Sniffing(start) => {
                let (more, rest) = bytes.split_at(bytes.len().min(SNIFFED - start.len()));
                start.extend_from_slice(more);
                if start.len() == SNIFFED || last {
                    let start = std::mem::take(start);
                    *self = match sniff(&start)? {
                        Some(utf16) => Self::Utf16(Box::new(utf16.new_decoder_with_bom_removal())),
                        None => Self::Plain,
                    };
                    self.feed(&start, false, stage)?;
                    self.feed(rest, last, stage)?;
                }
            }
            Self::Plain => stage.append(bytes),
            Self::Utf16(decoder) => {
                let room = stage.spare(2 * bytes.len() + 16);
                let (_, _, written, _) = decoder.decode_to_utf8(bytes, room, last);
                stage.commit(written);
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sniffing(_) => "Sniffing",
            Self::Plain => "Plain",
            Self::Utf16(_) => "Utf16",
        })
    }
}
