//! A parsed message.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::ops::Deref;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

use encoding_rs::Encoding;

use super::Node;
use crate::diagnostic::Finding;
use crate::header::{DateTime, Mailbox};
use crate::reading::Memo;
use crate::wire::Header;
use crate::wire::scan::{FieldSpan, Options};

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
    /// Buffers 1 and up: a UTF-16 input as UTF-8, and the bodies of encoded containers.
    pub(super) buffers: Vec<Buffer<'a>>,
    pub(crate) nodes: Vec<Node>,
    pub(super) fields: Vec<FieldSpan>,
    /// What the scanner met, each with its node and the buffer that its range counts in.
    pub(crate) findings: Vec<(usize, usize, Finding)>,
    pub(crate) options: Options,
    pub(crate) utf16: Option<&'static Encoding>,
    /// What the entities mean, once a caller has asked.
    pub(crate) memo: OnceLock<Memo>,
}

impl Message<'_> {
    /// A message that owns its input.
    pub fn into_owned(self) -> Message<'static> {
        let Self { raw, buffers, nodes, fields, findings, options, utf16, memo } = self;
        let buffers = buffers.into_iter().map(Buffer::into_owned).collect();
        Message { raw: raw.into_owned(), buffers, nodes, fields, findings, options, utf16, memo }
    }

    /// The input, as it was given.
    pub fn raw(&self) -> &[u8] {
        &self.raw
    }

    /// The fields of the message.
    pub fn header(&self) -> Header<'_> {
        self.root().header()
    }

    /// The decoded Subject.
    pub fn subject(&self) -> Option<Cow<'_, str>> {
        self.header().subject()
    }

    /// The Date, if there is one that can be read.
    pub fn date(&self) -> Option<DateTime> {
        self.header().date()
    }

    /// The authors.
    pub fn from(&self) -> impl Iterator<Item = Mailbox<'_>> + Clone {
        self.header().from()
    }

    /// The To recipients, with groups flattened and repeated fields joined.
    pub fn to(&self) -> impl Iterator<Item = Mailbox<'_>> + Clone {
        self.header().to()
    }

    /// The Cc recipients.
    pub fn cc(&self) -> impl Iterator<Item = Mailbox<'_>> + Clone {
        self.header().cc()
    }

    /// The Bcc recipients.
    pub fn bcc(&self) -> impl Iterator<Item = Mailbox<'_>> + Clone {
        self.header().bcc()
    }

    /// Where the author wants replies.
    pub fn reply_to(&self) -> impl Iterator<Item = Mailbox<'_>> + Clone {
        self.header().reply_to()
    }

    /// The Message-ID, without angle brackets.
    pub fn message_id(&self) -> Option<Cow<'_, str>> {
        self.header().message_id()
    }

    /// The ids of the messages that this one answers.
    pub fn in_reply_to(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.header().in_reply_to()
    }

    /// The ids of the thread, oldest first.
    pub fn references(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.header().references()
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

impl Message<'_> {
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
        // One huge cell must not pad every row.
        let width = |column: usize| rows.iter().map(|row| row[column].len().min(48)).max();
        let [a, b, c, d] = [0, 1, 2, 3].map(|column| width(column).unwrap_or(0));
        let mut outline = String::new();
        for [path, media, encoding, size, name] in &rows {
            let line = format!("{path:a$}  {media:b$}  {encoding:c$}  {size:>d$}  {name}");
            let _ = writeln!(outline, "{}", line.trim_end());
        }
        outline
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

/// What the spans of a message count in.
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
