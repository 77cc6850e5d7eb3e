//! `Message` and `MessageHeader`, with all the public methods that need no later layer.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::iter::successors;
use std::ops::Deref;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

use encoding_rs::Encoding;

use super::{Entity, Node};
use crate::codec::Charset;
use crate::diagnostic::Finding;
use crate::error::ParseError;
use crate::header::{DateTime, Mailbox};
use crate::reading::Memo;
use crate::wire::scan::{FieldSpan, Options, Outline, Shape, Window};
use crate::wire::{Automation, Header, Parser, Priority};

/// A parsed message: the input, and where its entities and fields lie.
///
/// Parsing only finds spans. The readable body and the attachments are worked out on first use
/// and kept; field values and diagnostics, on each request.
///
/// ```
/// use mimewright::Message;
///
/// let raw = b"From: Kim Roe <kim@example.org>\r\n\
///             Subject: =?utf-8?q?Gr=C3=BC=C3=9Fe?=\r\n\r\n\
///             See you at noon.\r\n";
/// let message = Message::parse(raw)?;
/// assert_eq!(message.subject().unwrap(), "Grüße");
/// assert_eq!(message.from().next().unwrap().name(), Some("Kim Roe"));
/// assert_eq!(message.text().unwrap(), "See you at noon.\n");
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Message<'a> {
    pub(super) raw: Buffer<'a>,
    /// Buffers 1 and up, where `raw` is buffer 0: the UTF-8 form of a UTF-16 input, and the decoded
    /// bodies of encoded containers.
    pub(super) buffers: Vec<Buffer<'a>>,
    pub(crate) nodes: Vec<Node>,
    pub(super) fields: Vec<FieldSpan>,
    /// The scanner's findings as (node index, number of the buffer that the range is in, finding).
    pub(crate) findings: Vec<(usize, usize, Finding)>,
    pub(crate) options: Options,
    pub(crate) utf16: Option<&'static Encoding>,
    /// Which entities are the body and which are attachments, worked out on first use.
    pub(crate) memo: OnceLock<Memo>,
}

/// # Parsing
impl<'a> Message<'a> {
    /// Parses a message that borrows its input. Damaged mail is read as well as it can be, and
    /// [`diagnostics`](Self::diagnostics) tells what was repaired.
    ///
    /// # Errors
    ///
    /// If the input is empty, is plainly not mail, or is past a [`Limit`](crate::Limit).
    pub fn parse(raw: &'a [u8]) -> Result<Self, ParseError> {
        Parser::new().parse(raw)
    }

    /// Reads only the top header, which is all that an index or a filter needs.
    /// [`Parser::parse_header`] has the details.
    ///
    /// # Errors
    ///
    /// If the input is empty, is plainly not mail, or has a header that is past a
    /// [`Limit`](crate::Limit).
    pub fn parse_header(raw: &[u8]) -> Result<MessageHeader<'_>, ParseError> {
        Parser::new().parse_header(raw)
    }
}

/// # Parsing without a borrow
impl Message<'static> {
    /// Parses a message that owns its input.
    ///
    /// # Errors
    ///
    /// As [`parse`](Message::parse).
    pub fn parse_owned(raw: impl Into<Vec<u8>>) -> Result<Self, ParseError> {
        Parser::new().parse_owned(raw)
    }

    /// Parses a message that keeps a shared buffer alive, such as a `bytes::Bytes`, an `Arc<[u8]>`
    /// or a memory map, without copying it.
    ///
    /// # Errors
    ///
    /// As [`parse`](Message::parse).
    pub fn parse_shared(raw: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, ParseError> {
        Parser::new().parse_shared(raw)
    }
}

/// Defines the methods that `Message` and `MessageHeader` share. Each calls the [`Header`] method
/// of the same name.
macro_rules! field_accessors {
    () => {
        field_accessors! {
            /// The Subject, with its encoded words decoded.
            subject -> Option<Cow<'_, str>>;
            /// The authors, from the From field.
            from -> impl Iterator<Item = Mailbox<'_>> + Clone;
            /// The To recipients, with groups flattened and repeated fields joined.
            to -> impl Iterator<Item = Mailbox<'_>> + Clone;
            /// The Cc recipients.
            cc -> impl Iterator<Item = Mailbox<'_>> + Clone;
            /// The Bcc recipients.
            bcc -> impl Iterator<Item = Mailbox<'_>> + Clone;
            /// The Reply-To addresses: where the author wants replies.
            reply_to -> impl Iterator<Item = Mailbox<'_>> + Clone;
            /// The Date, if there is one that can be read.
            date -> Option<DateTime>;
            /// Who sent the message on behalf of its authors, if a Sender field says so.
            sender -> Option<Mailbox<'_>>;
            /// The address that bounces go to, from the latest Return-Path; empty for `<>`.
            return_path -> Option<String>;
            /// The Message-ID, without angle brackets.
            message_id -> Option<Cow<'_, str>>;
            /// The ids of the messages that this one answers.
            in_reply_to -> impl Iterator<Item = Cow<'_, str>>;
            /// The ids of the earlier messages in the thread, oldest first.
            references -> impl Iterator<Item = Cow<'_, str>>;
            /// The Subject without `Re:`, `Fwd:` and `[list]` tags: see [`Header::base_subject`].
            base_subject -> Option<String>;
            /// How urgent the sender says that the message is: see [`Header::priority`].
            priority -> Priority;
            /// Whether a program sent the message, as with a bounce or an out-of-office notice.
            is_automatic -> bool;
            /// The way in which a program sent the message, if one did: see [`Header::automation`].
            automation -> Option<Automation>;
        }
    };
    ($($(#[$doc:meta])+ $name:ident -> $value:ty;)+) => {$(
        $(#[$doc])+
        #[inline]
        pub fn $name(&self) -> $value {
            self.header().$name()
        }
    )+};
}

/// # Fields and entities
impl Message<'_> {
    field_accessors!();

    /// All the fields of the top header.
    #[inline]
    pub fn header(&self) -> Header<'_> {
        self.root().header()
    }

    /// The outermost entity, which is the whole message.
    #[inline]
    pub fn root(&self) -> Entity<'_> {
        self.entity_at(0)
    }

    /// Every entity, depth first and into attached messages. The root is the first.
    pub fn entities(&self) -> impl DoubleEndedIterator<Item = Entity<'_>> + ExactSizeIterator {
        (0..self.nodes.len()).map(|index| self.entity_at(index))
    }

    /// The entity with this [path](Entity::path), such as `1.2`.
    pub fn entity(&self, path: &str) -> Option<Entity<'_>> {
        let mut numbers = path.split('.');
        let root = (numbers.next()? == "1").then(|| self.root())?;
        numbers.try_fold(root, |parent, number| {
            parent.children().nth(number.parse::<usize>().ok()?.checked_sub(1)?)
        })
    }

    /// The entity tree, a line for each entity: path, type, encoding, decoded size, file name.
    ///
    /// It holds no boundary, date or id, and later releases keep its form, so it suits snapshot
    /// tests.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"Subject: Hi\r\n\r\nHello\r\n")?;
    /// assert_eq!(message.outline(), "1  text/plain  7bit  7 bytes\n");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn outline(&self) -> String {
        let rows: Vec<_> = self
            .entities()
            .map(|entity| {
                let size = entity.is_leaf().then(|| match entity.decoded().len() {
                    1 => "1 byte".to_owned(),
                    size => format!("{size} bytes"),
                });
                [
                    entity.path(),
                    entity.content_type().essence().escape_debug().to_string(),
                    entity.header().transfer_encoding().to_string(),
                    size.unwrap_or_default(),
                    entity.filename().map_or_else(String::new, |name| format!("{name:?}")),
                ]
            })
            .collect();
        // The cap keeps one huge cell from padding every row.
        let width = |column: usize| rows.iter().map(|row| row[column].len().min(48)).max();
        let [a, b, c, d] = [0, 1, 2, 3].map(|column| width(column).unwrap_or(0));
        let mut outline = String::new();
        for [path, media, encoding, size, name] in &rows {
            let line = format!("{path:a$}  {media:b$}  {encoding:c$}  {size:>d$}  {name}");
            let _ = writeln!(outline, "{}", line.trim_end());
        }
        outline
    }

    /// The input, as it was given.
    pub fn raw(&self) -> &[u8] {
        &self.raw
    }

    /// Copies any borrowed input, so that the message can outlive it.
    pub fn into_owned(self) -> Message<'static> {
        let Self { raw, buffers, nodes, fields, findings, options, utf16, memo } = self;
        let buffers = buffers.into_iter().map(Buffer::into_owned).collect();
        Message { raw: raw.into_owned(), buffers, nodes, fields, findings, options, utf16, memo }
    }

    /// Every entity that is not inside an attached message, depth first.
    pub(crate) fn own_entities(&self) -> impl Iterator<Item = Entity<'_>> {
        successors(Some(self.root()), |entity| {
            let is_attached = entity.node().outline.shape == Shape::Message;
            let index = if is_attached { entity.node().after() } else { entity.index + 1 };
            (index < self.nodes.len()).then(|| self.entity_at(index))
        })
    }

    #[inline]
    pub(crate) fn entity_at(&self, index: usize) -> Entity<'_> {
        Entity { message: self, index }
    }

    pub(crate) fn buffer_count(&self) -> usize {
        1 + self.buffers.len()
    }

    #[inline]
    pub(crate) fn buffer(&self, number: usize) -> &[u8] {
        number.checked_sub(1).map_or(&self.raw, |index| &self.buffers[index])
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message")
            .field("header", &self.header())
            .field("entities", &self.entities().collect::<Vec<_>>())
            .finish()
    }
}

/// The top header of a message whose body has not been read.
///
/// It gives the same values as [`Message`], at a cost that does not grow with the body. Only
/// [`Header::content_type`] can differ: for a multipart without delimiters it gives the declared
/// type, where a `Message` gives `text/plain`.
///
/// ```
/// let raw = b"From: Kim Roe <kim@example.org>\r\nSubject: Plan\r\n\r\nSee you at noon.\r\n";
/// let top = mimewright::Message::parse_header(raw)?;
/// assert_eq!(top.subject().unwrap(), "Plan");
/// assert_eq!(top.header().fields().len(), 2);
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone)]
pub struct MessageHeader<'a> {
    /// The message, as UTF-8 if it was saved as UTF-16.
    pub(crate) bytes: Cow<'a, [u8]>,
    pub(crate) spans: Vec<FieldSpan>,
    pub(crate) outline: Outline,
    pub(crate) charset: Option<Charset>,
}

impl MessageHeader<'_> {
    field_accessors!();

    /// All the fields of the top header.
    #[inline]
    pub fn header(&self) -> Header<'_> {
        let Self { bytes, spans, outline, charset } = self;
        Header { window: Window::whole(bytes), spans, outline, charset: *charset }
    }
}

impl fmt::Debug for MessageHeader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("MessageHeader").field(&self.header()).finish()
    }
}

/// The bytes that the spans of a message point into: borrowed, owned or shared.
#[derive(Clone)]
pub(crate) enum Buffer<'a> {
    Borrowed(&'a [u8]),
    Owned(Vec<u8>),
    Shared(Shared),
}

impl Buffer<'_> {
    pub(super) fn into_owned(self) -> Buffer<'static> {
        match self {
            Self::Borrowed(bytes) => Buffer::Owned(bytes.to_vec()),
            Self::Owned(bytes) => Buffer::Owned(bytes),
            Self::Shared(bytes) => Buffer::Shared(bytes),
        }
    }
}

impl Deref for Buffer<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Owned(bytes) => bytes,
            Self::Shared(bytes) => bytes,
        }
    }
}

/// A caller's buffer that we keep alive and never copy, such as a `bytes::Bytes`.
pub(crate) struct Shared(AssertUnwindSafe<Arc<dyn AsRef<[u8]> + Send + Sync>>);

impl Shared {
    pub(crate) fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self(AssertUnwindSafe(Arc::new(bytes)))
    }
}

impl Clone for Shared {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl Deref for Shared {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        (**self.0).as_ref()
    }
}
