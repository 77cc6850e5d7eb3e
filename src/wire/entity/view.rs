//! One entity of a parsed message, and the ways to reach it.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::successors;
use std::ops::Range;

use super::Node;
use crate::header::ContentType;
use crate::wire::scan::{BodyDecoder, LineEnd, Shape, Window};
use crate::wire::{Header, Message};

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

impl Message<'_> {
    /// The outermost entity.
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
        numbers.try_fold(root, |parent, number| parent.child(number.parse().ok()?))
    }

    /// Every entity that is not inside an attached message, depth first.
    pub(crate) fn own_entities(&self) -> impl Iterator<Item = Entity<'_>> {
        successors(Some(self.root()), |entity| {
            let is_attached = entity.node().outline.shape == Shape::Message;
            let index = if is_attached { entity.node().after() } else { entity.index + 1 };
            (index < self.nodes.len()).then(|| self.entity_at(index))
        })
    }

    pub(crate) fn entity_at(&self, index: usize) -> Entity<'_> {
        Entity { message: self, index }
    }
}

impl<'a> Entity<'a> {
    /// Where it stands: `1` for the root, `1.2` for the root's second child.
    /// An attached message is the only child of its container.
    pub fn path(&self) -> String {
        let ancestors = successors(Some(*self), Self::parent);
        let mut numbers: Vec<_> = ancestors.map(|it| it.node().number.to_string()).collect();
        numbers.reverse();
        numbers.join(".")
    }

    /// Its fields.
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

    /// False for a multipart or attached message that opens.
    pub fn is_leaf(&self) -> bool {
        self.node().outline.is_leaf()
    }

    /// The container that it is in.
    pub fn parent(&self) -> Option<Entity<'a>> {
        Some(self.message.entity_at(self.node().parent(self.index)?))
    }

    /// The parts of a multipart, or the message inside a `message/rfc822` entity.
    pub fn children(&self) -> impl Iterator<Item = Entity<'a>> + use<'a> {
        let (message, after) = (self.message, self.node().after());
        let inside = move |index: usize| (index < after).then(|| message.entity_at(index));
        successors(inside(self.index + 1), move |child| inside(child.node().after()))
    }

    /// The header and body as stored.
    pub fn raw(&self) -> &'a [u8] {
        &self.buffer()[self.span()]
    }

    /// The body as stored.
    pub fn raw_body(&self) -> &'a [u8] {
        &self.buffer()[self.body_span()]
    }

    /// Where the header and body lie in the input.
    ///
    /// Inside an encoded container, all spans count in the container's
    /// [`decoded`](Self::decoded) body. In a UTF-16 file they count in its UTF-8 form.
    pub fn span(&self) -> Range<usize> {
        self.node().outline.start..self.node().end
    }

    /// Where the body lies, counted as [`span`](Self::span) is.
    pub fn body_span(&self) -> Range<usize> {
        self.node().outline.body..self.node().end
    }

    /// The body with its transfer encoding undone and its charset untouched.
    ///
    /// Text that travelled as lines has CRLF line ends, however the file was saved.
    /// All other content is exactly what the sender encoded.
    pub fn decoded(&self) -> Cow<'a, [u8]> {
        BodyDecoder::new(self.header()).whole(self.raw_body())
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

    fn child(&self, number: usize) -> Option<Self> {
        self.children().nth(number.checked_sub(1)?)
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
