//! The push parser: bytes in, events out.

use super::event::{Chunk, Event, Queued};
use super::input::Input;
use super::open_entity::Handling;
use super::walk::Walk;
use crate::diagnostic::{Code, Finding, Severity};
use crate::error::ParseError;
use crate::wire::scan::Options;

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

impl Default for PushParser {
    fn default() -> Self {
        Self::new()
    }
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
        let ready = self.next_ready()?;
        let bytes = &self.walk.out;
        Ok(match ready {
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

    /// Whether more input is of no use. A message can end before its file does.
    pub(super) fn is_finished(&self) -> bool {
        self.walk.layers[0].last || self.walk.has_ended()
    }

    /// Lets `read` put up to `most` bytes straight into the buffer. None at all ends the input.
    pub(super) fn read_with<E>(
        &mut self,
        most: usize,
        read: impl FnOnce(&mut [u8]) -> Result<usize, E>,
    ) -> Result<(), E> {
        let room = self.walk.layers[0].spare(most);
        match (read(room)?.min(most), &self.input) {
            (0, _) => self.finish(),
            (count, Input::Plain) => self.walk.layers[0].commit(count),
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
        let (layer, sniffing) =
            (&mut self.walk.layers[0], matches!(self.input, Input::Sniffing(_)));
        self.error = self.input.feed(bytes, last, layer).err();
        layer.last = last;
        if sniffing && matches!(self.input, Input::Utf16(_)) {
            layer.findings.push(Finding { code: Code::Utf16File, range: 0..0 });
        }
    }

    pub(super) fn next_ready(&mut self) -> Result<Option<Queued>, ParseError> {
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
