//! A body without its header, as HTTP carries one.
//!
//! [`Message::parse_body`] reads a body whose Content-Type comes from elsewhere, and
//! [`Part::to_body`] and [`Draft::to_body`] write one. Unlike the parts of mail, its parts keep
//! their exact bytes, line ends included.
//!
//! ```
//! use mimewright::{Message, Part};
//!
//! let parts = [Part::new("application/json", "{}\n"), Part::new("text/csv", "a,b\n1,2\n")];
//! let body = Part::multipart("mixed", parts).to_body()?;
//!
//! let message = Message::parse_body(body.content_type(), body.bytes())?;
//! assert_eq!(*message.entity("1.2").unwrap().decoded(), *b"a,b\n1,2\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io;

use crate::compose::{BuildError, Draft, Part};
use crate::error::ParseError;
use crate::header::charset::unlabelled;
use crate::header::lexical::{trim, unfold};
use crate::limits::Limit;
use crate::wire::{Entity, Message, Parser};

impl Parser {
    /// Parses a copy of `body`, whose type is the value `content_type` of a header sent elsewhere.
    ///
    /// The result has one field, that Content-Type. Its [`raw`](Message::raw) bytes and its spans
    /// start with that field.
    ///
    /// # Errors
    ///
    /// If the body is past a limit, or fails strict mode.
    pub fn parse_body(
        &self,
        content_type: impl AsRef<[u8]>,
        body: &[u8],
    ) -> Result<Message<'static>, ParseError> {
        self.options.limits.check(Limit::MessageSize, body.len())?;
        // Unfolding keeps a line break in the value from adding a field.
        let value = unfold(trim(content_type.as_ref()));
        self.parse_detached([b"Content-Type: ", &*value, b"\r\n\r\n", body].concat())
    }
}

/// # Bodies without a header
impl Message<'static> {
    /// Parses a body without its header, as [`Parser::parse_body`] does.
    ///
    /// # Errors
    ///
    /// If the body is past a [`Limit`].
    pub fn parse_body(content_type: impl AsRef<[u8]>, body: &[u8]) -> Result<Self, ParseError> {
        Parser::new().parse_body(content_type, body)
    }
}

/// A body, and the Content-Type to send it under.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    content_type: String,
    bytes: Vec<u8>,
}

impl Body {
    fn of(root: Entity<'_>) -> Self {
        let content_type = match root.header().type_field() {
            Some(field) => unlabelled(&unfold(trim(field.raw_value())), None).into_owned(),
            None => root.content_type().to_string(),
        };
        // The body is decoded, since no Content-Transfer-Encoding field will be sent with it.
        let is_encoded = root.node().outline.is_encoded();
        let bytes = if is_encoded { root.decoded().into_owned() } else { root.raw_body().to_vec() };
        Self { content_type, bytes }
    }

    /// The value for the Content-Type header, on one line and with any boundary.
    pub fn content_type(&self) -> &str {
        &self.content_type
    }

    /// The bytes to send.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Takes the [bytes](Self::bytes).
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

impl Part<'_> {
    /// The part without its header. Each leaf keeps its exact bytes, and is encoded only if you
    /// forced an encoding on it. Each call chooses new boundaries.
    ///
    /// # Errors
    ///
    /// As [`Builder::build`](crate::Builder::build).
    pub fn to_body(&self) -> Result<Body, BuildError> {
        let message = Parser::unlimited().parse_owned(self.to_exact_vec()?);
        Ok(Body::of(message.map_err(BuildError::NotAMessage)?.root()))
    }
}

/// # Bodies without a header
impl Draft<'_> {
    /// The draft without its header, such as a [parsed body](Message::parse_body) after an edit.
    ///
    /// # Errors
    ///
    /// As [`to_vec`](Self::to_vec).
    pub fn to_body(&self) -> io::Result<Body> {
        Ok(Body::of(Parser::unlimited().parse_owned(self.to_vec()?)?.root()))
    }
}
