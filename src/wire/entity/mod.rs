//! The tree of a message in memory: a flat list of `Node`s, and `Entity`, a `Copy` view of one.

mod build;
pub(crate) mod canonical;
mod message;

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::successors;
use std::ops::Range;

pub(crate) use message::{Buffer, Shared};
pub use message::{Message, MessageHeader};

use super::Header;
use super::scan::{BodyDecoder, LineEnd, Outline, Shape, Window};
use crate::codec::charset::{self, Charset, Decoded, Hints};
use crate::codec::line_ends::to_crlf;
use crate::codec::quoted_printable;
use crate::diagnostic::Code;
use crate::header::{ContentType, TransferEncoding};

/// A message, or a part of one: a header and a body.
///
/// A body has three forms (RFC 2045 §6.6): [`raw_body`](Self::raw_body) as stored,
/// [`decoded`](Self::decoded) as the sender encoded it, and [`text`](Self::text) as Unicode.
///
/// ```
/// let raw = b"Content-Type: text/plain; charset=iso-8859-1\n\
///             Content-Transfer-Encoding: quoted-printable\n\n\
///             Caf=E9\n";
/// let message = mimewright::Message::parse(raw)?;
/// let entity = message.root();
/// assert_eq!(entity.raw_body(), b"Caf=E9\n");
/// assert_eq!(*entity.decoded(), *b"Caf\xE9\r\n");
/// assert_eq!(entity.text().unwrap(), "Café\n");
/// assert_eq!(message.entity("1"), Some(entity));
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    pub(crate) message: &'a Message<'a>,
    pub(crate) index: usize,
}

impl<'a> Entity<'a> {
    /// The fields of the entity.
    #[inline(always)]
    pub fn header(&self) -> Header<'a> {
        let Node { outline, charset, .. } = self.node();
        let spans = &self.message.fields[outline.fields()];
        Header { window: Window::whole(self.buffer()), spans, outline, charset: *charset }
    }

    /// The media type, with [defaults applied](Header::content_type).
    pub fn content_type(&self) -> ContentType<'a> {
        self.header().content_type()
    }

    /// The [file name](Header::filename) that the sender gave.
    pub fn filename(&self) -> Option<Cow<'a, str>> {
        self.header().filename()
    }

    /// The body as Unicode with `\n` line ends, or `None` unless the type is `text/*`.
    pub fn text(&self) -> Option<Cow<'a, str>> {
        self.node().outline.is_text().then(|| self.read_text().text)
    }

    /// The charset that [`text`](Self::text) reads the body in: the one declared, or the one
    /// found if the label is absent or does not fit.
    pub fn charset(&self) -> Option<Charset> {
        self.node().outline.is_text().then(|| self.read_text().charset)
    }

    /// The body with its transfer encoding undone and its charset untouched.
    ///
    /// Text that travelled as lines has CRLF line ends, however the file was saved.
    /// All other content is exactly what the sender encoded.
    pub fn decoded(&self) -> Cow<'a, [u8]> {
        BodyDecoder::new(self.header()).whole(self.raw_body())
    }

    /// The body as stored.
    pub fn raw_body(&self) -> &'a [u8] {
        &self.buffer()[self.body_span()]
    }

    /// The header and body as stored.
    pub fn raw(&self) -> &'a [u8] {
        &self.buffer()[self.span()]
    }

    /// The place of the entity in the tree: `1` for the root, `1.2` for the root's second child. An
    /// attached message is the only child of its container.
    pub fn path(&self) -> String {
        let ancestors = successors(Some(*self), Self::parent);
        let mut numbers: Vec<_> = ancestors.map(|it| it.node().number.to_string()).collect();
        numbers.reverse();
        numbers.join(".")
    }

    /// Whether the body is content rather than other entities. This is false for an attached
    /// message, and for a multipart unless it has no delimiters.
    pub fn is_leaf(&self) -> bool {
        self.node().outline.is_leaf()
    }

    /// The multipart or attached-message entity that holds this one; `None` for the root.
    pub fn parent(&self) -> Option<Entity<'a>> {
        Some(self.message.entity_at(self.node().parent(self.index)?))
    }

    /// The parts of a multipart, or the message inside a `message/rfc822` entity.
    pub fn children(&self) -> impl Iterator<Item = Entity<'a>> + use<'a> {
        let (message, after) = (self.message, self.node().after());
        let inside = move |index: usize| (index < after).then(|| message.entity_at(index));
        successors(inside(self.index + 1), move |child| inside(child.node().after()))
    }

    /// The message inside a `message/rfc822` or `message/global` entity.
    ///
    /// Nothing is parsed again and no content is copied. The paths and spans of the result count
    /// from its own start.
    ///
    /// ```
    /// let raw = b"Content-Type: message/rfc822\r\n\r\nSubject: Plan\r\n\r\nNoon?\r\n";
    /// let outer = mimewright::Message::parse(raw)?;
    /// let inner = outer.root().to_message().unwrap();
    /// assert_eq!(inner.subject().unwrap(), "Plan");
    /// assert_eq!(inner.text().unwrap(), "Noon?\n");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn to_message(&self) -> Option<Message<'a>> {
        let root =
            self.children().next().filter(|_| self.node().outline.shape == Shape::Message)?;
        Some(Message::from_attached(*self, root))
    }

    /// What stands before the first delimiter of a multipart.
    pub fn preamble(&self) -> Option<&'a [u8]> {
        let node = self.node();
        let body = self.inner_span();
        let first = self.children().next().map(|child| child.node().outline.lead);
        let end = first.or(node.close().map(|close| close.start)).unwrap_or(body.end);
        (node.outline.shape == Shape::Multipart).then(|| &self.inner_buffer()[body.start..end])
    }

    /// What stands after the closing delimiter of a multipart, if it has one.
    pub fn epilogue(&self) -> Option<&'a [u8]> {
        let node = self.node();
        let rest = &self.inner_buffer()[node.close()?.end..self.inner_span().end];
        let line_end = LineEnd::leading(rest, node.outline.lines.cr_breaks);
        Some(&rest[line_end.map_or(0, LineEnd::len)..])
    }

    /// Where the header and body lie in the input.
    ///
    /// Inside a multipart or attached message that has a transfer encoding, all spans are offsets
    /// into its [`decoded`](Self::decoded) body. In a UTF-16 file they are offsets into the UTF-8
    /// form.
    pub fn span(&self) -> Range<usize> {
        self.node().outline.start..self.node().end
    }

    /// Where the body lies, counted as [`span`](Self::span) is.
    pub fn body_span(&self) -> Range<usize> {
        self.node().outline.body..self.node().end
    }

    #[inline]
    pub(crate) fn node(&self) -> &'a Node {
        &self.message.nodes[self.index]
    }

    #[inline]
    pub(crate) fn buffer(&self) -> &'a [u8] {
        self.message.buffer(self.node().buffer())
    }

    /// The buffer that the children and delimiters of a container lie in.
    pub(crate) fn inner_buffer(&self) -> &'a [u8] {
        self.message.buffer(self.node().inner_buffer())
    }

    /// The body of a container within [`Self::inner_buffer`].
    pub(crate) fn inner_span(&self) -> Range<usize> {
        let node = self.node();
        if node.inner_buffer == node.buffer {
            self.body_span()
        } else {
            0..self.inner_buffer().len()
        }
    }

    /// The delimiter that a multipart really uses: `--` and the declared boundary, trailing blanks
    /// included, or the line before the first part if that differs.
    pub(crate) fn delimiter_in_use(&self) -> Vec<u8> {
        let boundary = self.content_type().boundary().unwrap_or_default();
        let declared = [b"--", &*boundary].concat();
        let Some(first) = self.children().next().map(|it| &it.node().outline) else {
            return declared;
        };
        let lead = self.inner_buffer()[first.lead..first.start].trim_ascii_start();
        let line = &lead[..memchr::memchr2(b'\r', b'\n', lead).unwrap_or(lead.len())];
        match line.strip_prefix(&*declared) {
            Some(padding) if padding.trim_ascii().is_empty() => declared,
            _ => line.trim_ascii_end().to_vec(),
        }
    }

    /// The body as text by its declared type and charset, even under an unknown transfer encoding.
    pub(crate) fn read_text(&self) -> Decoded<'a> {
        let outline = &self.node().outline;
        let unencoded = !outline.is_encoded() && !outline.lines.cr_breaks;
        self.with_hints(|hints| {
            let bytes = match outline.encoding {
                _ if unencoded => self.raw_body().into(),
                TransferEncoding::Unknown => to_crlf(self.raw_body(), true),
                TransferEncoding::QuotedPrintable if !outline.lines.cr_breaks => {
                    let bytes = quoted_printable::Decoder::new().whole_with_lf(self.raw_body());
                    let is_wide =
                        charset::is_wide(&bytes, hints.label.and_then(Charset::for_label));
                    if is_wide { self.decoded() } else { bytes.into() }
                }
                _ => self.decoded(),
            };
            charset::decode_lines(bytes, hints)
        })
    }

    /// Reads bytes of this entity by its charset.
    pub(crate) fn read_as_text(&self, bytes: Cow<'a, [u8]>) -> Decoded<'a> {
        self.with_hints(|hints| charset::decode_lines(bytes, hints))
    }

    /// What is wrong with the charset of a text body, and the range of the first bad bytes. The
    /// range is in the decoded body if the entity has a transfer encoding, and otherwise in the raw
    /// body.
    pub(crate) fn charset_problem(&self) -> Option<(Code, Option<Range<usize>>)> {
        let outline = &self.node().outline;
        let bytes = outline
            .is_text()
            .then(|| if outline.is_encoded() { self.decoded() } else { self.raw_body().into() })?;
        let Decoded { problem, bad, .. } = self.with_hints(|hints| charset::decode(&bytes, hints));
        problem.map(|code| (code, bad.filter(|_| code != Code::UnknownCharset)))
    }

    fn with_hints<T>(&self, read: impl FnOnce(Hints<'_>) -> T) -> T {
        // An editor that saved the file as UTF-16 has converted unencoded text already.
        let converted = self.message.utf16.is_some()
            && self.node().buffer() == self.message.root().node().buffer()
            && !self.node().outline.is_encoded()
            && !self.raw_body().is_ascii();
        self.header().with_hints(self.message.options.fallback, |hints| {
            read(if converted { Hints { label: Some("utf-8"), ..hints } } else { hints })
        })
    }
}

/// Entities are equal if they are the same part of the same [`Message`] value.
impl PartialEq for Entity<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.message, other.message) && self.index == other.index
    }
}

impl Eq for Entity<'_> {}

impl Hash for Entity<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Entity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entity")
            .field("path", &self.path())
            .field("content_type", &self.content_type().essence())
            .field("span", &self.span())
            .finish()
    }
}

/// The stored form of one entity. Nodes are in depth-first order, so descendants follow their node.
///
/// A part can be five bytes of input, so nodes must be small: numbers that only count entities take
/// 32 bits. Memory runs out long before they overflow.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) outline: Outline,
    pub(crate) end: usize,
    /// Where the closing delimiter of a multipart starts, and its length, which is 0 if it has
    /// none.
    close_start: usize,
    close_length: u32,
    buffer: u32,
    inner_buffer: u32,
    /// This node's index minus its parent's; 0 for the root.
    to_parent: u32,
    number: u32,
    after: u32,
    /// The charset of raw 8-bit text in the fields, if that text is not UTF-8.
    charset: Option<Charset>,
}

impl Node {
    /// The closing delimiter of a multipart.
    pub(crate) fn close(&self) -> Option<Range<usize>> {
        (self.close_length > 0)
            .then(|| self.close_start..self.close_start + self.close_length as usize)
    }

    /// The index after the last descendant of this node.
    pub(crate) fn after(&self) -> usize {
        self.after as usize
    }

    /// The number of the buffer that holds this entity's header and body.
    pub(crate) fn buffer(&self) -> usize {
        self.buffer as usize
    }

    /// The number of the buffer that holds this entity's children and delimiters. It differs from
    /// [`Self::buffer`] only for an encoded container, whose decoded body has its own buffer.
    pub(crate) fn inner_buffer(&self) -> usize {
        self.inner_buffer as usize
    }

    /// The place of this node among its siblings, from 1.
    pub(crate) fn number(&self) -> usize {
        self.number as usize
    }

    /// The index of the parent of this node, which is at `index`.
    fn parent(&self, index: usize) -> Option<usize> {
        (self.to_parent > 0).then(|| index - self.to_parent as usize)
    }
}
