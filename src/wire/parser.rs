//! `Parser`: the options for reading, and the ways to start it.

use std::borrow::Cow;

use super::entity::{Buffer, Shared};
use super::scan::{Options, Scanner, Store, Window, file_type};
use super::stream::PushParser;
use super::{Message, MessageHeader};
use crate::codec::Charset;
use crate::diagnostic::Diagnostic;
use crate::error::ParseError;
use crate::limits::Limit;
use crate::simd::prefetch;

/// Options for reading messages: limits, strict mode and a fallback charset. [`Message::parse`]
/// uses the defaults.
///
/// ```
/// use mimewright::{Limit, ParseError, Parser};
///
/// let parser = Parser::new().limit(Limit::Depth, 20).strict(true);
/// let error = parser.parse(b"Subject: No author, no date\r\n\r\n").unwrap_err();
/// assert!(matches!(error, ParseError::Strict(_)));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parser {
    pub(crate) options: Options,
}

impl Parser {
    /// The defaults: lenient, with the default limits and no fallback charset.
    pub fn new() -> Self {
        Self::default()
    }

    /// Changes a limit.
    #[must_use]
    pub fn limit(mut self, limit: Limit, value: usize) -> Self {
        self.options.limits.set(limit, value);
        self
    }

    /// Sets the charset to try, before detection, for text that has no usable label and is not
    /// UTF-8.
    #[must_use]
    pub fn fallback_charset(mut self, charset: Charset) -> Self {
        self.options.fallback = Some(charset);
        self
    }

    /// Parses a message that borrows its input.
    ///
    /// # Errors
    ///
    /// If the input is empty, is plainly not mail, is past a limit, or fails strict mode.
    pub fn parse<'a>(&self, raw: &'a [u8]) -> Result<Message<'a>, ParseError> {
        self.run(Buffer::Borrowed(raw))
    }

    /// Parses a message that owns its input.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_owned(&self, raw: impl Into<Vec<u8>>) -> Result<Message<'static>, ParseError> {
        self.run(Buffer::Owned(raw.into()))
    }

    /// Parses a message that keeps a shared buffer alive, without copying it.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_shared(
        &self,
        raw: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Result<Message<'static>, ParseError> {
        self.run(Buffer::Shared(Shared::new(raw)))
    }

    /// Reads only the top header. `raw` may be the whole message or only its start.
    ///
    /// The body is read in two cases: by a strict parser, which checks all of it, and to find the
    /// charset of raw 8-bit fields, if the header names none.
    ///
    /// # Errors
    ///
    /// If the input is empty, is plainly not mail, has a header that is past a limit, or fails
    /// strict mode.
    pub fn parse_header<'a>(&self, raw: &'a [u8]) -> Result<MessageHeader<'a>, ParseError> {
        prefetch::start(raw);
        let options = &self.options;
        options.limits.check(Limit::MessageSize, raw.len())?;
        if options.strict.is_some() {
            self.parse(raw)?;
        }
        let bytes: Cow<'_, [u8]> = match file_type::sniff(raw)? {
            Some(utf16) => utf16.decode_with_bom_removal(raw).0.into_owned().into_bytes().into(),
            None => raw.into(),
        };
        let (mut scanner, mut store) = (Scanner::new(), Store::new(options.limits));
        let window = Window::whole(&bytes);
        let outline = scanner.top_header(window, &mut store)?;
        if store.fields.is_empty() && outline.body == scanner.clip(window).end() {
            return Err(ParseError::Empty);
        }
        let mut top =
            MessageHeader { bytes, spans: store.fields, outline, charset: options.fallback };
        if top.header().needs_charset() {
            let by_body = || self.parse(raw).ok()?.header().charset;
            top.charset = top.header().charset_for_fields().or_else(by_body).or(options.fallback);
        }
        Ok(top)
    }

    /// A parser with these options for a message that arrives in pieces.
    pub fn stream(&self) -> PushParser {
        PushParser::with_options(self.options)
    }

    /// A parser without size or depth limits, for what a draft has written and so is in memory
    /// already.
    pub(crate) fn unlimited() -> Self {
        let limits = Limit::ALL.iter().filter(|&&limit| limit != Limit::Diagnostics);
        limits.fold(Self::new(), |parser, &limit| parser.limit(limit, usize::MAX))
    }

    /// Parses a body that did not travel as mail, such as that of an HTTP request. The caller has
    /// put a Content-Type field before it.
    pub(crate) fn parse_detached(&self, raw: Vec<u8>) -> Result<Message<'static>, ParseError> {
        Self { options: Options { detached: true, ..self.options } }.run(Buffer::Owned(raw))
    }

    fn run<'a>(&self, raw: Buffer<'a>) -> Result<Message<'a>, ParseError> {
        let message = Message::from_buffer(raw, self.options)?;
        if let Some(Strict(first_error)) = self.options.strict
            && let Some(error) = first_error(&message)
        {
            return Err(ParseError::Strict(error));
        }
        Ok(message)
    }
}

/// Strict mode: the function that finds a message's first error. `lint`, a later layer, supplies
/// it.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Strict(pub(crate) fn(&Message<'_>) -> Option<Diagnostic>);

/// All values are equal: `lint` has only one such function, and function addresses do not compare
/// reliably.
impl PartialEq for Strict {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
